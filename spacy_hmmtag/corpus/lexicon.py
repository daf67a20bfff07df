"""Full-form lexicons: the lemma of each form of a word, with its tag."""

import re
from collections.abc import Iterator
from itertools import chain, islice

from spacy_hmmtag.corpus.encoding import open_lines
from spacy_hmmtag.corpus.errors import excerpt
from spacy_hmmtag.corpus.finding import Paths, find_sources
from spacy_hmmtag.corpus.formats.line_format import MISSING
from spacy_hmmtag.corpus.lines import Lines
from spacy_hmmtag.corpus.word_lists import TAG_HEADINGS, WORD_HEADINGS, filled_lines

LexiconEntry = tuple[str, str, str | None]  # a form, its lemma and its tag

_ROWS_TO_TELL_LAYOUT = 100
_HEADER = re.compile(r"(word ?)?(form|word)\W+lemma\b", re.IGNORECASE)
_UPOS_OF_UNIMORPH = {
    "N": "NOUN",
    "V": "VERB",
    "PRO": "PRON",
    "ART": "DET",
    "COMP": "SCONJ",
    "CONJ": "CCONJ",
    **{tag: tag for tag in ("ADJ", "ADP", "ADV", "AUX", "DET", "INTJ", "NUM", "PART", "PROPN")},
}


def read_lexicon(sources: Paths, *, encoding: str | None = None) -> Iterator[LexiconEntry]:
    """Yield `(form, lemma, tag or None)` from files that have these on each line.

    UniMorph's files, which have the lemma first and features such as `N;PL` last, give UD tags.
    """
    for source in find_sources(sources):
        rows = _rows(open_lines(source, encoding))
        first = list(islice(rows, _ROWS_TO_TELL_LAYOUT))
        is_unimorph = 2 * sum(";" in tag and bool(_upos(tag)) for *_, tag in first) > len(first)
        for left, right, tag in chain(first, rows):
            if is_unimorph:
                yield right, left, _upos(tag)
            else:
                yield left, right, None if tag in ("", MISSING) else tag


def _rows(lines: Lines) -> Iterator[tuple[str, str, str]]:
    """Yield the first three fields of each line. Tabs let a field hold spaces."""
    for number, line in filled_lines(lines, (WORD_HEADINGS, ("lemma", "lemmas"), TAG_HEADINGS)):
        if line.startswith("# ") or (number == 1 and _HEADER.match(line)):
            continue
        has_tabs = "\t" in line.strip()
        fields = [each.strip() for each in line.strip(" ").split("\t" if has_tabs else None)]
        if len(fields) < 2 or not all(fields[:2]) or (len(fields) > 3 and not has_tabs):
            problem = f"expected a form, its lemma and a tag, found {excerpt(line)}"
            raise lines.error(number, problem, "Put a tab between them")
        yield fields[0], fields[1], "".join(fields[2:3])


def _upos(features: str) -> str | None:
    """Return the UD tag for the part of speech among UniMorph's features, such as `V.PTCP`."""
    tags = (_UPOS_OF_UNIMORPH.get(name) for name in re.split(r"[;.|(]", features))
    return next(filter(None, tags), None)
