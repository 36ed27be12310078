"""The version of the package, and the latest file format that it reads."""

__version__ = "1.1.0"
FORMAT = 2
