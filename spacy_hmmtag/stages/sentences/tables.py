"""The tables of the sentence stage."""

# Whether a word, or a word of some shape, stood first in its sentence, last, both or neither.
WORD_PLACES = "word > place"
SHAPE_PLACES = "shape > place"

TABLES = (WORD_PLACES, SHAPE_PLACES)
