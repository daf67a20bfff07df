"""Reads traditional Chinese with a model of simplified Chinese, and the other way round.

The counts are left alone. When scoring, a character is read as the variant that the model knows
better, unless the model has seen it beside one of its neighbours.
"""

from functools import cache
from pathlib import Path

import numpy as np

from spacy_hmmtag.core.counts import schema
from spacy_hmmtag.core.counts.statistics import Statistics
from spacy_hmmtag.core.workspace import Workspace
from spacy_hmmtag.stages.tokens.kernels import code_points
from spacy_hmmtag.stages.tokens.unspaced import tables
from spacy_hmmtag.stages.tokens.unspaced.normalising import usual_flags
from spacy_hmmtag.util.arrays import Flags, Ids

VARIANTS_FILE = Path(__file__).parents[3] / "data" / "han_variants.txt"
FOREIGN_SHARE = 0.05  # of its variant's count, below which a character is of the other script


@cache
def _pairs() -> Ids:
    """Return a line for each character and variant of it, in both orders."""
    text = "".join(VARIANTS_FILE.read_text("utf-8").split())
    pairs = code_points(text).reshape(-1, 2)
    return np.concatenate([pairs, pairs[:, ::-1]])


class Variants:
    """Each character's better known variant. It is valid until the counts change."""

    def __init__(self, statistics: Statistics) -> None:
        self._counts = statistics.counts
        pairs = _pairs()[_pairs()[:, 0] > 0x7F]
        own, other = map(self._counts[tables.CHARACTER_NGRAMS[0]].totals, pairs.T)
        order = np.argsort(other, kind="stable")  # so that the best known variant comes last
        better = order[(own < other)[order]]
        self._better = dict(pairs[better].tolist())
        foreign = pairs[own < FOREIGN_SHARE * other, 0]
        self._foreign = frozenset(map(chr, foreign.tolist()))
        self._is_foreign = np.zeros(foreign.max(initial=0) + 2, np.bool_)  # by code point
        self._is_foreign[foreign] = True
        flags = np.frombuffer(usual_flags(), np.uint8)
        flags[foreign[foreign < len(flags)]] = False
        self.is_plain = flags.tobytes()  # by code point: whether it is usual, and is read as it is

    @classmethod
    def of(cls, workspace: Workspace) -> "Variants":
        return cls(workspace.statistics)

    def in_text(self, characters: Ids) -> Ids:
        """Return the code points of a text as the model should read them."""
        if not np.count_nonzero(self._is_foreign.take(characters, mode="clip")):
            return characters
        read = np.array([self._better.get(code, code) for code in characters.tolist()], np.uint32)
        is_kept = np.zeros(len(read), np.bool_)
        for neighbours in (characters, read):
            is_kept[1:] |= self._seen_together(neighbours[:-1], characters[1:])
            is_kept[:-1] |= self._seen_together(characters[:-1], neighbours[1:])
        return np.where(is_kept, characters, read)

    def _seen_together(self, left: Ids, right: Ids) -> Flags:
        cells = np.stack([left, right, right], axis=1)
        names = (tables.CHARACTER_NGRAMS[1], tables.LISTED_PAIRS)
        gold, listed = (self._counts[name].look_up(cells)[1] for name in names)
        return gold + listed > 0

    def in_word(self, word: str) -> str:
        """Return a word as the model should read it: as it is, if the model knows it."""
        if self._foreign.isdisjoint(word):
            return word
        symbol = self._counts.symbols.ids([word])
        lexicons = (schema.LEXICON, schema.DICTIONARY + schema.LEXICON)
        is_known = any(self._counts[name].sizes(symbol)[0] for name in lexicons)
        return word if is_known else word.translate(self._better)
