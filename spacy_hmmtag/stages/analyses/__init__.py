"""The stages that give each word its UD tag, features and lemma, as one analysis."""
