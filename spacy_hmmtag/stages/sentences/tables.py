"""The tables of the two stages that find sentence ends."""

from spacy_hmmtag.core.counts.schema import (
    CASELESS,
    RAW,
    SENTENCES,
    SHAPE_PLACES,
    TAG_AFTER,
    TAG_BEFORE,
    TRIGRAMS,
    UNIGRAMS,
)
from spacy_hmmtag.core.text.contexts import GapContext

# For running text: how often a context was inside a sentence, at the end of one, or at the start.
ENDS = SENTENCES + "context > position"

# A name is a feature of the text before the gap and one of the chunk after it. `chunk_ends.pxi`
# lists them. The first two contexts decide whether the others are worth reading.
END_CONTEXTS = (
    GapContext("mark nothing", None, 0.3),
    GapContext("mark next_case", "mark nothing", 0.3),
    GapContext("mark next_opening", "mark next_case", 0.3),
    GapContext("mark next_shape", "mark next_opening", 0.3),
    GapContext("open_marks next_opening", "mark next_opening", 0.3),
    GapContext("tail nothing", "mark nothing", 0.3),
    GapContext("shape nothing", "tail nothing", 0.3),
    GapContext("length nothing", "shape nothing", 0.3),
    GapContext("word nothing", "length nothing", 0.3),
    GapContext("tail next_case", "mark next_case", 0.3),
    GapContext("suffix next_case", "tail next_case", 0.3),
    GapContext("shape next_case", "tail next_case", 0.3),
    GapContext("two_shapes next_case", "shape next_case", 0.3),
    GapContext("nothing nothing", None, 0.3),
    GapContext("nothing next_case", "nothing nothing", 0.3),
    GapContext("nothing next_word", "nothing next_case", 0.3),
)

# For a short word of raw text, how often its full stop came before a small word, and before a name.
RAW_STOPS = RAW + "stops: token > sequel"

# Whether a word, or a word of some shape, stood first in its sentence, last, both or neither.
WORD_PLACES = "word > place"

EDGES = "edges: "
LENGTHS, MAX_LENGTH = EDGES + "> n_words", 255
# Some of the tagger's tables again, counted only at one place near a sentence's edge. The left side
# of a gap comes first. An item has the place, as words from the edge, and the tagger's table.
NEAR_EDGE = (
    (
        *((0, TRIGRAMS), (0, "lower-1 lower > tag"), (0, TAG_BEFORE), (1, TAG_AFTER)),
        *((2, CASELESS), (3, CASELESS), (2, UNIGRAMS), (3, UNIGRAMS)),
    ),
    (
        *((2, TRIGRAMS), (1, "lower-1 lower > tag"), (0, TAG_AFTER), (1, TAG_BEFORE)),
        *((2, CASELESS), (3, CASELESS), (2, UNIGRAMS), (3, UNIGRAMS)),
    ),
)
REACH = 4  # words
EDGE_TABLES = tuple(
    tuple(f"{EDGES}{edge} {place + 1}: {name}" for place, name in items)
    for edge, items in zip(("last", "first"), NEAR_EDGE, strict=True)
)

STOP_TABLES = (ENDS, RAW_STOPS)
SENTENCE_TABLES = (WORD_PLACES, SHAPE_PLACES, LENGTHS, *EDGE_TABLES[0], *EDGE_TABLES[1])
NUMBERS = {"position": 3, "place": 4, "sequel": 2, "n_words": MAX_LENGTH + 1}

PLACE_FACTS = "places"  # a slot of the word store
