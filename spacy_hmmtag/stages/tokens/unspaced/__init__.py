"""Splitting text without spaces, such as Chinese, into words. It works for any script."""
