"""`select`: the sentences most worth annotating. Equation 35 of docs/models.md."""

import heapq
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import compress
from numbers import Integral
from typing import NamedTuple, TypeVar

from spacy_hmmtag.core.bulk.batch import iterate, raw_batches
from spacy_hmmtag.engine import operations
from spacy_hmmtag.model import Model
from spacy_hmmtag.sentence import Sentence

ENDING = 3  # letters, of a word that has at least two more

Unannotated = TypeVar("Unannotated", bound=Sentence | Sequence[str])


class Worth(NamedTuple):
    """What annotating a sentence gains and costs. `benchmarks/selecting.py` chooses these."""

    power: float = 0.7  # of a word's expected errors in the pool
    ending: float = 0.3  # for each word that has it
    decay: float = 0.1  # what is left of either, once a chosen sentence has it
    overhead: float = 2  # words that a sentence costs besides its own


def select(
    sents: Iterable[Unannotated], words: int, model: Model | None = None
) -> list[Unannotated]:
    """Return the sentences most worth annotating, best first, until they have this many words.

    A sentence is a `Sentence` or a list of words. With a `model`, the words that it is unsure of
    count for more, and the sentences that it has learned are left out.
    """
    if not isinstance(words, Integral) or words < 1:
        raise ValueError(f"words must be a whole number from 1 up, not {words!r:.60}.")
    pool, chosen = list(iterate(sents, "[['dogs', 'bark'], ...]")), []
    for index in by_worth(pool, model):
        chosen.append(each := pool[index])
        if (words := words - len(each.words if isinstance(each, Sentence) else each)) <= 0:
            break
    return chosen


def by_worth(
    pool: Sequence[Sentence | Sequence[str]],
    model: Model | None,
    worth: Worth = Worth(),  # noqa: B008
) -> Iterator[int]:
    """Yield the indices of the distinct sentences that are not learned, best first."""
    sents, errors, counts = _doubts(pool, model)
    values = {word: total**worth.power for word, total in errors.items()}
    for word, total in errors.items():
        for ending in _endings([word]):
            values[ending] = values.get(ending, 0) + worth.ending * total / counts[word]
    keys = {index: {*words, *_endings(words)} for words, index in sents.items()}
    costs = {index: len(words) + worth.overhead for words, index in sents.items()}

    def entry(index: int) -> tuple[float, int]:
        # Rounding keeps the order of a set from breaking ties.
        return -round(sum(map(values.__getitem__, keys[index])) / costs[index], 9), index

    heapq.heapify(queue := list(map(entry, keys)))
    while queue:  # a gain can only fall, so most need not be worked out again
        current = entry(heapq.heappop(queue)[1])
        if queue and current > queue[0]:
            heapq.heappush(queue, current)
            continue
        yield current[1]
        for key in keys[current[1]]:
            values[key] *= worth.decay


def _endings(words: Iterable[str]) -> Iterator[str]:
    return (f"\t{word[-ENDING:]}" for word in words if len(word) > ENDING + 1)


def _doubts(
    pool: Sequence[Sentence | Sequence[str]], model: Model | None
) -> tuple[dict[tuple[str, ...], int], dict[str, float], Counter[str]]:
    """Return the sentences on offer with their indices, and each word's expected errors and count.

    All are in lower case. Without a model, every word is expected to be wrong.
    """
    sents: dict[tuple[str, ...], int] = {}
    errors: dict[str, float] = defaultdict(float)
    counts: Counter[str] = Counter()
    first = 0
    for batch in raw_batches(pool):
        lower, doubts = list(map(str.lower, batch.words)), [1.0] * len(batch.words)
        is_open = batch.lengths > 0
        if model is not None and model.tags:
            confidence = operations.tag(model.engine, batch, ["confidence"]).confidence
            doubts = doubts if confidence is None else (1 - confidence).clip(0).tolist()
            is_open &= ~operations.are_learned(model.engine, batch)
        for index, span in compress(enumerate(batch.spans(), first), is_open):
            sents.setdefault(tuple(lower[span]), index)
        for word, doubt in zip(lower, doubts, strict=True):
            errors[word] += doubt
        counts.update(lower)
        first += len(batch.lengths)
    return sents, errors, counts
