"""Lexicons: the lemma of each form of a word, with any tag and features."""

import logging
import re
from collections import Counter
from collections.abc import Iterator
from itertools import chain, islice
from operator import itemgetter

from spacy_hmmtag.corpus.encoding import open_lines
from spacy_hmmtag.corpus.errors import excerpt
from spacy_hmmtag.corpus.file_options import Fields
from spacy_hmmtag.corpus.finding import Paths, find_sources
from spacy_hmmtag.corpus.formats.headings import TAG_COLUMNS, parse_fields, plain_heading
from spacy_hmmtag.corpus.formats.line_format import MISSING
from spacy_hmmtag.corpus.formats.tag_evidence import (
    count_unmistakable_tags,
    look_like_lemmas,
    look_like_tags,
)
from spacy_hmmtag.corpus.lines import Lines
from spacy_hmmtag.corpus.unimorph import in_ud
from spacy_hmmtag.corpus.word_lists import TAG_HEADINGS, WORD_HEADINGS, filled_lines
from spacy_hmmtag.util.escaping import visible
from spacy_hmmtag.util.features import sorted_features

logger = logging.getLogger("spacy_hmmtag")

_ROWS_TO_TELL_LAYOUT = 1000
_MIN_ROWS_TO_TELL_ORDER = 3
_MOST_TITLE_ROWS = 4
_MANY = 10  # words for each tag
_HEADER = re.compile(r"(word ?)?(form|word)\W+lemma\b", re.IGNORECASE)
_HEADINGS = (WORD_HEADINGS, ("lemma", "lemmas"), TAG_HEADINGS, ("feats", "features", "morph"))
_FEATURES = re.compile(r"\w[^\s=|]*=[^\s=|]+(\||$)")
_ARROW = re.compile(r"\s*(?:-+>|=>|→|<-+)\s*(?=\w)")
_KINDS = ("words",), ("lemma",), TAG_COLUMNS, ("feats",)
_NAME_THEM = "Name its columns, as in --fields lemma,form or --fields form,tag,lemma"

_Row = tuple[int, list[str]]  # a line's number, and its fields


def read_lexicon(
    sources: Paths,
    *,
    encoding: str | None = None,
    features: bool = False,
    fields: Fields | None = None,
) -> Iterator[tuple[str | None, ...]]:
    """Yield `(form, lemma, tag or None)` from files that have these on each line, or `fields`.

    With `features`, each entry also has its features or None. UniMorph's files, which have the
    lemma first and features such as `N;PL` last, give UD's tags and features.
    """
    kinds = None if fields is None else parse_fields(fields)
    if kinds is not None and not {"words", "lemma"} <= set(kinds):
        raise ValueError("For a lexicon, --fields must name form and lemma.")
    for source in find_sources(sources):
        for entry in _entries(open_lines(source, encoding), kinds):
            yield entry if features else entry[:3]


def _entries(
    lines: Lines, kinds: list[str] | None
) -> Iterator[tuple[str, str, str | None, str | None]]:
    rows = _rows(lines, kinds)
    first = _without_title(list(islice(rows, _ROWS_TO_TELL_LAYOUT)), lines)
    thirds = [row[2] for _, row in first if len(row) > 2]
    is_unimorph = not kinds and 2 * sum(
        ";" in each and bool(in_ud(each)[0]) for each in thirds
    ) > len(first)
    kinds = kinds or ([] if is_unimorph else _guessed_kinds(first, lines))
    order = [next((kinds.index(kind) for kind in own if kind in kinds), -1) for own in _KINDS]
    pick = itemgetter(*(order if kinds else (1, 0, 2, -1)))
    padding = [""] * (len(kinds) + 3)
    has_features = any(_FEATURES.match(pick(row + padding)[3]) for _, row in first)
    for number, row in chain(first, rows):
        form, lemma, tag, feats = pick(row + padding)
        if not (form and lemma):
            problem = f"expected a form, its lemma and a tag, found {excerpt(' '.join(row))}"
            raise lines.error(number, problem, "Put a tab between them")
        if is_unimorph or (";" in tag and in_ud(tag)[0]):
            upos, mapped = in_ud(tag)
            yield form, lemma, upos, mapped if upos else None
            continue
        if _FEATURES.match(tag):
            tag, feats = "", tag
        is_given = _FEATURES.match(feats) or (has_features and feats == MISSING)  # then `_` is none
        try:
            checked = sorted_features(feats) if is_given else None
        except ValueError as error:
            problem = f"the features {excerpt(feats)} are malformed"
            raise lines.error(number, problem, "Write them as in Case=Nom|Number=Sing") from error
        yield form, lemma, None if tag in ("", MISSING) else tag, checked


def _rows(lines: Lines, kinds: list[str] | None) -> Iterator[_Row]:
    """Yield each line's number and its fields. Tabs let a field hold spaces."""
    for at, (number, line) in enumerate(filled_lines(lines, () if kinds else _HEADINGS)):
        if line.startswith("# ") or (at == 0 and not kinds and _HEADER.match(line)):
            continue
        if len(sides := _ARROW.split(line.strip(), 1)) > 1 and sides[0][-1:].isalnum():
            if not kinds:
                problem = f"cannot tell on which side of {excerpt(line)} the lemma is"
                raise lines.error(number, problem, _NAME_THEM)
            left, right = (re.split(r"\s*[,\t]\s*", side) for side in sides)
            yield from ((number, [a, b]) for a in left for b in right if a and b)
            continue
        has_tabs = "\t" in line.strip()
        fields = [each.strip() for each in line.strip(" ").split("\t" if has_tabs else None)]
        n_fields = len(fields) - bool(fields[-1] == MISSING or _FEATURES.match(fields[-1]))
        is_header = at == 0 and kinds and "lemma" in map(plain_heading, fields)
        if not is_header:
            yield number, fields if has_tabs or n_fields <= len(kinds or "123") else [line]


def _without_title(rows: list[_Row], lines: Lines) -> list[_Row]:
    """Return the first rows without any that has another shape than the rest, and stands above."""
    widths = Counter(len(row) for _, row in rows[1:])
    if not widths:
        return rows
    (number, row), (next_number, _) = rows[:2]
    is_unlike = len(row) < 2 or not look_like_lemmas([(row[0], row[1])])
    stands_apart = next_number > number + 1 and rows[-1][0] - next_number < 1.2 * len(rows)
    is_entry = len(row) > 2 and look_like_tags([(row[0], each) for each in row[1:]])
    if len(row) > 1 and (is_entry or not is_unlike or not (stands_apart or len(row) not in widths)):
        return rows
    logger.warning(
        "%s: took %s for a title, and left it out.", visible(lines.name), excerpt(" ".join(row))
    )
    return _without_title(rows[1:], lines) if number < _MOST_TITLE_ROWS else rows[1:]


def _guessed_kinds(rows: list[_Row], lines: Lines) -> list[str]:
    """Return what the columns hold, or raise if they seem to be in an order that is not safe."""
    pairs = [(row[0], row[1]) for _, row in rows if len(row) > 1]
    thirds = [(row[0], row[2]) for _, row in rows if len(row) > 2]
    heads = [(form, second.partition(" ")[0]) for form, second in pairs]
    if _are_tags(heads):
        if heads == pairs and thirds and not _are_tags(thirds):
            return ["words", "tag", "lemma", "feats"]
        problem = "its second column has tags, and no column of lemmas follows"
    elif _are_tags([(second, first) for first, second in pairs]):
        problem = "its first column has tags"
    elif _has_lemma_first(pairs):
        problem = "its lemmas seem to come before their forms"
    else:
        return ["words", "lemma", "tag", "feats"]
    number, row = rows[0]
    raise lines.error(number, f"{problem}, as in {excerpt(' '.join(row))}", _NAME_THEM)


def _are_tags(pairs: list[tuple[str, str]]) -> bool:
    tags = [tag for _, tag in pairs]
    is_closed = len(tags) > _MANY * len(set(tags)) and all(
        tag[:2] != word[:2] for word, tag in pairs
    )
    is_clear = 2 * count_unmistakable_tags(tags).total() > len(tags) or is_closed
    return is_clear and not look_like_lemmas(pairs)


def _has_lemma_first(pairs: list[tuple[str, str]]) -> bool:
    """Whether the first column repeats, or starts the second, far more than the reverse."""
    pairs = [(a, b) for a, b in dict.fromkeys(pairs) if a.lower() != b.lower()]
    repeats = [len(pairs) - len({pair[at] for pair in pairs}) for at in (0, 1)]
    starts = [sum(pair[1 - at].startswith(pair[at]) for pair in pairs) for at in (0, 1)]
    if len(pairs) < _MIN_ROWS_TO_TELL_ORDER or repeats[1] > repeats[0]:
        return False
    return any(first > max(2 * second, len(pairs) / 4) for first, second in (repeats, starts))
