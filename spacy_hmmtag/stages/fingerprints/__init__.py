"""Which sentences a model has learned, without the sentences themselves."""
