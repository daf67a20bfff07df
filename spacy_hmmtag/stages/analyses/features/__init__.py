"""Morphological features: a search among the full tags of each word's classes."""
