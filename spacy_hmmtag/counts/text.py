"""Sentences laid end to end, a chunk at a time: the form in which text enters the kernels."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from spacy_hmmtag.arrays import Flags, Ids, Ints
from spacy_hmmtag.counts.flattening import TAGGED_EXAMPLE, take_tagged, take_words

Token = Sequence[Any]  # (word, tag), (word, tag, upos) or (word, tag, upos, head)
TaggedSents = Iterable[Iterable[Token]]
RawSents = Iterable[Iterable[str]]

UD_TAGS = (
    *("ADJ", "ADP", "ADV", "AUX", "CCONJ", "DET", "INTJ", "NOUN", "NUM"),
    *("PART", "PRON", "PROPN", "PUNCT", "SCONJ", "SYM", "VERB", "X"),
)
CHUNK_TOKENS = 16_384


@dataclass
class Text:
    """With `index`, the tokens are `words[i] for i in index`. None stands for an unknown value."""

    words: list[str]
    lengths: Ints
    tags: Sequence[str | None] | None = None
    upos: Sequence[str | None] | None = None
    heads: Sequence[int | None] | None = None
    index: Ints | None = None

    def spans(self) -> Iterator[slice]:
        bounds = [0, *self.lengths.cumsum().tolist()]
        return (slice(start, end) for start, end in pairwise(bounds))

    def select(self, sentences: Flags) -> "Text":
        """These sentences' words and tags."""
        tokens = np.flatnonzero(np.repeat(sentences, self.lengths)).tolist()

        def pick(values: Sequence[Any] | None) -> Any:
            return values and [values[token] for token in tokens]

        return Text(pick(self.words), self.lengths[sentences], pick(self.tags), pick(self.upos))


def one_sentence(
    words: Iterable[str], method: str, tags: Sequence[str | None] | None = None
) -> Text:
    if not _is_collection(words):
        raise TypeError(
            f"{method}() takes a list of words, not {words!r:.60}. "
            f"Call {method}(['dogs', 'bark']), or {method}(text.split())."
        )
    listed = list(words)
    if tags is not None and (isinstance(tags, str) or len(tags) != len(listed)):
        raise ValueError(
            f"{method}() needs a list with a tag or None for each of the {len(listed)} words, "
            f"not {tags!r:.60}."
        )
    return Text(listed, np.array([len(listed)], np.int64), tags)


def raw_chunks(sents: RawSents) -> Iterator[Text]:
    remaining = _iterate(sents, "[['dogs', 'bark'], ...]")
    while True:
        words, lengths = take_words(remaining, CHUNK_TOKENS)
        if not lengths:
            return
        yield Text(words, np.array(lengths, np.int64))


def tagged_chunks(sents: TaggedSents) -> Iterator[Text]:
    """Empty sentences are left out."""
    remaining = _iterate(sents, TAGGED_EXAMPLE)
    while True:
        words, tags, upos, heads, lengths = take_tagged(remaining, CHUNK_TOKENS)
        if not lengths:
            return
        yield Text(words, np.array(lengths, np.int64), tags, _if_any(upos), _if_any(heads))


def upos_ids(upos: Sequence[str | None], absent: int) -> Ids:
    numbers: dict[str | None, int] = {tag: number for number, tag in enumerate(UD_TAGS)}
    numbers[None] = absent
    try:
        return np.array([numbers[tag] for tag in upos], np.uint32)
    except (KeyError, TypeError):
        wrong = next(tag for tag in upos if tag is not None and tag not in UD_TAGS)
        raise ValueError(
            f"{wrong!r} is not a Universal Dependencies tag. A token's third item must be None "
            f"or one of {', '.join(UD_TAGS)}; any other tag set goes in the second."
        ) from None


def _if_any(values: list[Any]) -> list[Any] | None:
    return values if values.count(None) < len(values) else None


def _is_collection(value: object) -> bool:
    iterable = isinstance(value, Iterable) or hasattr(value, "__getitem__")
    return iterable and not isinstance(value, str | bytes)


def _iterate(sents: Iterable[Any], example: str) -> Iterator[Any]:
    if not _is_collection(sents):
        raise TypeError(f"Expected a list of sentences such as {example}, not {sents!r:.60}.")
    return iter(sents)
