"""Files to checked objects, with file and line, and scenarios back to files."""
