"""Tells raw sentences in the model's language from others, by how many of their words it knows."""

import numpy as np

from spacy_hmmtag.core.bulk.batch import Batch
from spacy_hmmtag.core.counts import schema
from spacy_hmmtag.core.kernels import UNIT, Column, EncodedBatch
from spacy_hmmtag.core.workspace import Workspace
from spacy_hmmtag.util.arrays import Flags

MIN_GOLD_WORDS = 1000  # with fewer, too many words of its own language are new to a model
MIN_WORDS = 3
MIN_SHARE = 0.4  # of the known words that a sentence of the gold text would have


class LanguageCheck:
    """Judges batches of raw text. It is valid until the counts change."""

    def __init__(self, workspace: Workspace) -> None:
        self._counts = workspace.counts
        self._known_share = 0.0
        if (total := self._counts[schema.CASELESS].total) >= MIN_GOLD_WORDS * UNIT:
            # Good-Turing: a new word is as likely as one that was seen once.
            totals = self._counts[schema.CASELESS].totals(
                self._counts.cells(schema.CASELESS).fields[:, 0]
            )
            self._known_share = 1 - totals[totals == totals.min()].sum() / total

    def is_foreign(self, batch: Batch, encoded: EncodedBatch) -> Flags:
        """Return whether each sentence has far too few known words, besides marks and numbers."""
        is_word = np.array([_is_telling(word) for word in batch.words], np.bool_)
        gold = self._counts[schema.CASELESS].sizes(encoded.column(Column.LOWER))
        listed = self._counts[schema.DICTIONARY + schema.LEXICON].sizes(encoded.column(Column.WORD))
        sentences = np.arange(len(batch.lengths)).repeat(batch.lengths)
        n_words, n_known = (
            np.bincount(sentences[flags], minlength=len(batch.lengths))
            for flags in (is_word, is_word & (gold + listed > 0))
        )
        is_foreign: Flags = (n_words >= MIN_WORDS) & (
            n_known < MIN_SHARE * self._known_share * n_words
        )
        return is_foreign


def _is_telling(word: str) -> bool:
    """Return whether the word belongs to a language, as a number or a Latin letter does not."""
    return word[:1].isalpha() and (len(word) > 1 or not word.isascii())
