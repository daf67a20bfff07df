"""From tagged sentences and dictionaries to counts."""

import math
from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any

import numpy as np

from spacy_hmmtag.counts import schema
from spacy_hmmtag.counts.batch import Batch, Column
from spacy_hmmtag.counts.forms import Forms
from spacy_hmmtag.counts.symbols import ABSENT
from spacy_hmmtag.counts.table import UNIT
from spacy_hmmtag.counts.tables import Counts
from spacy_hmmtag.counts.text import Text, upos_ids
from spacy_hmmtag.limits import MAX_WEIGHT

Dictionary = Mapping[str, Iterable[str] | str]


def amount_of(weight: float) -> int:
    """A weight in the tables' fixed point."""
    if not isinstance(weight, Real):
        raise TypeError(f"The weight must be a number, not {weight!r:.60}.")
    if math.isnan(weight) or not (weight == 0 or 1 / UNIT <= weight <= MAX_WEIGHT):
        raise ValueError(
            f"The weight must be 0 or between {1 / UNIT:f} and {MAX_WEIGHT:,.0f}, not {weight}. "
            "To take sentences out of a model, use forget()."
        )
    return round(float(weight) * UNIT)


def encode(text: Text, forms: Forms, counts: Counts, *, add_tags: bool = False) -> Batch:
    batch = Batch(forms, text)
    if text.tags is not None:
        batch.set_column(Column.TAG, counts.tag_ids(text.tags, add=add_tags))
    if text.upos is not None:
        batch.set_column(Column.UPOS, upos_ids(text.upos, ABSENT))
    return batch


def count_tokens(
    counts: Counts, batch: Batch, names: Iterable[str], amount: int, *, ends: bool = False
) -> None:
    lines = batch.token_lines[batch.column(Column.TAG) != ABSENT]
    if ends:
        last = batch.end_lines
        lines = np.append(lines, last[batch.matrix[last - 1, Column.TAG] != ABSENT])
    for name in names:
        counts[name].add_lines(batch.matrix, lines, schema.offsets(name), amount)


def count_tagged(counts: Counts, batch: Batch, amount: int) -> None:
    """Count every event all of whose tags are known."""
    count_tokens(counts, batch, schema.TOKEN_TABLES, amount)
    count_tokens(counts, batch, schema.NGRAMS, amount, ends=True)
    if (batch.column(Column.UPOS) != ABSENT).any():
        count_tokens(counts, batch, schema.UPOS_TABLES, amount)


def dictionary_text(dictionary: Dictionary) -> Text:
    """A one-word sentence for each word and tag."""
    if not isinstance(dictionary, Mapping):
        raise TypeError(
            "A dictionary maps words to their tags, as in {'bark': ['NN', 'VB']}, "
            f"or is the path of a file; {dictionary!r:.60} is neither."
        )
    words: list[str] = []
    tags: list[str] = []
    for word, entry in dictionary.items():
        is_one = isinstance(entry, str) or not isinstance(entry, Iterable)
        allowed: list[Any] = [entry] if is_one else list(dict.fromkeys(entry))
        if not allowed or None in allowed:
            raise ValueError(f"The dictionary gives {word!r} no tag. Add one, or leave it out.")
        words += [word] * len(allowed)
        tags += allowed
    return Text(words, np.ones(len(words), np.int64), tags)


def count_dictionary(counts: Counts, batch: Batch) -> None:
    names = (schema.DICTIONARY + schema.LEXICON, schema.DICTIONARY + schema.UNIGRAMS)
    count_tokens(counts, batch, names, UNIT)
