"""Sizes, far above real use, past which work is refused before it can exhaust the machine."""

MAX_WORD_LENGTH = 1_000_000
MAX_TAGS = 10_000
MAX_NBEST = 10_000
MAX_PARSE_LENGTH = 150  # longer sentences are tagged by the sequence model alone
MAX_UNPACKED_BYTES = 2**34
MAX_WEIGHT = 1e6
