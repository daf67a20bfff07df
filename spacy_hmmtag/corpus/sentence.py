"""What every format is read into, and the tuples that callers get from it."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import ClassVar, NamedTuple

from .lines import Lines

Token = (
    tuple[str, str | None]
    | tuple[str, str | None, str | None]
    | tuple[str, str | None, str | None, int | None]
)
Tags = Sequence[str | None]

MISSING = "_"
FIX_OR_NAME_FORMAT = "Correct the line or, if the file is in another format, name it with --format"


class Sentence(NamedTuple):
    """Parallel columns. `tag` is for formats that do not say which tag set they hold."""

    words: Sequence[str]
    tag: Tags | None = None
    xpos: Tags | None = None
    upos: Tags | None = None
    heads: Sequence[int | None] | None = None

    def tags_by_column(self) -> Counter[str]:
        names = ("tag", "xpos", "upos")
        return Counter({name: sum(map(bool, getattr(self, name) or ())) for name in names})

    def tokens(self, columns: Sequence[str], *, heads: bool) -> list[Token]:
        """Zip the words with one or two tag columns, and perhaps the heads."""
        nothing = [None] * len(self.words)
        values = [getattr(self, name) or nothing for name in columns]
        if heads:
            values = [values[0], values[1] if len(values) > 1 else nothing, self.heads or nothing]
        return list(zip(self.words, *values, strict=True))


class Passage(NamedTuple):
    """Text that has yet to be split into words."""

    text: str


class LineFormat(ABC):
    """A format of text, with whatever was learned about one file's layout."""

    name: str
    # The tag columns of every file of this kind, or None if only its content can tell.
    tag_columns: ClassVar[frozenset[str] | None] = None

    @abstractmethod
    def parse(self, lines: Lines, *, heads: bool = False) -> Iterator[Sentence | Passage]:
        """Yield what the lines hold, leaving out empty sentences."""

    def sentence_end_test(self) -> Callable[[str], bool]:
        """Return a function that, given each line in turn, says whether a sentence ends there."""
        return lambda line: True


def without_placeholders(tags: Sequence[str]) -> Tags:
    if MISSING in tags or "" in tags:
        return [None if tag in (MISSING, "") else tag for tag in tags]
    return tags
