"""A report as one web page, which holds all that it shows."""
