"""The stage that finds where sentences end."""

from types import MappingProxyType

from spacy_hmmtag.core.counts import schema
from spacy_hmmtag.core.counts.counting import count_words
from spacy_hmmtag.core.kernels import CHUNK_FACTS
from spacy_hmmtag.core.settings import Settings
from spacy_hmmtag.core.stage import GoldBatch, Stage, TextDraft
from spacy_hmmtag.core.workspace import Workspace
from spacy_hmmtag.stages.sentences.kernels import EndModel
from spacy_hmmtag.stages.sentences.tables import NUMBERS, PLACE_FACTS, TABLES, WORD_PLACES


class Sentences(Stage[TextDraft]):
    """Marks the chunks of running text that end a sentence."""

    name, column, setting = "sentence ends", "sentence", "tokenization"
    tables, numbers = TABLES, NUMBERS
    slots = MappingProxyType({CHUNK_FACTS: None, PLACE_FACTS: None})

    def count(self, gold: GoldBatch) -> None:
        """Count each tagged word's place, and how each text starts, goes on and ends."""
        count_words(gold.counts, gold.encoded, (WORD_PLACES, schema.SHAPE_PLACES), gold.amount)
        if texts := [sentence.text for sentence in gold.spaced if sentence.ends_known]:
            EndModel(gold.counts).count(texts, gold.amount)

    def fill(self, workspace: Workspace, draft: TextDraft) -> None:
        if draft.finds_ends:
            workspace.part(EndModel.of).mark_ends(draft.chunks)

    def optional_tables(self, settings: Settings) -> tuple[str, ...]:
        return (schema.SENTENCES,)
