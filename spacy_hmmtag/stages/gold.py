"""All stages together: their tables, and the counting of gold sentences into them."""

from collections.abc import Iterable

import numpy as np

from spacy_hmmtag.bulk.batch import Batch
from spacy_hmmtag.counts.counting import amount_of, encode
from spacy_hmmtag.counts.encoded import Column
from spacy_hmmtag.counts.forms import Forms
from spacy_hmmtag.counts.symbols import ABSENT
from spacy_hmmtag.counts.tables import Counts
from spacy_hmmtag.settings import Settings
from spacy_hmmtag.stages.heads import tables as heads
from spacy_hmmtag.stages.heads.counting import count_trees
from spacy_hmmtag.stages.sentences import tables as sentences
from spacy_hmmtag.stages.sentences.counting import count_ends, count_places
from spacy_hmmtag.stages.tags import tables as tags
from spacy_hmmtag.stages.tags.counting import count_tags
from spacy_hmmtag.stages.tokens import tables as tokens
from spacy_hmmtag.stages.tokens.counting import count_tokens
from spacy_hmmtag.stages.tokens.unspaced.counting import count_characters
from spacy_hmmtag.util.arrays import Flags
from spacy_hmmtag.util.spool import Spool

ALL_TABLES = frozenset((*sentences.TABLES, *tokens.TABLES, *tags.TABLES, *heads.TABLES))


def count_gold(
    settings: Settings, batches: Iterable[Batch], weight: float, partial: Spool[Batch] | None = None
) -> Counts:
    """Return the batches' gold counts as new tables, with each event counted `weight` times.

    Sentences whose missing tags should be inferred are also appended to `partial`.
    """
    counts, amount = Counts(), amount_of(weight)
    forms = Forms(counts.symbols, fold=settings.fold, add=True)
    for batch in batches:
        encoded = encode(batch, forms, lambda names: counts.tag_ids(names, add=True))
        spaced = [sentence for sentence in batch.spaced or () if sentence and settings.tokenization]
        count_ends(counts, spaced, amount)
        if settings.segmentation:
            count_characters(counts, batch, amount)
        elif spaced:
            count_tokens(counts, spaced, amount)
        count_places(counts, encoded, amount)
        count_tags(counts, encoded, amount)
        if settings.syntax:
            count_trees(counts, encoded, batch, amount)
        unknown = encoded.column(Column.TAG) == ABSENT
        if partial is not None and (chosen := _to_infer(settings, batch, unknown)).any():
            partial.append(batch.select(chosen))
    return counts


def _to_infer(settings: Settings, batch: Batch, unknown: Flags) -> Flags:
    """Return which sentences lack a tag, except those that have none and teach another stage."""
    starts = batch.lengths.cumsum() - batch.lengths
    teaches = np.zeros(len(starts), np.bool_)
    if settings.tokenization and batch.spaced:
        teaches |= np.array([sentence is not None for sentence in batch.spaced])
    lacks_some: Flags = np.logical_or.reduceat(unknown, starts)
    return lacks_some & ~(teaches & np.logical_and.reduceat(unknown, starts))
