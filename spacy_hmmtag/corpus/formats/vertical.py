"""Vertical files, as of TreeTagger and CWB: a word on each line, between lines of XML."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from spacy_hmmtag.corpus.formats.columns import Columns
from spacy_hmmtag.corpus.formats.line_format import Certainty, Fit
from spacy_hmmtag.corpus.formats.sentence_ends import FINAL_MARKS, SentenceEnds
from spacy_hmmtag.corpus.formats.table_layout import TableLayout, fit_table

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
        rows = [line for line in sample if line.strip() and not _MARKUP.match(line)]
        table = fit_table(rows, "\t")
        layout = table.layout if table and not table.layout.has_header else TableLayout("\t", 1)
        layout.preamble = 0
        reader = cls(layout)
        markup = list(filter(_MARKUP.match, sample))
        marks_sentences = any(map(_SENTENCE_MARKUP.match, markup))
        if not marks_sentences:
            lines = (line for line in sample if not _MARKUP.match(line))
            reader.ends = SentenceEnds.fitted_to([reader._word_of(line) or None for line in lines])
            reader.warnings = reader.ends.warnings
        if not (markup and rows):
            return Fit(reader, Certainty.NO)
        if layout.width > 1:
            is_sure = table is not None and (table.has_tags or not layout.has_tag_column)
            return Fit(reader, Certainty.SURE if is_sure else Certainty.UNSURE)
        are_words = not any(len(row.split()) > 1 or "</" in row for row in rows)
        is_text = marks_sentences or not FINAL_MARKS.isdisjoint(rows)
        return Fit(reader, Certainty.SURE if are_words and is_text else Certainty.NO)

    @property
    def description(self) -> str:
        return f"a vertical file: {super().description}"

    @property
    def filled_as(self) -> tuple[str, ...]:
        return ("columns",)

    def default_columns(self, tags: list[str], morphology: list[str]) -> list[str]:
        return tags[:1] + ["lemma"] * ("lemma" in morphology and not self.table.has_tag_column)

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
