"""The classes of `nltk.tag.hmm` over a `Model`. docs/nltk.md lists the differences."""

import math
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from functools import cache, partial
from random import Random
from typing import Any

import numpy as np
from nltk import probability as estimators

from spacy_hmmtag.bulk.batch import one_sentence, raw_batches
from spacy_hmmtag.counts.folding import compose
from spacy_hmmtag.model import Model
from spacy_hmmtag.nltk_host import first_order
from spacy_hmmtag.nltk_host.tagger import FreshMetrics
from spacy_hmmtag.util.arrays import Floats

Labelled = Sequence[tuple[Any, Any]]
Estimator = Callable[[Any, int], Any]

_NATS_PER_BIT = math.log(2)
_TOLERANCE = 1e-6


class Alphabet:
    """The states or the symbols of an HMM, in order of arrival, each with a name.

    NLTK allows any hashable value, but a model holds only strings, so other values get a made-up
    name. `names` maps a value to its name, and `values` maps back.
    """

    def __init__(self, values: Iterable[Hashable] | None) -> None:
        self.names: dict[Hashable, str] = {}
        self.values: dict[str, Hashable] = {}
        for value in () if values is None else values:
            self.add(value)

    def add(self, value: Hashable) -> str:
        """Add the value if it is new, and return its name."""
        if value not in self.names:
            name = compose(value) if isinstance(value, str) and value else f"\0{len(self.names)}"
            self.names[value] = name
            self.values.setdefault(name, value)
        return self.names[value]

    def name(self, value: Hashable) -> str:
        """Return a value's name without adding it. Unknown non-strings share one name."""
        return self.names.get(value) or (isinstance(value, str) and value) or "\0"


class HiddenMarkovModelTagger(FreshMetrics):
    """A first-order HMM with the interface of NLTK's class. Its logarithms are to base 2."""

    def __init__(
        self,
        symbols: Iterable[Hashable],
        states: Iterable[Hashable],
        transitions: Mapping[Any, Any],
        outputs: Mapping[Any, Any],
        priors: Any,
        transform: Callable[[Any], Any] | None = None,
    ) -> None:
        words, tags = Alphabet(symbols), Alphabet(states)
        if not (words.names and tags.names):
            raise ValueError("An HMM needs at least one state and one symbol. List them.")
        if any(outputs[state].prob(object()) for state in tags.names):
            raise NotImplementedError(
                "Output distributions that give unlisted symbols a probability are not supported. "
                "Use DictionaryProbDist, or train_supervised() with a Lidstone estimator."
            )
        rows = [priors, *(transitions[state] for state in tags.values.values())]
        self.model = first_order.from_probabilities(
            list(tags.values),
            list(words.values),
            _tabulate(rows, tags, "states"),
            _tabulate([outputs[state] for state in tags.values.values()], words, "symbols"),
        )
        self._words, self._tags, self._transform = words, tags, transform

    @classmethod
    def _from_model(
        cls, model: Model, words: Alphabet, tags: Alphabet, transform: Callable[[Any], Any] | None
    ) -> "HiddenMarkovModelTagger":
        tagger = cls.__new__(cls)
        tagger.model, tagger._words, tagger._tags, tagger._transform = model, words, tags, transform
        return tagger

    def __repr__(self) -> str:
        sizes = f"{len(self._tags.names)} states and {len(self._words.names)} output symbols"
        return f"<HiddenMarkovModelTagger {sizes}>"

    @classmethod
    def train(
        cls,
        labeled_sequence: Iterable[Labelled],
        test_sequence: Sequence[Labelled] | None = None,
        unlabeled_sequence: Iterable[Labelled] | None = None,
        *,
        transform: Callable[[Any], Any] | None = None,
        estimator: Estimator | None = None,
        verbose: bool = False,
        max_iterations: int = 5,
    ) -> "HiddenMarkovModelTagger":
        """Return a tagger trained on labelled sequences, and then on any unlabelled ones.

        Its accuracy on `test_sequence`, if given, is printed after each step. The default estimator
        is Lidstone's with a gamma of 0.1.
        """
        trainer = HiddenMarkovModelTrainer()
        trained = trainer.train_supervised(
            map(transform, labeled_sequence) if transform else labeled_sequence,
            estimator or (lambda counts, bins: estimators.LidstoneProbDist(counts, 0.1, bins)),
        )
        tagger = cls._from_model(trained.model, trained._words, trained._tags, transform)
        if test_sequence:
            tagger.test(test_sequence, verbose)
        if unlabeled_sequence:
            trainer.train_unsupervised(
                unlabeled_sequence, model=tagger, max_iterations=max_iterations
            )
            if test_sequence:
                tagger.test(test_sequence, verbose)
        return tagger

    def _transformed(self, sequence: Any) -> Any:
        return self._transform(sequence) if self._transform else sequence

    def _names(self, tokens: Labelled, method: str) -> list[str]:
        return [self._words.name(symbol) for symbol, _ in _pairs(tokens, method)]

    def _tagged(self, sequence: Iterable[Any]) -> list[tuple[Any, Any]]:
        symbols = one_sentence(sequence, "tag").words
        tags = self.model.tag([self._words.name(symbol) for symbol in symbols])
        return list(zip(symbols, (self._tags.values.get(tag, tag) for tag in tags), strict=True))

    def tag(self, unlabeled_sequence: Iterable[Any]) -> list[tuple[Any, Any]]:
        """Return a `(symbol, state)` pair for each symbol, along the likeliest path."""
        return self._tagged(self._transformed(unlabeled_sequence))

    def best_path(self, unlabeled_sequence: Iterable[Any]) -> list[Any]:
        return [state for _, state in self.tag(unlabeled_sequence)]

    best_path_simple = best_path

    def reset_cache(self) -> None:
        """Do nothing, since a model empties its own caches when it changes."""

    def probability(self, sequence: Labelled) -> float:
        return math.pow(2, self.log_probability(sequence))

    def log_probability(self, sequence: Labelled) -> float:
        """Return log2 P of `(symbol, state)` pairs. A state of None or "" is summed over."""
        tokens = _pairs(self._transformed(sequence), "log_probability")
        tags = [None if state in (None, "") else self._tags.name(state) for _, state in tokens]
        return (
            self.model.log_probability(self._names(tokens, "log_probability"), tags) / _NATS_PER_BIT
        )

    def entropy(self, unlabeled_sequence: Labelled) -> float:
        """Return the entropy of the state sequence in bits, given `(symbol, None)` pairs."""
        words = self._names(self._transformed(unlabeled_sequence), "entropy")
        return first_order.path_entropy(self.model, words) / _NATS_PER_BIT

    def point_entropy(self, unlabeled_sequence: Labelled) -> Floats:
        """Return the entropy of each position's state in bits, given `(symbol, None)` pairs."""
        words = self._names(self._transformed(unlabeled_sequence), "point_entropy")
        if self.model.log_probability(words) == -math.inf:
            return np.full(len(words), math.nan)
        columns = self.model.marginals(words)
        return np.array([sum(-p * math.log2(p) for p in column.values()) for column in columns])

    def random_sample(self, rng: Random, length: int) -> list[tuple[Any, Any]]:
        """Return `length` pairs of `(symbol, state)`, drawn with `rng.random()`."""
        words, live = list(self._words.values), set(self.model.tags)
        tags = [tag for tag in self._tags.values if tag in live]
        following = cache(partial(first_order.transitions_from, self.model, tags=tags))
        emitted = cache(partial(first_order.emissions_of, self.model, words=words))
        sample, tag = [], None
        for _ in range(length):
            tag = _draw(rng, tags, following(tag))
            word = _draw(rng, words, emitted(tag))
            sample.append((self._words.values[word], self._tags.values[tag]))
        return sample

    def test(self, test_sequence: Sequence[Labelled], verbose: bool = False) -> None:
        """Print the accuracy on these sentences, and with `verbose` each one's tags and entropy."""
        hits: list[bool] = []
        for sent in self._transformed(test_sequence):
            predicted = self._tagged([symbol for symbol, _ in _pairs(sent, "test")])
            hits += [ours[1] == gold[1] for ours, gold in zip(predicted, sent, strict=True)]
            if verbose:
                print("Test:", *(f"{symbol}/{state}" for symbol, state in sent), end="\n\n")
                print("Untagged:", *(symbol for symbol, _ in sent), end="\n\n")
                print(
                    "HMM-tagged:", *(f"{symbol}/{state}" for symbol, state in predicted), end="\n\n"
                )
                print("Entropy:", self.entropy(predicted), end="\n\n")
                print("-" * 60)
        if not hits:
            raise ValueError("test() needs at least one tagged word.")
        print(f"accuracy over {len(hits)} tokens: {100 * sum(hits) / len(hits):.2f}")


class HiddenMarkovModelTrainer:
    """Trains a `HiddenMarkovModelTagger`, with the interface of NLTK's class.

    `states` and `symbols` list those that the training text may lack.
    """

    def __init__(
        self, states: Iterable[Hashable] | None = None, symbols: Iterable[Hashable] | None = None
    ) -> None:
        self._tags, self._words = Alphabet(states), Alphabet(symbols)

    def train(
        self,
        labeled_sequences: Iterable[Labelled] | None = None,
        unlabeled_sequences: Iterable[Labelled] | None = None,
        *,
        estimator: Estimator | None = None,
        **options: Any,
    ) -> HiddenMarkovModelTagger:
        """Return a tagger trained on labelled sequences, unlabelled ones, or both in turn.

        `options` are those of `train_unsupervised`.
        """
        if not unlabeled_sequences:
            return self.train_supervised(labeled_sequences or (), estimator, **options)
        if labeled_sequences:
            options["model"] = self.train_supervised(labeled_sequences, estimator)
        return self.train_unsupervised(unlabeled_sequences, **options)

    def train_supervised(
        self, labelled_sequences: Iterable[Labelled], estimator: Estimator | None = None
    ) -> HiddenMarkovModelTagger:
        """Return a tagger counted from sequences of `(symbol, state)` pairs.

        The default estimator is maximum likelihood.
        """
        gamma = 0 if estimator is None else _gamma_of(estimator)
        model = first_order.empty_model(gamma, gamma)
        words, tags = Alphabet(self._words.names), Alphabet(self._tags.names)
        model.learn(
            [(words.add(symbol), tags.add(state)) for symbol, state in _pairs(sent, "train")]
            for sent in labelled_sequences
        )
        if not model.tags:
            raise ValueError("Training needs at least one sequence of (symbol, state) pairs.")
        if gamma:
            first_order.declare(model, list(tags.values), list(words.values))
        self._words, self._tags = words, tags
        return HiddenMarkovModelTagger._from_model(model, words, tags, None)

    def train_unsupervised(
        self,
        unlabeled_sequences: Iterable[Labelled],
        update_outputs: bool = True,
        *,
        model: HiddenMarkovModelTagger | None = None,
        max_iterations: int = 1000,
        convergence_logprob: float = 1e-6,
    ) -> HiddenMarkovModelTagger:
        """Run Baum-Welch on sequences of `(symbol, None)` pairs, and return the tagger.

        It starts from `model`, which it changes, or else from random probabilities. As in NLTK, the
        new estimates replace the old ones, whereas `Model.adapt` adds to them.
        """
        if not isinstance(model, HiddenMarkovModelTagger | None):
            raise TypeError(
                f"model= takes a tagger of spacy_hmmtag.nltk_hmm, not {model!r:.60}. "
                "Train it again with this module."
            )
        tagger = self._random_tagger() if model is None else model
        words = Alphabet(tagger._words.names)
        sents = (_pairs(sent, "train_unsupervised") for sent in unlabeled_sequences)
        batches = list(raw_batches([words.add(symbol) for symbol, _ in s] for s in sents if s))
        if not batches:
            raise ValueError("Training needs at least one sequence of (symbol, None) pairs.")
        current, previous = tagger.model, math.inf
        for iteration in range(max_iterations):
            current, likelihood = first_order.reestimated(
                current, batches, emissions=update_outputs
            )
            print("iteration", iteration, "logprob", likelihood / _NATS_PER_BIT)
            if abs(likelihood - previous) < convergence_logprob * _NATS_PER_BIT:
                break
            previous = likelihood
        tagger.model = current
        if update_outputs:
            tagger._words = words
        return tagger

    def _random_tagger(self) -> HiddenMarkovModelTagger:
        """Return a tagger with random probabilities over the trainer's states and symbols."""
        states, symbols = list(self._tags.names), list(self._words.names)
        if not (states and symbols):
            raise ValueError(
                "Unsupervised training needs a start: pass model=, or make the trainer with "
                "HiddenMarkovModelTrainer(states, symbols)."
            )
        priors = estimators.RandomProbDist(states)
        transitions, outputs = (
            {state: estimators.RandomProbDist(outcomes) for state in states}
            for outcomes in (states, symbols)
        )
        return HiddenMarkovModelTagger(symbols, states, transitions, outputs, priors)


def _pairs(sequence: Iterable[Any], method: str) -> list[tuple[Any, Any]]:
    """Return the tokens as `(symbol, state)` pairs. Errors name the caller's `method`.

    A bare string is a symbol without a state, except in supervised training and testing.
    """
    pairs = []
    for token in sequence:
        if isinstance(token, tuple | list) and len(token) > 1:
            pairs.append((token[0], token[1]))
        elif isinstance(token, str) and method not in ("train", "test"):
            pairs.append((token, None))
        else:
            raise TypeError(
                f"{method}() takes sequences of (symbol, state) pairs, such as "
                f"[('dogs', 'NNS'), ('bark', 'VBP')], but one token is {token!r:.60}."
            )
    return pairs


def _gamma_of(estimator: Estimator) -> float:
    """Return the k of an add-k estimator, by trying it on a few counts. Refuse any other kind."""
    counts, bins = estimators.FreqDist({"once": 1, "twice": 2, "often": 5}), 7
    estimate = estimator(counts, bins)
    if isinstance(estimate, estimators.MLEProbDist | estimators.LidstoneProbDist):
        unseen = estimate.prob("never")
        gamma = float(f"{unseen / (estimate.prob('once') - unseen):.12g}")
        if math.isclose(estimate.prob("often"), (5 + gamma) / (counts.N() + bins * gamma)):
            return gamma
    raise NotImplementedError(
        f"This estimator, a {type(estimate).__name__}, is not supported. Use MLEProbDist, "
        "LaplaceProbDist, ELEProbDist or `lambda fd, bins: LidstoneProbDist(fd, gamma, bins)`, "
        "with `bins` as given; NLTKTagger.train(sents, 'bigram') smooths by Witten-Bell."
    )


def _tabulate(distributions: list[Any], outcomes: Alphabet, kind: str) -> Floats:
    """Return a matrix with a row for each distribution, after checking that each sums to 1."""
    table = np.array([[row.prob(x) for x in outcomes.values.values()] for row in distributions])
    if not ((table >= 0).all() and np.allclose(table.sum(axis=1), 1, rtol=0, atol=_TOLERANCE)):
        raise ValueError(
            f"Each distribution over the {kind} must have probabilities that sum to 1. "
            f"List all of the {kind}, and normalise."
        )
    return table


def _draw(rng: Random, outcomes: list[str], probabilities: Floats) -> str:
    """Return one of the outcomes at random, in proportion to its probability."""
    bounds = probabilities.cumsum()
    if not bounds[-1]:
        raise ValueError(
            "The sample has reached a state that nothing follows. Train with a smoothing "
            "estimator, such as LaplaceProbDist."
        )
    return outcomes[int(bounds.searchsorted(rng.random() * bounds[-1], "right"))]
