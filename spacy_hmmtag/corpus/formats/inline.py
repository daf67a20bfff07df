"""Tags joined to their words, as in `word/TAG`: Brown, Penn and People's Daily."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import ClassVar

from spacy_hmmtag.corpus.errors import UnexpectedValue, excerpt
from spacy_hmmtag.corpus.formats.inline_markup import PennLayout, split_tokens
from spacy_hmmtag.corpus.formats.line_format import (
    MISSING,
    Certainty,
    Extras,
    Fit,
    LineFormat,
    named,
    sentence_of,
    sourced,
    without_placeholders,
)
from spacy_hmmtag.corpus.formats.sentence_ends import FINAL_MARKS, SentenceEnds
from spacy_hmmtag.corpus.formats.spreadsheet import CSV_DELIMITERS, cells_of
from spacy_hmmtag.corpus.formats.tag_evidence import look_like_tags
from spacy_hmmtag.corpus.lines import Lines, is_blank
from spacy_hmmtag.sentence import Sentence

_TOKENS_TO_SUGGEST_TAGGING = 3
_NEARLY_ALL = 0.9
_ASCII_SEPARATED = re.compile(r"[^ \t\r\n]+")


@dataclass
class Inline(LineFormat):
    """A format whose tokens are a word, a separator and a tag. A line is usually a sentence."""

    is_penn: bool = False  # each chunk has a line, and a sentence ends with an empty one
    ends: SentenceEnds | None = None  # if each word has a line
    padding: str | None = None  # the delimiter that a spreadsheet has filled the rows up with

    separator: ClassVar[str]
    tag_columns = frozenset({"tag"})

    @classmethod
    def fit(cls, sample: Sequence[str]) -> Fit:
        layout = cls(is_penn=PennLayout.fits(sample))
        layout.padding = next(filter(lambda d: layout._is_padded(sample, d), CSV_DELIMITERS), None)
        rows = [layout.tokens_of(line) for line in sample]
        layout._fit_lines(rows)
        tokens = [token for row in rows for token in row]
        pairs = [pair for pair in map(cls.split_token, tokens) if _could_be_tagged(*pair)]
        are_tags = look_like_tags(pairs) or all(tag == MISSING for _, tag in pairs)
        are_most = 2 * len(pairs) > len(tokens)
        if are_most and (objection := layout._objection(pairs)):
            return Fit(layout, Certainty.UNSURE, objection)
        if are_most and are_tags and (layout.padding or not _is_table_of_joined_words(sample)):
            return Fit(layout, Certainty.SURE)
        are_some = len(pairs) >= max(_TOKENS_TO_SUGGEST_TAGGING, len(tokens) / 5)
        # Bars also separate the cells of tables in raw text.
        is_suspect = (are_most and cls is not Bar) or (are_tags and are_some)
        return Fit(layout, Certainty.UNSURE if is_suspect else Certainty.NO)

    def _fit_lines(self, rows: list[list[str]]) -> None:
        """Set `ends` if each word has a line of its own, and the file is more than a word list."""
        lengths = [len(row) for row in rows if row]
        if len(lengths) < 2 or lengths.count(1) < _NEARLY_ALL * len(lengths) or self.is_penn:
            return
        words = [self.split_token(row[0])[0] if row else None for row in rows]
        has_gaps = "10" in "".join("1" if row else "0" for row in rows).rstrip("0")
        if has_gaps or not FINAL_MARKS.isdisjoint(words):
            self.ends = SentenceEnds.fitted_to(words)
            self.warnings = self.ends.warnings

    def _objection(self, pairs: list[tuple[str, str]]) -> tuple[str, str] | None:
        """Say so if the tokens have more than two parts, or have their tags first."""
        shape = f"word{self.separator}TAG"
        remedy = f"Write each token as {shape} or, to read it as it is, pass --format {self.name}"
        example = excerpt(self.separator.join(pairs[0]))
        inner = [self.split_token(word) for word, _ in pairs if self.separator in word[1:-1]]
        swapped = [(tag, word) for word, tag in pairs]
        if len(inner) > max(_NEARLY_ALL * len(pairs), 2):
            if look_like_tags(inner) or look_like_tags(pairs):
                return f"expected {shape}, found tokens of more parts, such as {example}", remedy
        elif len(pairs) > 2 and not look_like_tags(pairs) and look_like_tags(swapped):
            return f"expected {shape}, found the tags first, as in {example}", remedy
        return None

    @property
    def description(self) -> str:
        return f"word{self.separator}TAG text" + ", a word a line" * (self.ends is not None)

    def parse(self, lines: Lines, extras: Extras = ()) -> Iterator[Sentence]:
        separator = self.separator
        for start, paragraph in lines.paragraphs(self.sentence_end_test()):
            words, tags, numbers = [], [], list[int]()
            for number, line in enumerate(paragraph, start):
                for token in self.tokens_of(line):
                    word, _, tag = token.rpartition(separator)
                    if not tag:  # The call is too slow for every token.
                        word, tag = self.split_token(token)
                    if not (word and tag):
                        problem = f"expected word{separator}TAG, found {excerpt(token)}"
                        remedy = "Tag the word or, if the file is raw text, pass --format text"
                        raise lines.error(number, problem, remedy)
                    words.append(word)
                    tags.append(tag)
                numbers += [number] * (len(words) - len(numbers))
            if words:
                found = without_placeholders(tags)
                try:
                    found = named(found, self.tag_names) if self.tag_names else found
                    yield sourced(sentence_of(words, found), extras, lines, numbers)
                except UnexpectedValue as error:
                    raise lines.error(start, *error.args) from None

    def sentence_end_test(self) -> Callable[[str], bool]:
        if self.ends is not None:
            return self.ends.test(
                lambda line: not self.tokens_of(line),
                lambda line: self.split_token(self.tokens_of(line)[-1])[0],
            )
        return PennLayout().ends_sentence if self.is_penn else super().sentence_end_test()

    @classmethod
    def split_token(cls, token: str) -> tuple[str, str]:
        """Return `(word, tag)`, split at the last separator, since a word may be `1/2`."""
        # The last character is never the separator: in `word__` it is the missing tag.
        word, _, tag = token[:-1].rpartition(cls.separator)
        tag += token[-1]
        is_own_tag = word == tag or tag == MISSING
        return word, tag if is_own_tag or not tag.endswith(cls.separator) else ""

    def tokens_of(self, line: str) -> list[str]:
        """Return the tokens of a line, without what a spreadsheet or a corpus's mark-up added."""
        if self.padding or '"' in line:
            for text in self._unquoted(line.strip(" \t\r\n")):
                if self._are_tagged(tokens := split_tokens(text)):
                    return tokens
        tokens = split_tokens(line)
        if (line.isascii() and self.ends is None) or self._are_tagged(tokens):
            return tokens
        # A word may be a no-break space or hold one and, on a line of its own, any space.
        spaced = _ASCII_SEPARATED.findall(line)
        if self._are_tagged(spaced):
            return spaced
        is_one = self.ends is not None and self.separator not in "".join(tokens[:-1])
        return [line.strip()] if is_one else tokens

    def _are_tagged(self, tokens: list[str]) -> bool:
        separator = self.separator
        return all(separator in token[1:-1] for token in tokens)

    def _unquoted(self, line: str) -> Iterator[str]:
        """Yield what the line may have been before a spreadsheet saved it, the likeliest first."""
        delimiter = self.padding or "\t"
        trimmed = line.rstrip(delimiter)
        # The tag of a comma may be `,` or `$,`.
        if trimmed.removesuffix("$").endswith(delimiter + self.separator):
            trimmed += line[len(trimmed) :][:1]
        cells = cells_of(trimmed, delimiter) or [trimmed]
        if len(cells) > 1 and " " not in trimmed:
            yield " ".join(cells)
        yield delimiter.join(cells)
        yield trimmed

    def _is_padded(self, sample: Sequence[str], delimiter: str) -> bool:
        """Whether the lines are a spreadsheet's rows, with a token in a cell or empty cells."""
        padded = replace(self, padding=delimiter)
        lines = [line.strip() for line in sample if not is_blank(line)]
        changed = [
            line
            for line in lines
            if delimiter in line
            and "\t" not in line
            and padded.tokens_of(line) != self.tokens_of(line)
        ]
        is_tagged = all(padded._are_tagged(padded.tokens_of(line)) for line in changed)
        return is_tagged and 4 * len(changed) > len(lines)


class Slash(Inline):
    name, separator = "slash", "/"


class Underscore(Inline):
    name, separator = "underscore", "_"


class Bar(Inline):
    name, separator = "bar", "|"


INLINE_READERS = (Slash, Underscore, Bar)


def _could_be_tagged(word: str, tag: str) -> bool:
    """Whether a split token could be a word and a tag, and not a URL, date or ruled line."""
    is_address = "://" in f"{word}/" and not tag.isupper()
    is_word = word == "_" or word.strip("_")
    return bool(is_word and tag) and not is_address and not tag.isdigit()


def _is_table_of_joined_words(sample: Sequence[str]) -> bool:
    """Whether the lines are CSV rows such as `I/O,NN`, whose separators are part of a word."""
    rows = [line for line in sample if line.strip()]
    return all(len(row.split()) == 1 and "," in row.strip()[1:-1] for row in rows)
