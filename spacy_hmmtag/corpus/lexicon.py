"""Lexicons: the lemma of each form of a word, with any tag and features."""

import re
from collections.abc import Iterator
from itertools import chain, islice

from spacy_hmmtag.corpus.encoding import open_lines
from spacy_hmmtag.corpus.errors import excerpt
from spacy_hmmtag.corpus.finding import Paths, find_sources
from spacy_hmmtag.corpus.formats.line_format import MISSING
from spacy_hmmtag.corpus.lines import Lines
from spacy_hmmtag.corpus.unimorph import in_ud
from spacy_hmmtag.corpus.word_lists import TAG_HEADINGS, WORD_HEADINGS, filled_lines
from spacy_hmmtag.util.features import sorted_features

_ROWS_TO_TELL_LAYOUT = 100
_HEADER = re.compile(r"(word ?)?(form|word)\W+lemma\b", re.IGNORECASE)
_HEADINGS = (WORD_HEADINGS, ("lemma", "lemmas"), TAG_HEADINGS, ("feats", "features", "morph"))
_FEATURES = re.compile(r"\w[^\s=|]*=[^\s=|]+(\||$)")


def read_lexicon(
    sources: Paths, *, encoding: str | None = None, features: bool = False
) -> Iterator[tuple[str | None, ...]]:
    """Yield `(form, lemma, tag or None)` from files that have these on each line.

    With `features`, each entry also has its features or None. UniMorph's files, which have the
    lemma first and features such as `N;PL` last, give UD's tags and features.
    """
    for source in find_sources(sources):
        for entry in _entries(open_lines(source, encoding)):
            yield entry if features else entry[:3]


def _entries(lines: Lines) -> Iterator[tuple[str, str, str | None, str | None]]:
    rows = _rows(lines)
    first = list(islice(rows, _ROWS_TO_TELL_LAYOUT))
    n_unimorph = sum(";" in row[2] and bool(in_ud(row[2])[0]) for _, row in first)
    has_features = any(_FEATURES.match(row[3]) for _, row in first)  # then `_` means none
    for number, (form, lemma, tag, feats) in chain(first, rows):
        if 2 * n_unimorph > len(first):
            upos, mapped = in_ud(tag)
            yield lemma, form, upos, mapped if upos else None
            continue
        if _FEATURES.match(tag):
            tag, feats = "", tag
        is_given = _FEATURES.match(feats) or (has_features and feats == MISSING)
        try:
            checked = sorted_features(feats) if is_given else None
        except ValueError as error:
            problem = f"the features {excerpt(feats)} are malformed"
            raise lines.error(number, problem, "Write them as in Case=Nom|Number=Sing") from error
        yield form, lemma, None if tag in ("", MISSING) else tag, checked


def _rows(lines: Lines) -> Iterator[tuple[int, list[str]]]:
    """Yield each line's number and its first four fields. Tabs let a field hold spaces."""
    for number, line in filled_lines(lines, _HEADINGS):
        if line.startswith("# ") or (number == 1 and _HEADER.match(line)):
            continue
        has_tabs = "\t" in line.strip()
        fields = [each.strip() for each in line.strip(" ").split("\t" if has_tabs else None)]
        n_fields = len(fields) - bool(fields[-1] == MISSING or _FEATURES.match(fields[-1]))
        if len(fields) < 2 or not all(fields[:2]) or (n_fields > 3 and not has_tabs):
            problem = f"expected a form, its lemma and a tag, found {excerpt(line)}"
            raise lines.error(number, problem, "Put a tab between them")
        yield number, [*fields, "", ""][:4]
