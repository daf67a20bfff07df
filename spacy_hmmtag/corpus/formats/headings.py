"""The names that tables and JSON records give to their columns."""

import re
from collections.abc import Sequence

# For each kind of column, the best name comes first.
HEADINGS = {
    "words": ("word", "words", "form", "wordform", "token", "tokens", "forms", "text"),
    "tag": (
        *("pos", "postag", "postags", "partofspeech", "tag", "tags", "label", "labels"),
        *("poslabel", "poslabels"),
    ),
    "xpos": ("xpos", "xpostag", "xpostags"),
    "upos": ("upos", "upostag", "upostags"),
    "feats": ("feats", "morphs", "morph"),
    "lemma": ("lemmas", "lemma"),
    "head": ("heads", "head"),
    "noun_chunk": ("nounchunks", "nounchunk"),
}
TAG_COLUMNS = ("tag", "xpos", "upos")


def plain_heading(heading: str) -> str:
    """Return a heading in lower case, without spaces or punctuation."""
    return re.sub(r"[\W_]", "", heading.lower())


def find_columns(headings: Sequence[str]) -> dict[str, int]:
    """Return where each kind of column is, under its name in HEADINGS."""
    plain = list(map(plain_heading, headings))
    positions = {
        column: plain.index(name)
        for column, names in HEADINGS.items()
        for name in reversed(names)
        if name in plain
    }
    if "upos" in positions and "tag" in positions:
        positions.setdefault("xpos", positions.pop("tag"))
    return positions
