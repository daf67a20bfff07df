"""JSON that is not a record on each line: one array of texts or records, or indented records."""

import json
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain
from typing import Any

from spacy_hmmtag.corpus.errors import CorpusError
from spacy_hmmtag.corpus.formats.jsonl import JsonLines, decoded
from spacy_hmmtag.corpus.formats.line_format import Certainty, Fit
from spacy_hmmtag.corpus.formats.records import RecordReader
from spacy_hmmtag.corpus.lines import BYTE_ORDER_MARK, MAX_LINE_CHARACTERS, Lines
from spacy_hmmtag.util.scripts import is_mostly_unspaced

_START = re.compile(r"""(\s*//.*\n)*\s*(\[\s*["\[{]|\{\s*")""")
_BETWEEN = re.compile(r"(?:[\s,]+|```+[\w-]*|//.*\n)*")  # with Markdown's fences, and comments
_DECODER = json.JSONDecoder()


@dataclass
class JsonArray(JsonLines):
    """Its items are read as the lines of JSON Lines are, and a string is raw text."""

    name = "json"
    is_one_piece = True

    @classmethod
    def fit(cls, sample: Sequence[str]) -> Fit:
        text, values = "\n".join(sample), []
        if _START.match(text):
            with suppress(CorpusError):  # the sample may end anywhere
                for _, _, value in _values(Lines([text.encode("utf-8", "replace")], "", "utf-8")):
                    values.append(value)
        filled = [line for line in sample if line.strip()]
        if len(filled) > 1:
            is_array = decoded(filled[0]) is None
        else:  # it may also be the words of one sentence
            is_array = text.lstrip().startswith("[") and 2 * sum(map(_is_sentence, values)) > len(
                values
            )
        certainty = Certainty.SURE if values and is_array else Certainty.NO
        return Fit(cls(RecordReader.fitted_to(values)), certainty)

    @property
    def description(self) -> str:
        return "JSON" + self.records.description

    def _records(self, lines: Lines) -> Iterable[tuple[int, str, Any]]:
        return _values(lines)


def _is_sentence(value: Any) -> bool:
    """Return whether an item is more than one word, with any tags."""
    if isinstance(value, dict):
        return any(map(_is_sentence, value.values()))
    if isinstance(value, list):
        return len(value) != 2 or not all(isinstance(each, str | None) for each in value)
    is_long = isinstance(value, str) and len(value) > 4
    return is_long and (
        len(value.split()) > 2
        or (not value[-1].isalnum() and (" " in value or is_mostly_unspaced(value)))
    )


def _values(lines: Lines) -> Iterator[tuple[int, str, Any]]:
    """Yield each item's line, its JSON and its value. A string becomes a record of that text."""
    text, number, in_array = "", lines.first_number, None
    for piece in chain(lines.pieces(), [None]):
        text, at = (text + (piece or "")).removeprefix(BYTE_ORDER_MARK), 0
        while (start := _BETWEEN.match(text, at).end()) < len(text):  # type: ignore[union-attr]
            number, at = number + text.count("\n", at, start), start
            if text[at] == ("]" if in_array else "["):
                in_array, at = not in_array, at + 1
                continue
            try:
                value, end = _DECODER.raw_decode(text, at)
            except (ValueError, RecursionError):
                if piece is not None and len(text) - at < MAX_LINE_CHARACTERS:
                    break
                raise lines.error(number, "expected a whole JSON value", "Correct it") from None
            yield number, text[at:end], {"text": value} if isinstance(value, str) else value
            number, at = number + text.count("\n", at, end), end
        text = text[at:]
    if in_array:
        raise lines.error(number, "the JSON array is not closed", "Copy the whole file again")
