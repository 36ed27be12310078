"""The version of the package, and of the file formats that it writes."""

__version__ = "1.0.0"
FORMAT = 1
