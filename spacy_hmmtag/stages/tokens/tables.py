"""The tables of the token stage. A `context` or a `token` in a key is a hash."""

from spacy_hmmtag.core.counts.schema import N_HASHES, SPLIT_TEXTS, TOKENS, UNITS
from spacy_hmmtag.core.text.contexts import GapContext
from spacy_hmmtag.stages.tokens.unspaced import tables as unspaced

# Whether a gap inside a chunk was cut. `cuts.pxi` describes the features.
CUTS = TOKENS + "context > cut"
CUT_CONTEXTS = (
    GapContext("categories", None, 1),
    GapContext("two_classes", "categories", 0.5),
    GapContext("four_classes", "two_classes", 4),
    GapContext("five_cases", "four_classes", 0.15),
    GapContext("left_shape", "four_classes", 1),
    GapContext("left_stretch", "four_classes", 0.5, is_lexical=True),
    GapContext("right_pair", "four_classes", 2, is_lexical=True),
    GapContext("right_stretch", "right_pair", 0.15, is_lexical=True),
    GapContext("sentence_end", "four_classes", 0.15),
)
# How often a window of a chunk was seen, and how often it was cut at some place.
WINDOWS = TOKENS + "window > cut"

# Whether the space between two chunks was inside a word. `joins.pxi` describes the features.
JOINS = TOKENS + "context > join"
JOIN_CONTEXTS = (
    GapContext("marks", None, 0.3),
    GapContext("shapes", "marks", 0.3),
    GapContext("left_word", "shapes", 0.6, is_lexical=True),
    GapContext("right_word", "shapes", 1.2, is_lexical=True),
    GapContext("next_words", "right_word", 0.6, is_lexical=True),
)

# The rule that turned a token into its words, or the boundary if the token was one word.
EXPANSIONS = TOKENS + "token > rule"
SUFFIX_EXPANSIONS = TOKENS + "context > rule"
MULTIWORD_RULES = TOKENS + "rule > cut"  # each rule that was used, with the outcome 1

# On which sides a token was written together with other letters.
ATTACHMENTS = UNITS + "context > attachment"
# Whether a name of some kind, as `names.py` finds them, was cut.
NAME_CUTS = UNITS + "name > cut"

TABLES = (
    *(CUTS, WINDOWS, JOINS, EXPANSIONS, SUFFIX_EXPANSIONS, MULTIWORD_RULES),
    *(ATTACHMENTS, NAME_CUTS, SPLIT_TEXTS, *unspaced.TABLES),
)
NUMBERS = {"window": N_HASHES, "token": N_HASHES, "attachment": 4, "name": 256, **unspaced.NUMBERS}

TOKEN_FACTS = "tokens"  # a slot of the word store
