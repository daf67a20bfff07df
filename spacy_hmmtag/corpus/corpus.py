"""`Corpus`: one opened file, which can be read as sentences, tuples or lists of words."""

import copy
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from operator import attrgetter
from unicodedata import normalize

from spacy_hmmtag.corpus import docbin
from spacy_hmmtag.corpus.errors import CorpusError
from spacy_hmmtag.corpus.formats.line_format import Extras, LineFormat
from spacy_hmmtag.corpus.lines import Lines
from spacy_hmmtag.corpus.sources import MemorySource, Source
from spacy_hmmtag.sentence import Sentence, WordTuple
from spacy_hmmtag.util.text_style import TextStyle, unwrapped

COLUMNS = ("both", "upos", "xpos", "all")


class Corpus(ABC):
    """A file, or a block of one, whose format and encoding are known.

    It can be read any number of times, unless it is a pipe.
    """

    format: str
    description: str  # of the format, for the user
    filled_as: tuple[str, ...] = ()  # as in `LineFormat`
    first_words = ""  # with their tags, for the user
    encoding: str | None
    opening = ""  # its first lines, if they are text that has yet to be split into words
    style = TextStyle()  # of such text
    has_morphology = False  # whether it has features or lemmas, if it has no tags
    starts_file = True  # False for a later block
    can_be_cut = True  # into blocks

    def __init__(self, source: Source, tag_columns: frozenset[str]) -> None:
        self._source = source
        self._tag_columns = tag_columns
        self.label = source.name  # under which it is reported; the files of a folder may share one

    @property
    def name(self) -> str:
        return self._source.name

    @property
    def size(self) -> int | None:
        """The size in bytes as stored, or None for a pipe."""
        return self._source.size

    @property
    def bytes_read(self) -> int:
        """How many of the `size` bytes have been read in the current pass."""
        return self._source.bytes_read

    @property
    def is_tagged(self) -> bool:
        return bool(self._tag_columns)

    @property
    def is_annotated(self) -> bool:
        return self.is_tagged or self.has_morphology

    @property
    def skips_raw_text(self) -> bool:
        """Whether it is an edition, whose headings and notes may lack the rest's annotation."""
        return self.format == "tei" and self.is_annotated

    def require_raw(self, *, to_tag: bool = False) -> None:
        """Raise `CorpusError` if the corpus has tags. `to_tag` says that `--keep` is a remedy."""
        if self.is_tagged:
            problem = f"expected raw text, found tagged text in the {self.format} format"
            keep = "--keep to fill in only its blanks, " * to_tag
            remedy = (
                f"Pass {keep}--format {self.format} to read its words without their tags, "
                "or --format text if it is raw"
            )
            raise CorpusError(self.name, None, problem, remedy)

    def default_columns(self, tags: list[str], morphology: list[str]) -> list[str]:
        """See `LineFormat.default_columns`."""
        return tags

    def before_waiting(self, action: Callable[[], None]) -> None:
        """Have `action` called whenever the reader is about to wait for more from a pipe."""
        self._source.before_waiting = action

    def sentences(
        self, *, column: str = "both", extras: Extras = (), keeps_upos: bool = False
    ) -> Iterator[Sentence]:
        """Yield the annotated sentences. If only one tag column is read, it is `Word.tag`.

        With `keeps_upos`, a file that has only UPOS gives `Word.upos`, whatever the `column`.
        """
        keeps_upos &= self._tag_columns == {"upos"}
        columns = self._columns_for("upos" if keeps_upos else column)
        for item in self.items(extras, column):
            if isinstance(item, str) and self.skips_raw_text:
                continue
            if isinstance(item, str) or not (
                columns or (self.has_morphology and "lemma" in extras)
            ):
                raise self.untagged_error()
            if len(columns) == 1 and not keeps_upos:
                for word in item.words:
                    if columns[0] == "upos":
                        word.tag = word.upos and str(word.upos)  # which may be a `BadUpos`
                    word.upos = None
            yield item

    def untagged_error(self) -> CorpusError:
        problem = f"expected tagged text, found {self.format} without tags"
        remedy = "Use it as raw text or, if it is tagged, name its format with --format"
        return CorpusError(self.name, None, problem, remedy)

    def tuples(self, *, column: str = "both", heads: bool = False) -> Iterator[list[WordTuple]]:
        """Yield the tagged sentences as `read_tagged` describes."""
        width = 4 if heads else 3 if len(self._columns_for(column)) == 2 else 2
        as_tuple = attrgetter(*("form", "tag", "upos", "head")[:width])
        for sentence in self.sentences(column=column, extras=["head"] * heads):
            yield list(map(as_tuple, sentence.words))

    def word_lists(self, *, lang: str | None = None) -> Iterator[list[str]]:
        """Yield the sentences without any tags. Only text that has yet to be split needs `lang`."""
        from spacy_hmmtag.stages.tokens.kernels import split_at_spaces
        from spacy_hmmtag.stages.tokens.rules import rule_splitter  # these import NumPy

        for item in self.items():
            if not isinstance(item, str):
                yield item.forms
            elif lang is None:
                yield from split_at_spaces([str(item)]).word_lists()
            else:
                text = unwrapped(normalize("NFC", item), self.style.is_wrapped is not False)
                yield from rule_splitter(lang)([text]).word_lists()

    @abstractmethod
    def items(self, extras: Extras = (), column: str = "both") -> Iterable[Sentence | str]:
        """Yield what the file holds: sentences, or strings that have yet to be split."""

    @abstractmethod
    def blocks(self, size: int) -> Iterator["Corpus"]:
        """Cut the corpus between sentences into picklable pieces of about `size` bytes."""

    def _columns_for(self, column: str) -> list[str]:
        """Return which of the file's tag columns to read for `column`: none if it is raw."""
        if column not in COLUMNS:
            raise ValueError(f"column must be one of {', '.join(COLUMNS)}, not {column!r}.")
        wanted = ["xpos", "upos"] if column in ("both", "all") else [column]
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
    """A corpus in one of the text formats, which a `LineFormat` parses."""

    encoding: str

    def __init__(
        self, source: Source, tag_columns: frozenset[str], layout: LineFormat, encoding: str
    ) -> None:
        super().__init__(source, tag_columns)
        self.format = layout.name
        self.description, self.filled_as = layout.description, layout.filled_as
        self.encoding = encoding
        self.layout = layout
        self._first_line, self.can_be_cut = 1, not layout.is_one_piece

    def default_columns(self, tags: list[str], morphology: list[str]) -> list[str]:
        return self.layout.default_columns(tags, morphology)

    def lines(self) -> Lines:
        return Lines(self._source.read(), self.name, self.encoding, self._first_line)

    def blocks(self, size: int) -> Iterator[Corpus]:
        for first_line, text in self.layout.blocks(self.lines(), size):
            block = copy.copy(self)
            block._source = MemorySource(self.name, text.encode(self.encoding))
            block._first_line, block.starts_file = first_line, first_line == 1
            yield block

    def items(self, extras: Extras = (), column: str = "both") -> Iterable[Sentence | str]:
        return self.layout.for_column(column).parse(self.lines(), extras)


class DocBinCorpus(Corpus):
    """A corpus in spaCy's binary DocBin format."""

    format = "docbin"
    description = "a spaCy DocBin"
    encoding = None

    def blocks(self, size: int) -> Iterator[Corpus]:
        for number, content in enumerate(docbin.repack(self._source.read(), self.name, size)):
            block = copy.copy(self)
            block.starts_file = number == 0
            block._source = MemorySource(self.name, content)
            yield block

    def items(self, extras: Extras = (), column: str = "both") -> Iterable[Sentence]:
        return docbin.read_sentences(self._source.read(), self.name, extras)
