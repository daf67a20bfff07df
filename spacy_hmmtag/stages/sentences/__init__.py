"""The stage that finds where sentences end."""
