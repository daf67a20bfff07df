"""The stage that gives each word its UD tag."""

from dataclasses import replace

from spacy_hmmtag.core.bulk.tagged import UPOS_NAMES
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
from spacy_hmmtag.stages.ud_tags.kernels import UdTagger
from spacy_hmmtag.stages.ud_tags.tables import PAIRED_TABLES, TABLES, WORD_TABLES
from spacy_hmmtag.util.arrays import Flags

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
        if self.is_learned(workspace.statistics):
            draft.tagged.upos = workspace.part(UdTagger).tag(draft.encoded, draft.has_fixed_tag)
        elif draft.tagged.batch.upos:
            draft.tagged.upos = draft.encoded.column(Column.UPOS).clip(max=UPOS_NAMES.index(""))

    def is_learned(self, statistics: Statistics) -> bool:
        return statistics.tag_columns != "xpos"

    def optional_tables(self, settings: Settings) -> tuple[str, ...]:
        return (schema.UPOS,)

    def tagger_settings(self, settings: Settings) -> Settings:
        is_same = settings.raw_weight == _SETTINGS.raw_weight
        return _SETTINGS if is_same else replace(_SETTINGS, raw_weight=settings.raw_weight)
