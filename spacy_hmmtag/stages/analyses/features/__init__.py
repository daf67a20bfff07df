"""Morphological features: a second search, among the full tags of each word's class."""
