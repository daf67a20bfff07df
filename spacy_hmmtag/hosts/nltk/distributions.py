"""Convert between a textbook `Model` and NLTK's probability distributions."""

import math
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from nltk import probability as estimators

from spacy_hmmtag.core.counts import schema
from spacy_hmmtag.core.kernels import BOUNDARY, UNIT
from spacy_hmmtag.hosts.nltk import first_order
from spacy_hmmtag.hosts.nltk.alphabet import Alphabet
from spacy_hmmtag.model import Model
from spacy_hmmtag.util.arrays import Floats

Estimator = Callable[[Any, int], Any]

_TOLERANCE = 1e-6


class Distributions(NamedTuple):
    """An HMM's probabilities, as NLTK keeps them."""

    transitions: Mapping[Any, Any]
    outputs: Mapping[Any, Any]
    priors: Any


def gamma_of(estimator: Estimator | None) -> float | None:
    """Return the k of an add-k estimator, by trying it on a few counts, or None for another."""
    if estimator is None:
        return 0
    counts, bins = estimators.FreqDist({"once": 1, "twice": 2, "often": 5}), 7
    try:
        estimate = estimator(counts, bins)
    except Exception:  # it may need samples of another kind, such as trigrams
        return None
    if type(estimate) is not estimators.MLEProbDist and not isinstance(
        estimate, estimators.LidstoneProbDist
    ):
        return None
    unseen = estimate.prob("never")
    gamma = float(f"{unseen / (estimate.prob('once') - unseen):.12g}")
    is_add_k = math.isclose(estimate.prob("often"), (5 + gamma) / (counts.N() + bins * gamma))
    return gamma if is_add_k else None


def model_of(given: Distributions, words: Alphabet, tags: Alphabet) -> Model | None:
    """Return a model with these probabilities, or None if counts cannot stand for them.

    They cannot unless each distribution sums to 1 over the listed states or symbols alone.
    """
    states = list(tags.values.values())
    try:
        outputs = [given.outputs[state] for state in states]
        steps = _tabulate([given.priors, *(given.transitions[state] for state in states)], tags)
        emissions = _tabulate(outputs, words)
        if steps is None or emissions is None or any(each.prob(object()) for each in outputs):
            return None
    except (TypeError, LookupError, AttributeError, ValueError):  # a subclass may need none
        return None
    return first_order.from_probabilities(list(tags.values), list(words.values), steps, emissions)


def _tabulate(distributions: list[Any], outcomes: Alphabet) -> Floats | None:
    """Return a matrix with a row for each distribution, or None unless each sums to 1."""
    table = np.array([[row.prob(x) for x in outcomes.values.values()] for row in distributions])
    is_valid = (table >= 0).all() and np.allclose(table.sum(axis=1), 1, rtol=0, atol=_TOLERANCE)
    return table if is_valid else None


def distributions_of(
    model: Model, words: Alphabet, tags: Alphabet, estimator: Estimator | None = None
) -> Distributions:
    """Return the distributions that `estimator`, or the model's own add-k, makes of its counts."""
    counts, settings = model.counts.copy(), model.settings
    states = [None, *(tags.values.get(tag, tag) for tag in counts.tags[1:])]
    steps, outputs = estimators.ConditionalFreqDist(), estimators.ConditionalFreqDist()
    starts = estimators.FreqDist()
    fields, amounts = counts.cells(schema.BIGRAMS)
    for (left, right), amount in zip(fields.tolist(), amounts.tolist(), strict=True):
        if right != BOUNDARY:
            (starts if left == BOUNDARY else steps[states[left]])[states[right]] = _count(amount)
    fields, amounts = counts.cells(schema.LEXICON)
    names = counts.symbols.strings(fields[:, 0].copy())
    for name, tag, amount in zip(names, fields[:, 1].tolist(), amounts.tolist(), strict=True):
        outputs[states[tag]][words.values.get(name, name)] = _count(amount)
    for_states = estimator or partial(_add_k, settings.transition_k)
    for_symbols = estimator or partial(_add_k, settings.emission_k)
    n_states, n_symbols = len(tags.names), len(words.names)
    return Distributions(
        estimators.ConditionalProbDist(steps, for_states, n_states),
        estimators.ConditionalProbDist(outputs, for_symbols, n_symbols),
        for_states(starts, n_states),
    )


def _count(amount: int) -> float:
    return amount / UNIT if amount % UNIT else amount // UNIT


def _add_k(k: float, counts: Any, bins: int) -> Any:
    if not k:
        return estimators.MLEProbDist(counts)
    return estimators.LidstoneProbDist(counts, k, max(bins, counts.B()))
