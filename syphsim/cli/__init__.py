"""One small module a command: read the options, call the library, hand the result to `report`."""
