"""`check`: cross-validates a corpus, for the scores to expect and its likeliest errors."""

import os
import random
import re
import warnings
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from spacy_hmmtag.core.bulk.batch import iterate
from spacy_hmmtag.corpus import open_corpora
from spacy_hmmtag.corpus.formats.line_format import SOURCE
from spacy_hmmtag.engine import operations
from spacy_hmmtag.model import Model
from spacy_hmmtag.reports.check_report import Check, CurvePoint, Suspect
from spacy_hmmtag.reports.evaluation import ColumnScore
from spacy_hmmtag.reports.folds import folds as folds_of
from spacy_hmmtag.reports.folds import left_out
from spacy_hmmtag.reports.suspects import Disagreement, disagreements
from spacy_hmmtag.sentence import ANALYSIS_FIELDS, Sentence, TaggedSents, Word
from spacy_hmmtag.util.features import sorted_features

EXTRAS = ("feats", "lemma", SOURCE)  # to read
FOLDS = 10
CURVE_POINTS = 6  # each with twice the text of the one before
CURVE_WORDS = 10_000  # that are tagged for each, if there are so many
WORDS_AROUND = 5
_NOT_NEEDED = dict.fromkeys(
    ("tokenization", "sentence_edges", "noun_chunks", "fingerprints"), False
)
_COLUMNS = ("upos", "feats", "lemma", "confidence", "is_known")
_SENT_ID = re.compile(r"^#\s*sent_id\s*=\s*(.*?)\s*$", re.MULTILINE)


def check(
    corpus: TaggedSents | str | os.PathLike[str],
    *,
    folds: int = FOLDS,
    top: int = 100,
    preset: str = "default",
    **settings: Any,
) -> Check:
    """Return the scores to expect of a corpus's model, its learning curve, and `top` suspects.

    `corpus` is a path, or sentences as `Model.learn` takes them. Each of the `folds` is tagged by a
    model of the others, which has this preset and these settings.
    """
    if type(folds) is not int or folds < 2 or type(top) is not int or top < 0:
        raise ValueError(f"folds must be from 2 up and top from 0 up, not {folds!r} and {top!r}.")
    if isinstance(corpus, str | os.PathLike):
        corpus = [each for file in open_corpora(corpus) for each in file.sentences(extras=EXTRAS)]
    model, gold = Model(preset, **_NOT_NEEDED | settings), comparable(corpus)
    predicted, names = cross_validated(model, gold, folds), _column_names(model)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        curve = list(_curve(gold, folds, names, Model(preset, **_NOT_NEEDED | settings)))
    return Check(
        len(gold),
        sum(len(each.words) for each in gold),
        min(folds, len(gold)),
        _scores(_outcomes(gold, predicted), names),
        curve,
        _suspects(gold, predicted, names, top),
    )


def suspects_in(corpus: TaggedSents, top: int) -> list[Suspect]:
    """Return the suspects of `check`, without the time that the curve takes."""
    model, gold = Model("default", **_NOT_NEEDED), comparable(corpus)
    return _suspects(gold, cross_validated(model, gold, FOLDS), _column_names(model), top)


def _column_names(model: Model) -> dict[str, str]:
    own = "upos" if operations.summarise(model.engine).column == "upos" else "xpos"
    return dict(zip(ANALYSIS_FIELDS, (own, *ANALYSIS_FIELDS[1:]), strict=True))


def comparable(sents: TaggedSents) -> list[Sentence]:
    """Return copies of the sentences that have tags, with values as a model would give them."""
    found = [
        each
        for each in map(operations.copied, iterate(sents))
        if any(w.tag or w.upos for w in each.words)
    ]
    words = [word for each in found for word in each.words]
    is_upos_alone = not any(word.tag for word in words)
    for word in words:
        word.feats = word.feats and sorted_features(word.feats)
        if is_upos_alone:
            word.tag, word.upos = word.upos, None
    return found


def cross_validated(model: Model, gold: Sequence[Sentence], n_folds: int) -> list[Sentence]:
    """Have the model learn the sentences, and return each as it is tagged without its fold."""
    if len(gold) < 2:
        raise ValueError("Cross-validation needs at least two tagged sentences. Give more.")
    model.learn(gold)
    predicted = list(gold)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of tags that only one fold has
        for fold in left_out(model, gold, n_folds):
            for index, each in zip(fold, _tagged(model, [gold[at] for at in fold]), strict=True):
                predicted[index] = each
    return predicted


def _tagged(model: Model, gold: list[Sentence]) -> list[Sentence]:
    if not model.tags:
        return [Sentence(list(map(Word, each.forms))) for each in gold]
    return model.annotate_sents([each.forms for each in gold], columns=_COLUMNS)


def _outcomes(
    gold: Iterable[Sentence], predicted: Iterable[Sentence]
) -> Counter[tuple[str, bool, bool]]:
    """Count the words by each field, whether they are known, and whether it is right."""
    return Counter(
        (field, bool(guess.is_known), value == getattr(guess, field))
        for pair in zip(gold, predicted, strict=True)
        for word, guess in zip(pair[0].words, pair[1].words, strict=True)
        for field in ANALYSIS_FIELDS
        if (value := getattr(word, field)) is not None
    )


def _scores(
    outcomes: Counter[tuple[str, bool, bool]], names: dict[str, str]
) -> dict[str, ColumnScore]:
    scores = {}
    for field, name in names.items():
        right = [outcomes[field, is_known, True] for is_known in (True, False)]
        totals = [
            n + outcomes[field, is_known, False]
            for n, is_known in zip(right, (True, False), strict=True)
        ]
        if sum(totals):
            known, unknown = (a / b if b else None for a, b in zip(right, totals, strict=True))
            scores[name] = ColumnScore(sum(totals), sum(right) / sum(totals), known, unknown)
    return scores


def _curve(
    gold: list[Sentence], n_folds: int, names: dict[str, str], empty: Model
) -> Iterator[CurvePoint]:
    """Yield the scores on some folds of models that have learned more and more of the others."""
    outcomes: list[Counter[tuple[str, bool, bool]]] = [Counter() for _ in range(CURVE_POINTS)]
    sizes: list[list[int]] = [[] for _ in outcomes]
    n_tagged = 0
    for fold in folds_of(len(gold), n_folds):
        test, model, done = [gold[index] for index in fold], empty.copy(), 0
        rest = [gold[index] for index in sorted(set(range(len(gold))) - set(fold))]
        random.Random(0).shuffle(rest)
        for point in range(CURVE_POINTS):
            end = max(1, len(rest) >> CURVE_POINTS - 1 - point)
            model.learn(rest[done:end])
            outcomes[point] += _outcomes(test, _tagged(model, test))
            sizes[point].append(sum(len(each.words) for each in rest[:end]))
            done = end
        if (n_tagged := n_tagged + sum(len(each.words) for each in test)) >= CURVE_WORDS:
            break
    points = {sum(own) // len(own): found for own, found in zip(sizes, outcomes, strict=True)}
    for size, found in points.items():
        yield CurvePoint(
            size, {name: each.accuracy for name, each in _scores(found, names).items()}
        )


def _suspects(
    gold: list[Sentence], predicted: list[Sentence], names: dict[str, str], top: int
) -> list[Suspect]:
    ranked = sorted(disagreements(gold, predicted), key=lambda each: -each.probability)
    return [_suspect(each, gold, predicted, names) for each in ranked[:top]]


def _suspect(
    found: Disagreement, gold: list[Sentence], predicted: list[Sentence], names: dict[str, str]
) -> Suspect:
    sentence, at = gold[found.sentence], found.word
    forms, lines = sentence.forms, getattr(sentence, "lines", None)
    sent_id = _SENT_ID.search(getattr(sentence, "block", None) or "")
    around = (
        forms[max(0, at - WORDS_AROUND) : at],
        [f"[{forms[at]}]"],
        forms[at + 1 :][:WORDS_AROUND],
    )
    return Suspect(
        file=getattr(sentence, "file", None),
        line=lines[at] if lines else None,
        sent_id=sent_id[1] if sent_id else None,
        sentence=found.sentence + 1,
        id=at + 1,
        word=forms[at],
        column=names[found.field],
        gold=getattr(sentence.words[at], found.field),
        predicted=getattr(predicted[found.sentence].words[at], found.field),
        score=found.probability,
        context=" ".join(word for part in around for word in part),
        elsewhere=found.elsewhere,
    )
