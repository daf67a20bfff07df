"""Gives each word a UD tag, from its own tag and from the tables that count UD tags directly.

Equations 11 and 30 of docs/models.md.
"""

import numpy as np

from spacy_hmmtag.counts import schema
from spacy_hmmtag.counts.counting import upos_ids
from spacy_hmmtag.counts.encoded import Column, EncodedBatch
from spacy_hmmtag.counts.forms import Forms
from spacy_hmmtag.counts.statistics import Statistics
from spacy_hmmtag.counts.symbols import ABSENT
from spacy_hmmtag.counts.table import UNIT
from spacy_hmmtag.stages.tags import tables
from spacy_hmmtag.stages.tags.guided_tagger import GuidedTagger
from spacy_hmmtag.stages.tags.scorer import Scorer
from spacy_hmmtag.stages.tags.upos import UposTagger
from spacy_hmmtag.util.arrays import Flags, Floats, Ids
from spacy_hmmtag.util.tag_sets import UD_TAGS

NO_UPOS = len(UD_TAGS)
IMPLIED_FACTOR = 2.5  # in favour of the UD tag that the word's own tag implies
ENOUGH_WORDS = 2000  # to tag by, for a model whose own tags imply no UD tags
CORRECTION_STRENGTH = 0.5  # below 1, so that one correction outweighs the implied tag


class UdTagger:
    """Predicts UD tags for one thread. `direct` scores the tag set `schema.UPOS`."""

    def __init__(self, statistics: Statistics, direct: Scorer, forms: Forms) -> None:
        self._counts, self._direct = statistics.counts, direct.statistics.counts
        self._from_tags = UposTagger(statistics)
        own = [name if name in UD_TAGS else None for name in self._counts.tags]
        self._of_own = upos_ids(own, NO_UPOS)
        names = self._direct.tags
        self._of_direct = upos_ids([name if name in UD_TAGS else None for name in names], NO_UPOS)
        self._to_direct = np.append(direct.statistics.live_ids(UD_TAGS), np.uint32(ABSENT))

        n_own, n_direct = self._counts[schema.LEXICON].total, self._direct[schema.LEXICON].total
        n_paired = n_own if statistics.has_ud_tags else self._counts[schema.UPOS_OF_TAG].total
        self._factor = IMPLIED_FACTOR ** min(1, n_paired / (n_direct or 1))
        self.tagger = None
        # Tables that hold much less than the own tags' do are corrections, and cannot tag alone.
        is_enough = 2 * n_direct >= max(n_paired, min(n_own, ENOUGH_WORDS * UNIT), 1)
        if is_enough and (statistics.settings.scoring == "context" or 2 * n_paired < n_direct):
            self.tagger = GuidedTagger(direct, forms, self._guide)

    def tag(self, encoded: EncodedBatch, has_fixed_tag: Flags | None) -> Ids:
        """Return each word's index in `UPOS_NAMES`, given the column TAG and any of UPOS.

        It may overwrite the column TAG.
        """
        is_given = encoded.column(Column.UPOS) != ABSENT
        self._from_tags.fill(encoded)
        implied = encoded.column(Column.UPOS)
        if (missing := implied == ABSENT).any():  # the word's tag may be a UD tag itself
            implied[missing] = self._of_own[encoded.column(Column.TAG)[missing]]
        if not self._direct[schema.LEXICON]:
            return implied
        words = encoded.column(Column.WORD)
        is_kept = is_given if has_fixed_tag is None else is_given | has_fixed_tag
        if self.tagger is None:
            return self._corrected(encoded, implied, is_kept & (implied != NO_UPOS))
        # A dictionary, or a correction without a UD tag, tells the own tags what these tables lack.
        seen, directly = (
            each[schema.LEXICON].totals(words) for each in (self._counts, self._direct)
        )
        is_kept = is_kept | (seen > directly)
        if listed := self._counts[schema.DICTIONARY + schema.LEXICON]:
            is_listed = listed.sizes(words) + listed.sizes(encoded.column(Column.LOWER)) > 0
            is_kept |= is_listed & (seen == directly)
        is_kept &= implied != NO_UPOS
        found = self._of_direct[self.tagger.tag(encoded, implied + is_kept * (NO_UPOS + 1))]
        return np.where(is_kept, implied, found)

    def _guide(self, key: int) -> Floats:
        """Return the factors for a word with the implied tag `key`. Past NO_UPOS, it is kept."""
        is_kept, implied = divmod(key, NO_UPOS + 1)
        factors = np.ones(len(self._direct.tags))
        if (tag := self._to_direct[implied]) != ABSENT:
            factors *= not is_kept
            factors[tag] = self._factor
        return factors

    def _corrected(self, encoded: EncodedBatch, implied: Ids, is_kept: Flags) -> Ids:
        """Return the implied tags, changed where the direct tables outweigh them (equation 30)."""
        lower = encoded.column(Column.LOWER)
        places = np.flatnonzero((self._direct[schema.CASELESS].sizes(lower) > 0) & ~is_kept)
        lines = encoded.token_lines[places] * Column.N_COLUMNS
        shares = np.eye(NO_UPOS + 1)[implied[places]]
        strength = self._counts[schema.CASELESS].totals(lower[places])[:, None] * 1.0
        for name in tables.CORRECTION_TABLES:
            cells = encoded.matrix.ravel()[lines[:, None] + schema.offsets(name)]
            cells = cells.repeat(NO_UPOS + 1, axis=0)
            cells[:, -1] = np.tile(self._to_direct, len(places))
            found, totals = (
                each.reshape(shares.shape) for each in self._direct[name].look_up(cells)
            )
            strength = strength + CORRECTION_STRENGTH * UNIT
            shares, strength = (found + strength * shares) / (totals + strength), 0 * strength
        shares[:, NO_UPOS] = 0
        implied[places] = shares.argmax(axis=1)
        return implied
