"""The tables of the sentence stage."""

from spacy_hmmtag.core.counts.schema import SENTENCES, SHAPE_PLACES
from spacy_hmmtag.core.text.contexts import GapContext

# For running text: how often a context was inside a sentence, at the end of one, or at the start.
ENDS = SENTENCES + "context > position"

# A name is a feature of the text before the gap and one of the chunk after it. `ends.pxi` lists
# them. The first two contexts decide whether the others are worth reading.
END_CONTEXTS = (
    GapContext("mark nothing", None, 0.3, 0.42),
    GapContext("mark next_case", "mark nothing", 0.3, 0.19),
    GapContext("mark next_opening", "mark next_case", 0.3, 0),
    GapContext("mark next_shape", "mark next_opening", 0.3, 0.69),
    GapContext("open_marks next_opening", "mark next_opening", 0.3, 0.9),
    GapContext("tail nothing", "mark nothing", 0.3, 0.48),
    GapContext("shape nothing", "tail nothing", 0.3, 0),
    GapContext("length nothing", "shape nothing", 0.3, 0.49),
    GapContext("word nothing", "length nothing", 0.3, 0.28),
    GapContext("tail next_case", "mark next_case", 0.3, 0),
    GapContext("suffix next_case", "tail next_case", 0.3, 0.62),
    GapContext("shape next_case", "tail next_case", 0.3, 0),
    GapContext("two_shapes next_case", "shape next_case", 0.3, 0.45),
    GapContext("nothing nothing", None, 0.3, 0),
    GapContext("nothing next_case", "nothing nothing", 0.3, 0.42),
    GapContext("nothing next_word", "nothing next_case", 0.3, 0.51),
)
PRIOR_WEIGHT = 0.73
BIAS = -0.64

# For words without spacing: whether a word, or a word of some shape, stood first in its sentence,
# last, both or neither.
WORD_PLACES = "word > place"

TABLES = (ENDS, WORD_PLACES, SHAPE_PLACES)
NUMBERS = {"position": 3, "place": 4}

PLACE_FACTS = "places"  # a slot of the word store
