"""Builds the lattice that a tag set's settings call for."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from spacy_hmmtag.core.counts.statistics import Statistics
from spacy_hmmtag.core.kernels import Decoder, Lattice, Table, Trellis, WordStore
from spacy_hmmtag.core.settings import Settings
from spacy_hmmtag.core.tagger.guesser_fitting import Guessers, are_fresh
from spacy_hmmtag.core.tagger.kernels import (
    AffixCounts,
    ArcLattice,
    ContextLattice,
    EmissionLexicon,
    Guesses,
    HMMLattice,
    Lexicon,
    MarkovFamilyLattice,
    SmoothedLexicon,
    UnknownWords,
    count_affixes,
)
from spacy_hmmtag.core.weights import DEFAULT_WEIGHTS

# Context can make an unlikely tag the best, so the lexicon prunes at only this share of `beam`.
LEXICON_BEAM_SHARE = 0.05
_TEXTBOOK_LATTICES = {"hmm": HMMLattice, "arc": ArcLattice, "mfm": MarkovFamilyLattice}


def slot_of(prefix: str) -> str:
    """Return the name of the word store's slot for the candidates in this tag set."""
    return prefix + "candidates"


class Scorer:
    """Makes one tag set's lattices. All threads share it."""

    def __init__(self, statistics: Statistics, guessers: Guessers) -> None:
        self.statistics, self._guessers = statistics, guessers
        self.slot = slot_of(statistics.counts.prefix)
        weights = statistics.settings.weights
        self.terms = list(weights)
        # A row for each frequency band, and a column for each of `terms`.
        self.weights = np.array(list(weights.values())).T.copy()

    def follow(self, statistics: Statistics, guessers: Guessers) -> bool:
        """Take the totals after a correction, and return whether its lattices can `follow` too."""
        before, self.statistics = self.statistics, statistics
        if len(before.prior) != len(statistics.prior):
            return False
        if len(before.live_tags) != len(statistics.live_tags):
            return False
        return not len(statistics.live_tags) or (self._guesses and are_fresh(guessers, statistics))

    @property
    def _guesses(self) -> bool:
        return self.statistics.settings.unknown == "guesser" and bool(self._guessers.gold.guesser)

    @cached_property
    def _affixes(self) -> Table:
        return count_affixes(self.statistics)

    def lattice(self, words: WordStore, scoring: str, beam: float) -> Lattice:
        """Return a new lattice for one thread, for batches that are encoded with `words`."""
        if scoring != "context":
            return _TEXTBOOK_LATTICES[scoring](self.statistics, EmissionLexicon(self, words, beam))
        lexicon = SmoothedLexicon(self, words, self.lexicon_beam(beam))
        return ContextLattice(self.statistics, lexicon, self.terms, self.weights, beam)

    def decoder_over(self, lexicon: Lexicon) -> Decoder:
        """Return a new decoder of the default model, with a stage's own lexicon."""
        settings = self.statistics.settings
        lattice = ContextLattice(self.statistics, lexicon, self.terms, self.weights, settings.beam)
        return Decoder(lattice, Trellis(settings.beam, settings.max_states))

    @staticmethod
    def lexicon_beam(beam: float) -> float:
        return beam * LEXICON_BEAM_SHARE

    def unknown_words(self) -> UnknownWords:
        """Return a new model of unknown words, as the setting `unknown` names it."""
        settings, gold = self.statistics.settings, self._guessers.gold.guesser
        if settings.unknown == "affix":
            return AffixCounts(self.statistics, self._affixes)
        if settings.unknown == "guesser" and gold is not None:
            raw = self._guessers.raw.guesser if settings.raw_weight else None
            return Guesses(self.statistics, gold, raw)
        return UnknownWords(self.statistics)


def settings_with(weights: Mapping[str, Sequence[float]], **settings: Any) -> Settings:
    """Return the default settings with these changes, and with no term but those in `weights`."""
    return Settings(weights={**dict.fromkeys(DEFAULT_WEIGHTS, (0, 0, 0)), **weights}, **settings)
