"""The Universal Dependencies tags, and how to tell them from another tag set."""

from collections.abc import Mapping

UD_TAGS = (
    *("ADJ", "ADP", "ADV", "AUX", "CCONJ", "DET", "INTJ", "NOUN", "NUM"),
    *("PART", "PRON", "PROPN", "PUNCT", "SCONJ", "SYM", "VERB", "X"),
)
ONLY_UD_TAGS = frozenset(UD_TAGS) - {"SYM", "X"}  # many other tag sets have those two

# Which tag columns a corpus has is decided from its start. A column counts as empty if it has at
# most this share of the other one's tags.
SENTENCES_TO_FIND_COLUMNS = 500
STRAY_SHARE = 0.01


def are_ud_tags(counts: Mapping[str, float] | Mapping[str | None, int]) -> bool:
    """Given each tag's count, return whether UD's own tags outnumber those that UD lacks."""
    n_ud = sum(count for tag, count in counts.items() if tag in ONLY_UD_TAGS)
    return n_ud > sum(count for tag, count in counts.items() if tag and tag not in UD_TAGS)
