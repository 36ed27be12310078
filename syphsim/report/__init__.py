"""Results to CSV, JSON, PNG and the terminal. Only this layer knows matplotlib and rich."""
