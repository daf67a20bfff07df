"""Tables with a sentence or a text in each row, as pandas and spreadsheets save data sets."""

import csv
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import product
from typing import Any

from spacy_hmmtag.corpus.errors import CorpusError, UnexpectedValue, excerpt
from spacy_hmmtag.corpus.formats.headings import HEADINGS, plain_heading
from spacy_hmmtag.corpus.formats.inline import Slash
from spacy_hmmtag.corpus.formats.inline_markup import split_tokens
from spacy_hmmtag.corpus.formats.jsonl import decoded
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
from spacy_hmmtag.corpus.formats.spreadsheet import (
    CSV_DELIMITERS,
    DELIMITERS,
    as_text,
    kept_as_text,
    row_of,
    without_apostrophe,
)
from spacy_hmmtag.corpus.formats.tag_evidence import look_like_tags
from spacy_hmmtag.corpus.lines import BYTE_ORDER_MARK, Lines, split_end
from spacy_hmmtag.corpus.writers import format_tagged
from spacy_hmmtag.sentence import Sentence
from spacy_hmmtag.util.scripts import is_mostly_unspaced

_TEXT_HEADINGS = (*HEADINGS["words"], "sentence", "sentences")
_MOST_TITLE_ROWS = 4
_ROWS_TO_FIT = 200
_MOST_COLUMNS = 1000
_KEY_OF_FIELD = {"text": "text", "tag": "tags", "lemma": "lemmas"}
_HEADING = re.compile(r"[\w#][\w .#()/-]{0,30}(?<![. ])|")
_REFERENCE = re.compile(r"(?=.*\d).{1,40}")
_LIST = re.compile(r"""\[\s*(['"(\[]|-?\d+[\s,\]]).*""", re.DOTALL)
_JOINED = re.compile(r"\S[/_|]\S")
# NumPy prints no commas, and Python would read its strings as one.
_ITEM = re.compile(r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"|-?\d+|None|null""")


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
            if not objection and (headings := _headings_above_text(list(rows.values()))):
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
                if len(first[at].split()) == 1 and _are_texts([row[at] for _, row in others]):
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
            for start, row in list(rows.items())[: _MOST_TITLE_ROWS + 1]:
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
        for start, row in list(rows.items())[: _MOST_TITLE_ROWS + 1]:
            keys = list(map(plain_heading, row))
            if len(row) > 1 and not set(keys).isdisjoint(_TEXT_HEADINGS):
                self.header_at, self.headings, self.keys = start, row, keys
                break
        body = [row for start, row in rows.items() if start > self.header_at]
        width = len(self.keys or (body[-1] if body else ()))
        fitting = [row for row in body if len(row) == width]
        if width < 2 or len(fitting) <= 0.9 * len(body) or 2 * len(fitting) < len(rows) - 5:
            return False
        cells = [[_value(cell) for cell in column] for column in zip(*fitting, strict=True)]
        if not (self._fit_keys(cells) or self._fit_references(fitting)):
            return False
        self.records = RecordReader.fitted_to(map(self._record, fitting))
        return True

    def _fit_keys(self, cells: list[list[Any]]) -> bool:
        """Name the columns of words and tags, and return whether there are sentences in them."""
        items = [[_items(cell) for cell in column] for column in cells]
        keys = self.keys or [""] * len(cells)
        is_long = [
            2 * sum(len(each) > 1 for each in column) >= len(column)
            or all(isinstance(cell, list) for cell in cells[at])
            for at, column in enumerate(items)
        ]
        texts = [at for at, key in enumerate(keys) if key in _TEXT_HEADINGS]
        # A table with a word in each row may repeat its sentence beside it.
        if any(not is_long[at] and keys[at] in HEADINGS["words"][:-1] for at in texts):
            return False
        for at in filter(is_long.__getitem__, range(len(cells))):
            tokens = [token for cell in items[at] for token in cell]
            if all(isinstance(token, list | tuple) for token in tokens):
                self.keys = ["words" if each == at else "" for each in range(len(cells))]
                return True
            is_joined = all(isinstance(token, str) and "/" in token[1:-1] for token in tokens)
            if is_joined and look_like_tags(list(map(Slash.split_token, tokens))):
                self.keys = ["tagged" if each == at else "" for each in range(len(cells))]
                others = (cell for column in cells if column is not cells[at] for cell in column)
                return bool(self.header_at) or all(str(cell).isdigit() for cell in others)
        candidates = [at for at in texts or range(len(cells)) if is_long[at]]
        for word_at in sorted(candidates, key=lambda at: keys[at] in ("text", "sentence")):
            aligned = [at for at in range(len(cells)) if _are_aligned(items[word_at], items[at])]
            aligned.remove(word_at)
            tags = [at for at in aligned if _are_tags(items[word_at], items[at])]
            # Prose has commas too, and by chance two of its many clauses may line up.
            is_prose = not self.header_at and sum(is_long) > len(aligned) + 2
            if is_prose or not (tags or texts):
                continue
            is_split = aligned or isinstance(cells[word_at][0], list)
            is_text = [key == "text" and is_long[at] for at, key in enumerate(keys)]
            self.keys = [key if at in aligned or is_text[at] else "" for at, key in enumerate(keys)]
            self.keys[word_at] = "words" if is_split else "text"
            if tags and not any(self.keys[at] in HEADINGS["tag"] for at in aligned):
                named = (*HEADINGS["xpos"], *HEADINGS["upos"])
                self.keys[tags[0]] = keys[tags[0]] if keys[tags[0]] in named else "tags"
            # Tags that do not line up must be reported, and not passed over.
            for at, key in enumerate(keys):
                if key in (*HEADINGS["tag"], "xpos", "upos") and is_long[at] and not aligned:
                    pairs = [("", str(tag)) for cell in items[at] for tag in cell]
                    self.keys[at] = key if look_like_tags(pairs) else ""
            return True
        return False

    def _fit_references(self, rows: list[list[str]]) -> bool:
        """Return whether each row is a reference such as `Gen 1:1`, a tab and a text."""
        *others, texts = zip(*rows, strict=True)
        if self.header_at or self.delimiter != "\t" or not _are_texts(texts):
            return False
        self.keys = [""] * len(others) + ["text"]
        return all(_REFERENCE.fullmatch(" ".join(row[:-1])) for row in rows)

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
        record = {key: _value(cell) for key, cell in zip(self.keys, row, strict=True) if key}
        if "tagged" in record:
            return {"words": list(map(Slash.split_token, split_tokens(str(record["tagged"]))))}
        if "text" in record:
            record["text"] = without_apostrophe(row[self.keys.index("text")])
        if "words" in record:
            record["words"] = _items(record["words"])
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
        added = list(columns) if len(columns) > 1 else ["tags"]
        if start > self.header_at:
            values = [[getattr(word, ATTRIBUTES[name]) for word in words] for name in columns]
            forms = [word.form for word in words]
            if "words" not in self.keys:
                added = [format_tagged(zip(forms, each, strict=True)) for each in values]
            elif _LIST.match(row[self.keys.index("words")]):
                added = list(map(repr, values))
            else:
                added = [" ".join(map(field_of, each)) for each in values]
        if self.delimiter in CSV_DELIMITERS:
            row, added = list(map(kept_as_text, row)), list(map(as_text, added))
        cells = [*row, *added]
        joined = row_of(cells, self.delimiter) if self.is_quoted else self.delimiter.join(cells)
        return BYTE_ORDER_MARK * text.startswith(BYTE_ORDER_MARK) + joined + split_end(text)[1]


def _value(cell: str) -> Any:
    """Return the list that a cell spells, or else the cell as it is."""
    if _LIST.match(cell := cell.strip()) and cell.endswith("]"):
        is_flat = not _ITEM.sub("", cell[1:-1]).replace(",", "").strip()
        listed = decoded(f"[{', '.join(_ITEM.findall(cell))}]" if is_flat else cell)
        if isinstance(listed, list):
            return listed
    return without_apostrophe(cell)


def _are_texts(cells: Sequence[str]) -> bool:
    """Whether most of the cells have several words."""
    n_long = sum(
        len(each.split()) > 2 or (len(each) > 9 and is_mostly_unspaced(each)) for each in cells
    )
    return 2 * n_long > len(cells)


def _headings_above_text(rows: list[list[str]]) -> list[str] | None:
    """Return the header of a table that has texts in some column, if the rows are one."""
    for at, header in enumerate(rows[: _MOST_TITLE_ROWS + 1]):
        body = [row for row in rows[at + 1 :] if len(row) == len(header)]
        is_header = len(set(header)) == len(header) > 1 and all(map(_HEADING.fullmatch, header))
        if is_header and not _are_texts(header) and len(body) > 0.9 * len(rows[at + 1 :]):
            columns = list(zip(header, *body, strict=True))
            # Prose has a space after each comma.
            is_prose = any(cell.startswith(" ") for row in body for cell in row[1:])
            has_texts = any(
                _are_texts(cells) and not _REFERENCE.fullmatch(header[0]) for _, *cells in columns
            )
            return header if has_texts and not is_prose else None
    return None


def _items(value: Any) -> list[Any]:
    return value if isinstance(value, list) else str(value).split()


def _are_aligned(first: list[list[Any]], second: list[list[Any]]) -> bool:
    """Whether the cells of two columns have equal numbers of items, in nearly all rows."""
    return sum(len(a) == len(b) for a, b in zip(first, second, strict=True)) > 0.7 * len(first)


def _are_tags(words: list[list[Any]], tags: list[list[Any]]) -> bool:
    rows = zip(words, tags, strict=True)
    pairs = [(str(a), str(b)) for row in rows for a, b in zip(*row, strict=False)]
    # A comma in the middle of word/TAG text also makes two cells.
    are_joined = 2 * sum(all(map(_JOINED.search, pair)) for pair in pairs) > len(pairs)
    return look_like_tags(pairs) and not are_joined
