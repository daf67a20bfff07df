"""The stage that splits text into tokens and words."""
