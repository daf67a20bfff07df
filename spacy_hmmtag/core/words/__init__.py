"""The word store, and batches of words as matrices of ids."""
