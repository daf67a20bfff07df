"""Files with a word and its tag on each line: TnT, HunPos, CoNLL-2000 and spreadsheets."""

import csv
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

from spacy_hmmtag.corpus.errors import excerpt
from spacy_hmmtag.corpus.line_format import (
    FIX_OR_NAME_FORMAT,
    Extras,
    LineFormat,
    sentence_of,
    without_placeholders,
)
from spacy_hmmtag.corpus.lines import Lines
from spacy_hmmtag.corpus.tag_evidence import look_like_tags
from spacy_hmmtag.sentence import Sentence

DELIMITERS = {"\t": "tabs", ",": "commas", ";": "semicolons", " ": "spaces"}

_HEADINGS = {
    "words": ("word", "words", "form", "wordform", "token", "tokens", "text"),
    "tag": ("pos", "postag", "postags", "partofspeech", "tag", "tags", "label"),
    "xpos": ("xpos", "xpostag"),
    "upos": ("upos", "upostag"),
}
_SENTENCE_HEADING = re.compile(r"sent(ence)?(id|idx|no|num|number)?")
# `#` alone is a word, so only the comments of TnT, CoNLL-2003 and CoNLL-U are passed over.
_COMMENT = re.compile(r"%%( |$)|-DOCSTART-|# [\w.]+ = ")
_MOST_PREAMBLE_ROWS = 5
ROWS_TO_FIT = 1000


@dataclass
class Columns(LineFormat):
    """The layout of a file of columns: its delimiter, its width, and what each column holds."""

    delimiter: str
    width: int
    # Where the words and each kind of tag are, under "words", "tag", "xpos" and "upos".
    positions: dict[str, int] = field(default_factory=lambda: {"words": 0})
    # The number of lines that the title and the header take up.
    preamble: int = 0
    has_header: bool = False
    # Where the sentence's number is, in a table that marks sentences that way.
    sentence_id_at: int | None = None

    name = "columns"

    @property
    def tag_name(self) -> str:
        return "xpos" if "xpos" in self.positions else "tag"

    def for_column(self, column: str) -> "Columns":
        """Return the layout to read `column` with. UPOS is read from a plain "tag" column."""
        if column != "upos" or "tag" not in self.positions:
            return self
        return replace(self, positions={name: self.positions[name] for name in ("words", "tag")})

    def parse(self, lines: Lines, extras: Extras = ()) -> Iterator[Sentence]:
        for start, paragraph in lines.paragraphs(self._is_empty_row):
            rows = [
                self._checked_row(line, number, lines)
                for number, line in enumerate(paragraph, start)
                if number > self.preamble and self.is_row(line)
            ]
            for group in self._sentence_groups(rows):
                found = {name: [row[at] for row in group] for name, at in self.positions.items()}
                words = found.pop("words")
                tags = {name: without_placeholders(values) for name, values in found.items()}
                yield sentence_of(words, tags.get(self.tag_name), tags.get("upos"))

    def sentence_end_test(self) -> Callable[[str], bool]:
        return self._is_empty_row

    def _is_empty_row(self, line: str) -> bool:
        # A spreadsheet saves an empty row as bare delimiters; any more of them are words.
        line = line.strip().replace('""' + self.delimiter, self.delimiter)
        return line.strip(self.delimiter) in ("", '""') and line.count(self.delimiter) < self.width

    def is_row(self, line: str) -> bool:
        return not (self._is_empty_row(line) or _COMMENT.match(line))

    def split(self, line: str) -> list[str] | None:
        """Return the line's fields, or None if no way to split it gives `width` of them."""
        for fields in _possible_splits(line, self.delimiter):
            if len(fields) == self.width:
                return [each.strip() for each in fields]
        return None

    def _sentence_groups(self, rows: list[list[str]]) -> list[list[list[str]]]:
        """Group a paragraph's rows into sentences, by sentence number if the table has one."""
        if self.sentence_id_at is None:
            return [rows] if rows else []
        groups: list[list[list[str]]] = []
        for row in rows:
            sentence_id = row[self.sentence_id_at]
            # Some tables give the number on a sentence's first row only.
            if not groups or sentence_id not in ("", groups[-1][0][self.sentence_id_at]):
                groups.append([])
            groups[-1].append(row)
        return groups

    def _checked_row(self, line: str, number: int, lines: Lines) -> list[str]:
        """Return the line's fields, or raise if their number is wrong or the word is empty."""
        row = self.split(line)
        if row is None:
            expected = f"{self.width} column(s) separated by {DELIMITERS[self.delimiter]}"
        elif not row[self.positions["words"]]:
            expected = f"a word in column {self.positions['words'] + 1}"
        else:
            return row
        raise lines.error(number, f"expected {expected}, found {excerpt(line)}", FIX_OR_NAME_FORMAT)


@dataclass
class FittedColumns:
    """A layout, the sample's rows under it, and whether one of the columns looks like tags."""

    layout: Columns
    rows: list[list[str]]
    has_tags: bool


def fit_table(sample: Sequence[str], delimiter: str) -> FittedColumns | None:
    """Work out the sample's columns with this delimiter, from a header or from the content.

    Return None if there is no header and most lines do not share a width of two or more.
    """
    lines = {
        number: line
        for number, line in enumerate(sample[:ROWS_TO_FIT], 1)
        if line.strip(delimiter + " \t") and not _COMMENT.match(line)
    }
    layout = _layout_from_header(lines, delimiter)
    if layout is None:
        widths = Counter(_count_fields(line, delimiter) for line in reversed(lines.values()))
        width = max(widths, key=lambda each: (widths[each], each > 1), default=0)
        if width < 2 or 2 * widths[width] < len(lines):
            return None
        layout = Columns(delimiter, width)
    body = [line for number, line in lines.items() if number > layout.preamble]
    rows = [row for row in map(layout.split, body) if row]
    if layout.has_header or not rows:
        return FittedColumns(layout, rows, has_tags=len(layout.positions) > 1)

    numbered = layout.width > 2 and all(row[0].isdigit() for row in rows[1:] or rows)
    word_at = 1 if numbered else 0
    tag_positions = [
        at
        for at in range(word_at + 1, min(layout.width, word_at + 4))
        if look_like_tags([(row[word_at], row[at]) for row in rows])
    ]
    layout.positions = {"words": word_at, "tag": next(iter(tag_positions), word_at + 1)}
    tags_come_first = (
        delimiter != " " and not tag_positions and look_like_tags([(r[1], r[0]) for r in rows])
    )
    if tags_come_first:
        layout.positions = {"words": 1, "tag": 0}
    layout.preamble = _measure_title(lines, layout, rows)
    return FittedColumns(layout, rows, has_tags=bool(tag_positions) or tags_come_first)


def _layout_from_header(lines: dict[int, str], delimiter: str) -> Columns | None:
    """Return the layout that a header among the first lines describes, or None."""
    for number, line in list(lines.items())[:_MOST_PREAMBLE_ROWS]:
        fields = next(_possible_splits(line, delimiter))
        headings = [re.sub(r"[\W_]", "", each.lower()) for each in fields]
        positions = {
            column: headings.index(name)
            for column, names in _HEADINGS.items()
            for name in reversed(names)
            if name in headings
        }
        if "words" not in positions or len(positions) < 2:
            continue
        if "upos" in positions and "tag" in positions:
            positions.setdefault("xpos", positions.pop("tag"))
        layout = Columns(delimiter, len(fields), positions, preamble=number, has_header=True)
        layout.sentence_id_at = next(
            (at for at, each in enumerate(headings) if _SENTENCE_HEADING.fullmatch(each)), None
        )
        body = [each for below, each in lines.items() if below > number]
        fitting = sum(1 for each in body if layout.split(each))
        # A sentence can hold "word" and "tag" too, and "word POS" can be a row of data.
        is_sentence = delimiter == " " and len(fields) > len(positions) and fitting < 2
        is_data = any(layout.split(lines[above]) for above in lines if above < number) and (
            not any(each.islower() or each.istitle() for each in fields[1:])
        )
        if 2 * fitting >= len(body) and not is_sentence and not is_data:
            return layout
    return None


def _measure_title(lines: dict[int, str], layout: Columns, rows: list[list[str]]) -> int:
    """Return how many leading lines are a title, or a header with unrecognised headings."""
    tag_at = layout.positions["tag"]
    later_rows = rows[2:]
    later_tags = "".join(row[tag_at] for row in later_rows)
    preamble = 0
    for number, line in list(lines.items())[:_MOST_PREAMBLE_ROWS]:
        row = layout.split(line)
        stands_apart = number + 1 not in lines
        if row is None:
            # One word directly above the rows is more likely a word that lacks its tag.
            is_title = stands_apart or (" " in line.strip() and "\t" not in line.strip())
        elif not row[tag_at]:
            is_title = all(each[tag_at] for each in later_rows)
        else:
            is_title = later_tags.isupper() and len(row[tag_at]) > 3 and not row[tag_at].isupper()
        if not is_title:
            break
        preamble = number
    return preamble


def _count_fields(line: str, delimiter: str) -> int:
    fields = next(_possible_splits(line, delimiter))
    # TnT lines its tags up with runs of tabs.
    return sum(1 for each in fields if each.strip()) if delimiter == "\t" else len(fields)


def _possible_splits(line: str, delimiter: str) -> Iterator[list[str]]:
    """Yield the ways to split a line, likeliest first: `"` and `,` may be syntax or words."""
    if delimiter == " ":
        yield line.split()
        return
    line = line.strip(" ")
    if '"' in line:
        with suppress(csv.Error):
            yield next(csv.reader([line], delimiter=delimiter, strict=True, skipinitialspace=True))
    yield line.split(delimiter)
    if delimiter == "\t":
        yield [each for each in line.split(delimiter) if each.strip()]
    else:
        yield re.findall(f"(?:^|{delimiter})({delimiter}(?={delimiter}|$)|[^{delimiter}]*)", line)
