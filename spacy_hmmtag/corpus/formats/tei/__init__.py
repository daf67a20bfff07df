"""TEI: `flows` finds the text in the XML, `words` its words, and `editing` writes the tags."""
