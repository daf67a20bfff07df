"""The mark-up that the Penn Treebank and People's Daily have in their `word/TAG` text."""

import re
from collections.abc import Sequence

from spacy_hmmtag.corpus.lines import is_blank

_PENN_RULE = re.compile(r"\s*={10,}\s*")
_PENN_CHUNK_LINE = re.compile(r"\s*\[(\s+(?!\]\s)\S+)+\s+\]\s*")
_LINE_ID = re.compile(r"\s*\d{8}-\d\d-\d{3}-\d{3}/m(?!\S)")
_COMPOUND_END = re.compile(r"(.+/[A-Za-z]+)\]/?[A-Za-z]*")
_PINYIN = re.compile(r"(?<=[\u3400-\u9fff])\{[^\s{}/]+\}(?=/)")
_TOKEN_WITH_ESCAPES = re.compile(r"(?:\\\s|\S)+")
_ESCAPED_SPACE = re.compile(r"\\(\s)")


class PennLayout:
    """Follows the lines of a file that gives each chunk, such as `[ the/DT dog/NN ]`, a line."""

    _previous = ""

    @staticmethod
    def fits(sample: Sequence[str]) -> bool:
        chunked = [line for line in sample if "[" in line.split()]
        return 2 * sum(1 for line in chunked if _PENN_CHUNK_LINE.fullmatch(line)) > len(chunked)

    def ends_sentence(self, line: str) -> bool:
        """Given each line in turn, return whether a sentence ends there."""
        above, self._previous = self._previous, line
        if is_blank(line):
            # Penn also leaves one empty line between two chunks that touch.
            return not _PENN_CHUNK_LINE.fullmatch(above) or "/." in above
        return bool(_PENN_RULE.fullmatch(line))


def split_tokens(line: str) -> list[str]:
    """Split a line into tagged words, leaving out the mark-up of Penn and People's Daily."""
    if _PENN_RULE.fullmatch(line):
        return []
    if line_id := _LINE_ID.match(line):
        line = line[line_id.end() :]
    if "{" in line:
        line = _PINYIN.sub("", line)
    if "\\" in line:
        tokens = [_ESCAPED_SPACE.sub(r"\1", token) for token in _TOKEN_WITH_ESCAPES.findall(line)]
    else:
        tokens = line.split()
    return _without_brackets(tokens) if "[" in line or "]" in line else tokens


def _without_brackets(tokens: list[str]) -> list[str]:
    """Drop Penn's `[ chunk ]` brackets, and unwrap compounds such as `[东海/ns 大学/n]nt`."""
    tokens = [token for token in tokens if token not in ("[", "]")]
    opened: list[int] = []
    for index, token in enumerate(tokens):
        if token.startswith("[") and token.rfind("/") > 1:
            opened.append(index)
        if opened and "]" in token and (end := _COMPOUND_END.fullmatch(token)):
            tokens[index] = end[1]
            first = opened.pop()
            tokens[first] = tokens[first][1:]
    return tokens
