"""Builds the lattice that a model's settings call for."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from spacy_hmmtag.counts import schema
from spacy_hmmtag.counts.forms import Forms
from spacy_hmmtag.counts.statistics import Statistics
from spacy_hmmtag.counts.table import Table
from spacy_hmmtag.decoding.lattice import Lattice
from spacy_hmmtag.settings import Settings
from spacy_hmmtag.stages.tags.context import ContextLattice
from spacy_hmmtag.stages.tags.generative import ArcLattice, HMMLattice, MarkovFamilyLattice
from spacy_hmmtag.stages.tags.guesser_fitting import Guessers
from spacy_hmmtag.stages.tags.guided import GuidedLexicon
from spacy_hmmtag.stages.tags.lexicon import EmissionLexicon, SmoothedLexicon
from spacy_hmmtag.stages.tags.unknown import AffixCounts, Guesses, UnknownWords, count_affixes
from spacy_hmmtag.util.arrays import Floats
from spacy_hmmtag.weights import DEFAULT_WEIGHTS, FEATURE_WEIGHTS, UPOS_WEIGHTS

# Context can make an unlikely tag the best, so the lexicon prunes at only this share of `beam`.
LEXICON_BEAM_SHARE = 0.05
_TEXTBOOK_LATTICES = {"hmm": HMMLattice, "arc": ArcLattice, "mfm": MarkovFamilyLattice}
_NO_WEIGHTS = dict.fromkeys(DEFAULT_WEIGHTS, (0.0, 0.0, 0.0))
_OTHER_SETTINGS = {
    schema.UPOS: Settings(weights=_NO_WEIGHTS | UPOS_WEIGHTS),
    schema.FEATURES: Settings(weights=_NO_WEIGHTS | FEATURE_WEIGHTS, transition_k=6, beam=0.05),
}


def settings_for(prefix: str, own: Settings) -> Settings:
    """Return the settings that score a tag set. A model's `own` apply only to its own tags."""
    settings = _OTHER_SETTINGS.get(prefix, own)
    is_same = settings.raw_weight == own.raw_weight
    return settings if is_same else replace(settings, raw_weight=own.raw_weight)


class Scorer:
    """Makes lattices. All threads share one, which is valid until the counts or settings change."""

    def __init__(self, statistics: Statistics, guessers: Guessers) -> None:
        self.statistics, self._guessers = statistics, guessers
        self.terms = list(statistics.settings.weights)

    @cached_property
    def weights(self) -> Floats:
        """A row for each frequency band, and a column for each of `terms`."""
        return np.array([self.statistics.settings.weights[term] for term in self.terms]).T.copy()

    @cached_property
    def _affixes(self) -> Table:
        return count_affixes(self.statistics)

    def lattice(self, forms: Forms, scoring: str, beam: float) -> Lattice:
        """Return a new lattice for one thread, for batches that are encoded with `forms`."""
        statistics, unknown = self.statistics, self._unknown_words(forms)
        if scoring == "context":
            lexicon = SmoothedLexicon(statistics, forms, unknown, beam * LEXICON_BEAM_SHARE)
            return ContextLattice(statistics, lexicon, self.terms, self.weights, beam)
        return _TEXTBOOK_LATTICES[scoring](
            statistics, EmissionLexicon(statistics, forms, unknown, beam)
        )

    def guided_lattice(self, forms: Forms) -> tuple[GuidedLexicon, Lattice]:
        """Return a new lexicon that takes guides, and a lattice of the default model over it."""
        statistics, beam = self.statistics, self.statistics.settings.beam
        unknown = self._unknown_words(forms)
        lexicon = GuidedLexicon(statistics, forms, unknown, beam * LEXICON_BEAM_SHARE)
        return lexicon, ContextLattice(statistics, lexicon, self.terms, self.weights, beam)

    def _unknown_words(self, forms: Forms) -> UnknownWords:
        """Return the model of unknown words that the setting `unknown` names."""
        settings = self.statistics.settings
        method, gold = settings.unknown, self._guessers.gold.guesser
        raw = self._guessers.raw.guesser if settings.raw_weight else None
        if method == "affix":
            return AffixCounts(self.statistics, forms, self._affixes)
        if method == "guesser" and gold is not None:
            return Guesses(self.statistics, forms, gold, raw)
        return UnknownWords(self.statistics)
