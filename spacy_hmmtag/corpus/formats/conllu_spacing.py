"""CoNLL-U's record of the text: `# text`, the ranges of multiword tokens, and spaces in MISC."""

import re
from itertools import repeat

from spacy_hmmtag.corpus.formats.conllu_misc import space_after
from spacy_hmmtag.corpus.formats.kernels import column_of
from spacy_hmmtag.corpus.formats.line_format import set_text
from spacy_hmmtag.sentence import Sentence

_TEXT = re.compile(r"\s*#\s*text\s*=(.*)")
_PARAGRAPH = re.compile(r"\s*#\s*new(doc|par)\b")
_RANGE = re.compile(r"\s*(\d{1,9})-(\d{1,9}) *\t")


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
        spaces = [space_after(token, places) for token in tokens]
        if spaces.count(" ") < len(spaces):
            set_text(sentence, "".join(map(str.__add__, forms, spaces)), forms, sizes)
    sentence.space_after = space_after(tokens[-1], places)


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
