"""The stage that counts features, and gives each word its candidate full tags."""

from itertools import starmap

import numpy as np

from spacy_hmmtag.core.bulk.batch import Batch
from spacy_hmmtag.core.counts import schema
from spacy_hmmtag.core.counts.statistics import Statistics
from spacy_hmmtag.core.kernels import ABSENT, Column
from spacy_hmmtag.core.settings import Settings
from spacy_hmmtag.core.stage import GoldBatch, Stage, WordDraft
from spacy_hmmtag.core.tagger.counting import count_tag_set
from spacy_hmmtag.core.tagger.scorer import settings_with
from spacy_hmmtag.core.weights import FEATURE_WEIGHTS
from spacy_hmmtag.core.words.folding import compose
from spacy_hmmtag.core.workspace import Workspace
from spacy_hmmtag.stages.analyses.features.tables import TABLES, WORD_TABLES
from spacy_hmmtag.stages.analyses.kernels import FeatureView
from spacy_hmmtag.util.arrays import Flags
from spacy_hmmtag.util.features import full_tag, sorted_features

_SETTINGS = settings_with(FEATURE_WEIGHTS, transition_k=6, beam=0.05)


class Features(Stage[WordDraft]):
    """Counts full tags as a tag set, and searches among those of each word's classes."""

    name, column, needs, setting = "features", "feats", ("upos",), "morphology"
    tables, tag_set, word_table = TABLES, schema.FEATURES, schema.FEATURES + schema.LEXICON

    def count(self, gold: GoldBatch) -> Flags | None:
        batch, counts = gold.batch, gold.counts
        if not (batch.feats and gold.settings.morphology):
            return None
        unknown = [None] * len(batch.words)
        # A word's own tag says more than its class only if it has both.
        paired = [
            upos and tag
            for upos, tag in zip(batch.upos or unknown, batch.tags or unknown, strict=True)
        ]
        names = sorted(filter(None, set(paired)))
        symbols = dict(
            zip(names, counts.symbols.ids(list(map(compose, names)), add=True), strict=True)
        )
        guides = [symbols[tag] if tag else ABSENT for tag in paired]
        gold.encoded.set_column(Column.GUIDE, np.array(guides, np.uint32))
        tags = full_tags_of(batch)
        count_tag_set(counts.tag_set(schema.FEATURES), gold.encoded, tags, gold.amount, WORD_TABLES)
        return np.array([value is not None for value in batch.feats])

    def fill(self, workspace: Workspace, draft: WordDraft) -> None:
        if not self.is_learned(workspace.statistics):
            return
        workspace.part(FeatureView).fill(draft.encoded, draft.tagged.batch.feats)
        draft.has_features = True

    def is_learned(self, statistics: Statistics) -> bool:
        return statistics.has(schema.FEATURES + schema.UNIGRAMS)

    def optional_tables(self, settings: Settings) -> tuple[str, ...]:
        return (schema.FEATURES,)

    def tagger_settings(self, settings: Settings) -> Settings:
        return _SETTINGS


def full_tags_of(batch: Batch) -> list[str | None]:
    """Return each word's full tag, or None if its features are unknown."""
    unknown = [None] * len(batch.words)
    columns = (column or unknown for column in (batch.upos, batch.tags, batch.feats))
    triples = list(zip(*columns, strict=True))
    distinct = list(dict.fromkeys(triples))
    names = dict(zip(distinct, starmap(full_tag_of, distinct), strict=True))
    return list(map(names.__getitem__, triples))


def full_tag_of(upos: str | None, tag: str | None, feats: str | None) -> str | None:
    """Return a word's full tag, or None if its features are unknown."""
    return None if feats is None else full_tag(upos or tag, sorted_features(feats))
