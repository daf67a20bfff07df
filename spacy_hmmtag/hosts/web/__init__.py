"""The page of `hmmtag correct`: `app` serves a `session`, which edits a `corpus_file`."""
