"""Ranks the places where a corpus disagrees with its own model. Equation 36 of docs/models.md."""

import math
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Sequence
from operator import attrgetter
from typing import NamedTuple

from spacy_hmmtag.sentence import ANALYSIS_FIELDS, Sentence, Word

PSEUDO_COUNT = 0.3
# The terms of the log-odds of an error, fitted by `benchmarks/checking.py`. The first five compare
# how often the predicted and the given value occur with the same word, the same word and other
# columns, the same other columns, the same lemma, and the same word between the same two.
WEIGHTS = {
    "word": 0.53,
    "analysis": 0.42,
    "columns": 0.54,
    "lemma": -0.06,
    "context": 0.64,
    "confidence": 0.15,
    "never with the word": 0.50,
    "count of the word": -0.34,
    "never with the columns": 1.93,
    "other columns agree": -0.44,
    "other columns differ": -0.91,
    "is lemma": 1.31,
    "is features": -1.58,
    "bias": -3.58,
}


class Disagreement(NamedTuple):
    """A word whose value in one field is not the one that was predicted without its sentence."""

    sentence: int
    word: int
    field: str
    terms: list[float]  # in the order of WEIGHTS
    elsewhere: dict[str, int]  # the word's values in the rest of the corpus

    @property
    def probability(self) -> float:
        odds = sum(map(math.prod, zip(self.terms, WEIGHTS.values(), strict=True)))
        return 1 / (1 + math.exp(-odds))


def disagreements(
    gold: Sequence[Sentence], predicted: Sequence[Sentence]
) -> Iterator[Disagreement]:
    places = [(s, i) for s, each in enumerate(gold) for i in range(len(each.words))]
    words, guesses = ([word for each in own for word in each.words] for own in (gold, predicted))
    lower = [word.form.lower() for word in words]
    trigrams = list(zip(["", *lower], lower, [*lower[1:], ""], strict=False))
    for field in ANALYSIS_FIELDS:
        values = list(map(attrgetter(field), words))
        differing = [
            at
            for at, (value, guess) in enumerate(
                zip(values, map(attrgetter(field), guesses), strict=True)
            )
            if value != guess and None not in (value, guess)
        ]
        if not differing:
            continue
        others = [each for each in ANALYSIS_FIELDS if each != field]
        analyses = list(map(attrgetter(*others), words))
        columns = [each[:2] if field != "lemma" and any(each[:2]) else None for each in analyses]
        lemmas = [each[2] if field != "lemma" else None for each in analyses]
        pairs = list(zip(lower, analyses, strict=True))
        contexts: list[Sequence[Hashable]] = [lower, pairs, columns, lemmas, trigrams]
        counts = [_counted(each, values, differing) for each in contexts]
        for at in differing:
            rows = [table[each[at]] for table, each in zip(counts, contexts, strict=True)]
            terms = _terms(rows, words[at], guesses[at], field)
            elsewhere = rows[0] - Counter([values[at]])
            yield Disagreement(*places[at], field, terms, dict(elsewhere.most_common()))


def _counted(
    contexts: Sequence[Hashable], values: list[str | None], places: list[int]
) -> dict[Hashable, Counter[str]]:
    """Count the values in each context that one of these places has. None is no context."""
    wanted = {contexts[at] for at in places} - {None}
    table: dict[Hashable, Counter[str]] = defaultdict(Counter)
    for (context, value), count in Counter(zip(contexts, values, strict=True)).items():
        if value is not None and context in wanted:
            table[context][value] = count
    return table


def _terms(rows: list[Counter[str]], word: Word, guess: Word, field: str) -> list[float]:
    given, predicted = getattr(word, field), getattr(guess, field)
    ratios = [
        math.log((row[predicted] + PSEUDO_COUNT) / (max(0, row[given] - 1) + PSEUDO_COUNT))
        for row in rows
    ]
    pairs = [
        (getattr(word, each), getattr(guess, each)) for each in ANALYSIS_FIELDS if each != field
    ]
    agree = [a == b for a, b in pairs if a is not None]
    confidence = min(max(guess.confidence or 0, 0.01), 0.999)
    return [
        *ratios,
        math.log(confidence / (1 - confidence)),
        rows[0][given] == 1 < rows[0].total(),
        math.log(rows[0].total()),
        rows[2][given] == 1 < rows[2].total(),
        bool(agree) and all(agree),
        not all(agree),
        field == "lemma",
        field == "feats",
        1,
    ]
