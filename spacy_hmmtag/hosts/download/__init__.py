"""`download`: fetches a treebank of Universal Dependencies, and trains a model on it."""
