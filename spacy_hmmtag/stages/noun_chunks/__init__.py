"""Noun chunks, such as `the old dog`, without a parser."""
