"""One opened file, and the ways to read it."""

import copy
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from typing import BinaryIO

from . import docbin
from .conllu import Annotator, fill_columns
from .errors import CorpusError
from .lines import Lines
from .sentence import LineFormat, Passage, Sentence, Token
from .sources import MemorySource, Source
from .text import Splitter, looks_untokenised, splitter_for

COLUMNS = ("both", "upos", "xpos")


class Corpus(ABC):
    """A file, or a block of one, whose format and encoding are settled.

    It can be read any number of times, unless it is a pipe.
    """

    format: str
    encoding: str | None
    opening = ""  # its first lines, if they are text that has yet to be split into words

    def __init__(self, source: Source, tag_columns: frozenset[str]) -> None:
        self._source = source
        self._tag_columns = tag_columns

    @property
    def name(self) -> str:
        return self._source.name

    @property
    def size(self) -> int | None:
        """The size in bytes as stored, or None for a pipe."""
        return self._source.size

    @property
    def bytes_read(self) -> int:
        """How much of `size` the current reading has passed."""
        return self._source.bytes_read

    @property
    def is_tagged(self) -> bool:
        return bool(self._tag_columns)

    @property
    def looks_untokenised(self) -> bool:
        """Whether it opens with raw text that spaces alone cannot split."""
        return looks_untokenised(self.opening)

    def require_raw(self) -> None:
        if self.is_tagged:
            problem = f"expected raw text, found tagged text in the {self.format} format"
            remedy = (
                f"Pass --format {self.format} to read its words without their tags, "
                "or --format text if it is raw"
            )
            raise CorpusError(self.name, None, problem, remedy)

    def before_waiting(self, action: Callable[[], None]) -> None:
        """Call `action` whenever all that has arrived was read, and more may be slow to come."""
        self._source.before_waiting = action

    def tagged(self, *, column: str = "both", heads: bool = False) -> Iterator[list[Token]]:
        """Yield sentences of tokens, as `read_tagged` describes."""
        if column not in COLUMNS:
            raise ValueError(f"column must be one of {', '.join(COLUMNS)}, not {column!r}.")
        columns = self._columns_for(column)
        for item in self._parse(heads=heads):
            if isinstance(item, Passage) or not columns:
                problem = f"expected tagged text, found {self.format} without tags"
                remedy = "Use it as raw text or, if it is tagged, name its format with --format"
                raise CorpusError(self.name, None, problem, remedy)
            yield item.tokens(columns, heads=heads)

    def raw(self, *, lang: str | None = None) -> Iterator[list[str]]:
        """Yield sentences of words, without any tags. Only untokenised text needs `lang`."""
        return self.split(lambda text: splitter_for(lang)(text))

    def split(self, splitter: Splitter) -> Iterator[list[str]]:
        """As `raw`, with any way to split untokenised text."""
        for item in self._parse(heads=False):
            if isinstance(item, Passage):
                yield from splitter(item.text)
            else:
                yield list(item.words)

    def texts(self) -> Iterator[str]:
        """Yield each line or record of raw text; a tokenised sentence is joined by spaces."""
        for item in self._parse(heads=False):
            yield item.text if isinstance(item, Passage) else " ".join(item.words)

    @abstractmethod
    def blocks(self, size: int) -> Iterator["Corpus"]:
        """Cut the corpus between sentences into picklable pieces of about `size` bytes."""

    @abstractmethod
    def _parse(self, *, heads: bool) -> Iterable[Sentence | Passage]: ...

    def _columns_for(self, column: str) -> list[str]:
        wanted = ["xpos", "upos"] if column == "both" else [column]
        if present := [name for name in wanted if name in self._tag_columns]:
            return present
        if "tag" in self._tag_columns:
            return ["tag"]
        if self._tag_columns:
            (other,) = self._tag_columns
            problem = f"expected {column.upper()} tags, found only {other.upper()}"
            raise CorpusError(self.name, None, problem, f"Ask for the column {other}")
        return []


class TextCorpus(Corpus):
    encoding: str

    def __init__(
        self, source: Source, tag_columns: frozenset[str], layout: LineFormat, encoding: str
    ) -> None:
        super().__init__(source, tag_columns)
        self.format = layout.name
        self.encoding = encoding
        self._layout = layout
        self._first_line = 1

    def lines(self) -> Lines:
        return Lines(self._source.read(), self.name, self.encoding, self._first_line)

    def blocks(self, size: int) -> Iterator[Corpus]:
        for first_line, text in self.lines().blocks(self._layout.sentence_end_test(), size):
            block = copy.copy(self)
            block._source = MemorySource(self.name, text.encode(self.encoding))
            block._first_line = first_line
            yield block

    def _parse(self, *, heads: bool) -> Iterable[Sentence | Passage]:
        return self._layout.parse(self.lines(), heads=heads)


class DocBinCorpus(Corpus):
    format = "docbin"
    encoding = None

    def texts(self) -> Iterator[str]:
        for span in docbin.sentence_spans(docbin.read_docs(self._source.read(), self.name)):
            yield span.text

    def blocks(self, size: int) -> Iterator[Corpus]:
        for content in docbin.repack(self._source.read(), self.name, size):
            yield DocBinCorpus(MemorySource(self.name, content), self._tag_columns)

    def _parse(self, *, heads: bool) -> Iterable[Sentence]:
        return docbin.read_sentences(self._source.read(), self.name)


def fill_conllu(
    corpus: Corpus, annotate: Annotator, output: BinaryIO, *, close: bool = False
) -> None:
    """Copy a CoNLL-U corpus to `output` with new tags or heads, and every other byte as it was.

    `annotate` gets a batch of sentences, each a list of words. For each it returns a mapping from
    any of "upos", "xpos" and "head" to one value for each word. None is written as `_`.
    `close` adds the last empty line if it is missing, so that another file can follow.
    """
    if not (isinstance(corpus, TextCorpus) and corpus.format == "conllu"):
        problem = f"expected CoNLL-U to fill in, found {corpus.format}"
        raise CorpusError(corpus.name, None, problem, "Choose another output format")
    fill_columns(corpus.lines(), annotate, output, close=close)
