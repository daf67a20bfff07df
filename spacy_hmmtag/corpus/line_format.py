"""The interface that each format of text implements, and the helpers that they share."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from itertools import islice, repeat
from typing import ClassVar

from spacy_hmmtag.bulk.alignment import find_tokens
from spacy_hmmtag.corpus.lines import Lines
from spacy_hmmtag.sentence import Sentence, Word

# From a column's name in files and flags to the attribute of `Word` that holds it.
ATTRIBUTES = {
    "tag": "tag",
    "xpos": "tag",
    "upos": "upos",
    "feats": "feats",
    "lemma": "lemma",
    "head": "head",
}
MISSING = "_"
# What to read besides words and tags. The rest is neither read nor checked.
Extras = Collection[str]
ALL_EXTRAS = ("text", "feats", "lemma", "head")
STRICT = "strict"  # among the extras, it makes malformed features an error, and not a warning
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
        return lines.blocks(self.sentence_end_test(), size)


def sentence_of(
    forms: Sequence[str],
    tags: Sequence[str | None] | None = None,
    upos: Sequence[str | None] | None = None,
    heads: Sequence[int | None] | None = None,
    feats: Sequence[str | None] | None = None,
    lemmas: Sequence[str | None] | None = None,
) -> Sentence:
    """Return the sentence that has these columns."""
    unknown = repeat(None)
    columns = (tags, upos, feats, lemmas, heads)
    return Sentence(list(map(Word, forms, *(column or unknown for column in columns))))


def set_text(sentence: Sentence, text: str, tokens: list[str], sizes: Iterable[int]) -> bool:
    """Give the sentence this text and its words their offsets, if the tokens spell the text.

    `sizes` has each token's number of words. Return whether the text was set.
    """
    text = text.strip()
    if (found := find_tokens(tokens, text)) is None:
        return False
    sentence.text, words = text, iter(sentence.words)
    for start, end, size in zip(*found, sizes, strict=False):
        for word in islice(words, size):
            word.start, word.end = start, end
    return True


def without_placeholders(tags: Sequence[str]) -> Sequence[str | None]:
    """Return the tags with None for each that is `_` or empty."""
    if MISSING in tags or "" in tags:
        return [None if tag in (MISSING, "") else tag for tag in tags]
    return tags
