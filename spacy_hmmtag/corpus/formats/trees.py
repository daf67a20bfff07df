"""Bracketed trees, as in the Penn Treebank. Their leaves are the tagged words."""

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import repeat

from spacy_hmmtag.corpus.errors import excerpt
from spacy_hmmtag.corpus.formats.line_format import (
    FIX_OR_NAME_FORMAT,
    Certainty,
    Extras,
    Fit,
    LineFormat,
    sourced,
)
from spacy_hmmtag.corpus.formats.tag_evidence import look_like_tags
from spacy_hmmtag.corpus.lines import Lines
from spacy_hmmtag.sentence import Sentence, Word

MAX_DEPTH = 1000

_EMPTY_ELEMENT = "-NONE-"
_LEAF = re.compile(r"\(\s*([^\s()]+)[ \t]+([^ \t()]+)\s*\)")
_PIECE = re.compile(rf"{_LEAF.pattern}|(\()\s*[^\s()]*|(\))|[^\s()]+")
_COMMENT = re.compile(r"\s*(#|%%|;;|\*x\*|<[^<]*>\s*$)")
_LABEL = re.compile(r"\([A-Z][A-Z0-9-]*\s")
_DEEP_START = re.compile(r"(\s*\([^\s()]*){20}")
_LEAVES_TO_SUGGEST_TREES = 5


class Trees(LineFormat):
    """A tree for each sentence, over any number of lines. Empty elements are left out."""

    name = "trees"
    tag_columns = frozenset({"tag"})
    needs_every_line = True

    @classmethod
    def fit(cls, sample: Sequence[str]) -> Fit:
        text = "\n".join(line for line in sample if not _COMMENT.match(line)).lstrip()
        pieces = list(_PIECE.finditer(text)) if text.startswith("(") else []
        leaves = [(piece[2], piece[1]) for piece in pieces if piece[1]]
        is_bracketed = len(leaves) > 4 * sum(piece.lastindex is None for piece in pieces)
        has_phrases = any(piece[3] for piece in pieces)
        if is_bracketed and (has_phrases or len(leaves) > 1) and look_like_tags(leaves):
            return Fit(cls(), Certainty.SURE)
        if is_bracketed and has_phrases and len(leaves) >= _LEAVES_TO_SUGGEST_TREES:
            return Fit(cls(), Certainty.UNSURE)
        if pieces and 6 * len(_LABEL.findall(text)) > max(len(pieces), 12):
            problem = "expected a tag on each word of these trees, as in (NN dog)"
            return Fit(cls(), Certainty.UNSURE, (problem, "For raw text, pass --format text"))
        return Fit(cls(), Certainty.SURE if _DEEP_START.match(text) else Certainty.NO)

    @property
    def description(self) -> str:
        return "bracketed trees"

    def sentence_end_test(self) -> Callable[[str], bool]:
        depth = 0

        def closes_tree(line: str) -> bool:
            nonlocal depth
            if depth or not _COMMENT.match(line):
                depth = max(depth + line.count("(") - line.count(")"), 0)
            return not 0 < depth <= MAX_DEPTH  # if too deep, `parse` gets to refuse it at once

        return closes_tree

    def parse(self, lines: Lines, extras: Extras = ()) -> Iterator[Sentence]:
        for start, paragraph in lines.paragraphs(self.sentence_end_test()):
            if not _COMMENT.match(paragraph[0]):
                for sentence in _sentences(paragraph, start, lines):
                    yield sourced(sentence, extras, lines, repeat(start))


def _sentences(paragraph: list[str], start: int, lines: Lines) -> Iterator[Sentence]:
    """Yield the leaves of each tree. Leaves that stand side by side outside any are a sentence."""
    text, depth = "\n".join(paragraph), 0
    words: list[Word] = []
    for piece in _PIECE.finditer(text):
        tag, form, opens, closes = piece.groups()
        depth += bool(opens) - bool(closes)
        if tag and tag != _EMPTY_ELEMENT:
            words.append(Word(form, tag))
        elif closes and not depth and words:
            yield Sentence(words)
            words = []
        elif piece.lastindex is None or not 0 <= depth <= MAX_DEPTH:
            number = start + text.count("\n", 0, piece.start())
            if depth > MAX_DEPTH:
                problem = f"the tree is nested more than {MAX_DEPTH:,} deep"
                raise lines.error(number, problem, "Check that its brackets are closed")
            problem = f"expected (TAG word) or a phrase, found {excerpt(piece[0])}"
            raise lines.error(number, problem, FIX_OR_NAME_FORMAT)
    if depth:
        raise lines.error(start, "the tree that starts here is never closed", "Add its brackets")
    if words:
        yield Sentence(words)
