"""`Sentence` and `Word`, which carry gold data in and results out."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from spacy_hmmtag.util.noun_chunks import spans_of

ANALYSIS_FIELDS = ("tag", "upos", "feats", "lemma")  # of a `Word`


@dataclass(slots=True)
class Word:
    """A word and what is known of it. None means unknown."""

    form: str
    tag: str | None = None  # in the model's own tag set; XPOS in CoNLL-U
    upos: str | None = None
    feats: str | None = None  # such as "Case=Nom|Number=Sing", or "" for a word that has none
    lemma: str | None = None
    head: int | None = None  # a word's number from 1, or 0 for the root
    start: int | None = None  # offsets in the text, shared by the words of a token such as "au"
    end: int | None = None
    confidence: float | None = None  # the probability of `tag`
    # "B" if it begins a noun chunk, "I" if it is later in one, and "O" if it is in none.
    noun_chunk: str | None = field(default=None, compare=False)
    is_known: bool | None = field(default=None, compare=False)  # to gold text or a dictionary

    def __setstate__(self, state: tuple[dict[str, Any] | None, dict[str, Any]]) -> None:
        self.noun_chunk = self.is_known = None  # which an older pickle lacks
        for name, value in ((state[0] or {}) | state[1]).items():
            setattr(self, name, value)


@dataclass(slots=True)
class Sentence:
    """A sentence's words and, if their spacing is known, the text that they were cut from."""

    words: list[Word]
    text: str | None = None
    start: int = 0  # the offset of `text`, counted as the words' offsets are
    space_after: str = " "  # the whitespace that follows `text`
    space_before: str = ""  # any before `text` that no earlier sentence has as `space_after`
    ends_known: bool = True  # False if `text` may be several sentences, or part of one

    @property
    def forms(self) -> list[str]:
        return [word.form for word in self.words]

    @property
    def noun_chunks(self) -> list[list[Word]]:
        """The words of each noun chunk, if the words have that field."""
        labels = [word.noun_chunk for word in self.words]
        return [self.words[start:end] for start, end in spans_of(labels)]


# The short forms that the model also takes.
WordTuple = Sequence[Any]  # (form, tag), (form, tag, upos) or (form, tag, upos, head)
TaggedSents = Iterable[Sentence | Iterable[Word | WordTuple]]
RawSents = Iterable[Sentence | Iterable[str]]
