"""The interface that each format of text implements, and the helpers that they share."""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, fields
from enum import Enum
from itertools import islice
from typing import ClassVar, NamedTuple

from spacy_hmmtag.core.bulk.kernels import find_tokens, make_words, set_offsets
from spacy_hmmtag.corpus.errors import UnexpectedValue, excerpt
from spacy_hmmtag.corpus.lines import Lines
from spacy_hmmtag.sentence import Sentence

# From a column's name in files and flags to the attribute of `Word` that holds it.
ATTRIBUTES = {
    "tag": "tag",
    "xpos": "tag",
    "upos": "upos",
    "feats": "feats",
    "lemma": "lemma",
    "head": "head",
    **{name: name for name in ("noun_chunk", "confidence", "is_known")},
}
MISSING = "_"
# What to read besides words and tags. The rest is neither read nor checked.
Extras = Collection[str]
ALL_EXTRAS = ("text", "feats", "lemma", "head", "noun_chunk")
STRICT = "strict"  # among the extras, it makes malformed features an error, and not a warning
SOURCE = "source"  # among the extras, it makes each sentence a `SourcedSentence`
_NUMBER = re.compile(r"-?[0-9]{1,9}")
FIX_OR_NAME_FORMAT = "Correct the line or, if the file is in another format, name it with --format"


class Certainty(Enum):
    """How sure a reader is that a file is in its format."""

    NO = "no"
    UNSURE = "unsure"  # the file is refused, unless another reader is sure or the user names one
    SURE = "sure"


@dataclass(frozen=True)
class Fit:
    """A reader's answer to a file's first lines: how it would read them, and how sure it is."""

    layout: "LineFormat"
    certainty: Certainty
    objection: tuple[str, str] | None = None  # a problem and its remedy, if it has its own


class Passage(NamedTuple):
    """A stretch of a file that is being filled in."""

    sentences: list[Sentence]  # which need only their forms, unless their values are to be kept
    filled: Callable[[], str]  # returns its new text, once the sentences have been annotated


class Filling(NamedTuple):
    """What to fill in, and what a format may need to know of the model for that."""

    columns: Sequence[str]
    split: Callable[[str], list[Sentence]] = lambda text: []  # with offsets into the text
    tags: Collection[str] = ()
    keeps: bool = False  # the values that the file has


@dataclass(slots=True)
class SourcedSentence(Sentence):
    """A sentence that knows where it was read."""

    file: str = ""
    lines: Sequence[int] = ()  # of its words
    block: str | None = None  # its own lines, if those are plain CoNLL-U


def sourced(
    sentence: Sentence,
    extras: Extras,
    lines: Lines,
    numbers: Iterable[int],
    block: str | None = None,
) -> Sentence:
    """Return the sentence with its words' line `numbers`, if SOURCE is among the extras."""
    if SOURCE not in extras:
        return sentence
    values = {each.name: getattr(sentence, each.name) for each in fields(Sentence)}
    own = list(islice(numbers, len(sentence.words)))
    return SourcedSentence(**values, file=lines.name, lines=own, block=block)


class RawItem(str):
    """Raw text with comments for CoNLL-U, such as `newpar` or `verse = 1:1`."""

    comments: Sequence[str] = ()

    @classmethod
    def of(cls, text: str, comments: Sequence[str]) -> "RawItem":
        item = cls(text)
        item.comments = comments
        return item


class LineFormat(ABC):
    """A text format, with the details of one file's layout.

    A new format needs `name`, `description`, `fit` and `parse`, and a place in `detect.READERS`.
    """

    name: str  # for --format
    # The tag columns of every file of this kind, or None if only its content can tell.
    tag_columns: ClassVar[frozenset[str] | None] = None
    # Whether `sentence_end_test` depends on more than a line and the one above it.
    needs_every_line: ClassVar[bool] = False
    is_one_piece: ClassVar[bool] = False  # whether it cannot be cut into blocks
    warnings: tuple[str, ...] = ()  # of what was assumed about the file
    tag_names: Sequence[str] | None = None  # of tags that are given as numbers

    @classmethod
    @abstractmethod
    def fit(cls, sample: Sequence[str]) -> Fit:
        """Return the best layout for a file that starts with these lines, and how sure it is."""

    @property
    @abstractmethod
    def description(self) -> str:
        """What the file was taken for, in words for the user."""

    @property
    def filled_as(self) -> tuple[str, ...]:
        """The output formats for which the file is copied with tags filled in, the usual first."""
        return ()

    @property
    def tag_name(self) -> str:
        """The file's name for `Word.tag`: "xpos", or "tag" if it names no tag set."""
        return "tag"

    @abstractmethod
    def parse(self, lines: Lines, extras: Extras = ()) -> Iterator[Sentence | str]:
        """Yield the sentences that are not empty. A string is text that has yet to be split."""

    def for_column(self, column: str) -> "LineFormat":
        """Return the layout to read with when the caller asks for this column."""
        return self

    def sentence_end_test(self) -> Callable[[str], bool]:
        """Return a function that, given each line in turn, says whether a sentence ends there."""
        return lambda line: True

    def blocks(self, lines: Lines, size: int) -> Iterator[tuple[int, str]]:
        """Yield `(first line's number, text)` for pieces of the file that can be parsed apart."""
        if self.is_one_piece:
            return iter([(lines.first_number, "".join(lines.pieces()))])
        return lines.blocks(self.sentence_end_test(), size, tests_all=self.needs_every_line)

    def default_columns(self, tags: list[str], morphology: list[str]) -> list[str]:
        """Return which of a model's columns are filled in, if the user does not say."""
        return tags

    def passages(self, lines: Lines, filling: Filling) -> Iterator[Passage]:
        """Yield the file in pieces that can be written with new values. See `filled_as`."""
        raise NotImplementedError


def table_objection(problem: str, sample: Sequence[str], format: str) -> tuple[str, str]:
    """Return a problem with a table's columns, with its first row, and the ways out."""
    first = next((line for line in sample if line.strip()), "")
    remedy = f"Name them as in --fields _,form,tag. Or pass --format text or --format {format}"
    return f"{problem} in rows such as {excerpt(first)}", remedy


def sentence_of(
    forms: Sequence[str],
    tags: Sequence[str | None] | None = None,
    upos: Sequence[str | None] | None = None,
    heads: Sequence[int | None] | None = None,
    feats: Sequence[str | None] | None = None,
    lemmas: Sequence[str | None] | None = None,
    noun_chunks: Sequence[str | None] | None = None,
) -> Sentence:
    """Return the sentence that has these columns."""
    columns = {"tag": tags, "upos": upos, "feats": feats, "lemma": lemmas, "head": heads}
    columns["noun_chunk"] = noun_chunks
    given = {name: list(values) for name, values in columns.items() if values}
    return Sentence(make_words({"form": list(forms), **given}))


def set_text(sentence: Sentence, text: str, tokens: list[str], sizes: Iterable[int]) -> bool:
    """Give the sentence this text and its words their offsets, if the tokens spell the text.

    `sizes` has each token's number of words. Return whether the text was set.
    """
    text = text.strip()
    if (found := find_tokens(tokens, text)) is None:
        return False
    sentence.text = text
    set_offsets(sentence.words, *found, sizes)
    return True


def without_placeholders(tags: Sequence[str]) -> Sequence[str | None]:
    """Return the tags with None for each that is `_` or empty."""
    if MISSING in tags or "" in tags:
        return [None if tag in (MISSING, "") else tag for tag in tags]
    return tags


def named(tags: Sequence[str | None], names: Sequence[str]) -> list[str | None]:
    """Return the tags with each number replaced by its name. A negative number is no tag."""
    found: list[str | None] = []
    for tag in tags:
        if tag is None or not _NUMBER.fullmatch(tag):
            found.append(tag)
        elif int(tag) < len(names):
            found.append(None if int(tag) < 0 or names[int(tag)] == MISSING else names[int(tag)])
        else:
            problem = f"expected a tag's number from 0 to {len(names) - 1}, found {tag}"
            raise UnexpectedValue(problem, "Give --tag-names the name of every tag, in order")
    return found


def stripped(field: str) -> str:
    """Return the field without blanks around it, unless it is a space such as the no-break one."""
    return field.strip() or field.strip(" \t\r\n")


def cell_of(value: str | float) -> str:
    return f"{value:.3f}" if isinstance(value, float) else str(value)


def field_of(value: str | float | None) -> str:
    """Return a value as a tab-separated field, with `_` for a missing one."""
    field = MISSING if value is None or value == "" else cell_of(value)
    if "\t" in field or "\n" in field or "\r" in field:
        raise ValueError(
            f"This format cannot hold the tag or word {excerpt(field)}. Pass --output-format jsonl."
        )
    return field
