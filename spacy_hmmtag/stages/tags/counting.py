"""From tagged sentences and dictionaries to the counts of the tag stage."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from spacy_hmmtag.bulk.batch import Batch
from spacy_hmmtag.counts import schema
from spacy_hmmtag.counts.counting import count_words
from spacy_hmmtag.counts.encoded import Column, EncodedBatch
from spacy_hmmtag.counts.symbols import ABSENT
from spacy_hmmtag.counts.tables import Counts
from spacy_hmmtag.stages.tags import tables

Dictionary = Mapping[str, Iterable[str] | str]


def count_tags(counts: Counts, encoded: EncodedBatch, amount: int) -> None:
    """Add `amount` to the tag stage's tables, for every event whose tags are all given."""
    count_words(counts, encoded, tables.WORD_TABLES, amount)
    count_words(counts, encoded, schema.NGRAMS, amount, ends=True)
    if (encoded.column(Column.UPOS) != ABSENT).any():
        count_words(counts, encoded, tables.UPOS_TABLES, amount)


def dictionary_batch(dictionary: Dictionary) -> Batch:
    """Check the dictionary, and return a one-word sentence for each word and tag."""
    if not isinstance(dictionary, Mapping):
        raise TypeError(
            "A dictionary maps words to their tags, as in {'bark': ['NN', 'VB']}, "
            f"or is the path of a file; {dictionary!r:.60} is neither."
        )
    words: list[str] = []
    tags: list[str] = []
    for word, entry in dictionary.items():
        if isinstance(entry, str) and len(entry.split()) > 1:
            raise ValueError(
                f"The dictionary gives {word!r} the one tag {entry!r:.60}. List its tags, as in "
                f"add_dictionary({{{word!r}: {entry.split()!r:.200}}})."
            )
        is_one = isinstance(entry, str) or not isinstance(entry, Iterable)
        allowed: list[Any] = [entry] if is_one else list(dict.fromkeys(entry))
        if not allowed or None in allowed:
            raise ValueError(f"The dictionary gives {word!r} no tag. Add one, or leave it out.")
        words += [word] * len(allowed)
        tags += allowed
    return Batch(words, np.ones(len(words), np.int64), tags)
