"""What every stage's counting shares: weights, ids, and adding a batch's words to tables."""

import math
from collections.abc import Callable, Iterable, Sequence
from numbers import Real

import numpy as np

from spacy_hmmtag.core.bulk.batch import Batch
from spacy_hmmtag.core.counts import schema
from spacy_hmmtag.core.counts.tables import Counts
from spacy_hmmtag.core.counts.tag_tables import TagTables
from spacy_hmmtag.core.kernels import ABSENT, UNIT, Column, EncodedBatch, WordStore, add_lines
from spacy_hmmtag.core.limits import MAX_WEIGHT
from spacy_hmmtag.core.settings import Settings
from spacy_hmmtag.util.arrays import Ids
from spacy_hmmtag.util.tag_sets import UD_TAGS, upos_error


def amount_of(weight: float) -> int:
    """Check a weight, and return it in whole millionths, as the tables store counts."""
    if not isinstance(weight, Real):
        raise TypeError(f"The weight must be a number, not {weight!r:.60}.")
    if math.isnan(weight) or not (weight == 0 or 1 / UNIT <= weight <= MAX_WEIGHT):
        raise ValueError(
            f"The weight must be 0 or between {1 / UNIT:f} and {MAX_WEIGHT:,.0f}, not {weight}. "
            "To take sentences out of a model, use forget()."
        )
    return round(float(weight) * UNIT)


def new_store(counts: Counts, settings: Settings, *, add: bool = True) -> WordStore:
    """Return a store that reads words as a model with these settings does, for these counts."""
    return WordStore(counts.symbols, fold=settings.fold, spelling=settings.respell, add=add)


def encode(
    batch: Batch, words: WordStore, tag_ids: Callable[[Sequence[str | None]], Ids]
) -> EncodedBatch:
    """Return the batch as a matrix of ids. `words` numbers its words, and `tag_ids` its tags."""
    encoded = EncodedBatch(words, batch)
    if batch.tags is not None:
        encoded.set_column(Column.TAG, tag_ids(batch.tags))
    if batch.upos is not None:
        encoded.set_column(Column.UPOS, upos_ids(batch.upos, ABSENT))
    return encoded


def upos_ids(upos: Sequence[str | None], absent: int) -> Ids:
    """Return each tag's index in UD_TAGS, and `absent` for None."""
    numbers: dict[str | None, int] = {tag: number for number, tag in enumerate(UD_TAGS)}
    numbers[None] = absent
    try:
        return np.array([numbers[tag] for tag in upos], np.uint32)
    except (KeyError, TypeError):
        wrong = next(tag for tag in upos if tag is not None and tag not in UD_TAGS)
        raise upos_error(wrong) from None


def count_words(
    counts: TagTables,
    encoded: EncodedBatch,
    names: Iterable[str],
    amount: int,
    *,
    ends: bool = False,
) -> None:
    """Add `amount` to each named table once for each tagged word.

    With `ends`, also count the boundary after each sentence whose last word is tagged.
    """
    lines = encoded.token_lines[encoded.column(Column.TAG) != ABSENT]
    if ends:
        last = encoded.end_lines
        lines = np.append(lines, last[encoded.matrix[last - 1, Column.TAG] != ABSENT])
    tables = [(counts[name], schema.offsets(name)) for name in names]
    add_lines(tables, encoded.matrix, lines, amount)


def count_values(counts: TagTables, name: str, values: Sequence[int], amount: int) -> None:
    """Add `amount` for each of the values to a table that has no key."""
    if values:
        cells = np.array(values, np.uint32).reshape(-1, 1)
        counts[name].add_cells(cells, np.full(len(values), amount, np.int64))
