"""Tag dictionaries: the tags that each word may take."""

import json
import re
from collections.abc import Iterator
from itertools import chain

from spacy_hmmtag.corpus.encoding import open_lines
from spacy_hmmtag.corpus.errors import excerpt
from spacy_hmmtag.corpus.finding import Paths, find_sources
from spacy_hmmtag.corpus.formats.jsonl import looks_like_json
from spacy_hmmtag.corpus.formats.records import is_text
from spacy_hmmtag.corpus.lines import Lines, is_blank

MAX_JSON_CHARACTERS = 200_000_000

_JSON_OBJECT_START = re.compile(r'\s*\{\s*("|\}\s*$|$)')

_Entries = Iterator[tuple[str, list[str]]]


def read_dictionary(sources: Paths, *, encoding: str | None = None) -> dict[str, list[str]]:
    """Read files with a word and its tags on each line, or a JSON mapping of words to tags.

    A word that is listed more than once gets all its tags, in the order they first appear.
    """
    dictionary: dict[str, dict[str, None]] = {}
    for source in find_sources(sources):
        lines = open_lines(source, encoding)
        for word, tags in entries_in(
            ((at, line) for at, line in lines if not is_blank(line)), lines
        ):
            dictionary.setdefault(word, {}).update(dict.fromkeys(tags))
    return {word: list(tags) for word, tags in dictionary.items()}


def starts_json(line: str) -> bool:
    return bool(_JSON_OBJECT_START.match(line))


def entries_in(non_blank: Iterator[tuple[int, str]], lines: Lines) -> _Entries:
    """Yield `(word, tags)` from a file's numbered lines. The first shows whether it is JSON."""
    first = next(non_blank, None)
    if first is not None:
        read = _json_entries if starts_json(first[1]) else _line_entries
        yield from read(chain([first], non_blank), lines)


def _line_entries(non_blank: Iterator[tuple[int, str]], lines: Lines) -> _Entries:
    """Yield `(word, tags)` from numbered lines that each have a word and then its tags."""
    for number, line in non_blank:
        # A tab after the word lets it hold spaces.
        word, *rest = line.strip().split("\t" if "\t" in line.strip() else None, maxsplit=1)
        if not rest or looks_like_json([line]):
            problem = f"expected a word and then its tags, found {excerpt(line)}"
            raise lines.error(
                number,
                problem,
                "Separate them with spaces or tabs, or make the whole file one JSON mapping",
            )
        yield word.strip(), rest[0].split()


def _json_entries(non_blank: Iterator[tuple[int, str]], lines: Lines) -> _Entries:
    """Yield `(word, tags)` from numbered lines that together are one JSON mapping."""
    numbers, texts, characters = [], [], 0
    for number, line in non_blank:
        numbers.append(number)
        texts.append(line)
        characters += len(line) + 1
        if characters > MAX_JSON_CHARACTERS or len(texts) > MAX_JSON_CHARACTERS // 20:
            problem = "the JSON mapping is too large to read at once"
            raise lines.error(number, problem, "Write a word and its tags on each line instead")
    example = 'Write it like {"run": ["NN", "VB"]}'
    try:
        # Pairs rather than a dict, so that a repeated word keeps all its tags.
        pairs = json.loads("\n".join(texts), object_pairs_hook=tuple)
    except (ValueError, RecursionError) as error:
        number = numbers[getattr(error, "lineno", 1) - 1]
        raise lines.error(number, "expected one JSON mapping", example) from None
    for word, value in pairs:
        tags = value if isinstance(value, list) else [value]
        if not (tags and all(is_text(each) and each for each in [word, *tags])):
            raise lines.error(None, f"expected a list of tags for {excerpt(word)}", example)
        if isinstance(value, str) and len(value.split()) > 1:
            problem = f"expected a list of tags for {excerpt(word)}, found {excerpt(value)}"
            raise lines.error(None, problem, example)
        yield word, tags
