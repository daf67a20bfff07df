"""Reads a punctuation mark or symbol that the model has never seen as one that it has."""

import unicodedata
from collections import Counter
from functools import cache

import numpy as np

from spacy_hmmtag.core.counts import schema
from spacy_hmmtag.core.counts.statistics import Statistics
from spacy_hmmtag.util.scripts import is_emoji

# Spellings of one mark. An unknown one is read as the first that is known.
_SAME_MARKS = [
    ("“", "``", '"', "„", "«", "‟"),
    ("”", "''", '"', "»"),
    ("‘", "`", "'", "‚", "‹"),
    ("'", "›"),
    *(("(", "-LRB-"), (")", "-RRB-"), ("[", "-LSB-", "("), ("]", "-RSB-", ")")),
    *(("{", "-LCB-", "("), ("}", "-RCB-", ")"), ("...", "…"), ("--", "—", "–", "―", "-")),
]
_OTHER_SPELLINGS = {mark: group for group in reversed(_SAME_MARKS) for mark in group}
_OTHER_SPELLINGS |= {"(": ("-LRB-",), ")": ("-RRB-",), '"': ("”", "''"), "'": ("''",), "-": ("--",)}
_EMOTICONS = (":)", ":-)")
_LAST_COMMON_MARK = 0x3040


@cache
def _common_marks() -> list[str]:
    characters = map(chr, range(_LAST_COMMON_MARK))
    return [each for each in characters if unicodedata.category(each)[0] in "PS"]


class Marks:
    """Finds stand-ins among the marks of a model. It is valid until the counts change."""

    def __init__(self, statistics: Statistics) -> None:
        self._counts = statistics.counts
        self._typical: dict[str, str | None] = {}

    def stand_in(self, word: str) -> str:
        """Return the known mark to read an unknown one as. Any other word is returned as it is."""
        if word[0].isalnum():
            return word
        spellings = _OTHER_SPELLINGS.get(word.upper(), ())
        category = unicodedata.category(word[0])
        is_one_mark = category[0] in "PS" and (len(word) == 1 or not any(map(str.isascii, word)))
        if not (spellings or (is_one_mark and not any(map(str.isalnum, word)))):
            return word
        if known := self._known(
            [word, *spellings, *_EMOTICONS * is_emoji(word[0]), *word[:is_one_mark]]
        ):
            return known[0]
        if not is_one_mark:
            return word
        return self._typical_of(category) or self._typical_of(category[0]) or word

    def _known(self, words: list[str]) -> list[str]:
        symbols = self._counts.symbols.ids(words)
        lexicons = (schema.LEXICON, schema.DICTIONARY + schema.LEXICON)
        sizes = np.sum([self._counts[name].sizes(symbols) for name in lexicons], axis=0)
        return [words[i] for i in np.flatnonzero(sizes).tolist()]

    def _typical_of(self, category: str) -> str | None:
        """Return the known mark of a Unicode category that has their commonest tag most often."""
        if category not in self._typical:
            marks = [
                mark
                for mark in self._known(_common_marks())
                if unicodedata.category(mark).startswith(category)
            ]
            rows = map(self._counts[schema.LEXICON].row, self._counts.symbols.ids(marks).tolist())
            commonest = {
                mark: max((count, self._counts.tags[tag]) for tag, count in row.items())
                for mark, row in zip(marks, rows, strict=True)
                if row
            }
            votes = Counter(tag for _, tag in commonest.values())
            self._typical[category] = max(
                commonest,
                key=lambda mark: (votes[commonest[mark][1]], commonest[mark]),
                default=None,
            )
        return self._typical[category]
