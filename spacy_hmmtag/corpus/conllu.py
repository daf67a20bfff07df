"""Read and write CoNLL-U, and fill in a file's columns without changing anything else."""

import re
from collections.abc import Callable, Iterator, Sequence

from spacy_hmmtag.bulk.spacing import group_tokens
from spacy_hmmtag.corpus.conllu_spacing import add_spacing, spacing_field
from spacy_hmmtag.corpus.errors import excerpt
from spacy_hmmtag.corpus.line_format import (
    ATTRIBUTES,
    FIX_OR_NAME_FORMAT,
    MISSING,
    Extras,
    LineFormat,
    sentence_of,
    without_placeholders,
)
from spacy_hmmtag.corpus.lines import BYTE_ORDER_MARK, Lines, is_blank
from spacy_hmmtag.corpus.morphology import read_features, read_lemmas
from spacy_hmmtag.sentence import Sentence, Word

# A function that writes its predictions to the words of the sentences that it is given.
Annotator = Callable[[list[Sentence]], object]

_WIDTH = 10
_ID, _FORM, _LEMMA, _UPOS, _XPOS, _FEATS, _HEAD, _MISC = 0, 1, 2, 3, 4, 5, 6, 9
_FILLABLE = {"lemma": _LEMMA, "upos": _UPOS, "xpos": _XPOS, "feats": _FEATS, "head": _HEAD}
_RANGE_OR_EMPTY_NODE = re.compile(r"\d+[-.]\d+")
# The second form has spaces where its tabs were, as after a copy and paste.
_TOKEN_LINE = re.compile(r"\s*\d+([-.]\d+)? *(\t[^\t]*){7}|\d+([-.]\d+)?(?=.* _ )( +\S+){9} *$")
_SENTENCE_COMMENT = re.compile(r"# (sent_id|text|global\.columns) =|# newdoc\b")
_BATCH_LINES = 20_000
# From an id to the number of words before it; a look-up is quicker than a conversion.
_SMALL_IDS = {str(count + 1): count for count in range(1000)}

# The fields of each word of a paragraph, under the word's line number.
_Rows = dict[int, list[str]]


class Conllu(LineFormat):
    """The CoNLL-U format. Empty nodes are skipped."""

    name = "conllu"

    @property
    def tag_name(self) -> str:
        return "xpos"

    def parse(self, lines: Lines, extras: Extras = ()) -> Iterator[Sentence]:
        for start, paragraph in lines.paragraphs(is_blank):
            if rows := _word_rows(paragraph, start, lines):
                sentence = _sentence(rows, lines, extras)
                if "text" in extras:
                    others = [line for at, line in enumerate(paragraph, start) if at not in rows]
                    add_spacing(sentence, list(rows.values()), others)
                yield sentence

    def sentence_end_test(self) -> Callable[[str], bool]:
        return is_blank


def looks_like_conllu(sample: Sequence[str]) -> bool:
    """Whether the lines look like CoNLL-U, even if broken, so its reader can report the fault."""
    rows = [line for line in sample if line.strip() and not line.startswith("#")]
    if any(map(_SENTENCE_COMMENT.match, sample)) and (not rows or rows[0][0].isdigit()):
        return True
    return 2 * sum(1 for row in rows if _TOKEN_LINE.match(row)) >= max(len(rows), 1)


def fill_columns(
    lines: Lines,
    annotate: Annotator,
    columns: Sequence[str],
    write: Callable[[bytes], object],
    *,
    close: bool,
) -> None:
    """Copy the lines to `write`, replacing these columns with what `annotate` predicts.

    `close` adds the final empty line if it is missing.
    """
    batch: list[str] = []
    sentences: list[_Rows] = []
    batch_start = lines.first_number
    targets = [(_FILLABLE[column], ATTRIBUTES[column]) for column in columns]

    def write_batch() -> None:
        annotated = [sentence_of(_words(rows, lines)) for rows in sentences]
        annotate(annotated)
        for rows, sentence in zip(sentences, annotated, strict=True):
            for number, word in zip(rows, sentence.words, strict=True):
                fields = batch[number - batch_start].split("\t")
                for place, attribute in targets:
                    fields[place] = _field(getattr(word, attribute))
                batch[number - batch_start] = "\t".join(fields)
        try:
            write("".join(batch).encode(lines.encoding))
        except UnicodeEncodeError as error:
            problem = f"{error.object[error.start]!r} in a tag has no code in {lines.encoding}"
            raise lines.error(None, problem, "Convert the file to UTF-8") from None

    for start, paragraph in lines.paragraphs(is_blank, verbatim=True):
        batch += paragraph
        unmarked = [line.replace(BYTE_ORDER_MARK, "") for line in paragraph]
        if rows := _word_rows(unmarked, start, lines):
            sentences.append(rows)
        if close and not (is_blank(unmarked[-1]) and unmarked[-1].endswith(("\n", "\r"))):
            line_end = "\r\n" if paragraph[0].endswith("\r\n") else "\n"
            batch.append(line_end * ((not is_blank(unmarked[-1])) + (batch[-1][-1] not in "\r\n")))
        if len(batch) >= _BATCH_LINES:
            write_batch()
            batch, sentences, batch_start = [], [], start + len(paragraph)
    write_batch()


def format_conllu(sentence: Sentence, columns: Sequence[str]) -> str:
    """Return a sentence as CoNLL-U with these columns filled, and the empty line that ends it."""
    rows = [_row(number, word, columns) for number, word in enumerate(sentence.words, 1)]
    comment = ""
    if sentence.text is not None:
        comment = f"# text = {' '.join(sentence.text.split())}\n"
        rows = _with_spacing(rows, sentence, sentence.text)
    return comment + "".join(["\t".join(fields) + "\n" for fields in rows]) + "\n"


def _row(number: int, word: Word, columns: Sequence[str]) -> list[str]:
    fields = [str(number), _field(word.form), *[MISSING] * (_WIDTH - 2)]
    for column in columns:
        fields[_FILLABLE[column]] = _field(getattr(word, ATTRIBUTES[column]))
    return fields


def _with_spacing(rows: list[list[str]], sentence: Sentence, text: str) -> list[list[str]]:
    """Return the words' rows with a range before each multiword token, and with MISC filled."""
    tokens = group_tokens(sentence.words)
    starts = [(token[0].start or 0) - sentence.start for token in tokens]
    spaced, first, before = [], 0, sentence.space_before
    for token, start, following in zip(tokens, starts, [*starts[1:], None], strict=True):
        end, last = (token[-1].end or 0) - sentence.start, first + len(token)
        fields = rows[first]
        if len(token) > 1:
            form = " ".join(text[start:end].split())
            fields = [f"{first + 1}-{last}", form, *[MISSING] * (_WIDTH - 2)]
            spaced.append(fields)
        after = sentence.space_after if following is None else text[end:following]
        fields[_MISC] = spacing_field(before, text[start:end], after)
        spaced += rows[first:last]
        first, before = last, ""
    return spaced


def _word_rows(paragraph: list[str], start: int, lines: Lines) -> _Rows:
    """Return the fields of each word in a paragraph, by line number, after checking the ids."""
    rows: _Rows = {}
    for number, line in enumerate(paragraph, start):
        fields = line.split("\t")
        if _SMALL_IDS.get(fields[_ID]) == len(rows) and len(fields) == _WIDTH:
            rows[number] = fields
            continue
        # What follows is the slow path: comments, ranges, stray blanks and faults.
        if is_blank(line) or line.lstrip().startswith("#"):
            continue
        found_id = fields[_ID].strip()
        if len(fields) < _WIDTH or not is_blank("".join(fields[_WIDTH:])):
            problem = f"expected {_WIDTH} tab-separated columns, found {len(fields)}"
            raise lines.error(number, f"{problem} in {excerpt(line)}", FIX_OR_NAME_FORMAT)
        if _RANGE_OR_EMPTY_NODE.fullmatch(found_id):
            continue
        if found_id != (next_id := str(len(rows) + 1)):
            problem = f"expected the word id {next_id}, found {excerpt(found_id)}"
            remedy = "Number each sentence from 1, with empty lines between sentences only"
            raise lines.error(number, problem, remedy)
        rows[number] = fields[:_WIDTH]
    return rows


def _sentence(rows: _Rows, lines: Lines, extras: Extras) -> Sentence:
    forms = _words(rows, lines)
    return sentence_of(
        forms,
        without_placeholders(_column(rows, _XPOS)),
        without_placeholders(_column(rows, _UPOS)),
        _heads(rows, lines) if "head" in extras else None,
        read_features(_column(rows, _FEATS), rows, lines, extras) if extras else None,
        read_lemmas(_column(rows, _LEMMA), forms, extras) if extras else None,
    )


def _heads(rows: _Rows, lines: Lines) -> list[int | None]:
    """Return each word's head, or None for `_`. Raise if one is outside the sentence."""
    valid: dict[str, int | None] = {str(head): head for head in range(len(rows) + 1)}
    valid[MISSING] = None
    heads = []
    for number, row in rows.items():
        head = row[_HEAD].strip()
        if head not in valid:
            problem = f"expected a head from 0 to {len(rows)} or _, found {excerpt(head)}"
            raise lines.error(number, problem, "Correct the seventh column")
        heads.append(valid[head])
    return heads


def _words(rows: _Rows, lines: Lines) -> list[str]:
    words = _column(rows, _FORM)
    if "" in words:
        number = list(rows)[words.index("")]
        raise lines.error(number, "expected a word in the second column", "Fill it in")
    return words


def _column(rows: _Rows, index: int) -> list[str]:
    return [row[index].strip() for row in rows.values()]


def _field(value: str | int | None) -> str:
    """Return a value as a CoNLL-U field, with `_` for a missing one."""
    field = MISSING if value is None or value == "" else str(value)
    if "\t" in field or "\n" in field or "\r" in field:
        raise ValueError(
            f"CoNLL-U cannot hold the tag or word {excerpt(field)}. Pass --output-format jsonl."
        )
    return field
