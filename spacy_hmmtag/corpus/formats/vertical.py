"""Vertical files, as of TreeTagger and CWB: a word on each line, between lines of XML."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from spacy_hmmtag.corpus.formats.columns import Columns
from spacy_hmmtag.corpus.formats.line_format import Certainty, Fit, table_objection
from spacy_hmmtag.corpus.formats.sentence_ends import FINAL_MARKS, SentenceEnds
from spacy_hmmtag.corpus.formats.table_fitting import (
    FittedTable,
    fit_table,
    named_table,
)
from spacy_hmmtag.corpus.formats.table_layout import TableLayout

_MARKUP = re.compile(r"\s*(<[/?!]?[A-Za-z-][^\t<]*>\s*)+$")
_SENTENCE_MARKUP = re.compile(r"\s*(<[^<]*>\s*)*?</?(s|sent|sentence|u|seg)[\s>]", re.IGNORECASE)
_BLOCK_MARKUP = re.compile(r"\s*</?(p|doc|text|div|head|corpus|article)[\s>]", re.IGNORECASE)
_ENTITIES = {"&lt;": "<", "&gt;": ">", "&amp;": "&", "&quot;": '"', "&apos;": "'"}
_ENTITY = re.compile("|".join(_ENTITIES))


@dataclass
class Vertical(Columns):
    """Columns with tabs, whose sentences are marked by `<s>` or else end with a final mark."""

    name = "vertical"

    @classmethod
    def fit(cls, sample: Sequence[str]) -> Fit:
        rows = _rows_of(sample)
        table = fit_table(rows, "\t")
        reader = cls._among_markup(table if table and not table.layout.has_header else None, sample)
        layout = reader.table
        if not rows or not any(map(_MARKUP.match, sample)):
            return Fit(reader, Certainty.NO)
        if layout.width > 1:
            is_sure = table is not None and (table.has_tags or not layout.has_tag_column)
            objection = table_objection(
                "cannot tell which columns hold words and tags", rows, cls.name
            )
            return Fit(reader, Certainty.SURE if is_sure else Certainty.UNSURE, objection)
        are_words = not any(len(row.split()) > 1 or "</" in row for row in rows)
        is_text = any(map(_SENTENCE_MARKUP.match, sample)) or not FINAL_MARKS.isdisjoint(rows)
        return Fit(reader, Certainty.SURE if are_words and is_text else Certainty.NO)

    @classmethod
    def with_fields(cls, sample: Sequence[str], fields: list[str]) -> Columns | None:
        rows = _rows_of(sample)
        table = named_table(rows, fields) if any(map(_MARKUP.match, sample)) else None
        is_vertical = (
            table and table.layout.delimiter == "\t" and "</" not in "".join(table.column("words"))
        )
        return cls._among_markup(table, sample) if is_vertical else None

    @classmethod
    def _among_markup(cls, table: FittedTable | None, sample: Sequence[str]) -> "Vertical":
        reader = cls(table.layout, first_rows=table.rows) if table else cls(TableLayout("\t", 1))
        reader.table.preamble, reader.table.has_header = 0, False
        if not any(_MARKUP.match(line) and _SENTENCE_MARKUP.match(line) for line in sample):
            lines = (line for line in sample if not _MARKUP.match(line))
            reader.ends = SentenceEnds.fitted_to([reader._word_of(line) or None for line in lines])
            reader.warnings = reader.ends.warnings
        return reader

    @property
    def description(self) -> str:
        return f"a vertical file: {super().description}"

    @property
    def filled_as(self) -> tuple[str, ...]:
        return ("columns",)

    def default_columns(self, tags: list[str], morphology: list[str]) -> list[str]:
        named = [
            each
            for each in (*tags, *morphology)
            if self.table.is_named and each in self.table.positions
        ]
        if not set(tags).isdisjoint(named):
            return named
        is_bare = not self.table.has_tag_column and "lemma" in morphology
        return tags[:1] + (named or ["lemma"] * is_bare)

    def sentence_end_test(self) -> Callable[[str], bool]:
        ends_row = super().sentence_end_test()

        def ends_sentence(line: str) -> bool:
            if _MARKUP.match(line):
                return bool(_SENTENCE_MARKUP.match(line) or _BLOCK_MARKUP.match(line))
            return ends_row(line)

        return ends_sentence

    def _is_row(self, line: str) -> bool:
        return not _MARKUP.match(line) and super()._is_row(line)

    def _column(self, rows: dict[int, list[str]], name: str) -> list[str]:
        values = super()._column(rows, name)
        return [_ENTITY.sub(lambda found: _ENTITIES[found[0]], value) for value in values]


def _rows_of(sample: Sequence[str]) -> list[str]:
    return [line for line in sample if line.strip() and not _MARKUP.match(line)]
