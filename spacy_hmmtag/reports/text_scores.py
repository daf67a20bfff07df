"""Scores sentences that were found in running text against gold ones, as UD's shared tasks do.

Two tokens or sentences match if they cover the same characters. So do two words, except that those
of overlapping multiword tokens are matched by their forms.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple
from unicodedata import normalize

from spacy_hmmtag.core.bulk.spacing import group_tokens
from spacy_hmmtag.reports.evaluation import TextScore
from spacy_hmmtag.sentence import Sentence, Word


class PlacedWord(NamedTuple):
    """A word, and where its token lies among the text's characters other than whitespace."""

    word: Word
    start: int
    end: int
    is_multiword: bool


class Placed:
    """The words of some sentences, and the extents of their tokens and of themselves."""

    def __init__(self, sentences: Iterable[Sentence]) -> None:
        self.words: list[PlacedWord] = []
        self.extents: dict[str, set[tuple[int, int]]] = {"tokens": set(), "sentences": set()}
        end = 0
        for sentence in sentences:
            first, text = end, sentence.text or ""
            for token in group_tokens(sentence.words):
                low, high = (token[0].start or 0, token[-1].end or 0)
                spelling = text[low - sentence.start : high - sentence.start]
                start, end = end, end + len(_squeezed(spelling))
                self.extents["tokens"].add((start, end))
                self.words += [PlacedWord(word, start, end, len(token) > 1) for word in token]
            self.extents["sentences"].add((first, end))


def text_scores(
    gold: Sequence[Sentence],
    found: Sequence[Sentence],
    columns: dict[str, Callable[[Word, Word], bool]],
) -> dict[str, TextScore]:
    """Return the scores of tokens, sentences, words, and then of each column.

    `columns` has a function for each that says whether a gold word and a found one agree.
    """
    ours, theirs = Placed(found), Placed(gold)
    scores = {
        name: TextScore.of(len(extents & ours.extents[name]), len(extents), len(ours.extents[name]))
        for name, extents in theirs.extents.items()
    }
    right = Counter(dict.fromkeys(["words", *columns], 0))
    for pair in _matching_words(theirs.words, ours.words):
        right.update(["words", *(name for name, agree in columns.items() if agree(*pair))])
    return scores | {
        name: TextScore.of(right[name], len(theirs.words), len(ours.words)) for name in right
    }


def _squeezed(text: str) -> str:
    return normalize("NFC", "".join(text.split()))


def _matching_words(gold: list[PlacedWord], found: list[PlacedWord]) -> Iterator[tuple[Word, Word]]:
    """Yield each pair of a gold word and the found word that is the same."""
    g = f = 0
    while g < len(gold) and f < len(found):
        left, right = gold[g], found[f]
        if left.is_multiword or right.is_multiword:
            # A single word that starts before the multiword token has no part in it.
            if left.is_multiword:
                f += not right.is_multiword and right.start < left.start
            else:
                g += left.start < right.start
            end = (left if left.is_multiword else right).end
            next_g, next_f = _stretch_ends(gold, found, g, f, end)
            yield from _common_words(gold[g:next_g], found[f:next_f])
            g, f = next_g, next_f
        elif (left.start, left.end) == (right.start, right.end):
            yield left.word, right.word
            g, f = g + 1, f + 1
        elif left.start <= right.start:
            g += 1
        else:
            f += 1


def _stretch_ends(
    gold: list[PlacedWord], found: list[PlacedWord], g: int, f: int, end: int
) -> tuple[int, int]:
    """Return the indices past the words up to `end`, or up to a multiword token across it."""

    def is_inside(words: list[PlacedWord], i: int) -> bool:
        if i >= len(words):
            return False
        return words[i].start < end if words[i].is_multiword else words[i].end <= end

    while is_inside(gold, g) or is_inside(found, f):
        if g < len(gold) and (f == len(found) or gold[g].start <= found[f].start):
            taken, g = gold[g], g + 1
        else:
            taken, f = found[f], f + 1
        end = max(end, taken.end) if taken.is_multiword else end
    return g, f


def _common_words(gold: list[PlacedWord], found: list[PlacedWord]) -> Iterator[tuple[Word, Word]]:
    """Yield the pairs of a longest common subsequence of the words' forms, in any case."""
    left, right = ([_squeezed(each.word.form).lower() for each in side] for side in (gold, found))
    longest = [[0] * (len(right) + 1) for _ in range(len(left) + 1)]  # from these two words on
    for g in reversed(range(len(left))):
        for f in reversed(range(len(right))):
            matched = longest[g + 1][f + 1] + (left[g] == right[f])
            longest[g][f] = max(matched, longest[g + 1][f], longest[g][f + 1])
    g = f = 0
    while g < len(left) and f < len(right):
        if left[g] == right[f]:
            yield gold[g].word, found[f].word
            g, f = g + 1, f + 1
        elif longest[g][f] == longest[g + 1][f]:
            g += 1
        else:
            f += 1
