"""Read CoNLL-U and its relatives, and fill in their columns without changing anything else."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import chain

from spacy_hmmtag.corpus.errors import excerpt
from spacy_hmmtag.corpus.formats.conllu_layout import CONLLU_COLUMNS, ConllLayout, fit_layout
from spacy_hmmtag.corpus.formats.conllu_misc import (
    MISC_KEYS,
    checked_in,
    noun_chunks_in,
    with_entries,
)
from spacy_hmmtag.corpus.formats.conllu_spacing import add_spacing
from spacy_hmmtag.corpus.formats.kernels import column_of, filled_paragraph, scan
from spacy_hmmtag.corpus.formats.line_format import (
    ATTRIBUTES,
    FIX_OR_NAME_FORMAT,
    MISSING,
    SOURCE,
    STRICT,
    Certainty,
    Extras,
    Filling,
    Fit,
    LineFormat,
    Passage,
    sentence_of,
    sourced,
    stripped,
    without_placeholders,
)
from spacy_hmmtag.corpus.formats.morphology import read_features, read_lemmas, read_upos
from spacy_hmmtag.corpus.lines import Lines, is_blank, split_end, with_text
from spacy_hmmtag.sentence import Sentence
from spacy_hmmtag.util.noun_chunks import labels_of_tree

_RANGE_OR_EMPTY_NODE = re.compile(r"\d+[-.]\d+")
_DATE = re.compile(r"\d\d?[-./ ]+[^\W\d]{3,9}\.?|[^\W\d]{3,9}[-./ ]+\d\d?|\d+([-./]\d+){2}( .*)?")
_MAX_SCANNED_PARAGRAPH = 100_000  # characters, since an unfinished one is scanned again

# The tab-separated line of each word of a paragraph, under its number.
_Rows = dict[int, str]


@dataclass
class Conllu(LineFormat):
    """CoNLL-U, CoNLL-U Plus, CoNLL-X and CoNLL 2009. Empty nodes are skipped."""

    layout: ConllLayout
    # What the column of UD tags is read as: "upos" or, if it has other tags, "xpos" or nothing.
    coarse_as: str | None = "upos"

    name = "conllu"

    @classmethod
    def fit(cls, sample: Sequence[str]) -> Fit:
        layout, is_conll = fit_layout(sample)
        if "form" not in layout.columns:
            problem = "expected FORM among the names after global.columns"
            return Fit(cls(ConllLayout()), Certainty.UNSURE, (problem, "Add the column of words"))
        reader = cls(layout)
        if layout.has_coarse_tags and reader._has_fine_tags(sample):
            reader.coarse_as = None
            if layout.dialect != "CoNLL-X":
                reader.warnings = ("UPOS holds other tags than UD's, so XPOS is read alone",)
        elif layout.has_coarse_tags:
            reader.coarse_as = "xpos"
        return Fit(reader, Certainty.SURE if is_conll else Certainty.NO)

    def _has_fine_tags(self, sample: Sequence[str]) -> bool:
        at = self._places.get("xpos")
        rows = (self.layout.plain(line).split("\t") for line in sample[self.layout.has_header :])
        return at is not None and any("".join(row[at : at + 1]).strip("_ ") for row in rows)

    @cached_property
    def _places(self) -> dict[str, int]:
        return {name: at for at, name in enumerate(self.layout.columns)}

    @property
    def description(self) -> str:
        return self.layout.dialect + " from a spreadsheet" * (self.layout.delimiter != "\t")

    @property
    def filled_as(self) -> tuple[str, ...]:
        is_conllu = self.layout.dialect == "CoNLL-U Plus" or len(self.layout.columns) == 10
        return ("conllu",) if is_conllu else ("columns",)

    @property
    def tag_name(self) -> str:
        return "xpos" if self.coarse_as == "upos" else "tag"

    def for_column(self, column: str) -> "Conllu":
        return replace(self, coarse_as="xpos") if column == "upos" and not self.coarse_as else self

    def sentence_end_test(self) -> Callable[[str], bool]:
        if self.layout.delimiter == "\t" and not self.layout.may_be_quoted:
            return is_blank
        debris = f' \t\r\n"{self.layout.delimiter}'
        return lambda line: not (line.strip(debris) and line.strip())

    def parse(self, lines: Lines, extras: Extras = ()) -> Iterator[Sentence]:
        has_blocks = (
            SOURCE in extras
            and self.layout.columns == CONLLU_COLUMNS
            and not self.layout.has_header
        )
        for _, paragraph, rows, others in self._paragraphs(lines):
            if rows:
                sentence = self._sentence(rows, lines, extras)
                if "text" in extras and (SOURCE in extras or not _is_guessed(sentence, others)):
                    add_spacing(sentence, list(rows.values()), others, self._places)
                block = _block(paragraph) if has_blocks else None
                yield sourced(sentence, extras, lines, rows, block)

    def passages(self, lines: Lines, filling: Filling) -> Iterator[Passage]:
        columns = filling.columns
        targets = {self._places[each]: ATTRIBUTES[each] for each in columns if each in self._places}
        if self.layout.dialect == "CoNLL 2009" and "xpos" not in columns:
            targets[self._places["xpos"]] = ATTRIBUTES[columns[0]]  # it names no tag set
        if not targets:
            problem = f"expected a column {columns[0].upper()} to fill in"
            raise lines.error(None, problem, "Add it, or choose another --output-format")
        in_misc = [each for each in columns if each in MISC_KEYS]
        if in_misc and "misc" not in self._places:
            problem = f"expected a column MISC for {MISC_KEYS[in_misc[0]]}"
            raise lines.error(None, problem, "Add it, or choose another --output-format")
        for start, paragraph, rows, _ in self._paragraphs(lines):
            sentences = []
            if rows and filling.keeps:
                sentences.append(self._sentence(rows, lines, (*columns, "feats", "lemma", STRICT)))
            elif rows:
                sentences.append(sentence_of(self._words(rows, lines)))
            places = [number - start for number in rows]
            yield Passage(
                sentences, partial(self._filled, paragraph, places, sentences, targets, in_misc)
            )

    def _filled(
        self,
        paragraph: list[str],
        places: list[int],
        sentences: list[Sentence],
        targets: dict[int, str],
        in_misc: list[str],
    ) -> str:
        """Return a paragraph's text with the words' values, in the lines at these `places`."""
        for number, place in enumerate(places if in_misc else ()):
            fields, at = split_end(paragraph[place])[0].split("\t"), self._places["misc"]
            fields[at] = with_entries(fields[at], sentences[0].words[number], in_misc)
            paragraph[place] = with_text(paragraph[place], "\t".join(fields))
        return filled_paragraph(paragraph, places, sentences, targets)

    def _paragraphs(self, lines: Lines) -> Iterator[tuple[int, list[str], _Rows, list[str]]]:
        """Yield the paragraphs as `scan` describes them, in bulk up to the first odd one."""
        layout, text, number, passages = self.layout, "", lines.first_number, lines.passages()
        if layout.delimiter == "\t" and layout.columns[0] == "id":
            for passage in passages:
                text += passage
                paragraphs, done, is_odd = scan(text, number, len(layout.columns), layout.plain)
                yield from paragraphs
                number, text = number + text.count("\n", 0, done), text[done:]
                if is_odd or len(text) > _MAX_SCANNED_PARAGRAPH:
                    break
        chunks = map(str.encode, chain([text], passages))
        rest = Lines(chunks, lines.name, "utf-8", number)
        for start, paragraph in rest.paragraphs(self.sentence_end_test(), verbatim=True):
            plain = [layout.plain(split_end(line)[0]) for line in paragraph]
            if layout.delimiter != "\t":
                paragraph = list(map(with_text, paragraph, plain))
            rows = self._word_rows(plain, start, lines)
            others = [line for at, line in enumerate(plain, start) if at not in rows]
            yield start, paragraph, rows, others

    def _word_rows(self, paragraph: list[str], start: int, lines: Lines) -> _Rows:
        """Return the line of each word in a paragraph, by its number, after checking the ids."""
        rows: _Rows = {}
        width, id_at = len(self.layout.columns), self._places.get("id")
        for number, line in enumerate(paragraph, start):
            fields = line.split("\t")
            if len(fields) == width and fields[id_at or 0] == str(len(rows) + 1):
                rows[number] = line
                continue
            is_comment = line.lstrip().startswith("#") and (id_at == 0 or len(fields) < width)
            is_header = self.layout.has_header and fields[0].strip().lower() == "id"
            if is_blank(line) or is_comment or is_header:
                continue
            has_more = self.layout.dialect != "CoNLL 2009" and not is_blank("".join(fields[width:]))
            if len(fields) < width or has_more:
                problem = f"expected {width} tab-separated columns, found {len(fields)}"
                raise lines.error(number, f"{problem} in {excerpt(line)}", FIX_OR_NAME_FORMAT)
            next_id = str(len(rows) + 1)
            found_id = next_id if id_at is None else fields[id_at].strip()
            if _RANGE_OR_EMPTY_NODE.fullmatch(found_id):
                continue
            if found_id != next_id:
                problem = f"expected the word id {next_id}, found {excerpt(found_id)}"
                remedy = "Number each sentence from 1, with empty lines between sentences only"
                if _DATE.fullmatch(found_id):
                    problem += ", which is a range such as 2-3 that a spreadsheet took for a date"
                    remedy = "Write the range again, and import the column ID as text next time"
                raise lines.error(number, problem, remedy)
            rows[number] = "\t".join(fields[:width])
        return rows

    def _sentence(self, rows: _Rows, lines: Lines, extras: Extras) -> Sentence:
        forms = self._words(rows, lines)
        xpos = self._column(rows, "upos" if self.coarse_as == "xpos" else "xpos")
        upos = self._column(rows, "upos") if self.coarse_as == "upos" else []
        feats = self._column(rows, "feats") if extras and self.layout.has_ud_features else []
        classes = read_upos(without_placeholders(upos), rows, lines)
        return sentence_of(
            forms,
            without_placeholders(xpos),
            classes,
            self._heads(rows, lines) if "head" in extras else None,
            read_features(feats, rows, lines, extras),
            read_lemmas(self._column(rows, "lemma"), forms, extras) if extras else None,
            self._noun_chunks(rows, classes) if "noun_chunk" in extras else None,
        )

    def _noun_chunks(self, rows: _Rows, upos: Sequence[str | None]) -> list[str] | None:
        """Return each word's label, from a whole tree or else from MISC."""
        heads, labels = self._column(rows, "head"), None
        if (
            heads
            and "" not in heads
            and "".join(heads).isdecimal()
            and len(max(heads, key=len)) < 9
        ):
            labels = labels_of_tree(upos, list(map(int, heads)), self._column(rows, "deprel"))
        return labels or noun_chunks_in(self._column(rows, "misc"))

    def _heads(self, rows: _Rows, lines: Lines) -> list[int | None]:
        """Return each word's head, or None for `_`. Raise if one is outside the sentence."""
        valid: dict[str, int | None] = {str(head): head for head in range(len(rows) + 1)}
        valid[MISSING] = None
        heads = []
        for number, head in zip(rows, self._column(rows, "head"), strict=False):
            if head not in valid:
                problem = f"expected a head from 0 to {len(rows)} or _, found {excerpt(head)}"
                raise lines.error(number, problem, f"Correct column {self._places['head'] + 1}")
            heads.append(valid[head])
        return heads

    def _words(self, rows: _Rows, lines: Lines) -> list[str]:
        at = self._places["form"]
        if "" in (words := column_of(rows.values(), at)):
            words = [stripped(row.split("\t")[at]) for row in rows.values()]
        if "" in words:
            number = list(rows)[words.index("")]
            raise lines.error(number, f"expected a word in column {at + 1}", "Fill it in")
        return words

    def _column(self, rows: _Rows, name: str) -> list[str]:
        """Return a column's values, or an empty list if the file does not have it."""
        at = self._places.get(name)
        return [] if at is None else column_of(rows.values(), at)


def _is_guessed(sentence: Sentence, comments: list[str]) -> bool:
    """Whether a model has split it and nobody has looked since, so it must not teach splitting."""
    first = sentence.words[0]
    return not (first.tag or first.upos) and checked_in("\n".join(comments)) == "no"


def _block(paragraph: list[str]) -> str:
    return "".join([f"{text}\n" for line in paragraph if (text := split_end(line)[0]).strip()])
