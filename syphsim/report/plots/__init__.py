"""One module for each report. Its `figures` gives file names and matplotlib figures."""
