"""The two stages that find where sentences end: one before the words are known, and one after."""

from types import MappingProxyType

from spacy_hmmtag.core.bulk.batch import Batch
from spacy_hmmtag.core.counts import schema
from spacy_hmmtag.core.counts.counting import count_values, count_words
from spacy_hmmtag.core.counts.tables import Counts
from spacy_hmmtag.core.kernels import ABSENT, CHUNK_FACTS, Chunks, Column, add_lines
from spacy_hmmtag.core.settings import Settings
from spacy_hmmtag.core.stage import GoldBatch, Stage, TextDraft
from spacy_hmmtag.core.workspace import Workspace
from spacy_hmmtag.stages.sentences.kernels import Abbreviations, EndFinder, EndModel, Stops
from spacy_hmmtag.stages.sentences.tables import (
    EDGE_TABLES,
    EDGES,
    LENGTHS,
    MAX_LENGTH,
    NEAR_EDGE,
    NUMBERS,
    PLACE_FACTS,
    REACH,
    SENTENCE_TABLES,
    STOP_TABLES,
    WORD_PLACES,
)
from spacy_hmmtag.util.scripts import is_mostly_unspaced
from spacy_hmmtag.util.text_style import is_surely_split


class LikelyEnds(Stage[TextDraft]):
    """Gives each gap between chunks its first odds of an end. The token stage reads them too."""

    name, column, setting = "sentence ends", "likely end", "tokenization"
    tables, numbers, slots = STOP_TABLES, NUMBERS, MappingProxyType({CHUNK_FACTS: None})

    def count(self, gold: GoldBatch) -> None:
        """Count how each text starts, goes on and ends."""
        texts = [
            each.text
            for each in gold.spaced
            if each.ends_known and not (each.is_split and is_mostly_unspaced(each.text))
        ]
        if texts:
            EndModel(gold.counts).count(texts, gold.amount, gold.settings.units)

    def fill(self, workspace: Workspace, draft: TextDraft) -> None:
        if draft.finds_ends:
            workspace.part(Stops).mark(draft.chunks, are_counted(workspace, draft.chunks.texts))

    def optional_tables(self, settings: Settings) -> tuple[str, ...]:
        return (schema.SENTENCES,)


class Sentences(Stage[TextDraft]):
    """Divides the batch of words into sentences."""

    name, column, needs, tables = "sentence edges", "sentence", ("word",), SENTENCE_TABLES
    slots, setting = MappingProxyType({PLACE_FACTS: None}), "sentence_edges"

    def count(self, gold: GoldBatch) -> None:
        count_words(gold.counts, gold.encoded, (WORD_PLACES, schema.SHAPE_PLACES), gold.amount)
        if gold.settings.sentence_edges:
            _count_edges(gold)

    def fill(self, workspace: Workspace, draft: TextDraft) -> None:
        assert draft.batch is not None
        draft.batch = draft.batch.with_lengths(_lengths(workspace, draft.chunks, draft.batch))

    def optional_tables(self, settings: Settings) -> tuple[str, ...]:
        return (EDGES,)


def _count_edges(gold: GoldBatch) -> None:
    """Count the lengths of the sentences that start with a tag, and the words near their edges."""
    encoded, lengths = gold.encoded, gold.batch.lengths
    matrix, lasts = encoded.matrix, encoded.end_lines - 1
    firsts = lasts + 1 - lengths
    counted = lengths[(matrix[firsts, Column.TAG] != ABSENT) & (lengths > 0)]
    count_values(gold.counts, LENGTHS, counted.clip(max=MAX_LENGTH).tolist(), gold.amount)
    for items, names, edges, step in zip(
        NEAR_EDGE, EDGE_TABLES, (lasts, firsts), (-1, 1), strict=True
    ):
        lines = [edges[lengths > place] + step * place for place in range(REACH)]
        for (place, _), name in zip(items, names, strict=True):
            add_lines(
                [(gold.counts[name], schema.offsets(name))], matrix, lines[place], gold.amount
            )


def are_counted(workspace: Workspace, texts: list[str]) -> list[bool]:
    """Return whether the counts of ends apply to each text.

    Those from text with spaces around its marks say nothing of any other.
    """
    has_counts = workspace.statistics.has(schema.SENTENCES)
    if has_counts and workspace.statistics.is_mostly_split:
        return list(map(is_surely_split, texts))
    return [has_counts] * len(texts)


def expects_lone_marks(workspace: Workspace) -> bool:
    """Return whether the gold text mostly had a space before its full stops and commas."""
    return workspace.statistics.is_mostly_split or workspace.part(Stops).has_lone_marks()


def sentence_lengths(workspace: Workspace, runs: Batch) -> list[int]:
    """Return the sentences' lengths in another tokenizer's words. Each run is a text."""
    chunks, texts = Chunks(workspace.words), runs.checked_spacing().texts
    chunks.scan(texts)
    is_counted = are_counted(workspace, texts)
    if any(is_counted) and not expects_lone_marks(workspace):
        is_counted = [not is_surely_split(text) for text in texts]
    workspace.part(Stops).mark(chunks, is_counted)
    return _lengths(workspace, chunks, runs)


def _lengths(workspace: Workspace, chunks: Chunks, batch: Batch) -> list[int]:
    """Return the sentences' lengths, given the words that were found in these marked chunks."""
    finder = workspace.part(EndFinder)
    workspace.note_size(len(batch.words))
    if (windows := finder.read(chunks, batch)) is not None:
        encoded = workspace.encode(windows)
        workspace.decoder().tag(encoded)
        finder.weigh(encoded)
    return finder.choose()


def count_raw_stops(workspace: Workspace, batch: Batch, counts: Counts, amount: int) -> None:
    """Add to `counts` what the text of a raw batch shows of abbreviations."""
    if batch.spacing is not None and workspace.settings.tokenization:
        Abbreviations(workspace).count(batch.spacing.texts, counts, amount)
