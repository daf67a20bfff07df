"""The table of the stage that chooses among analyses."""

PREFIX = "agreement: "
# How often a class, or a feature's value, had a context. `agreement.pxi` lists the contexts.
AGREEMENT = PREFIX + "context > value"
NUMBERS = {"value": 4096}

VOTE_FACTS = "votes"  # a slot of the word store
