"""Hints, which are labels on words: from a mapping, a word list, clusters or vectors."""

import hashlib
import os
import re
from collections.abc import Callable, Iterable, Mapping
from itertools import chain, islice
from typing import Any

from spacy_hmmtag.corpus.dictionary import entries_in, starts_json
from spacy_hmmtag.corpus.encoding import open_lines
from spacy_hmmtag.corpus.errors import excerpt
from spacy_hmmtag.corpus.finding import Paths, find_sources
from spacy_hmmtag.corpus.lines import Lines
from spacy_hmmtag.corpus.word_lists import WORD_HEADINGS, Numbered, filled_lines

MAX_VECTORS = 200_000  # the first ones, which are those of the commonest words
_LINES_TO_TELL_LAYOUT = 50
_LABEL_HEADINGS = ("label", "labels", "hint", "hints", "category", "class", "cluster")
_PATH_LENGTHS = (4, 6, 10, 20)  # the prefixes of a Brown cluster's path are coarser clusters
_BROWN_LINE = re.compile(r"([01]+)\s+(\S+)(\s+\d+)?\s*")
_VECTOR_LINE = re.compile(r"\S+( +[-+]?[\d.]+([eE][-+]?\d+)?){2,} *")
_HUNSPELL_LINE = re.compile(r"[^\s/]+/\S+(\s.*)?")

_Labelled = Iterable[tuple[str, list[str]]]


def hints_of(source: Any) -> Mapping[str, Any]:
    """Return the hints in a mapping, in files, or in a spaCy `Vocab` or `Language` with vectors."""
    if isinstance(source, Mapping):
        return source
    if isinstance(source, str | os.PathLike):
        return read_hints(source)
    vocab = getattr(source, "vocab", source)
    if not hasattr(vocab, "vectors"):
        raise TypeError(
            "Hints map words to labels, as in {'quokka': ['animal']}, or are the path of a file, "
            f"or a spaCy Vocab with vectors; {source!r:.60} is none of these."
        )
    rows = sorted((row, vocab.strings[key]) for key, row in vocab.vectors.key2row.items())
    if not rows:
        raise ValueError(
            "The vocabulary lists no words with vectors. Load a pipeline that has a table of them."
        )
    numbers, words = zip(*rows[:MAX_VECTORS], strict=True)
    return dict(_clustered(list(words), vocab.vectors.data[list(numbers)]))


def read_hints(sources: Paths, *, encoding: str | None = None) -> dict[str, list[str]]:
    """Read files of hints. docs/adaptation.md lists their layouts."""
    hints: dict[str, list[str]] = {}
    for source in find_sources(sources):
        lines = open_lines(source, encoding)
        filled = filled_lines(lines, (WORD_HEADINGS, _LABEL_HEADINGS))
        first = list(islice(filled, _LINES_TO_TELL_LAYOUT))
        read = _reader_for([line for _, line in first])
        for word, labels in read(chain(first, filled), lines):
            hints.setdefault(word, []).extend(labels)
    return hints


def _reader_for(sample: list[str]) -> Callable[[Numbered, Lines], _Labelled]:
    """Return the reader for a file that starts with these lines."""
    body = sample[1:] if sample and sample[0].replace(" ", "").isdigit() else sample  # a header

    def are_mostly(pattern: re.Pattern[str]) -> bool:
        return 2 * sum(1 for line in body if pattern.fullmatch(line)) > len(body)

    if sample and starts_json(sample[0]):
        return entries_in
    if are_mostly(_BROWN_LINE):
        return _brown_clusters
    if are_mostly(_VECTOR_LINE) and any("." in line.partition(" ")[2] for line in body):
        return _vectors
    if body is not sample and any(map(_HUNSPELL_LINE.fullmatch, body)):
        return _hunspell_flags
    # A list of names has a few with spaces.
    is_list = not any("\t" in line.strip() for line in sample) and any(
        len(line.split()) == 1 for line in sample
    )
    return _word_list if is_list else entries_in


def _fingerprinted(entries: _Labelled) -> _Labelled:
    """Return the entries with a mark of their source before each label, so that two never clash."""
    listed = list(entries)
    content = "\n".join(sorted(f"{word}\t{labels}" for word, labels in listed))
    mark = hashlib.sha256(content.encode("utf-8", "surrogatepass")).hexdigest()[:8]
    return [(word, [f"{mark}:{label}" for label in labels]) for word, labels in listed]


def _word_list(numbered: Numbered, lines: Lines) -> _Labelled:
    return _fingerprinted((word, ["listed"]) for _, line in numbered for word in line.split())


def _hunspell_flags(numbered: Numbered, lines: Lines) -> _Labelled:
    entries = (line.split()[0].partition("/") for _, line in islice(numbered, 1, None))
    return _fingerprinted(
        (word, ["listed", *(flags.split(",") if "," in flags else flags)])
        for word, _, flags in entries
        if word
    )


def _brown_clusters(numbered: Numbered, lines: Lines) -> _Labelled:
    entries = []
    for number, line in numbered:
        if not (found := _BROWN_LINE.fullmatch(line)):
            problem = f"expected a cluster's bits and then a word, found {excerpt(line)}"
            raise lines.error(number, problem, "Correct the line")
        entries.append((found[2], sorted({found[1][:length] for length in _PATH_LENGTHS})))
    return _fingerprinted(entries)


def _vectors(numbered: Numbered, lines: Lines) -> _Labelled:
    import numpy as np

    words: list[str] = []
    rows = []
    for number, line in islice(numbered, MAX_VECTORS):
        word, *values = line.rstrip(" ").split(" ")
        if not words and len(values) == 1:  # the number of vectors and their width
            continue
        try:
            rows.append(np.array([value for value in values if value], np.float32))
            is_valid = len(rows[-1]) == len(rows[0]) and np.isfinite(rows[-1]).all()
        except ValueError:
            is_valid = False
        if not is_valid:
            problem = f"expected a word and a vector as long as the first, found {excerpt(line)}"
            raise lines.error(number, problem, "Correct the line")
        words.append(word)
    return _clustered(words, np.stack(rows))


def _clustered(words: list[str], vectors: Any) -> _Labelled:
    from spacy_hmmtag.util.clustering import cluster_labels  # it imports NumPy

    return _fingerprinted(zip(words, cluster_labels(vectors), strict=True))
