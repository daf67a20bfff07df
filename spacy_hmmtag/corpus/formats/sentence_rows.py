"""Tables with a sentence or a text in each row, as pandas and spreadsheets save data sets."""

import csv
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import product
from typing import Any

from spacy_hmmtag.corpus.errors import CorpusError, UnexpectedValue, excerpt
from spacy_hmmtag.corpus.formats.headings import (
    HEADINGS,
    has_heading_over_numbers,
    new_headings,
    plain_heading,
)
from spacy_hmmtag.corpus.formats.inline import Slash
from spacy_hmmtag.corpus.formats.inline_markup import split_tokens
from spacy_hmmtag.corpus.formats.line_format import (
    ATTRIBUTES,
    FIX_OR_NAME_FORMAT,
    Certainty,
    Extras,
    Filling,
    Fit,
    LineFormat,
    Passage,
    RawItem,
    field_of,
    sentence_of,
)
from spacy_hmmtag.corpus.formats.records import Record, RecordReader, references
from spacy_hmmtag.corpus.formats.row_fitting import (
    LIST,
    MOST_TITLE_ROWS,
    TEXT_HEADINGS,
    are_referenced_texts,
    are_texts,
    cell_value,
    headings_above_text,
    items_of,
    keys_of_sentences,
)
from spacy_hmmtag.corpus.formats.spreadsheet import (
    CSV_DELIMITERS,
    DELIMITERS,
    as_text,
    kept_as_text,
    row_of,
    without_apostrophe,
)
from spacy_hmmtag.corpus.lines import BYTE_ORDER_MARK, Lines, split_end
from spacy_hmmtag.corpus.writers import format_tagged
from spacy_hmmtag.sentence import Sentence

_ROWS_TO_FIT = 200
_MOST_COLUMNS = 1000
_KEY_OF_FIELD = {"text": "text", "tag": "tags", "lemma": "lemmas"}


@dataclass
class SentenceRows(LineFormat):
    """A table whose cells are texts, or lists with an item for each word."""

    delimiter: str
    is_quoted: bool
    keys: list[str]  # of the columns, as in a record. "tagged" has word/TAG text, "" is not read.
    records: RecordReader
    header_at: int = 0  # the number of the header's line, if there is one
    headings: Sequence[str] = ()

    name = "rows"
    needs_every_line = True

    @classmethod
    def fit(cls, sample: Sequence[str]) -> Fit:
        objection = None
        for reader, rows in cls._readings(sample):
            if reader._fit(rows):
                return Fit(reader, Certainty.SURE)
            if not objection and (headings := headings_above_text(list(rows.values()))):
                problem = f"this is a table with the headings {excerpt(', '.join(headings))}"
                objection = (
                    problem,
                    "Name the one of the text with --text-column, or pass --format text",
                )
        certainty = Certainty.UNSURE if objection else Certainty.NO
        return Fit(cls(",", True, ["words", "tags"], RecordReader()), certainty, objection)

    @classmethod
    def with_fields(cls, sample: Sequence[str], fields: list[str]) -> "SentenceRows | None":
        """Return the layout of a table with these columns, or None if the sample is not one."""
        for reader, rows in cls._readings(sample):
            if {len(row) for row in rows.values()} == {len(next(iter(rows.values()), ()))}:
                (start, first), *others = rows.items()
                if len(first) < len(fields):
                    continue
                at = fields.index("words" if "words" in fields else "text")
                is_short = len(first[at].split()) == 1 and are_texts([row[at] for _, row in others])
                if is_short or has_heading_over_numbers(list(rows.values())):
                    reader.header_at, reader.headings = start, first
                named = [_KEY_OF_FIELD.get(each, each * (each in HEADINGS)) for each in fields]
                reader.keys = named + [""] * (len(first) - len(fields))
                body = (row for number, row in rows.items() if number > reader.header_at)
                reader.records = RecordReader.fitted_to(map(reader._record, body))
                return reader
        return None

    @classmethod
    def with_text_column(cls, sample: Sequence[str], name: str) -> "SentenceRows | None":
        """Return the layout of a table whose text has this heading or number, if it is one."""
        if name.isdecimal() and 0 < int(name[:4]) < _MOST_COLUMNS:
            return cls.with_fields(sample, [""] * (int(name) - 1) + ["text"])
        for reader, rows in cls._readings(sample, ","):
            for start, row in list(rows.items())[: MOST_TITLE_ROWS + 1]:
                if plain_heading(name) in (keys := list(map(plain_heading, row))):
                    reader.header_at, reader.headings, reader.keys = start, row, [""] * len(row)
                    reader.keys[keys.index(plain_heading(name))] = "text"
                    return reader
        return None

    @classmethod
    def _readings(
        cls, sample: Sequence[str], always: str = ""
    ) -> Iterator[tuple["SentenceRows", dict[int, list[str]]]]:
        """Yield a reader and the sample's numbered rows, for each delimiter that the sample has."""
        text = "\n".join(sample[:_ROWS_TO_FIT])
        used = [each for each in ("\t", *CSV_DELIMITERS) if each in text]
        for delimiter, is_quoted in product(used or always, (True, False)):
            reader, rows = cls(delimiter, is_quoted, [], RecordReader()), dict[int, list[str]]()
            lines = Lines([text.encode("utf-8", "replace")], "", "utf-8")
            try:
                for start, _, row in reader._rows(lines):
                    rows |= {start: row} if "".join(row).strip() else {}
            except CorpusError as error:
                if "end of data" not in error.problem:  # as it is if the sample ends inside a cell
                    continue
            yield reader, rows

    def _fit(self, rows: dict[int, list[str]]) -> bool:
        """Work out the keys from the sample's rows, and return whether it is such a table."""
        for start, row in list(rows.items())[: MOST_TITLE_ROWS + 1]:
            if len(row) > 1 and any(plain_heading(each) in TEXT_HEADINGS for each in row):
                self.header_at, self.headings = start, row
                break
        body = [row for start, row in rows.items() if start > self.header_at]
        width = len(self.headings or (body[-1] if body else ()))
        fitting = [row for row in body if len(row) == width]
        if width < 2 or len(fitting) <= 0.9 * len(body) or 2 * len(fitting) < len(rows) - 5:
            return False
        if keys := keys_of_sentences(fitting, self.headings):
            self.keys = keys
        elif not self.headings and self.delimiter == "\t" and are_referenced_texts(fitting):
            self.keys = [""] * (width - 1) + ["text"]
        else:
            return False
        self.records = RecordReader.fitted_to(map(self._record, fitting))
        return True

    @property
    def description(self) -> str:
        delimiters = DELIMITERS[self.delimiter]
        return f"a table with {delimiters} and a sentence a row{self.records.description}"

    @property
    def filled_as(self) -> tuple[str, ...]:
        return ("csv" if self.delimiter in CSV_DELIMITERS else "columns",)

    @property
    def tag_name(self) -> str:
        return "xpos" if self.records.names_tag_set else "tag"

    def sentence_end_test(self) -> Callable[[str], bool]:
        quoted = r'"(?:[^"]|"")*'
        cell = rf'(?:{quoted}"|(?!")[^{self.delimiter}]*)'
        ends_in_quotes = re.compile(rf"(?:{cell}{self.delimiter})*{quoted}").fullmatch
        is_open = False

        def ends_row(line: str) -> bool:
            nonlocal is_open
            if self.is_quoted and '"' in line:
                is_open = bool(ends_in_quotes('"' * is_open + line))
            return not is_open

        return ends_row

    def parse(self, lines: Lines, extras: Extras = ()) -> Iterator[Sentence | str]:
        for start, text, row in self._rows(lines):
            item = self._item(row, extras, start, text, lines)
            if item.strip() if isinstance(item, str) else item.words:
                yield item

    def default_columns(self, tags: list[str], morphology: list[str]) -> list[str]:
        return tags[:1]

    def passages(self, lines: Lines, filling: Filling) -> Iterator[Passage]:
        columns, split = filling.columns, filling.split
        for start, text, row in self._rows(lines):
            item = self._item(row, (), start, text, lines)
            sentences = split(item) if isinstance(item, str) else [sentence_of(item.forms)]
            yield Passage(sentences, partial(self._filled, start, text, row, sentences, columns))

    def _rows(self, lines: Lines) -> Iterator[tuple[int, str, list[str]]]:
        """Yield each row's first line number, its verbatim text, and its cells."""
        quoting: Any = csv.QUOTE_MINIMAL if self.is_quoted else csv.QUOTE_NONE
        for start, paragraph in lines.paragraphs(self.sentence_end_test(), verbatim=True):
            text = "".join(paragraph)
            try:
                reader = csv.reader(
                    [split_end(text)[0]], delimiter=self.delimiter, quoting=quoting, strict=True
                )
                yield start, text, next(reader)
            except csv.Error as error:
                problem = f"expected a row of a table ({error}), found {excerpt(text)}"
                raise lines.error(start, problem, FIX_OR_NAME_FORMAT) from None

    def _item(
        self, row: list[str], extras: Extras, start: int, text: str, lines: Lines
    ) -> Sentence | str:
        """Return a row's sentence or raw text. A header, a title or an empty row gives ""."""
        if start <= self.header_at or not "".join(row).strip():
            return ""
        try:
            if len(row) != len(self.keys):
                raise UnexpectedValue(f"expected {len(self.keys)} cells", FIX_OR_NAME_FORMAT)
            item = self.records.read(self._record(row), extras, self.tag_names, start, lines)
        except UnexpectedValue as error:
            problem, remedy = error.args
            raise lines.error(start, f"{problem} in {excerpt(text.strip())}", remedy) from None
        if not isinstance(item, str):
            return item
        others = [at for at, key in enumerate(self.keys) if not key]
        if not self.headings:
            return RawItem.of(item, references({"ref": " ".join(row[at] for at in others)}))
        return RawItem.of(item, references({self.headings[at]: row[at] for at in others}))

    def _record(self, row: list[str]) -> Record:
        record = {key: cell_value(cell) for key, cell in zip(self.keys, row, strict=True) if key}
        if "tagged" in record:
            return {"words": list(map(Slash.split_token, split_tokens(str(record["tagged"]))))}
        if "text" in record:
            record["text"] = without_apostrophe(row[self.keys.index("text")])
        if "words" in record:
            record["words"] = items_of(record["words"])
        return {key: value for key, value in record.items() if value or key in ("words", "text")}

    def _filled(
        self,
        start: int,
        text: str,
        row: list[str],
        sentences: list[Sentence],
        columns: Sequence[str],
    ) -> str:
        """Return the row with more cells: word/TAG text for raw text, and otherwise the values."""
        words = [word for sentence in sentences for word in sentence.words]
        if start < self.header_at or not "".join(row).strip():
            return text
        if start == self.header_at:
            added = new_headings(columns if len(columns) > 1 else ["tags"], row)
        else:
            values = [[getattr(word, ATTRIBUTES[name]) for word in words] for name in columns]
            forms = [word.form for word in words]
            if "words" not in self.keys:
                added = [format_tagged(zip(forms, each, strict=True)) for each in values]
            elif LIST.match(row[self.keys.index("words")]):
                added = list(map(repr, values))
            else:
                added = [" ".join(map(field_of, each)) for each in values]
        if self.delimiter in CSV_DELIMITERS:
            row, added = list(map(kept_as_text, row)), list(map(as_text, added))
        cells = [*row, *added]
        joined = row_of(cells, self.delimiter) if self.is_quoted else self.delimiter.join(cells)
        return BYTE_ORDER_MARK * text.startswith(BYTE_ORDER_MARK) + joined + split_end(text)[1]
