"""`TableLayout`: what each column holds, in a table with a word on each line."""

import csv
import re
from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass, field

from spacy_hmmtag.corpus.formats.headings import (
    TAG_COLUMNS,
)
from spacy_hmmtag.corpus.formats.line_format import stripped
from spacy_hmmtag.corpus.formats.tag_evidence import (
    are_well_known,
)

# `#` alone is a word, so only the comments of TnT, CoNLL-2003 and CoNLL-U are passed over.
COMMENT = re.compile(r"%%( |$)|-DOCSTART-|# [\w.]+ = ")


@dataclass
class TableLayout:
    """A table's delimiter, its width, and what each column holds."""

    delimiter: str
    width: int
    positions: dict[str, int] = field(default_factory=lambda: {"words": 0})  # as in HEADINGS
    preamble: int = 0  # the number of lines that the title and the header take up
    has_header: bool = False
    id_places: list[int] = field(default_factory=list)  # columns that change with the sentence
    word_number_at: int | None = None  # a column that counts from 0 or 1 in each sentence
    is_named: bool = False  # whether the user has said what the columns hold
    missing: tuple[str, ...] = ()  # what stands for an empty cell

    @property
    def has_tag_column(self) -> bool:
        return not self.positions.keys().isdisjoint(TAG_COLUMNS)

    def is_empty_row(self, line: str) -> bool:
        # A spreadsheet saves an empty row as bare delimiters; any more of them are words.
        line = line.strip().replace('""' + self.delimiter, self.delimiter)
        return line.strip(self.delimiter) in ("", '""') and line.count(self.delimiter) < self.width

    def is_row(self, line: str) -> bool:
        return not (self.is_empty_row(line) or COMMENT.match(line))

    def split(self, line: str) -> list[str] | None:
        """Return the line's fields, or None if no way to split it gives `width` of them."""
        for fields in possible_splits(line, self.delimiter):
            if len(fields) == self.width:
                return list(map(stripped, fields))
        return None

    def starts_sentence(self, row: list[str], above: list[str], first: list[str]) -> bool:
        """Whether numbers show that a row is not in the sentence that runs from first to above."""
        if self.id_places:  # some tables give them on the first row only
            return any(row[at] not in ("", first[at]) for at in self.id_places)
        at = self.word_number_at
        return at is not None and row[at] in ("0", "1") and above[at] != "0"

    def goes_on(self, row: list[str], above: list[str]) -> bool:
        """Whether numbers show that a row is in the sentence of the one above an empty row."""
        has_same_ids = all(row[at] == above[at] != "" for at in self.id_places)
        if (at := self.word_number_at) is None:
            return has_same_ids and bool(self.id_places) and (self.has_header or self.is_named)
        return has_same_ids and above[at].isdecimal() and row[at] == str(int(above[at][:18]) + 1)

    def overwritable(self, rows: list[list[str]], tags: Collection[str]) -> dict[str, int]:
        """Return the places that may be filled in, given the first rows and a model's tags."""
        places = dict(self.positions)
        if "tag" in places and not self.is_named:
            values = [row[places["tag"]] for row in rows]
            if not are_well_known([each for each in values if each not in self.missing], tags):
                del places["tag"]
        # Only after the tag, as TreeTagger has it, is it sure not to be another spelling.
        if not (
            self.has_header
            or self.is_named
            or places.get("tag", self.width) < places.get("lemma", 0)
        ):
            places.pop("lemma", None)
        return places


def possible_splits(line: str, delimiter: str) -> Iterator[list[str]]:
    """Yield the ways to split a line, likeliest first: `"` and `,` may be syntax or words."""
    if delimiter == " ":
        yield line.split()
        yield line.split(" ")  # a word may be a no-break space
        return
    line = line.strip(" ")
    if '"' in line:
        with suppress(csv.Error):
            yield next(csv.reader([line], delimiter=delimiter, strict=True, skipinitialspace=True))
    yield line.split(delimiter)
    if delimiter == "\t":
        yield [each for each in line.split(delimiter) if stripped(each)]
    else:
        yield re.findall(f"(?:^|{delimiter})({delimiter}(?={delimiter}|$)|[^{delimiter}]*)", line)
