"""Tag dictionaries: the tags that each word may take."""

import json
import re
from collections import Counter
from collections.abc import Collection, Iterator
from itertools import chain, islice

from spacy_hmmtag.corpus.encoding import open_lines
from spacy_hmmtag.corpus.errors import CorpusError, excerpt
from spacy_hmmtag.corpus.finding import Paths, find_sources
from spacy_hmmtag.corpus.formats.jsonl import looks_like_json
from spacy_hmmtag.corpus.formats.records import is_text
from spacy_hmmtag.corpus.formats.tag_evidence import are_well_known, look_like_tags
from spacy_hmmtag.corpus.formats.text import looks_chinese
from spacy_hmmtag.corpus.lines import Lines
from spacy_hmmtag.corpus.word_lists import TAG_HEADINGS, WORD_HEADINGS, filled_lines

MAX_JSON_CHARACTERS = 200_000_000

_LINES_TO_TELL_LAYOUT = 200
_NUMBER = re.compile(r"[0-9]+(\.[0-9]+)?")
_WORDLIKE = re.compile(r"(?=.*[aeiouy])[^\W\d_][\w'-]{2,}|of|in|on|to|up")
_JSON_OBJECT_START = re.compile(r'\s*\{\s*("|\}\s*$|$)')

_Entries = Iterator[tuple[str, list[str]]]


def read_dictionary(
    sources: Paths, *, encoding: str | None = None, tags: Collection[str] = ()
) -> dict[str, list[str]]:
    """Read files with a word and its tags on each line, or a JSON mapping of words to tags.

    A word that is listed more than once gets all its tags, in the order they first appear. It may
    have none. A number after it is a frequency, and is left out, unless it is among the `tags`.
    """
    dictionary: dict[str, dict[str, None]] = {}
    for source in find_sources(sources):
        lines = open_lines(source, encoding)
        filled = filled_lines(lines, (WORD_HEADINGS, TAG_HEADINGS))
        first = list(islice(filled, _LINES_TO_TELL_LAYOUT))
        if first and starts_json(first[0][1]):
            entries = _json_entries(chain(first, filled), lines, needs_tags=False)
        else:
            layout = _DictionaryLayout([line for _, line in first], tags)
            entries = layout.entries(chain(first, filled), lines)
        for word, listed in entries:
            dictionary.setdefault(word, {}).update(dict.fromkeys(listed))
    return {word: list(listed) for word, listed in dictionary.items()}


class _DictionaryLayout:
    """How a file's lines divide into a word, a frequency and tags. The last two are optional."""

    def __init__(self, sample: list[str], tags: Collection[str]) -> None:
        self._tags = frozenset(tags)
        pairs = [(word, tag) for word, _, tag in (line.strip().rpartition("/") for line in sample)]
        pairs = [(word, tag) for word, tag in pairs if word and "\t" not in word + tag]
        are_tags = look_like_tags(pairs) or any(tag in self._tags for _, tag in pairs)
        self._has_slashes = are_tags and 2 * len(pairs) > len(sample)
        self._has_tabs = any("\t" in line.strip() for line in sample)
        later = Counter(
            field for line in sample for field in line.split()[1:] if _is_wordlike(field)
        )
        self._has_wordlike_tags = (
            any(map(_is_wordlike, tags)) if tags else later.total() >= 2 * len(later) > 0
        )
        after_word = [self._fields(line)[1:] for line in sample]
        # Several numbers on a line cannot be a frequency, so the tags are numbers.
        self._has_frequencies = all(sum(map(_is_number, fields)) < 2 for fields in after_word)

    def _fields(self, line: str) -> list[str]:
        """Return the word, or its first part, and what follows it."""
        if self._has_slashes and "/" in line.strip()[1:]:
            return line.strip().rsplit("/", 1)
        if "\t" in line.lstrip():  # A tab lets a word hold spaces.
            word, _, rest_of_line = line.lstrip().partition("\t")
            if rest_of_line.strip() or " " not in word.strip() or self._has_tabs:
                return [word.strip(), *rest_of_line.split()]
        word, *rest = line.split()
        while rest and self._is_part_of_word(rest[0], rest[1:]):
            word += " " + rest.pop(0)
        return [word, *rest]

    def _is_part_of_word(self, field: str, later: list[str]) -> bool:
        """Whether a field that follows a space is more of the word, as in `Open Data 5 nz`."""
        if field in self._tags or _is_number(field):
            return False
        if any(_is_number(each) and each not in self._tags for each in later[:2]):
            return True
        if _is_wordlike(field) and not self._has_wordlike_tags:
            return True
        if not field.isascii():
            is_mixed = bool(re.search(r"[A-Za-z]{2}", field)) and looks_chinese(field)
            return all(map(str.isascii, self._tags)) if self._tags else is_mixed
        is_name = len(field) > 2 and field.istitle() and not any(map(str.istitle, self._tags))
        return is_name and not self._tags.isdisjoint(later)

    def _tags_in(self, field: str) -> list[str]:
        """Return the tags of a field such as `VB,NN`."""
        parts = list(filter(None, re.split("[,;]", field)))
        are_tags = all(
            each in self._tags or (each.isalnum() and are_well_known([each])) for each in parts
        )
        return parts if parts and are_tags and field not in self._tags else [field]

    def entries(self, non_blank: Iterator[tuple[int, str]], lines: Lines) -> _Entries:
        for number, line in non_blank:
            word, *listed = self._fields(line)
            tags = [tag for field in listed for tag in self._tags_in(field)]
            if not word or looks_like_json([line]):
                raise _bad_line(number, line, lines)
            numbers = [each for each in tags if _is_number(each) and each not in self._tags]
            if numbers and self._has_frequencies:
                tags.remove(numbers[0])
                if not float(numbers[0]):  # jieba's way to say that it is no word
                    continue
            yield word, tags


def _is_wordlike(field: str) -> bool:
    """Whether a field is a word in small letters, as few tags are."""
    return bool(_WORDLIKE.fullmatch(field)) and field.islower() and not are_well_known([field])


def _is_number(field: str) -> bool:
    return bool(_NUMBER.fullmatch(field))


def _bad_line(number: int, line: str, lines: Lines) -> CorpusError:
    problem = f"expected a word and then its tags, found {excerpt(line)}"
    remedy = "Separate them with spaces or tabs, or make the whole file one JSON mapping"
    return lines.error(number, problem, remedy)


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
            raise _bad_line(number, line, lines)
        yield word.strip(), rest[0].split()


def _json_entries(
    non_blank: Iterator[tuple[int, str]], lines: Lines, *, needs_tags: bool = True
) -> _Entries:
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
        tags = value if isinstance(value, list) else [value] * (value is not None)
        if (needs_tags and not tags) or not all(is_text(each) and each for each in [word, *tags]):
            raise lines.error(None, f"expected a list of tags for {excerpt(word)}", example)
        if isinstance(value, str) and len(value.split()) > 1:
            problem = f"expected a list of tags for {excerpt(word)}, found {excerpt(value)}"
            raise lines.error(None, problem, example)
        yield word, tags
