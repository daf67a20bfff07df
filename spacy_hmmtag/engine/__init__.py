"""A model's state, its lock, and the caches that each thread keeps."""
