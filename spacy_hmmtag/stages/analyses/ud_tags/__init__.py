"""UD tags, for a model whose own tags are others."""
