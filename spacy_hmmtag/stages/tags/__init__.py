"""The model's own tags, and the dictionaries and hints that inform them."""
