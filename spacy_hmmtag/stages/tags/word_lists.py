"""From a user's dictionary or hints to what is counted of them."""

from collections.abc import Iterable, Mapping
from numbers import Integral
from typing import Any, cast

import numpy as np

from spacy_hmmtag.core.bulk.batch import Batch
from spacy_hmmtag.core.counts import schema
from spacy_hmmtag.core.counts.counting import new_store
from spacy_hmmtag.core.counts.tables import Counts
from spacy_hmmtag.core.kernels import UNIT, Column, EncodedBatch
from spacy_hmmtag.core.settings import Settings

Dictionary = Mapping[str, Iterable[str] | str | None]
Hints = Mapping[str, Iterable[str] | str]


def count_hints(hints: Hints, settings: Settings) -> Counts:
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
    symbols = EncodedBatch(new_store(counts, settings), batch).column(Column.WORD)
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
