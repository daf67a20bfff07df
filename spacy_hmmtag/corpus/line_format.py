"""The interface that each format of text implements, and the helpers that they share."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from itertools import repeat
from typing import ClassVar

from spacy_hmmtag.corpus.lines import Lines
from spacy_hmmtag.sentence import Sentence, Word

# From a column's name in files and flags to the attribute of `Word` that holds it.
ATTRIBUTES = {"tag": "tag", "xpos": "tag", "upos": "upos", "head": "head"}
MISSING = "_"
FIX_OR_NAME_FORMAT = "Correct the line or, if the file is in another format, name it with --format"


class LineFormat(ABC):
    """A text format, with the details of one file's layout."""

    name: str
    # The tag columns of every file of this kind, or None if only its content can tell.
    tag_columns: ClassVar[frozenset[str] | None] = None

    @property
    def tag_name(self) -> str:
        """The file's name for `Word.tag`: "xpos", or "tag" if it names no tag set."""
        return "tag"

    @abstractmethod
    def parse(self, lines: Lines, *, heads: bool = False) -> Iterator[Sentence | str]:
        """Yield the sentences that are not empty. A string is text that has yet to be split."""

    def for_column(self, column: str) -> "LineFormat":
        """Return the layout to read with when the caller asks for this column."""
        return self

    def sentence_end_test(self) -> Callable[[str], bool]:
        """Return a function that, given each line in turn, says whether a sentence ends there."""
        return lambda line: True


def sentence_of(
    forms: Sequence[str],
    tags: Sequence[str | None] | None = None,
    upos: Sequence[str | None] | None = None,
    heads: Sequence[int | None] | None = None,
) -> Sentence:
    """Return the sentence that has these columns."""
    unknown = repeat(None)
    return Sentence(list(map(Word, forms, tags or unknown, upos or unknown, heads or unknown)))


def without_placeholders(tags: Sequence[str]) -> Sequence[str | None]:
    """Return the tags with None for each that is `_` or empty."""
    if MISSING in tags or "" in tags:
        return [None if tag in (MISSING, "") else tag for tag in tags]
    return tags
