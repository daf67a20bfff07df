"""The stage that gives each word its head."""

from collections.abc import Collection

from spacy_hmmtag.core.counts import schema
from spacy_hmmtag.core.counts.statistics import Statistics
from spacy_hmmtag.core.settings import Settings
from spacy_hmmtag.core.stage import GoldBatch, Stage, WordDraft
from spacy_hmmtag.core.workspace import Workspace
from spacy_hmmtag.stages.heads.counting import count_trees
from spacy_hmmtag.stages.heads.kernels import Parser
from spacy_hmmtag.stages.heads.tables import NUMBERS, TABLES


class Heads(Stage[WordDraft]):
    """Parses the tagged words or, with the decoder "parser", chooses tags and heads together."""

    name, column, needs, setting = "trees", "head", ("tag",), "syntax"
    tables, numbers = TABLES, NUMBERS

    def count(self, gold: GoldBatch) -> None:
        if gold.settings.syntax:
            count_trees(gold.counts, gold.encoded, gold.batch, gold.amount)

    def fill(self, workspace: Workspace, draft: WordDraft) -> None:
        needs_heads = "head" in draft.columns
        if not self.is_learned(workspace.statistics):
            if needs_heads:
                raise ValueError(
                    "The model has learned no trees, so it cannot give heads. Train one with the "
                    "preset 'syntax' on sentences with heads."
                )
            return
        # The parser keeps any tags that are already filled in.
        parser, tagged = workspace.part(Parser), draft.tagged
        confidence, heads, _ = parser.parse(workspace.decoder(), draft.encoded, needs_heads)
        draft.take_tags()
        tagged.heads = heads if needs_heads else None
        if workspace.settings.decoder == "parser" and "confidence" in draft.columns:
            tagged.confidence = confidence

    def is_wanted(self, columns: Collection[str], settings: Settings) -> bool:
        return "head" in columns or ("tag" in columns and settings.decoder == "parser")

    def is_learned(self, statistics: Statistics) -> bool:
        return statistics.has(schema.SYNTAX)
