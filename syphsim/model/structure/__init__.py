"""What a model's terms say of who moves where, and of what is conserved."""
