"""The version of the package, and the latest file format that it reads."""

__version__ = "1.1.0"
FORMAT = 2
WRITTEN_BY = "# Written by syphsim"  # opens each YAML file that may be overwritten
