"""The stage that chooses each word's analysis, among the candidates of the stages before it."""

from collections.abc import Collection
from types import MappingProxyType

import numpy as np

from spacy_hmmtag.core.bulk.tagged import UPOS_NAMES
from spacy_hmmtag.core.counts import schema
from spacy_hmmtag.core.kernels import Column
from spacy_hmmtag.core.settings import Settings
from spacy_hmmtag.core.stage import GoldBatch, Stage, WordDraft
from spacy_hmmtag.core.workspace import Workspace
from spacy_hmmtag.stages.analyses.features.stage import full_tags_of
from spacy_hmmtag.stages.analyses.kernels import Agreement, Chooser, FeatureView, Voter
from spacy_hmmtag.stages.analyses.tables import AGREEMENT, NUMBERS, PREFIX, VOTE_FACTS
from spacy_hmmtag.stages.analyses.ud_tags.tables import LISTED_UD_TAGS
from spacy_hmmtag.util.features import sorted_features

_OTHER_EVIDENCE = (schema.UPOS + schema.UNIGRAMS, schema.DICTIONARY + schema.LEMMAS)
_MORPHOLOGY = (schema.FEATURES + schema.UNIGRAMS, schema.LEMMAS)


class Analyses(Stage[WordDraft]):
    """Counts agreement, and weighs all the evidence on each doubtful word."""

    name, column, needs, setting = "agreement", "analysis", ("upos",), "agreement"
    tables, numbers, slots = (AGREEMENT,), NUMBERS, MappingProxyType({VOTE_FACTS: None})

    def count(self, gold: GoldBatch) -> None:
        if gold.batch.feats and gold.settings.morphology and gold.settings.agreement:
            full_tags = gold.counts.tag_set(schema.FEATURES)
            ids = full_tags.tag_ids(full_tags_of(gold.batch))
            Agreement(gold.counts, full_tags.tags).count(gold.encoded, ids, gold.amount)

    def fill(self, workspace: Workspace, draft: WordDraft) -> None:
        """Values that the batch gives are kept."""
        tagged, given = draft.tagged, draft.tagged.batch.feats
        upos, feats = workspace.part(Chooser).choose(
            workspace, draft.encoded, tagged.tags, tagged.confidence
        )
        if draft.foreign is not None:
            draft.foreign.restore(tagged.tags)
        if workspace.statistics.tag_columns != "xpos":
            tagged.upos = upos
        elif tagged.batch.upos:
            tagged.upos = draft.encoded.column(Column.UPOS).clip(max=UPOS_NAMES.index(""))
        if not draft.has_features:
            return
        names = workspace.part(FeatureView).features
        tagged.feats, tagged.feature_names = feats, names
        others = {}  # features that need not be any full tag's
        if workspace.statistics.has(schema.DICTIONARY + schema.LEMMAS):
            others = workspace.part(Voter).new_features(draft.encoded, upos, feats)
        for at, each in enumerate(given or ()):
            if each is not None:
                others[at] = sorted_features(each)
        if others:
            feats[list(others)] = np.arange(len(names), len(names) + len(others))
            tagged.feature_names = [*names, *others.values()]

    def is_wanted(self, columns: Collection[str], settings: Settings) -> bool:
        return not {"upos", "feats", "analysis"}.isdisjoint(columns)

    def revises_tags(self, workspace: Workspace, draft: WordDraft) -> bool:
        settings, has = workspace.settings, workspace.statistics.has
        if settings.scoring != "context" or "head" in draft.columns:
            return False
        if draft.tagged.batch.feats or has(LISTED_UD_TAGS):
            return True
        has_morphology = draft.wants_morphology and any(map(has, _MORPHOLOGY))
        return settings.upos_tagger and (has_morphology or any(map(has, _OTHER_EVIDENCE)))

    def optional_tables(self, settings: Settings) -> tuple[str, ...]:
        return (PREFIX,)
