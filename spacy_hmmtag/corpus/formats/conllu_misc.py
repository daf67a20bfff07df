"""What CoNLL-U has no column for: whitespace and other values in MISC, and a comment."""

import re
from collections.abc import Sequence

from spacy_hmmtag.corpus.formats.line_format import MISSING, cell_of
from spacy_hmmtag.sentence import Word

# By the fields of `Word`.
MISC_KEYS = {"noun_chunk": "NounChunk", "confidence": "Confidence", "is_known": "Unknown"}

_CHECKED = re.compile(r"^#\s*checked\s*=[ \t]*(\w+)", re.MULTILINE)
_NOUN_CHUNK = re.compile(r"(?:^|\|)NounChunk=([BI])(?:\||$)")
_SPACE_AFTER = re.compile(r"(?:^|\|)\s*(?:SpaceAfter=No|SpacesAfter=([^|]*))")
_CODES = {" ": "s", "\t": "t", "\r": "r", "\n": "n", "|": "p", "\\": "\\"}
_CHARACTERS = {code: character for character, code in _CODES.items()}
_ESCAPE = re.compile(r"\\(u[0-9A-Fa-f]{4}|.)")
_NEEDS_ESCAPE = re.compile(r"[\s|\\]")


def space_after(line: str, places: dict[str, int]) -> str:
    """Return the whitespace after the token of this line, given the number of each column."""
    misc = line.rstrip("\r\n").split("\t")[places["misc"]] if "misc" in places else ""
    if not (found := _SPACE_AFTER.search(misc)):
        return " "
    spaces = _ESCAPE.sub(_unescaped, found[1] or "")
    return spaces if not spaces or spaces.isspace() else " "


def _unescaped(found: re.Match[str]) -> str:
    code = found[1]
    return chr(int(code[1:], 16)) if len(code) > 1 else _CHARACTERS.get(code, code)


def spacing_field(before: str, token: str, after: str) -> str:
    """Return the MISC field of a token with this whitespace before and after it."""
    parts = []
    if after != " ":
        parts.append(f"SpacesAfter={_escaped(after)}" if after else "SpaceAfter=No")
    if before:
        parts.append(f"SpacesBefore={_escaped(before)}")
    if " ".join(token.split()) != token:
        parts.append(f"SpacesInToken={_escaped(token)}")
    return "|".join(parts) or MISSING


def _escaped(text: str) -> str:
    return _NEEDS_ESCAPE.sub(
        lambda found: "\\" + _CODES.get(found[0], f"u{ord(found[0]):04X}"), text
    )


def with_entries(misc: str, word: Word, columns: Sequence[str]) -> str:
    """Return a MISC field with the word's values of these columns, in place of any old ones."""
    keys = [MISC_KEYS[column] for column in columns]
    entries = [] if misc.strip() in ("", MISSING) else misc.split("|")
    kept = [each for each in entries if each.partition("=")[0] not in keys]
    values = zip(keys, (getattr(word, column) for column in columns), strict=True)
    new = [
        f"{key}={'Yes' if value is False else cell_of(value)}"
        for key, value in values
        if not (value is None or value is True or value == "O")
    ]
    return "|".join(new + kept) or MISSING


def noun_chunks_in(fields: Sequence[str]) -> list[str] | None:
    """Return the labels in a sentence's MISC fields, or None if they have none."""
    if MISC_KEYS["noun_chunk"] not in "".join(fields):
        return None
    return [found[1] if (found := _NOUN_CHUNK.search(field)) else "O" for field in fields]


def checked_in(lines: str) -> str | None:
    """Return the value of the comment `checked`, which `hmmtag correct` writes."""
    found = _CHECKED.search(lines)
    return found and found[1]
