"""Low-level helpers that know nothing of models or corpora."""
