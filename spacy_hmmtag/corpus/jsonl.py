"""JSON Lines: a sentence or a passage of raw text on each line."""

import json
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, repeat
from typing import Any

from spacy_hmmtag.corpus.errors import excerpt
from spacy_hmmtag.corpus.line_format import (
    ATTRIBUTES,
    FIX_OR_NAME_FORMAT,
    Extras,
    LineFormat,
    sentence_of,
    set_text,
    without_placeholders,
)
from spacy_hmmtag.corpus.lines import Lines, is_blank
from spacy_hmmtag.corpus.morphology import leave_out, read_features, read_lemmas
from spacy_hmmtag.sentence import Sentence

_JSON_START = re.compile(r'\s*(\{\s*"[^"]*"\s*:|\[\s*(\[\s*"|\{\s*"|"[^"]*"\s*[,\]]))')
_NAMED_COLUMN = re.compile(r'"(xpos|upos|pos)"\s*:\s*[\["]')
# JSON escapes can spell these, but no encoding can store them.
_LONE_SURROGATE = re.compile("[\ud800-\udfff]")
_BREAK = re.compile(r"[\t\n\r]")
_MORPHOLOGY_KEYS = {"feats": ("feats", "morphs", "morph"), "lemma": ("lemmas", "lemma")}
_TOKEN_KEYS = ("tag", "xpos", "upos", "pos", "feats", "morph", "lemma")


@dataclass
class JsonLines(LineFormat):
    """The JSON Lines format. docs/formats.md lists the kinds of record."""

    names_tag_set: bool = False  # if not, "tags" is read for either column

    name = "jsonl"

    @classmethod
    def fitted_to(cls, sample: Sequence[str]) -> "JsonLines":
        """Return the format, noting whether the sample's keys name a tag set."""
        return cls(any(map(_NAMED_COLUMN.search, sample)))

    @property
    def tag_name(self) -> str:
        return "xpos" if self.names_tag_set else "tag"

    def parse(self, lines: Lines, extras: Extras = ()) -> Iterator[Sentence | str]:
        for number, line in lines:
            if is_blank(line):
                continue
            try:
                record = json.loads(line)
            except (ValueError, RecursionError):
                problem = f"expected one whole JSON value on the line, found {excerpt(line)}"
                raise lines.error(number, problem, FIX_OR_NAME_FORMAT) from None
            try:
                item = _read_record(record, extras, number, lines)
            except _UnexpectedValue as expected:
                problem = f"expected {expected} in {excerpt(line)}"
                raise lines.error(number, problem, "Correct the record") from None
            if item.strip() if isinstance(item, str) else item.words:
                yield item


def format_json(sentence: Sentence, columns: Sequence[str]) -> str:
    """Return a line with the words and these columns.

    If the sentence has a text, the line has that and the words' offsets in it.
    """
    record: dict[str, Any] = {"words": sentence.forms}
    for column in columns:
        values = [getattr(word, ATTRIBUTES[column]) for word in sentence.words]
        if column in ("head", "lemma"):
            record[column + "s"] = values
        else:
            record[column] = [value or "" for value in values]
    if sentence.text is not None:
        record["text"] = sentence.text
        record["offsets"] = [
            [(word.start or 0) - sentence.start, (word.end or 0) - sentence.start]
            for word in sentence.words
        ]
    return json.dumps(record, ensure_ascii=False) + "\n"


def looks_like_json(sample: Sequence[str]) -> bool:
    """Whether the sample, or at least half of its lines, starts like a JSON record."""
    filled = [line for line in sample if not is_blank(line)]
    records = sum(1 for line in filled if _JSON_START.match(line))
    return bool(_JSON_START.match("\n".join(filled))) or 2 * records >= max(len(filled), 1)


def is_text(value: object) -> bool:
    """Whether the value is a string that can be encoded, which a lone surrogate cannot."""
    return isinstance(value, str) and not _LONE_SURROGATE.search(value)


class _UnexpectedValue(Exception):
    """A record is malformed. The message says what was expected."""


def _read_record(record: Any, extras: Extras, number: int, lines: Lines) -> Sentence | str:
    """Return one decoded JSON value as a sentence, or as a string if it is raw text."""
    if isinstance(record, list):
        record = {"words": record}
    words = _first_of(record, "words", "tokens") if isinstance(record, dict) else None
    if words is None:
        if isinstance(record, dict) and is_text(record.get("text")) and "tags" not in record:
            return str(record["text"])
        raise _UnexpectedValue('"words" or "tokens", or else "text" with no tags,')
    if not isinstance(words, list):
        raise _UnexpectedValue("a list of words")
    if words and all(isinstance(token, list) and len(token) == 2 for token in words):
        record = {"tags": [tag for _, tag in words]}
        words = [word for word, _ in words]
    elif words and all(isinstance(token, dict) for token in words):
        keys = [key for key in _TOKEN_KEYS if any(key in each for each in words)]
        record = record | {key: [token.get(key) for token in words] for key in keys}
        words = [_first_of(token, "text", "word", "form", "orth") for token in words]
    if not all(is_text(word) and word for word in words):
        raise _UnexpectedValue("every word to be a string that is not empty")

    xpos = _tags(_first_of(record, "xpos", "tags", "tag", "pos_tags"), len(words))
    upos = _tags(_first_of(record, "upos", "pos"), len(words))
    heads = _heads(record.get("heads"), len(words)) if "head" in extras else None
    feats, lemmas = (
        _strings(_first_of(record, *keys), len(words), number, lines, extras)
        if extra in extras
        else None
        for extra, keys in _MORPHOLOGY_KEYS.items()
    )
    feats = feats and read_features(feats, repeat(number), lines, extras)
    sentence = sentence_of(
        words, xpos, upos, heads, feats, lemmas and read_lemmas(lemmas, words, extras)
    )
    if "text" in extras and is_text(record.get("text")):
        _add_text(sentence, record["text"], record.get("offsets"))
    return sentence


def _add_text(sentence: Sentence, text: str, offsets: Any) -> None:
    """Give the sentence its text, if the words spell it or the offsets say where they are."""
    if set_text(sentence, text, sentence.forms, repeat(1)) or offsets is None:
        return
    match offsets:
        case [*pairs] if len(pairs) == len(sentence.words) and all(map(_is_pair, pairs)):
            groups = [(text[start:end], len(list(same))) for (start, end), same in groupby(pairs)]
            if set_text(sentence, text, [token for token, _ in groups], (n for _, n in groups)):
                return
    raise _UnexpectedValue('"offsets" to give the start and end in "text" of each word')


def _is_pair(value: Any) -> bool:
    return isinstance(value, list) and list(map(type, value)) == [int, int]


def _first_of(record: dict[str, Any], *keys: str) -> Any:
    return next((record[key] for key in keys if record.get(key) is not None), None)


def _tags(tags: Any, count: int) -> Sequence[str | None] | None:
    """Return a record's tags, if it has any, after checking that there are `count` of them."""
    if tags is None:
        return None
    if not isinstance(tags, list) or len(tags) != count:
        raise _UnexpectedValue(f"a list of {count} tags, one for each word,")
    if not all(tag is None or is_text(tag) for tag in tags):
        raise _UnexpectedValue("every tag to be a string or null")
    return without_placeholders(tags)


def _strings(
    values: Any, count: int, number: int, lines: Lines, extras: Extras
) -> Sequence[str | None] | None:
    """Return a record's features or lemmas, if it has any, after checking their number and type.

    Features may also be mappings from names to values.
    """
    if values is None:
        return None
    if isinstance(values, list) and len(values) == count:
        values = [
            "|".join(f"{key}={each[key]}" for key in each) if isinstance(each, dict) else each
            for each in values
        ]
        if all(each is None or (is_text(each) and not _BREAK.search(each)) for each in values):
            return [each and each.strip() for each in values]
    problem = f"expected {count} features or lemmas as strings, found {excerpt(str(values))}"
    leave_out(problem, number, lines, extras)
    return None


def _heads(heads: Any, count: int) -> list[int | None] | None:
    """Return a record's heads, if it has any, after checking their number and range."""
    if heads is None:
        return None
    if not (
        isinstance(heads, list)
        and len(heads) == count
        and all(head is None or (type(head) is int and 0 <= head <= count) for head in heads)
    ):
        raise _UnexpectedValue(f"a list of {count} heads from 0 to {count}")
    return heads
