"""The stage that cuts sentences into tokens, and turns those into words."""

from functools import partial
from types import MappingProxyType

from spacy_hmmtag.core.bulk.batch import Batch
from spacy_hmmtag.core.bulk.spacing import SpacedSentence
from spacy_hmmtag.core.counts import schema
from spacy_hmmtag.core.counts.statistics import Statistics
from spacy_hmmtag.core.settings import Settings
from spacy_hmmtag.core.stage import GoldBatch, Stage, TextDraft
from spacy_hmmtag.core.words.respelling import Respell
from spacy_hmmtag.core.workspace import Workspace
from spacy_hmmtag.stages.tokens.expanding import find_expansions
from spacy_hmmtag.stages.tokens.kernels import LearnedSplitter, ListedWords, count_spaced
from spacy_hmmtag.stages.tokens.tables import NUMBERS, READING_FACTS, TABLES, TOKEN_FACTS
from spacy_hmmtag.stages.tokens.unspaced.counting import count_characters
from spacy_hmmtag.stages.tokens.unspaced.segmenting import best_words, has_characters
from spacy_hmmtag.stages.tokens.unspaced.variants import Variants
from spacy_hmmtag.util.scripts import is_mostly_unspaced


class Tokens(Stage[TextDraft]):
    """Makes the batch of words. A script without spaces goes to the character model."""

    name, column, needs, setting = "tokens", "word", ("sentence",), "tokenization"
    tables, numbers = TABLES, NUMBERS
    slots = MappingProxyType({TOKEN_FACTS: schema.TOKENS, READING_FACTS: schema.TOKENS})

    def count(self, gold: GoldBatch) -> None:
        if gold.settings.segmentation:
            count_characters(gold.counts, gold.batch, gold.amount)
            return
        spaced: list[SpacedSentence] = []
        unspaced = []
        for sentence in gold.spaced:
            if is_mostly_unspaced(sentence.text):
                unspaced.append(sentence.tokens())
            else:
                spaced.append(sentence)
        if spaced:
            count_spaced(gold.counts, spaced, gold.amount)
        if unspaced:
            count_characters(gold.counts, Batch.of_lists(unspaced), gold.amount)

    def fill(self, workspace: Workspace, draft: TextDraft) -> None:
        splitter, statistics = workspace.part(LearnedSplitter), workspace.statistics
        if not len(statistics.live_tags):  # spaCy's readers split text before any tag is learned
            draft.batch = splitter.split(draft.chunks, None)
            return
        segments = workspace.settings.segmentation or has_characters(statistics)
        batch = splitter.split(draft.chunks, partial(best_words, workspace) if segments else None)
        batch = with_listed_words(workspace, batch)
        expansions = find_expansions(workspace, batch) if draft.expands else {}
        draft.batch = batch.expanded(expansions)[0] if expansions else batch

    def is_learned(self, statistics: Statistics) -> bool:
        return statistics.has(schema.TOKENS) or has_characters(statistics)

    def optional_tables(self, settings: Settings) -> tuple[str, ...]:
        # A model that segments counts the characters of every sentence.
        return (schema.TOKENS,) if settings.segmentation else (schema.TOKENS, schema.CHARACTERS)

    def respeller(self, statistics: Statistics) -> Respell | None:
        return Variants(statistics).in_word if has_characters(statistics) else None


def with_listed_words(workspace: Workspace, batch: Batch) -> Batch:
    """Return split text with each run of tokens that spells a dictionary's word as one."""
    if not workspace.statistics.has(schema.LISTED_WORDS):
        return batch
    runs = workspace.part(ListedWords).find(batch.words, batch.after_space(), batch.lengths)
    return batch.joined(runs) if runs else batch
