"""Lemmas: looked up for a known word, and made by an edit rule for any other."""
