"""Write tagged sentences in each output format."""

import json
from collections.abc import Callable, Iterable, Sequence
from operator import attrgetter
from typing import Any, NamedTuple

from spacy_hmmtag.corpus.formats.kernels import format_conllu, format_slash_lines
from spacy_hmmtag.corpus.formats.line_format import ATTRIBUTES, cell_of, field_of
from spacy_hmmtag.corpus.formats.spreadsheet import as_text, row_of
from spacy_hmmtag.sentence import Sentence


class Writer(NamedTuple):
    """An output format. Each function takes the names of the columns to write."""

    # Returns a sentence's text, cut wherever its number in the output belongs.
    parts: Callable[[Sentence, Sequence[str]], list[str]]
    header: Callable[[Sequence[str]], str] = lambda columns: ""
    has_every_column: bool = False  # by default; the other formats have only a tag


def format_slash(sentence: Sentence, columns: Sequence[str]) -> str:
    """Return a line of `word/TAG` text with the first of the columns."""
    tags = list(map(attrgetter(ATTRIBUTES[columns[0]]), sentence.words))
    return format_slash_lines(sentence.forms, tags, [len(tags)]).decode()


def format_tagged(tokens: Iterable[Sequence[object]]) -> str:
    """Return `(word, tag, ...)` tokens as a line of `word/TAG` text, without a line end."""
    pairs = [(str(word), str(tag or "")) for word, tag, *_ in tokens]
    words, tags = ([pair[at] for pair in pairs] for at in (0, 1))
    return format_slash_lines(words, tags, [len(pairs)]).decode()[:-1]


def format_json(sentence: Sentence, columns: Sequence[str]) -> str:
    """Return a line with the words and these columns.

    If the sentence has a text, the line has that and the words' offsets in it.
    """
    record: dict[str, Any] = {"words": sentence.forms}
    for column in columns:
        values = [getattr(word, ATTRIBUTES[column]) for word in sentence.words]
        if column in ("head", "lemma", "noun_chunk"):
            record[column + "s"] = values
        elif column in ("confidence", "is_known"):
            record[column] = [round(each, 3) if column == "confidence" else each for each in values]
        else:
            record[column] = [value or "" for value in values]
    if sentence.text is not None:
        record["text"] = sentence.text
        record["offsets"] = [
            [(word.start or 0) - sentence.start, (word.end or 0) - sentence.start]
            for word in sentence.words
        ]
    return json.dumps(record, ensure_ascii=False) + "\n"


def _column_rows(sentence: Sentence, columns: Sequence[str]) -> list[str]:
    """Return a line with tabs for each word, and an empty line."""
    values = attrgetter("form", *(ATTRIBUTES[column] for column in columns))
    lines = ["\t".join(map(field_of, values(word))) + "\n" for word in sentence.words]
    return ["".join(lines) + "\n"]


def _column_header(columns: Sequence[str]) -> str:
    return "\t".join(["word", *columns]) + "\n" if len(columns) > 1 else ""


def _csv_rows(sentence: Sentence, columns: Sequence[str]) -> list[str]:
    """Return a row for each word, which starts with the sentence's number."""
    values = attrgetter("form", *(ATTRIBUTES[column] for column in columns))
    rows = (
        ["" if each is None else cell_of(each) for each in values(word)] for word in sentence.words
    )
    return ["", *(f",{row_of(map(as_text, row), ',')}\n" for row in rows)]


def _csv_header(columns: Sequence[str]) -> str:
    return ",".join(["sentence", "word", *(columns if len(columns) > 1 else ["tag"])]) + "\n"


WRITERS = {
    "slash": Writer(lambda *given: [format_slash(*given)]),
    "conllu": Writer(
        lambda *given: ["# sent_id = ", "\n" + format_conllu(*given)], has_every_column=True
    ),
    "jsonl": Writer(lambda *given: [format_json(*given)], has_every_column=True),
    "columns": Writer(_column_rows, _column_header),
    "csv": Writer(_csv_rows, _csv_header),
}
