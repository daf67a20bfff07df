"""A model's state behind its lock, the operations on it, and its file."""
