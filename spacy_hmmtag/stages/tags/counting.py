"""From tagged sentences and dictionaries to the counts of the tag stage."""

from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral
from typing import Any, cast

import numpy as np

from spacy_hmmtag.bulk.batch import Batch
from spacy_hmmtag.counts import schema
from spacy_hmmtag.counts.counting import count_words
from spacy_hmmtag.counts.encoded import Column, EncodedBatch
from spacy_hmmtag.counts.forms import Forms
from spacy_hmmtag.counts.symbols import ABSENT
from spacy_hmmtag.counts.table import UNIT
from spacy_hmmtag.counts.tables import Counts
from spacy_hmmtag.counts.tag_tables import TagTables
from spacy_hmmtag.stages.tags import tables

Dictionary = Mapping[str, Iterable[str] | str | None]
Hints = Mapping[str, Iterable[str] | str]


def count_tags(counts: TagTables, encoded: EncodedBatch, amount: int) -> None:
    """Add `amount` to the tag stage's tables, for every event whose tags are all given."""
    count_words(counts, encoded, tables.WORD_TABLES, amount)
    count_words(counts, encoded, schema.NGRAMS, amount, ends=True)
    if (encoded.column(Column.UPOS) != ABSENT).any():
        count_words(counts, encoded, tables.UPOS_TABLES, amount)


def count_upos(
    counts: Counts, encoded: EncodedBatch, batch: Batch, amount: int, *, only_unpaired: bool
) -> None:
    """Count the UD tags as a tag set of their own. It overwrites the column TAG.

    With `only_unpaired`, that is done only for sentences in which some word has no other tag.
    """
    upos = batch.upos or ()
    if only_unpaired:
        is_alone = (encoded.column(Column.TAG) == ABSENT) & (encoded.column(Column.UPOS) != ABSENT)
        chosen = batch.any_word(is_alone).repeat(batch.lengths).tolist()
        upos = [tag if is_chosen else None for tag, is_chosen in zip(upos, chosen, strict=True)]
    count_tag_set(counts.tag_set(schema.UPOS), encoded, upos, amount, tables.UD_WORD_TABLES)


def count_tag_set(
    counts: TagTables,
    encoded: EncodedBatch,
    tags: Sequence[str | None],
    amount: int,
    word_tables: Sequence[str],
) -> None:
    """Count the words with these tags of another tag set. It overwrites the column TAG."""
    encoded.set_column(Column.TAG, counts.tag_ids(tags, add=True))
    count_words(counts, encoded, word_tables, amount)
    count_words(counts, encoded, schema.NGRAMS, amount, ends=True)


def count_hints(hints: Hints, *, folds: bool) -> Counts:
    """Return new tables with one count for each word and label."""
    words: list[str] = []
    labels: list[str] = []
    for word, entry in hints.items():
        own = [entry] if isinstance(entry, str) or not isinstance(entry, Iterable) else list(entry)
        if not own or not all(isinstance(label, str | Integral) and label != "" for label in own):
            raise ValueError(
                f"Hints give each word labels, as in {{'quokka': ['animal']}}, but {word!r:.60} "
                f"has {entry!r:.60}."
            )
        distinct = dict.fromkeys(map(str, own))
        words += [word] * len(distinct)
        labels += distinct
    counts = Counts()
    batch = Batch(words, np.array([len(words)], np.int64))
    symbols = EncodedBatch(Forms(counts.symbols, fold=folds, add=True), batch).column(Column.WORD)
    cells = np.stack([symbols, counts.symbols.ids(labels, add=True)], axis=1)
    counts[schema.HINTS].add_cells(cells, np.full(len(cells), UNIT, np.int64))
    return counts.compacted()  # without the words' suffixes and shapes


def dictionary_batch(dictionary: Dictionary) -> Batch:
    """Check the dictionary, and return a one-word sentence for each word and tag, or None."""
    if not isinstance(dictionary, Mapping):
        raise TypeError(
            "A dictionary maps words to their tags, as in {'bark': ['NN', 'VB']}, "
            f"or is the path of a file; {dictionary!r:.60} is neither."
        )
    words: list[str] = []
    tags: list[str | None] = []
    for word, entry in dictionary.items():
        if isinstance(entry, str) and len(entry.split()) > 1:
            raise ValueError(
                f"The dictionary gives {word!r} the one tag {entry!r:.60}. List its tags, as in "
                f"add_dictionary({{{word!r}: {entry.split()!r:.200}}})."
            )
        is_one = isinstance(entry, str) or not isinstance(entry, Iterable)
        allowed: list[Any] = [entry] if is_one else list(dict.fromkeys(cast(Any, entry)))
        if word == "" or (None in allowed and len(allowed) > 1):
            raise ValueError(f"The dictionary's entry {word!r} has an empty item. Leave it out.")
        allowed = allowed or [None]
        words += [word] * len(allowed)
        tags += allowed
    return Batch(words, np.ones(len(words), np.int64), tags)
