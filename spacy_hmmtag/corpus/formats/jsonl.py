"""JSON Lines: a sentence or a passage of raw text on each line."""

import ast
import json
import re
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from spacy_hmmtag.corpus.errors import UnexpectedValue, excerpt
from spacy_hmmtag.corpus.formats.line_format import (
    FIX_OR_NAME_FORMAT,
    Certainty,
    Extras,
    Fit,
    LineFormat,
)
from spacy_hmmtag.corpus.formats.records import RecordReader
from spacy_hmmtag.corpus.lines import Lines, is_blank
from spacy_hmmtag.sentence import Sentence

_JSON_START = re.compile(r'\s*(\{\s*"[^"]*"\s*:|\[\s*(\[\s*"|\{\s*"|"[^"]*"\s*[,\]]))')
_PYTHON_START = re.compile(r"""\s*(\{'\w+': ['"\[]|\[\(['"].*\)\]\s*$)""")
_LONGEST_LITERAL = 1_000_000  # Python's parser takes hundreds of bytes for each character


@dataclass
class JsonLines(LineFormat):
    """The JSON Lines format, or lists as Python prints them. docs/formats.md has the records."""

    records: RecordReader

    name = "jsonl"

    @classmethod
    def fit(cls, sample: Sequence[str]) -> Fit:
        filled = [line for line in sample if not is_blank(line)]
        is_python = bool(filled) and all(map(_PYTHON_START.match, filled))
        certainty = Certainty.SURE if is_python or looks_like_json(filled) else Certainty.NO
        return Fit(cls(RecordReader.fitted_to(map(decoded, filled))), certainty)

    @property
    def description(self) -> str:
        return "JSON Lines" + self.records.description

    @property
    def tag_name(self) -> str:
        return "xpos" if self.records.names_tag_set else "tag"

    def parse(self, lines: Lines, extras: Extras = ()) -> Iterator[Sentence | str]:
        for number, text, record in self._records(lines):
            try:
                item = self.records.read(record, extras, self.tag_names, number, lines)
            except UnexpectedValue as error:
                problem, remedy = error.args
                raise lines.error(number, f"{problem} in {excerpt(text)}", remedy) from None
            if item.strip() if isinstance(item, str) else item.words:
                yield item

    def _records(self, lines: Lines) -> Iterable[tuple[int, str, Any]]:
        """Yield each record's line, its text and its value."""
        for number, line in lines:
            if is_blank(line):
                continue
            if (record := decoded(line)) is None:
                problem = f"expected one whole JSON value on the line, found {excerpt(line)}"
                raise lines.error(number, problem, FIX_OR_NAME_FORMAT)
            yield number, line, record


def decoded(text: str) -> Any:
    """Return the list or mapping that the text spells in JSON or Python, or else None."""
    if text.lstrip()[:1] not in ("[", "{"):
        return None
    with suppress(ValueError, RecursionError):
        return json.loads(text)
    if len(text) <= _LONGEST_LITERAL:
        with (
            suppress(ValueError, TypeError, SyntaxError, MemoryError, RecursionError),
            warnings.catch_warnings(),
        ):
            warnings.simplefilter("ignore")  # of unknown escapes
            return ast.literal_eval(text.strip())
    return None


def looks_like_json(sample: Sequence[str]) -> bool:
    """Whether the sample, or at least half of its lines, starts like a JSON record."""
    filled = [line for line in sample if not is_blank(line)]
    records = sum(1 for line in filled if _JSON_START.match(line))
    return bool(_JSON_START.match("\n".join(filled))) or 2 * records >= max(len(filled), 1)
