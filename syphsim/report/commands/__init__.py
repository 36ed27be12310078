"""What each command has to say of its result."""
