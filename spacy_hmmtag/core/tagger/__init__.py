"""The tagger that serves every tag set. Each preset is a way to score a sentence's lattice."""
