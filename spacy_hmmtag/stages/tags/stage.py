"""The stage that gives each word one of the model's own tags."""

from spacy_hmmtag.core.counts import schema
from spacy_hmmtag.core.counts.counting import count_words
from spacy_hmmtag.core.counts.statistics import Statistics
from spacy_hmmtag.core.kernels import Marginals
from spacy_hmmtag.core.stage import GoldBatch, Stage, WordDraft
from spacy_hmmtag.core.tagger.tables import TABLES, WORD_TABLES
from spacy_hmmtag.core.words.respelling import Respell
from spacy_hmmtag.core.workspace import Workspace
from spacy_hmmtag.stages.tags.marks import Marks


class OwnTags(Stage[WordDraft]):
    """Runs the tagger over the model's own tag set, as its settings say."""

    name, column, tables, tag_set = "tags", "tag", TABLES, ""

    def count(self, gold: GoldBatch) -> None:
        """Count every event whose tags are all given."""
        count_words(gold.counts, gold.encoded, WORD_TABLES, gold.amount)
        count_words(gold.counts, gold.encoded, schema.NGRAMS, gold.amount, ends=True)

    def fill(self, workspace: Workspace, draft: WordDraft) -> None:
        method = workspace.settings.decoder
        if method == "parser" and workspace.statistics.has(schema.SYNTAX):
            return  # the tags are chosen together with the heads
        if workspace.stages[-1] is not self and any(
            stage.revises_tags(workspace, draft) for stage in workspace.stages
        ):
            draft.marginals = Marginals()
        draft.tagged.confidence = workspace.decoder().tag(
            draft.encoded,
            per_word=method == "posterior",
            confidence="confidence" in draft.columns,
            marginals=draft.marginals,
        )
        draft.take_tags()

    def is_learned(self, statistics: Statistics) -> bool:
        return bool(len(statistics.live_tags))

    def respeller(self, statistics: Statistics) -> Respell:
        return Marks(statistics).stand_in
