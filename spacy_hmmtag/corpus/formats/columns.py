"""Files with a word and its tag on each line: TnT, HunPos, CoNLL-2000 and spreadsheets."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

from spacy_hmmtag.corpus.errors import UnexpectedValue, excerpt
from spacy_hmmtag.corpus.formats.headings import new_headings
from spacy_hmmtag.corpus.formats.line_format import (
    ATTRIBUTES,
    FIX_OR_NAME_FORMAT,
    STRICT,
    Certainty,
    Extras,
    Filling,
    Fit,
    LineFormat,
    Passage,
    cell_of,
    field_of,
    named,
    sentence_of,
    sourced,
    table_objection,
    without_placeholders,
)
from spacy_hmmtag.corpus.formats.morphology import (
    read_features,
    read_lemmas,
    read_noun_chunks,
    read_upos,
)
from spacy_hmmtag.corpus.formats.sentence_ends import FINAL_MARKS, SentenceEnds
from spacy_hmmtag.corpus.formats.spreadsheet import (
    CSV_DELIMITERS,
    DELIMITERS,
    are_kept_as_text,
    as_text,
    kept_as_text,
    row_of,
    without_apostrophe,
)
from spacy_hmmtag.corpus.formats.table_evidence import certainty_of, tables_in
from spacy_hmmtag.corpus.formats.table_fitting import (
    ROWS_TO_FIT,
    FittedTable,
    named_table,
)
from spacy_hmmtag.corpus.formats.table_layout import TableLayout
from spacy_hmmtag.corpus.lines import Lines, joined_up_to, split_end, with_text
from spacy_hmmtag.sentence import Sentence

_NO_LEMMA = ("<unknown>", "@card@", "@ord@")  # TreeTagger's
_ROWS_TO_KEEP = 200
_Rows = dict[int, list[str]]  # the fields of each word of a sentence, under its line's number


@dataclass
class Columns(LineFormat):
    """A table with a word on each line. With one column, it is raw text that is already split."""

    table: TableLayout
    ends: SentenceEnds = SentenceEnds.EMPTY_LINE
    has_apostrophes: bool = False  # before cells that a spreadsheet would take for formulas
    first_rows: Sequence[list[str]] = ()

    name = "columns"

    @classmethod
    def fit(cls, sample: Sequence[str]) -> Fit:
        tables = tables_in(sample)
        certainties = [certainty_of(table, sample) for table in tables]
        if Certainty.SURE in certainties:
            return Fit(cls._of(tables[certainties.index(Certainty.SURE)], sample), Certainty.SURE)
        certainty = Certainty.UNSURE if Certainty.UNSURE in certainties else Certainty.NO
        if tables:
            objection = table_objection(
                "cannot tell raw text from words and tags", sample, cls.name
            )
            return Fit(cls._of(tables[0], sample), certainty, objection)
        words = [line.split() for line in sample if line.strip()]
        is_list = len(words) > 1 and all(len(each) == 1 for each in words)
        has_header = is_list and sample[0].strip() in ("word", "Word", "token", "Token", "form")
        layout = TableLayout("\t", 1, preamble=int(has_header), has_header=has_header)
        is_text = is_list and any(word in FINAL_MARKS for (word,) in words)
        reader = cls._of(FittedTable(layout, [], False), sample)
        return Fit(reader, Certainty.SURE if is_text else Certainty.NO)

    @classmethod
    def with_fields(cls, sample: Sequence[str], fields: list[str]) -> "Columns | None":
        """Return the layout of a table with these columns, or None if the sample is not one."""
        table = named_table(sample, fields)
        if not table or 2 * sum(" " in word for word in table.column("words")) > len(table.rows):
            return None
        return cls._of(table, sample)

    @classmethod
    def _of(cls, fitted: FittedTable, sample: Sequence[str]) -> "Columns":
        reader = cls(table := fitted.layout, first_rows=fitted.rows[:_ROWS_TO_KEEP])
        body = sample[table.preamble : ROWS_TO_FIT]
        words = [
            None if table.is_empty_row(line) else reader._word_of(line)
            for line in body
            if table.is_row(line) or table.is_empty_row(line)
        ]
        if not table.id_places and table.word_number_at is None:
            reader.ends = SentenceEnds.fitted_to(words)
        is_csv = table.delimiter in CSV_DELIMITERS
        reader.has_apostrophes = is_csv and are_kept_as_text(filter(None, words))
        reader.warnings = reader.ends.warnings
        if table.preamble and not table.has_header:
            title = excerpt(" ".join(sample[: table.preamble]))
            reader.warnings += (f"took {title} for a title or header, and left it out",)
        return reader

    @property
    def description(self) -> str:
        if self.table.width == 1:
            return "a word a line"
        places = sorted((at + 1, name) for name, at in self.table.positions.items())
        listed = ", ".join(f"{name} in column {at}" for at, name in places)
        return f"a table with {DELIMITERS[self.table.delimiter]} ({listed})"

    @property
    def filled_as(self) -> tuple[str, ...]:
        own = "csv" if self.table.delimiter in CSV_DELIMITERS else "columns"
        is_words_alone = self.table.width == 1 and not self.table.has_header
        # Released programs get word/TAG from a list of words, or from a table with a tag column.
        is_released = not self.table.is_named and (is_words_alone or self.table.has_tag_column)
        return ("slash", own) if is_released else (own,)

    @property
    def tag_name(self) -> str:
        return "xpos" if "xpos" in self.table.positions else "tag"

    def for_column(self, column: str) -> "Columns":
        """Return the layout to read `column` with. UPOS is read from a plain "tag" column."""
        if column != "upos" or "tag" not in self.table.positions:
            return self
        kept = {name: at for name, at in self.table.positions.items() if name != "xpos"}
        return replace(self, table=replace(self.table, positions=kept))

    def sentence_end_test(self) -> Callable[[str], bool]:
        return self.ends.test(self.table.is_empty_row, self._word_of)

    def parse(self, lines: Lines, extras: Extras = ()) -> Iterator[Sentence]:
        for start, paragraph in self._paragraphs(lines):
            for rows in self._sentence_rows(paragraph, start, lines):
                try:
                    yield sourced(self._sentence(rows, lines, extras), extras, lines, rows)
                except UnexpectedValue as error:
                    raise lines.error(min(rows), *error.args) from None

    def default_columns(self, tags: list[str], morphology: list[str]) -> list[str]:
        return [name for name in tags if name in self.table.positions] or tags[:1]

    def passages(self, lines: Lines, filling: Filling) -> Iterator[Passage]:
        known = self.table.overwritable(list(self.first_rows), filling.tags)
        places = {column: known.get(column) for column in filling.columns}
        if places[first := filling.columns[0]] is None:
            places[first] = known.get("tag")
        reader = replace(self, table=replace(self.table, positions=known))
        for start, paragraph in self._paragraphs(lines, verbatim=True):
            groups = self._sentence_rows([split_end(line)[0] for line in paragraph], start, lines)
            sentences = [
                reader._kept(rows, lines, filling.columns)
                if filling.keeps
                else sentence_of(self._column(rows, "words"))
                for rows in groups
            ]
            filled = partial(
                self._filled, dict(enumerate(paragraph, start)), groups, sentences, places
            )
            yield Passage(sentences, filled)

    def blocks(self, lines: Lines, size: int) -> Iterator[tuple[int, str]]:
        if not self._is_numbered:
            return super().blocks(lines, size)
        return joined_up_to(size, self._paragraphs(lines, verbatim=True))

    @property
    def _is_numbered(self) -> bool:
        return bool(self.table.id_places) or self.table.word_number_at is not None

    def _paragraphs(
        self, lines: Lines, *, verbatim: bool = False
    ) -> Iterator[tuple[int, list[str]]]:
        """Yield the runs of lines up to each end, but for one inside a numbered sentence."""
        found = lines.paragraphs(self.sentence_end_test(), verbatim=verbatim)
        if not self._is_numbered:
            yield from found
            return
        first, held, last = 0, list[str](), None
        for start, paragraph in found:
            rows = [text for line in paragraph if self._is_row(text := split_end(line)[0])]
            row = self.table.split(rows[0]) if rows else None
            if held and rows and not (row and last and self.table.goes_on(row, last)):
                yield first, held
                held = []
            first = first if held else start
            held += paragraph
            last = self.table.split(rows[-1]) if rows else last
        if held:
            yield first, held

    def _kept(self, rows: _Rows, lines: Lines, columns: Sequence[str]) -> Sentence:
        """Return a sentence with its values. A column of tags is the one that it is filled as."""
        sentence = self._sentence(rows, lines, (*columns, "feats", "lemma", STRICT))
        if columns[0] == "upos" and self.table.positions.keys().isdisjoint(("upos", "xpos")):
            for word in sentence.words:
                word.tag, word.upos = None, word.tag
        return sentence

    def _is_row(self, line: str) -> bool:
        return self.table.is_row(line)

    def _word_of(self, line: str) -> str:
        row = self.table.split(split_end(line)[0])
        return row[self.table.positions["words"]] if row else ""

    def _sentence_rows(self, paragraph: list[str], start: int, lines: Lines) -> list[_Rows]:
        """Return the rows of each sentence. A table may number several in one paragraph."""
        groups: list[_Rows] = []
        first: list[str] = []
        above = first
        for number, line in enumerate(paragraph, start):
            if number > self.table.preamble and self._is_row(line):
                row = self._checked_row(line, number, lines)
                if not groups or self.table.starts_sentence(row, above, first):
                    groups.append({})
                    first = row
                groups[-1][number] = above = row
        return groups

    def _checked_row(self, line: str, number: int, lines: Lines) -> list[str]:
        """Return the line's fields, or raise if their number is wrong or the word is empty."""
        table = self.table
        if (row := table.split(line)) is None:
            expected = f"{table.width} column(s) separated by {DELIMITERS[table.delimiter]}"
        elif not row[table.positions["words"]]:
            expected = f"a word in column {table.positions['words'] + 1}"
        else:
            return row
        raise lines.error(number, f"expected {expected}, found {excerpt(line)}", FIX_OR_NAME_FORMAT)

    def _column(self, rows: _Rows, name: str) -> list[str]:
        """Return a column's values, or an empty list if the table does not have it."""
        at = self.table.positions.get(name)
        values = [] if at is None else [row[at] for row in rows.values()]
        if self.table.missing and name != "words" and at is not None:
            pairs = zip(values, self._column(rows, "words"), strict=True)
            is_lemma, missing = name == "lemma", self.table.missing
            values = [
                "" if each in missing and not (is_lemma and each == word) else each
                for each, word in pairs
            ]
        return list(map(without_apostrophe, values)) if self.has_apostrophes else values

    def _sentence(self, rows: _Rows, lines: Lines, extras: Extras) -> Sentence:
        forms = self._column(rows, "words")
        tags, upos = (without_placeholders(self._column(rows, n)) for n in (self.tag_name, "upos"))
        if self.tag_names:
            tags, upos = named(tags, self.tag_names), named(upos, self.tag_names)
        lemmas = [None if each in _NO_LEMMA else each for each in self._column(rows, "lemma")]
        heads = self._column(rows, "head") if "head" in extras else []
        are_heads = all(head.isdecimal() and int(head[:9]) <= len(forms) for head in heads)
        return sentence_of(
            forms,
            tags,
            read_upos(upos, rows, lines),
            list(map(int, heads)) if are_heads else None,
            read_features(self._column(rows, "feats"), rows, lines, extras),
            read_lemmas(lemmas, forms, extras),
            read_noun_chunks(self._column(rows, "noun_chunk"), len(forms), extras),
        )

    def _filled(
        self,
        verbatim: dict[int, str],
        groups: list[_Rows],
        sentences: list[Sentence],
        places: dict[str, int | None],
    ) -> str:
        """Return a paragraph's lines with columns filled in at their places, or else added."""
        table, columns = self.table, list(places)
        added = [column for column in columns if places[column] is None]
        if table.has_header and table.preamble in verbatim and added:
            header = split_end(verbatim[table.preamble])[0].rstrip(" ")
            names = added if len(columns) > 1 or table.has_tag_column else ["tag"]
            names = new_headings(names, table.split(header) or [])
            header = table.delimiter.join([header, *names])
            verbatim[table.preamble] = with_text(verbatim[table.preamble], header)
        for rows, sentence in zip(groups, sentences, strict=True):
            for (number, row), word in zip(rows.items(), sentence.words, strict=True):
                values = {column: getattr(word, ATTRIBUTES[column]) for column in columns}
                own_values = {at: values[name] for name, at in places.items() if at is not None}
                own_values |= {table.width + i: values[name] for i, name in enumerate(added)}
                verbatim[number] = with_text(
                    verbatim[number], self._row(row, word.form, own_values)
                )
        return "".join(verbatim.values())

    def _row(self, row: list[str], form: str, values: dict[int, str | int | None]) -> str:
        """Return a row's text, with these values in these places."""
        delimiter = self.table.delimiter
        if delimiter not in CSV_DELIMITERS:
            fields = dict(enumerate(row)) | {at: field_of(value) for at, value in values.items()}
            return delimiter.join(fields.values())
        cells = dict(enumerate(map(kept_as_text, row)))
        for at, value in {self.table.positions["words"]: form, **values}.items():
            cells[at] = as_text("" if value is None else cell_of(value))
        return row_of(cells.values(), delimiter)
