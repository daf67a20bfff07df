"""Puts together the lattice that a model's settings ask for."""

from functools import cached_property

import numpy as np

from spacy_hmmtag.arrays import Floats
from spacy_hmmtag.counts.forms import Forms
from spacy_hmmtag.counts.table import Table
from spacy_hmmtag.decoding.lattice import Lattice
from spacy_hmmtag.scoring.context import ContextLattice
from spacy_hmmtag.scoring.generative import ArcLattice, HMMLattice, MarkovFamilyLattice
from spacy_hmmtag.scoring.guessing import Guessers
from spacy_hmmtag.scoring.lexicon import EmissionLexicon, SmoothedLexicon
from spacy_hmmtag.scoring.statistics import Statistics
from spacy_hmmtag.scoring.unknown import AffixCounts, Guesses, UnknownWords, count_affixes

# Context can overturn long odds, so before it is seen the beam is this much wider.
LEXICON_BEAM_SHARE = 0.05
_TEXTBOOK_LATTICES = {"hmm": HMMLattice, "arc": ArcLattice, "mfm": MarkovFamilyLattice}


class Scorer:
    """Shared by all threads, and good until the counts or the settings change."""

    def __init__(self, statistics: Statistics, guessers: Guessers) -> None:
        self.statistics, self._guessers = statistics, guessers

    @cached_property
    def weights(self) -> Floats:
        return np.array(list(self.statistics.settings.weights.values())).T.copy()

    @cached_property
    def _affixes(self) -> Table:
        return count_affixes(self.statistics)

    def lattice(self, forms: Forms, scoring: str, beam: float) -> Lattice:
        statistics, unknown = self.statistics, self._unknown_words(forms)
        if scoring == "context":
            lexicon = SmoothedLexicon(statistics, forms, unknown, beam * LEXICON_BEAM_SHARE)
            return ContextLattice(statistics, lexicon, self.weights, beam)
        return _TEXTBOOK_LATTICES[scoring](
            statistics, EmissionLexicon(statistics, forms, unknown, beam)
        )

    def _unknown_words(self, forms: Forms) -> UnknownWords:
        settings = self.statistics.settings
        method, plain = settings.unknown, self._guessers.plain.guesser
        informed = self._guessers.informed.guesser if settings.raw_weight else None
        if method == "affix":
            return AffixCounts(self.statistics, forms, self._affixes)
        if method == "guesser" and plain is not None:
            return Guesses(self.statistics, forms, plain, informed)
        return UnknownWords(self.statistics)
