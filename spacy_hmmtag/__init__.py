"""A part-of-speech tagger whose model is a table of counts, so it never stops learning."""
