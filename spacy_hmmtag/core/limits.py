"""Size limits that keep a mistaken input from exhausting the machine. Real use is far below."""

MAX_WORD_LENGTH = 1_000_000
MAX_TAGS = 10_000
MAX_NBEST = 10_000
MAX_PARSE_LENGTH = 150  # longer sentences are tagged by the sequence model alone
MAX_UNPACKED_BYTES = 2**34
MAX_WEIGHT = 1e6

# Running text is cut at these lengths if nothing else cuts it.
MAX_FOUND_TOKEN = 10_000  # characters
MAX_FOUND_SENTENCE = 10_000  # words
MAX_SEGMENTED = 100_000  # characters at a time, since the word lattice needs much memory
