"""Counts a batch into another tag set's copy of the tagger's tables."""

from collections.abc import Sequence

from spacy_hmmtag.core.counts import schema
from spacy_hmmtag.core.counts.counting import count_words
from spacy_hmmtag.core.counts.tag_tables import TagTables
from spacy_hmmtag.core.kernels import Column, EncodedBatch


def count_tag_set(
    counts: TagTables,
    encoded: EncodedBatch,
    tags: Sequence[str | None],
    amount: int,
    word_tables: Sequence[str],
) -> None:
    """Add `amount` to the named tables and to the n-grams, for the words with these tags."""
    own = encoded.column(Column.TAG)
    encoded.set_column(Column.TAG, counts.tag_ids(tags, add=True))
    count_words(counts, encoded, word_tables, amount)
    count_words(counts, encoded, schema.NGRAMS, amount, ends=True)
    encoded.set_column(Column.TAG, own)
