"""Work out which columns have words, tags or texts, in a table with a sentence in each row."""

import re
from collections.abc import Sequence
from typing import Any

from spacy_hmmtag.corpus.formats.headings import HEADINGS, plain_heading
from spacy_hmmtag.corpus.formats.inline import Slash
from spacy_hmmtag.corpus.formats.jsonl import decoded
from spacy_hmmtag.corpus.formats.spreadsheet import (
    without_apostrophe,
)
from spacy_hmmtag.corpus.formats.tag_evidence import look_like_tags
from spacy_hmmtag.util.scripts import is_mostly_unspaced

TEXT_HEADINGS = (*HEADINGS["words"], "sentence", "sentences")
MOST_TITLE_ROWS = 4
_HEADING = re.compile(r"[\w#][\w .#()/-]{0,30}(?<![. ])|")
_REFERENCE = re.compile(r"(?=.*\d).{1,40}")
LIST = re.compile(r"""\[\s*(['"(\[]|-?\d+[\s,\]]).*""", re.DOTALL)
_JOINED = re.compile(r"\S[/_|]\S")
# NumPy prints no commas, and Python would read its strings as one.
_ITEM = re.compile(r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"|-?\d+|None|null""")


def keys_of_sentences(rows: list[list[str]], headings: Sequence[str]) -> list[str] | None:
    """Return each column's key, as `SentenceRows` has them, or None if no column has sentences."""
    cells = [[cell_value(cell) for cell in column] for column in zip(*rows, strict=True)]
    items = [[items_of(cell) for cell in column] for column in cells]
    keys, places = list(map(plain_heading, headings)) or [""] * len(cells), range(len(cells))
    is_long = [
        2 * sum(len(each) > 1 for each in column) >= len(column)
        or all(isinstance(cell, list) for cell in cells[at])
        for at, column in enumerate(items)
    ]
    texts = [at for at in places if keys[at] in TEXT_HEADINGS]
    # A table with a word in each row may repeat its sentence beside it.
    if any(not is_long[at] and keys[at] in HEADINGS["words"][:-1] for at in texts):
        return None
    for at in filter(is_long.__getitem__, places):
        tokens = [token for cell in items[at] for token in cell]
        if all(isinstance(token, list | tuple) for token in tokens):
            return ["words" * (each == at) for each in places]
        is_joined = all(isinstance(token, str) and "/" in token[1:-1] for token in tokens)
        if is_joined and look_like_tags(list(map(Slash.split_token, tokens))):
            others = (cell for each in places if each != at for cell in cells[each])
            is_table = headings or all(str(cell).isdigit() for cell in others)
            return ["tagged" * (each == at) for each in places] if is_table else None
    candidates = [at for at in texts or places if is_long[at]]
    for word_at in sorted(candidates, key=lambda at: keys[at] in ("text", "sentence")):
        aligned = [at for at in places if at != word_at and _are_aligned(items[word_at], items[at])]
        tags = [at for at in aligned if _are_tags(items[word_at], items[at])]
        # Prose has commas too, and by chance two of its many clauses may line up.
        is_prose = not headings and sum(is_long) > len(aligned) + 2
        if is_prose or not (tags or texts):
            continue
        found = [
            keys[at] * (at in aligned or (keys[at] == "text" and is_long[at])) for at in places
        ]
        found[word_at] = "words" if aligned or isinstance(cells[word_at][0], list) else "text"
        if tags and not any(found[at] in HEADINGS["tag"] for at in aligned):
            named = (*HEADINGS["xpos"], *HEADINGS["upos"])
            found[tags[0]] = keys[tags[0]] if keys[tags[0]] in named else "tags"
        # Tags that do not line up must be reported, and not passed over.
        for at, key in enumerate(keys):
            if key in (*HEADINGS["tag"], "xpos", "upos") and is_long[at] and not aligned:
                pairs = [("", str(tag)) for cell in items[at] for tag in cell]
                found[at] = key * look_like_tags(pairs)
        return found
    return None


def are_referenced_texts(rows: list[list[str]]) -> bool:
    """Whether each row is a reference such as `Gen 1:1`, and then a text."""
    has_references = all(_REFERENCE.fullmatch(" ".join(row[:-1])) for row in rows)
    return has_references and are_texts([row[-1] for row in rows])


def cell_value(cell: str) -> Any:
    """Return the list that a cell spells, or else the cell as it is."""
    if LIST.match(cell := cell.strip()) and cell.endswith("]"):
        is_flat = not _ITEM.sub("", cell[1:-1]).replace(",", "").strip()
        listed = decoded(f"[{', '.join(_ITEM.findall(cell))}]" if is_flat else cell)
        if isinstance(listed, list):
            return listed
    return without_apostrophe(cell)


def are_texts(cells: Sequence[str]) -> bool:
    """Whether most of the cells have several words."""
    n_long = sum(
        len(each.split()) > 2 or (len(each) > 9 and is_mostly_unspaced(each)) for each in cells
    )
    return 2 * n_long > len(cells)


def headings_above_text(rows: list[list[str]]) -> list[str] | None:
    """Return the header of a table that has texts in some column, if the rows are one."""
    for at, header in enumerate(rows[: MOST_TITLE_ROWS + 1]):
        body = [row for row in rows[at + 1 :] if len(row) == len(header)]
        is_header = len(set(header)) == len(header) > 1 and all(map(_HEADING.fullmatch, header))
        if is_header and not are_texts(header) and len(body) > 0.9 * len(rows[at + 1 :]):
            columns = list(zip(header, *body, strict=True))
            # Prose has a space after each comma.
            is_prose = any(cell.startswith(" ") for row in body for cell in row[1:])
            has_texts = any(
                are_texts(cells) and not _REFERENCE.fullmatch(header[0]) for _, *cells in columns
            )
            return header if has_texts and not is_prose else None
    return None


def items_of(value: Any) -> list[Any]:
    return value if isinstance(value, list) else str(value).split()


def _are_aligned(first: list[list[Any]], second: list[list[Any]]) -> bool:
    """Whether the cells of two columns have equal numbers of items, in nearly all rows."""
    return sum(len(a) == len(b) for a, b in zip(first, second, strict=True)) > 0.7 * len(first)


def _are_tags(words: list[list[Any]], tags: list[list[Any]]) -> bool:
    rows = zip(words, tags, strict=True)
    pairs = [(str(a), str(b)) for row in rows for a, b in zip(*row, strict=False)]
    # A comma in the middle of word/TAG text also makes two cells.
    are_joined = 2 * sum(all(map(_JOINED.search, pair)) for pair in pairs) > len(pairs)
    return look_like_tags(pairs) and not are_joined
