"""The tables of the head stage (equation 32 in docs/models.md)."""

# The matrix that they are counted from has a line for each event: see `events.pxd`.
COLUMNS = (
    *("head_word", "head_tag", "side", "sibling_word", "sibling_tag", "word", "tag"),
    *("left_word", "left_tag", "before_left_tag", "after_left_tag"),
    *("right_word", "right_tag", "before_right_tag", "after_right_tag", "between", "bond"),
)

# A head's modifiers, outward on each side. The boundary tag is the stop.
BY_HEAD = "syntax: head_tag side > tag"
BY_SIBLING = "syntax: head_tag side sibling_tag > tag"
BY_HEAD_WORD = "syntax: head_word head_tag side sibling_tag > tag"
HEADS_OF_TAG = "syntax: tag side > head_tag"
HEADS_OF_WORD = "syntax: word tag side > head_tag"
WITH_HEAD = "syntax: head_word word side > tag"
WITH_SIBLING = "syntax: sibling_word word side > tag"
MODIFIER_TABLES = (
    *(BY_HEAD, BY_SIBLING, BY_HEAD_WORD, HEADS_OF_TAG, HEADS_OF_WORD, WITH_HEAD, WITH_SIBLING),
)

# For two words, the field `bond` says which heads the other, if either, and how far apart they are.
# The tables after the first are smoothed towards it. The weights were fitted to development text.
PAIR_WEIGHTS = {
    "syntax: left_tag right_tag > bond": 0.2,
    "syntax: left_tag right_tag between > bond": 0.35,
    "syntax: left_word left_tag right_tag > bond": 0.45,
    "syntax: right_word left_tag right_tag > bond": 0.15,
    "syntax: left_tag after_left_tag before_right_tag right_tag > bond": 0.3,
    "syntax: before_left_tag left_tag right_tag after_right_tag > bond": 0.15,
    "syntax: left_tag right_tag after_right_tag > bond": 0.3,
    "syntax: before_left_tag left_tag right_tag > bond": 0.3,
    "syntax: left_tag after_left_tag right_tag > bond": 0.3,
    "syntax: left_tag before_right_tag right_tag > bond": 0.3,
}

TABLES = (*MODIFIER_TABLES, *PAIR_WEIGHTS)
NUMBERS = {"side": 2, "between": 60, "bond": 12}
