"""The stage that gives each word its lemma."""

from types import MappingProxyType

import numpy as np

from spacy_hmmtag.core.counts import schema
from spacy_hmmtag.core.counts.statistics import Statistics
from spacy_hmmtag.core.settings import Settings
from spacy_hmmtag.core.stage import GoldBatch, Stage, WordDraft
from spacy_hmmtag.core.workspace import Workspace
from spacy_hmmtag.stages.analyses.kernels import Lemmatizer
from spacy_hmmtag.stages.analyses.lemmas.counting import count_lemmas
from spacy_hmmtag.stages.analyses.lemmas.given import refitted
from spacy_hmmtag.stages.analyses.lemmas.tables import ANALYSES, LEMMA_FACTS, TABLES
from spacy_hmmtag.util.arrays import Flags


class Lemmas(Stage[WordDraft]):
    """Counts each word's analyses, and chooses a lemma that fits the word's tags."""

    name, column, needs, setting = "lemmas", "lemma", ("feats", "analysis"), "lemmas"
    tables, word_table = TABLES, ANALYSES
    slots = MappingProxyType({LEMMA_FACTS: None})

    def count(self, gold: GoldBatch) -> Flags | None:
        if not (gold.batch.lemmas and gold.settings.lemmas):
            return None
        count_lemmas(gold.counts, gold.encoded, gold.batch, gold.amount)
        return np.array([value is not None for value in gold.batch.lemmas])

    def fill(self, workspace: Workspace, draft: WordDraft) -> None:
        """Lemmas that the batch gives are kept, and the other columns are made to fit them."""
        if self.is_learned(workspace.statistics):
            tagged = draft.tagged
            tagged.lemmas = workspace.part(Lemmatizer).lemmas(draft.encoded, tagged)
            if given := tagged.batch.lemmas:
                draft.retry = refitted(workspace, tagged)
                tagged.lemmas = [a or b for a, b in zip(given, tagged.lemmas, strict=True)]

    def is_learned(self, statistics: Statistics) -> bool:
        return statistics.has(schema.LEMMAS) or statistics.has(schema.DICTIONARY + schema.LEMMAS)

    def optional_tables(self, settings: Settings) -> tuple[str, ...]:
        return (schema.LEMMAS,)
