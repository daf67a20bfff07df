"""The names that tables and JSON records give to their columns."""

import re
from collections.abc import Sequence
from itertools import chain, count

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
# The columns that number the words of a sentence, the sentences, and what holds those.
_NUMBERS = ("", "id", "idx", "no", "num", "number")
NUMBERINGS = {
    "id": ("id",),
    "sentence": tuple(name + end for name in ("sent", "sentence") for end in _NUMBERS),
    "doc": tuple(
        name + end for name in ("doc", "document", "par", "paragraph") for end in _NUMBERS
    ),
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


def parse_fields(fields: str | Sequence[str]) -> list[str]:
    """Return the kind of each column that `--fields` names, or "" for one that is not read."""
    names = [each.strip() for each in (fields.split(",") if isinstance(fields, str) else fields)]
    kinds = {name: kind for kind, own in (HEADINGS | NUMBERINGS).items() for name in own}
    kinds |= {"text": "text", "": ""}
    found = [kinds.get(plain_heading(name)) for name in names]
    if None in found:
        raise ValueError(
            f"No field is called {names[found.index(None)]!r:.60}. Give --fields a name for each "
            "column, of form, tag, xpos, upos, feats, lemma, head, id, sentence, doc, text and _."
        )
    used = list(filter(None, found))
    if len(set(used)) < len(used) or not {"words", "text"}.intersection(used):
        raise ValueError(
            f"--fields needs form or text, and no name twice but _, unlike {','.join(names)!r:.60}."
        )
    return list(map(str, found))


def new_headings(names: Sequence[str], headings: Sequence[str]) -> list[str]:
    """Return the headings for added columns: each name, numbered if the table has it already."""
    taken = set(map(plain_heading, headings))
    choices = (chain([name], map(f"{name}_{{}}".format, count(2))) for name in names)
    return [next(each for each in own if plain_heading(each) not in taken) for own in choices]


def has_heading_over_numbers(rows: Sequence[Sequence[str]]) -> bool:
    """Whether some column has numbers in all rows but the first."""
    columns = zip(*rows, strict=True) if len(rows) > 2 else ()
    return any(not top.isdigit() and all(map(str.isdigit, rest)) for top, *rest in columns)
