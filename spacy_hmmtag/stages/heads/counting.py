"""Checks a batch's heads, and counts the sentences that have whole trees."""

from numbers import Integral

import numpy as np

from spacy_hmmtag.core.bulk.batch import Batch
from spacy_hmmtag.core.counts.tables import Counts
from spacy_hmmtag.core.kernels import EncodedBatch
from spacy_hmmtag.stages.heads.kernels import count_events
from spacy_hmmtag.util.arrays import Ints

UNKNOWN_HEAD = -1


def count_trees(counts: Counts, encoded: EncodedBatch, batch: Batch, amount: int) -> None:
    """Add `amount` for each event in the batch's trees.

    A sentence that lacks any of its heads is left out, as it cannot show where modifiers stop.
    """
    if batch.heads is None:
        return
    starts = batch.lengths.cumsum() - batch.lengths
    heads = _checked_heads(batch, np.repeat(starts, batch.lengths))
    whole = np.logical_and.reduceat(heads != UNKNOWN_HEAD, starts)
    count_events(counts, encoded, heads, np.flatnonzero(whole).tolist(), amount)


def _checked_heads(batch: Batch, starts: Ints) -> Ints:
    """Return the heads as an array, and raise if one is out of range or they form a cycle.

    `starts` has, for each word, the index of its sentence's first word.
    """
    given, limits = list(batch.heads or ()), np.repeat(batch.lengths, batch.lengths).tolist()
    for word, head, limit in zip(batch.words, given, limits, strict=True):
        is_integer = type(head) is int or isinstance(head, Integral)
        if head is not None and not (is_integer and 0 <= head <= limit):
            raise ValueError(
                f"The head of {word!r} is {head!r:.60}. It must be a word's number from 1 to "
                f"{limit}, 0 for the root, or None, as in CoNLL-U."
            )
    heads = np.array([UNKNOWN_HEAD if head is None else head for head in given], np.int64)
    root = len(heads)
    ancestors = np.append(np.where(heads > 0, starts + heads - 1, root), root)
    # Each pass doubles the steps taken up the tree, so only a cycle keeps a word from the root.
    for _ in range(int(batch.lengths.max()).bit_length()):
        ancestors = ancestors[ancestors]
    if (ancestors != root).any():
        raise ValueError(
            f"The heads above {batch.words[(ancestors != root).argmax()]!r} run in a circle. "
            "Give each sentence a tree, whose root has head 0."
        )
    return heads
