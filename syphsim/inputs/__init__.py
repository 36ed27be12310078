"""YAML files and surveillance tables to checked objects, with file and line."""
