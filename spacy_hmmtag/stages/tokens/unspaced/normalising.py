"""Normalises text for the word lattice, and maps the cuts back to the caller's characters."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray

from spacy_hmmtag.core.words.folding import compose
from spacy_hmmtag.stages.tokens.kernels import FORBIDDEN, FORCED, code_points, cut
from spacy_hmmtag.util.arrays import Ids, Ints
from spacy_hmmtag.util.scripts import JOINER, attaches

_MAX_CLUSTER = 32
# The first and last of each range of characters that need no clustering: printable ASCII, Han,
# hiragana and common punctuation.
_USUAL = (
    *("!~", "\xb0\xb1", "\xb7\xb7", "\xd7\xd7", "\u2010\u2027", "\u2030\u2030", "\u2103\u2103"),
    *("\u2500\u25ff", "\u3001\u3029", "\u3041\u3096", "\u4e00\u9fff", "\uff01\uff5e"),
)
_FLAG = re.compile("[\U0001f1e6-\U0001f1ff]{2}")


@cache
def _unusual() -> re.Pattern[str]:
    return re.compile(f"[^{''.join(map('-'.join, _USUAL))}]")  # on first use, because it is slow


def usual_flags() -> bytearray:
    """Return a flag for each code point up to the last usual one, which needs no clustering."""
    flags = bytearray(ord(_USUAL[-1][1]) + 1)
    for first, last in (map(ord, ends) for ends in _USUAL):
        flags[first : last + 1] = b"\1" * (last + 1 - first)
    return flags


@dataclass
class NormalisedText:
    """A text's characters without its whitespace: composed, and half-width."""

    characters: Ids
    rules: NDArray[np.uint8]  # whether a cut after each character is FORCED, FORBIDDEN or free
    starts: Ints | None = None  # of each character in the text, if not at its own index
    ends: Ints | None = None

    def words(self, text: str, cuts: Sequence[int]) -> list[str]:
        """Return the original text, cut after these numbers of characters and at whitespace."""
        edges = [0, *cuts]
        if self.starts is not None and self.ends is not None:
            bounds = np.array(edges)
            spans = [self.starts[bounds[:-1]], self.ends[bounds[1:] - 1], np.array([0, len(text)])]
            edges = np.unique(np.concatenate(spans)).tolist()
        return cut(text, edges)


def compose_all(words: list[str]) -> list[str]:
    """Return the words in Unicode's composed form, NFC."""
    is_composed = unicodedata.is_normalized("NFC", "".join(words))
    return words if is_composed else [compose(word) for word in words]


def normalise(text: str) -> NormalisedText:
    """Return the text's characters, and the places where a word must or must not end.

    A cut is forced at whitespace and around an emoji of several code points, and is forbidden
    inside a cluster.
    """
    if not _unusual().search(text):
        return NormalisedText(code_points(text), np.zeros(len(text), np.uint8))
    starts = _cluster_starts(text)
    ends = np.append(starts[1:], len(text))
    clusters = [text[start:end] for start, end in zip(starts.tolist(), ends.tolist(), strict=True)]
    clusters = ["" if cluster.isspace() else cluster for cluster in compose_all(clusters)]
    sizes = np.array([len(cluster) for cluster in clusters])
    starts, ends = np.repeat(starts, sizes), np.repeat(ends, sizes)
    rules = np.zeros(len(starts), np.uint8)
    rules[:-1][starts[1:] == starts[:-1]] = FORBIDDEN
    is_emoji = np.repeat([len(c) > 1 and not c[0].isalpha() for c in clusters], sizes)
    beside_emoji = (is_emoji[1:] | is_emoji[:-1]) & (starts[1:] > starts[:-1])
    rules[:-1][beside_emoji | (starts[1:] > ends[:-1])] = FORCED
    return NormalisedText(code_points("".join(clusters)), rules, starts, ends)


def _cluster_starts(text: str) -> Ints:
    """Return the index at which each cluster starts.

    A cluster is what a reader sees as one character: a letter with its marks, or an emoji.
    """
    starts = np.ones(len(text) + 1, bool)
    for match in _unusual().finditer(text, 1):
        i = match.start()
        if not text[i - 1].isspace() and attaches(text[i]):
            starts[i] = False
            starts[i + 1] = text[i] != JOINER or text[i + 1 : i + 2].isspace()
    for match in _FLAG.finditer(text):
        starts[match.start() + 1] = False
    found = np.flatnonzero(starts[:-1])
    ends = np.append(found[1:], len(text))
    for long in np.flatnonzero(ends - found > _MAX_CLUSTER).tolist():
        starts[found[long] : ends[long] : _MAX_CLUSTER] = True
    return np.flatnonzero(starts[:-1])
