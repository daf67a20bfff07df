"""The formats of text. Each has one reader, which is a subclass of `line_format.LineFormat`."""
