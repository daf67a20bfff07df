"""The stage that gives each word its features."""

from itertools import starmap

import numpy as np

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
from spacy_hmmtag.stages.features.kernels import FeatureTagger
from spacy_hmmtag.stages.features.tables import TABLES, WORD_TABLES
from spacy_hmmtag.util.arrays import Flags
from spacy_hmmtag.util.features import full_tag, sorted_features

_SETTINGS = settings_with(FEATURE_WEIGHTS, transition_k=6, beam=0.05)


class Features(Stage[WordDraft]):
    """Counts full tags as a tag set, and chooses among those of each word's class."""

    name, column, needs, setting = "features", "feats", ("upos",), "morphology"
    tables, tag_set, word_table = TABLES, schema.FEATURES, schema.FEATURES + schema.LEXICON

    def count(self, gold: GoldBatch) -> Flags | None:
        batch, counts = gold.batch, gold.counts
        if not (batch.feats and gold.settings.morphology):
            return None
        unknown = [None] * len(batch.words)
        triples = list(zip(batch.upos or unknown, batch.tags or unknown, batch.feats, strict=True))
        distinct = list(dict.fromkeys(triples))
        names = dict(zip(distinct, starmap(full_tag_of, distinct), strict=True))
        # A word's own tag says more than its class only if it has both.
        paired = sorted({tag for ud_tag, tag, _ in distinct if ud_tag and tag})
        ids = counts.symbols.ids(list(map(compose, paired)), add=True)
        symbols = dict(zip(paired, ids, strict=True))
        guides = [symbols[tag] if ud_tag and tag else ABSENT for ud_tag, tag, _ in triples]
        gold.encoded.set_column(Column.GUIDE, np.array(guides, np.uint32))
        tags = list(map(names.__getitem__, triples))
        count_tag_set(counts.tag_set(schema.FEATURES), gold.encoded, tags, gold.amount, WORD_TABLES)
        return np.array([value is not None for value in batch.feats])

    def fill(self, workspace: Workspace, draft: WordDraft) -> None:
        """Features that the batch gives are kept."""
        if not self.is_learned(workspace.statistics):
            return
        tagger, tagged, fixed = workspace.part(FeatureTagger), draft.tagged, None
        if given := tagged.batch.feats:
            words = zip(tagged.upos_names(), tagged.own_names(), given, strict=True)
            statistics = workspace.scorers[schema.FEATURES].statistics
            fixed = statistics.live_ids(list(starmap(full_tag_of, words)))
        tagged.feats = tagger.tag(draft.encoded, tagged.tags, tagged.upos_ids(), fixed)
        names = tagged.feature_names = tagger.features
        if given:
            places = [at for at, feats in enumerate(given) if feats is not None]
            tagged.feats[places] = np.arange(len(names), len(names) + len(places))
            tagged.feature_names = names + [sorted_features(given[at]) for at in places]

    def is_learned(self, statistics: Statistics) -> bool:
        return statistics.has(schema.FEATURES + schema.UNIGRAMS)

    def optional_tables(self, settings: Settings) -> tuple[str, ...]:
        return (schema.FEATURES,)

    def tagger_settings(self, settings: Settings) -> Settings:
        return _SETTINGS


def full_tag_of(upos: str | None, tag: str | None, feats: str | None) -> str | None:
    """Return a word's full tag, or None if its features are unknown."""
    return None if feats is None else full_tag(upos or tag, sorted_features(feats))
