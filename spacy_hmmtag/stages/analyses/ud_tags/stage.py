"""The stage that counts UD tags, and gives each word its candidate classes."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from spacy_hmmtag.core.counts import schema
from spacy_hmmtag.core.counts.counting import count_words
from spacy_hmmtag.core.counts.statistics import Statistics
from spacy_hmmtag.core.kernels import ABSENT, Column
from spacy_hmmtag.core.settings import Settings
from spacy_hmmtag.core.stage import GoldBatch, Stage, WordDraft
from spacy_hmmtag.core.tagger.counting import count_tag_set
from spacy_hmmtag.core.tagger.scorer import settings_with
from spacy_hmmtag.core.weights import UPOS_WEIGHTS
from spacy_hmmtag.core.workspace import Workspace
from spacy_hmmtag.stages.analyses.kernels import Candidates, UdView, Voter
from spacy_hmmtag.stages.analyses.ud_tags.tables import PAIRED_TABLES, TABLES, WORD_TABLES
from spacy_hmmtag.util.arrays import Flags, Ids
from spacy_hmmtag.util.features import sorted_features, split_full_tag
from spacy_hmmtag.util.tag_sets import UD_TAGS

_SETTINGS = settings_with(UPOS_WEIGHTS)


class UdTags(Stage[WordDraft]):
    """Learns what the own tags imply, and counts the UD tags as a tag set of their own too."""

    name, column, needs = "UD tags", "upos", ("tag",)
    tables, tag_set, word_table = TABLES, schema.UPOS, schema.UPOS + schema.LEXICON

    def count(self, gold: GoldBatch) -> Flags | None:
        batch, encoded = gold.batch, gold.encoded
        if not (upos := batch.upos):
            return None
        count_words(gold.counts, encoded, PAIRED_TABLES, gold.amount)
        is_given: Flags = encoded.column(Column.UPOS) != ABSENT
        if not gold.settings.upos_tagger:  # then only a sentence with no other tag needs the set
            is_alone = is_given & (encoded.column(Column.TAG) == ABSENT)
            chosen = batch.any_word(is_alone).repeat(batch.lengths).tolist()
            upos = [tag if is_chosen else None for tag, is_chosen in zip(upos, chosen, strict=True)]
        count_tag_set(gold.counts.tag_set(schema.UPOS), encoded, upos, gold.amount, WORD_TABLES)
        return is_given

    def fill(self, workspace: Workspace, draft: WordDraft) -> None:
        """Give each word its candidate classes."""
        has = workspace.statistics.has
        has_lemmas = draft.wants_morphology and has(schema.LEMMAS)
        has_votes = has_lemmas or has(schema.DICTIONARY + schema.LEMMAS)
        voter = workspace.part(Voter) if has_votes else None
        workspace.part(Candidates).start(draft.encoded, draft.marginals, voter)
        given = draft.tagged.batch.feats
        allowed = _classes_with(workspace, given) if given else None
        workspace.part(UdView).fill(draft.encoded, draft.has_fixed_tag, allowed)

    def is_learned(self, statistics: Statistics) -> bool:
        return statistics.tag_columns != "xpos"

    def optional_tables(self, settings: Settings) -> tuple[str, ...]:
        return (schema.UPOS,)

    def tagger_settings(self, settings: Settings) -> Settings:
        return replace(_SETTINGS, raw_weight=settings.raw_weight, raw_limits=settings.raw_limits)


def _classes_with(workspace: Workspace, given: Sequence[str | None]) -> Ids:
    """Return, for each word, a bit for each UD tag that was seen with its given features."""
    bits: defaultdict[str | None, int] = defaultdict(int)
    for tag in workspace.counts.tag_set(schema.FEATURES).tag_totals():
        word_class, feats = split_full_tag(tag)
        bits[feats] |= 1 << UD_TAGS.index(word_class) if word_class in UD_TAGS else 0
    return np.array([bits[each and sorted_features(each)] for each in given], np.uint32)
