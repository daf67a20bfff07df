"""Composes (NFC) and respells text before it is split, and maps the words back to the caller's."""

import unicodedata
from collections.abc import Callable
from functools import partial
from itertools import pairwise

import numpy as np

from spacy_hmmtag.core.bulk.batch import Batch, Spacing
from spacy_hmmtag.util.arrays import Ints
from spacy_hmmtag.util.scripts import attaches
from spacy_hmmtag.util.spelling import Spelling

_MAX_CLUSTER = 32  # composing takes quadratic time in the marks on one letter


def split_composed(
    split: Callable[[list[str]], Batch], texts: list[str], spelling: Spelling
) -> Batch:
    """Split the texts as they are read, and return the words as the texts spell them."""
    is_composed = partial(unicodedata.is_normalized, "NFC")
    if all(map(is_composed, texts)) and not any(map(spelling.may_change, texts)):
        return split(texts)
    composed, maps = zip(*(_respell(*_compose(text), spelling) for text in texts), strict=True)
    batch = split(list(composed))
    if (spacing := batch.spacing) is None:
        return batch
    sentence_of_word = np.repeat(np.arange(len(batch.lengths)), batch.lengths)
    text_of_word = spacing.text_of_sentence[sentence_of_word]
    bases = np.cumsum([0, *map(len, maps)])[text_of_word]
    starts, ends = (np.concatenate(maps)[bases + each] for each in (spacing.starts, spacing.ends))
    places = zip(text_of_word, spacing.starts, spacing.ends, starts, ends, strict=True)
    words = [
        texts[number][start:end] if word == composed[number][old_start:old_end] else word
        for word, (number, old_start, old_end, start, end) in zip(batch.words, places, strict=True)
        if start < end
    ]
    kept = starts < ends  # a cut inside a cluster has moved to its end
    lengths = np.bincount(sentence_of_word[kept], minlength=len(batch.lengths)).astype(np.int64)
    spacing = Spacing(texts, spacing.text_of_sentence[lengths > 0], starts[kept], ends[kept])
    return Batch(words, lengths[lengths > 0], spacing=spacing)


def _compose(text: str) -> tuple[str, Ints]:
    """Return the composed text, and the offset in `text` of each offset in it."""
    if unicodedata.is_normalized("NFC", text):  # so that it is split as it would be alone
        return text, np.arange(len(text) + 1, dtype=np.int64)
    starts = [0]
    for i in range(1, len(text)):
        if not attaches(text[i]) or text[i - 1].isspace() or i - starts[-1] >= _MAX_CLUSTER:
            starts.append(i)
    bounds = [*starts, len(text)]
    clusters = [unicodedata.normalize("NFC", text[start:end]) for start, end in pairwise(bounds)]
    sizes = np.fromiter(map(len, clusters), np.int64, len(clusters))
    return "".join(clusters), np.append(0, np.repeat(np.array(bounds[1:], np.int64), sizes))


def _respell(text: str, offsets: Ints, spelling: Spelling) -> tuple[str, Ints]:
    """Return the text in this spelling, and those of its `offsets` that go with that one's."""
    parts: list[str] = []
    kept, done = [np.zeros(1, np.int64)], 0
    for start, end, new in spelling.changes(text):
        parts += text[done:start], new
        kept.append(np.append(np.arange(done + 1, start + 1), [end] * len(new)).astype(np.int64))
        if not new and text[start - 1 : start].strip():  # what is dropped stays with its word
            next(each for each in reversed(kept) if len(each))[-1] = end
        done = end
    kept.append(np.arange(done + 1, len(text) + 1))
    return "".join(parts) + text[done:], offsets[np.concatenate(kept)]
