"""Turning results into summaries, CSV, JSON, plots and web pages. Only this layer uses matplotlib and rich."""
