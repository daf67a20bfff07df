"""CoNLL-U's record of the text: `# text`, the ranges of multiword tokens, and spaces in MISC."""

import re
from itertools import repeat

from spacy_hmmtag.corpus.formats.conllu_scanning import column_of
from spacy_hmmtag.corpus.formats.line_format import MISSING, set_text
from spacy_hmmtag.sentence import Sentence

_TEXT = re.compile(r"\s*#\s*text\s*=(.*)")
_PARAGRAPH = re.compile(r"\s*#\s*new(doc|par)\b")
_RANGE = re.compile(r"\s*(\d{1,9})-(\d{1,9}) *\t")
_SPACE_AFTER = re.compile(r"(?:^|\|)\s*(?:SpaceAfter=No|SpacesAfter=([^|]*))")
_CODES = {" ": "s", "\t": "t", "\r": "r", "\n": "n", "|": "p", "\\": "\\"}
_CHARACTERS = {code: character for character, code in _CODES.items()}
_ESCAPE = re.compile(r"\\(u[0-9A-Fa-f]{4}|.)")
_NEEDS_ESCAPE = re.compile(r"[\s|\\]")


def add_spacing(
    sentence: Sentence, rows: list[str], other_lines: list[str], places: dict[str, int]
) -> None:
    """Give the sentence its text and offsets, if it records them.

    `rows` are the lines of its words, `other_lines` its comments and ranges, and `places` the
    number of each column. The text is that of `# text` if the tokens spell it. Otherwise it is
    rebuilt, if any token has `SpaceAfter`.
    """
    text, ranges = None, {}
    for line in other_lines:
        if found := _RANGE.match(line):
            ranges[int(found[1]) - 1] = int(found[2]), line
        elif found := _TEXT.match(line):
            text = found[1]
        elif _PARAGRAPH.match(line):
            sentence.space_before = "\n"
    tokens, sizes = _tokens(rows, ranges) if ranges else (rows, repeat(1))
    forms = column_of(tokens, places["form"])
    if text is None or not set_text(sentence, text, forms, sizes):
        spaces = [_space_after(token, places) for token in tokens]
        if spaces.count(" ") < len(spaces):
            set_text(sentence, "".join(map(str.__add__, forms, spaces)), forms, sizes)
    sentence.space_after = _space_after(tokens[-1], places)


def _tokens(rows: list[str], ranges: dict[int, tuple[int, str]]) -> tuple[list[str], list[int]]:
    """Return each token's line and number of words. `ranges` maps a first word to the rest."""
    tokens, sizes, first = [], [], 0
    while first < len(rows):
        end, line = ranges.get(first, (0, ""))
        if not first < end <= len(rows):
            end, line = first + 1, rows[first]
        tokens.append(line)
        sizes.append(end - first)
        first = end
    return tokens, sizes


def _space_after(line: str, places: dict[str, int]) -> str:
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
