"""`Batch`, and the ways to make one from the caller's sentences."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, Literal

import numpy as np

from spacy_hmmtag.core.bulk.kernels import (
    TAGGED_EXAMPLE,
    make_sentences,
    take_tagged,
    take_words,
)
from spacy_hmmtag.core.bulk.spacing import SpacedSentence
from spacy_hmmtag.sentence import RawSents, Sentence, TaggedSents
from spacy_hmmtag.util.arrays import Flags, Ids, Ints

BATCH_WORDS = 16_384


Expansions = dict[int, tuple[str, ...]]  # the words of some tokens, by their place in a batch
WordColumn = list[Any] | tuple[Ids, list[Any]]  # each word's value, or its index among some
UposAsTag = Literal["never", "if missing", "always"]


@dataclass
class Spacing:
    """Where a batch's words lie in running text."""

    texts: list[str]
    text_of_sentence: Ints  # an index of `texts`
    starts: Ints  # of each word, in its sentence's text
    ends: Ints


@dataclass
class Batch:
    """Sentences laid end to end, with a column for each kind of value. None means unknown."""

    words: list[str]
    lengths: Ints  # of the sentences
    tags: Sequence[str | None] | None = None
    upos: Sequence[str | None] | None = None
    heads: Sequence[int | None] | None = None
    feats: Sequence[str | None] | None = None
    lemmas: Sequence[str | None] | None = None
    noun_chunks: Sequence[str | None] | None = None  # each word's label
    spacing: Spacing | None = None  # of text that was split
    spaced: list[SpacedSentence | None] | None = None  # for each gold sentence

    @classmethod
    def of_lists(cls, sents: Sequence[Sequence[str]]) -> "Batch":
        """Return one batch with all of these lists of words."""
        words = [word for sent in sents for word in sent]
        return cls(words, np.fromiter(map(len, sents), np.int64, len(sents)))

    @classmethod
    def of_texts(cls, texts: list[str], sents_of_texts: list[list[list[str]]]) -> "Batch":
        """Return one batch with the non-empty sentences that each text was split into.

        It has no `spacing` if a word is not in its text, as when a tokenizer respells words.
        """
        batch = cls.of_lists([sent for sents in sents_of_texts for sent in sents if sent])
        starts, ends, text_numbers = [], [], []
        for text_number, (text, sents) in enumerate(zip(texts, sents_of_texts, strict=True)):
            end = 0
            for sent in filter(None, sents):
                text_numbers.append(text_number)
                for word in sent:
                    if (start := text.find(word, end)) < 0:
                        return batch
                    starts.append(start)
                    ends.append(end := start + len(word))
        batch.spacing = Spacing(
            texts, *(np.array(x, np.int64) for x in (text_numbers, starts, ends))
        )
        return batch

    def with_lengths(self, lengths: list[int]) -> "Batch":
        """Return split text divided into other sentences, none of which spans two texts."""
        if lengths == self.lengths.tolist():
            return self
        spacing, sizes = self.checked_spacing(), np.array(lengths, np.int64)
        numbers = spacing.text_of_sentence.repeat(self.lengths)[sizes.cumsum() - 1]
        spacing = Spacing(spacing.texts, numbers, spacing.starts, spacing.ends)
        return Batch(self.words, sizes, spacing=spacing)

    def checked_spacing(self) -> Spacing:
        """Return the `spacing` of text that was split, or raise ValueError if it was lost."""
        if self.spacing is None:
            raise ValueError(
                "spaCy's tokenizer for this language respells words, so they have no offsets. "
                "Use another lang, such as 'xx', or let the model learn how to split text."
            )
        return self.spacing

    def spans(self) -> Iterator[slice]:
        """Yield the slice of the columns that each sentence takes up."""
        bounds = [0, *self.lengths.cumsum().tolist()]
        return (slice(start, end) for start, end in pairwise(bounds))

    def any_word(self, flags: Flags) -> Flags:
        """Given a flag for each word, return whether each sentence has one. None may be empty."""
        return np.logical_or.reduceat(flags, self.lengths.cumsum() - self.lengths)

    def word_lists(self) -> list[list[str]]:
        return [self.words[span] for span in self.spans()]

    def untagged(self) -> "Batch":
        """Return the same words with no other column."""
        return Batch(self.words, self.lengths)

    def spacing_alone(self) -> "Batch":
        """Return the sentences that teach their spacing, without any other annotation."""
        spaced = self.spaced or [None] * len(self.lengths)
        chosen = self.untagged().select(np.array(list(map(bool, spaced)), np.bool_))
        return replace(chosen, spaced=list(filter(None, spaced)))

    def select(self, sentences: Flags) -> "Batch":
        """Return the words and tags of the flagged sentences."""
        chosen = np.flatnonzero(np.repeat(sentences, self.lengths)).tolist()

        def pick(values: Sequence[Any] | None) -> Any:
            return values and [values[i] for i in chosen]

        return Batch(pick(self.words), self.lengths[sentences], pick(self.tags), pick(self.upos))

    def expanded(self, expansions: Expansions) -> tuple["Batch", Ints]:
        """Return the batch with these tokens as their words, and each token's number of words."""
        sizes = np.ones(len(self.words), np.int64)
        sizes[list(expansions)] = list(map(len, expansions.values()))
        words, done = [], 0
        for at in sorted(expansions):
            words += [*self.words[done:at], *expansions[at]]
            done = at + 1
        lengths = np.diff(np.append(0, sizes.cumsum())[self.lengths.cumsum()], prepend=0)
        spacing = self.spacing and replace(
            self.spacing,
            starts=self.spacing.starts.repeat(sizes),
            ends=self.spacing.ends.repeat(sizes),
        )
        return Batch(words + self.words[done:], lengths, spacing=spacing), sizes

    def sentences(self, columns: dict[str, WordColumn] | None = None) -> list[Sentence]:
        """Return a `Sentence` for each, with the forms, their spacing and any `Word` fields."""
        return make_sentences({"form": self.words, **(columns or {})}, self.lengths, self.spacing)


def one_sentence(
    words: Iterable[str], method: str, tags: Sequence[str | None] | None = None
) -> Batch:
    """Return a batch of one sentence. `method` names the caller in an error."""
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
    return Batch(listed, np.array([len(listed)], np.int64), tags)


def checked_text(text: object) -> str:
    """Return the text as a plain `str`, or raise TypeError if it is not a string."""
    if not isinstance(text, str):
        raise TypeError(
            f"Only a string can be split into words, not {text!r:.60}. "
            "For words that are already split, use tag_sents()."
        )
    return str.__str__(text)


def raw_batches(sents: RawSents) -> Iterator[Batch]:
    """Yield the sentences' words, about BATCH_WORDS at a time."""
    remaining = iterate(sents, "[['dogs', 'bark'], ...]")
    while True:
        words, lengths = take_words(remaining, BATCH_WORDS)
        if not lengths:
            return
        yield Batch(words, np.array(lengths, np.int64))


def tagged_batches(sents: TaggedSents, upos_as_tag: UposAsTag = "never") -> Iterator[Batch]:
    """Yield the non-empty sentences with all their annotation, about BATCH_WORDS at a time.

    `upos_as_tag` says when a `Word`'s UD tag stands for its tag. It does not apply to tuples.
    """
    remaining = iterate(sents)
    while True:
        words, lengths, spaced, tags, *columns = take_tagged(remaining, BATCH_WORDS, upos_as_tag)
        if not lengths:
            return
        sizes = np.array(lengths, np.int64)
        upos, heads, feats, lemmas, chunks = map(_if_any, columns)
        yield Batch(words, sizes, tags, upos, heads, feats, lemmas, chunks, spaced=_if_any(spaced))


def _if_any(values: list[Any]) -> list[Any] | None:
    """Return the column, or None if all of its values are None."""
    return values if values.count(None) < len(values) else None


def _is_collection(value: object) -> bool:
    iterable = isinstance(value, Iterable) or hasattr(value, "__getitem__")
    return iterable and not isinstance(value, str | bytes)


def iterate(sents: Iterable[Any], example: str = TAGGED_EXAMPLE) -> Iterator[Any]:
    """Return an iterator over the sentences. `example` shows the right form in an error."""
    if not _is_collection(sents):
        raise TypeError(f"Expected a list of sentences such as {example}, not {sents!r:.60}.")
    return iter(sents)
