"""The whitespace around a token, as CoNLL-U's field MISC records it."""

import re

from spacy_hmmtag.corpus.formats.line_format import MISSING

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
