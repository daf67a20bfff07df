"""Words from text without spaces. Nothing here is tied to one script."""
