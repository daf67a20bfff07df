"""NLTK's `HiddenMarkovModelTagger` over a `Model`. docs/nltk.md lists the differences."""

import math
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from functools import cache, partial, wraps
from random import Random
from typing import Any, TypeVar, cast

import numpy as np
from nltk import probability as estimators
from nltk.tag import hmm as nltk_hmm

from spacy_hmmtag.core.bulk.batch import one_sentence, raw_batches
from spacy_hmmtag.hosts.nltk import first_order
from spacy_hmmtag.hosts.nltk.alphabet import Alphabet, Labelled, as_pairs
from spacy_hmmtag.hosts.nltk.distributions import (
    Distributions,
    Estimator,
    distributions_of,
    gamma_of,
    model_of,
)
from spacy_hmmtag.hosts.nltk.tagger import FreshMetrics
from spacy_hmmtag.model import Model
from spacy_hmmtag.util.arrays import Floats

NATS_PER_BIT = math.log(2)
NLTK_NAMES = vars(nltk_hmm)

_Wrapped = TypeVar("_Wrapped", bound=Callable[..., Any])


def _or_nltks(method: _Wrapped) -> _Wrapped:
    """Make a method run NLTK's own in its place, for a tagger that cannot use its model."""

    @wraps(method)
    def either(self: "HiddenMarkovModelTagger", *arguments: Any, **options: Any) -> Any:
        theirs = getattr(nltk_hmm.HiddenMarkovModelTagger, method.__name__)
        return (method if self.uses_model else theirs)(self, *arguments, **options)

    return cast(_Wrapped, either)


def _distribution(name: str) -> property:
    """Return the attribute under which NLTK keeps one of the `Distributions`."""

    def replace(tagger: "HiddenMarkovModelTagger", value: Any) -> None:
        tagger.use_distributions(tagger.distributions()._replace(**{name: value}))

    return property(lambda tagger: getattr(tagger.distributions(), name), replace)


def _unchanged(sequence: Any) -> Any:
    return sequence


class HiddenMarkovModelTagger(FreshMetrics, nltk_hmm.HiddenMarkovModelTagger):  # type: ignore[misc]
    """A first-order HMM with the interface of NLTK's class. Its logarithms are to base 2.

    It computes with its `model` wherever counts can stand for its probabilities. Otherwise NLTK's
    methods compute with its distributions.
    """

    model: Model
    _transitions, _outputs, _priors = map(_distribution, ("transitions", "outputs", "priors"))
    _given: Distributions | None = None  # the distributions, once they have been made or given
    _given_for: tuple[Model, int] | None = None  # the model, and its version, that they match
    _cache: Any = None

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
        if not tags.names:
            raise ValueError("An HMM needs at least one state and one symbol. List them.")
        given = Distributions(transitions, outputs, priors)
        model = model_of(given, words, tags) if words.names else None
        self.use_model(model or first_order.empty_model(0, 0), words, tags)
        self._transform = transform or _unchanged
        self._given = given
        self._given_for = None if model is None else (model, model.engine.version)

    @classmethod
    def of_model(cls, model: Model, words: Alphabet, tags: Alphabet) -> "HiddenMarkovModelTagger":
        """Return a tagger that uses this textbook model."""
        tagger = cls.__new__(cls)
        tagger.use_model(model, words, tags)
        tagger._transform = _unchanged
        return tagger

    def use_model(self, model: Model, words: Alphabet, tags: Alphabet) -> None:
        """Compute with this model from now on."""
        self.model, self._words, self._tags = model, words, tags
        self._symbols, self._states = list(words.names), list(tags.names)
        self._given = self._given_for = self._cache = None

    def use_distributions(self, given: Distributions) -> None:
        """Compute with these distributions from now on, by NLTK's methods."""
        self._given, self._given_for, self._cache = given, None, None

    @property
    def uses_model(self) -> bool:
        """Whether `model` has the tagger's probabilities. A subclass may have its own outputs."""
        own = getattr(self._output_logprob, "__func__", None)
        is_plain = own is vars(nltk_hmm.HiddenMarkovModelTagger)["_output_logprob"]
        return is_plain and (self._given is None or self._given_for is not None)

    @property
    def alphabets(self) -> tuple[Alphabet, Alphabet]:
        """The symbols and the states, with their names in `model`."""
        return self._words, self._tags

    def distributions(self) -> Distributions:
        """Return the probabilities as NLTK's distributions, which follow the model's updates."""
        current = self.model, self.model.engine.version
        if self._given is None or self._given_for not in (None, current):
            self._given = distributions_of(self.model, self._words, self._tags)
            self._given_for, self._cache = current, None
        return self._given

    def reset_cache(self) -> None:
        """Take notice of changes that were made inside the distributions."""
        if self._given is not None and self._given_for is not None:
            before = distributions_of(self.model, self._words, self._tags)
            if not _agree(before, self.distributions(), self._states, self._symbols):
                self.use_distributions(self._given)
        self._cache = None

    def __getstate__(self) -> dict[str, Any]:
        follows_model = self._given_for is not None
        return vars(self) | dict.fromkeys(["_cache", *["_given", "_given_for"] * follows_model])

    def __setstate__(self, state: dict[str, Any]) -> None:
        # Released pickles lack the lists, and have None for no transform.
        self._symbols, self._states = list(state["_words"].names), list(state["_tags"].names)
        self.__dict__.update(state, _transform=state["_transform"] or _unchanged)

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
        trained = train_supervised(
            map(transform, labeled_sequence) if transform else labeled_sequence,
            estimator or (lambda counts, bins: estimators.LidstoneProbDist(counts, 0.1, bins)),
            Alphabet(None),
            Alphabet(None),
        )
        tagger = cls.__new__(cls)
        if cls.__init__ is not HiddenMarkovModelTagger.__init__:
            symbols, states = (list(each.names) for each in trained.alphabets)
            tagger = cls(symbols, states, *trained.distributions(), transform=transform)
        else:
            tagger.__dict__.update(vars(trained), _transform=transform or _unchanged)
        if test_sequence:
            tagger.test(test_sequence, verbose)
        if unlabeled_sequence:
            tagger.reestimate(unlabeled_sequence, max_iterations=max_iterations)
            if test_sequence:
                tagger.test(test_sequence, verbose)
        return tagger

    def reestimate(
        self,
        unlabeled_sequences: Iterable[Labelled],
        update_outputs: bool = True,
        max_iterations: int = 1000,
        convergence_logprob: float = 1e-6,
    ) -> None:
        """Do what `HiddenMarkovModelTrainer.train_unsupervised` does to this tagger."""
        sents = [as_pairs(sent, "train_unsupervised") for sent in unlabeled_sequences]
        if not any(sents):
            raise ValueError("Training needs at least one sequence of (symbol, None) pairs.")
        if not self.uses_model:
            limits = {"max_iterations": max_iterations, "convergence_logprob": convergence_logprob}
            trainer = nltk_hmm.HiddenMarkovModelTrainer()
            trainer.train_unsupervised(sents, update_outputs, model=self, **limits)
            return
        words = Alphabet(self._words.names)
        batches = list(raw_batches([words.add(symbol) for symbol, _ in s] for s in sents if s))
        current, previous = self.model, math.inf
        for iteration in range(max_iterations):
            current, likelihood = first_order.reestimated(
                current, batches, emissions=update_outputs
            )
            print("iteration", iteration, "logprob", likelihood / NATS_PER_BIT)
            if abs(likelihood - previous) < convergence_logprob * NATS_PER_BIT:
                break
            previous = likelihood
        self.use_model(current, words if update_outputs else self._words, self._tags)

    def _names(self, tokens: Labelled, method: str) -> list[str]:
        return [self._words.name(symbol) for symbol, _ in as_pairs(tokens, method)]

    @_or_nltks
    def _tag(self, sequence: Iterable[Any]) -> list[tuple[Any, Any]]:
        symbols = one_sentence(
            list(sequence) if isinstance(sequence, str) else sequence, "tag"
        ).words
        tags = self.model.tag([self._words.name(symbol) for symbol in symbols])
        return list(zip(symbols, (self._tags.values.get(tag, tag) for tag in tags), strict=True))

    def tag(self, unlabeled_sequence: Iterable[Any]) -> list[tuple[Any, Any]]:
        """Return a `(symbol, state)` pair for each symbol, along the likeliest path."""
        return self._tag(self._transform(unlabeled_sequence))

    def best_path(self, unlabeled_sequence: Iterable[Any]) -> list[Any]:
        return [state for _, state in self.tag(unlabeled_sequence)]

    best_path_simple = best_path

    def probability(self, sequence: Labelled) -> float:
        return math.pow(2, self.log_probability(sequence))

    @_or_nltks
    def log_probability(self, sequence: Labelled) -> float:
        """Return log2 P of `(symbol, state)` pairs. A state of None or "" is summed over."""
        tokens = as_pairs(self._transform(sequence), "log_probability")
        tags = [None if state in (None, "") else self._tags.name(state) for _, state in tokens]
        return (
            self.model.log_probability(self._names(tokens, "log_probability"), tags) / NATS_PER_BIT
        )

    @_or_nltks
    def entropy(self, unlabeled_sequence: Labelled) -> float:
        """Return the entropy of the state sequence in bits, given `(symbol, None)` pairs."""
        words = self._names(self._transform(unlabeled_sequence), "entropy")
        return first_order.path_entropy(self.model, words) / NATS_PER_BIT

    @_or_nltks
    def point_entropy(self, unlabeled_sequence: Labelled) -> Floats:
        """Return the entropy of each position's state in bits, given `(symbol, None)` pairs."""
        words = self._names(self._transform(unlabeled_sequence), "point_entropy")
        if self.model.log_probability(words) == -math.inf:
            return np.full(len(words), math.nan)
        columns = self.model.marginals(words)
        return np.array([sum(-p * math.log2(p) for p in column.values()) for column in columns])

    @_or_nltks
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
        for sent in self._transform(test_sequence):
            predicted = self._tag([symbol for symbol, _ in as_pairs(sent, "test")])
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


def train_supervised(
    sequences: Iterable[Labelled], estimator: Estimator | None, words: Alphabet, tags: Alphabet
) -> HiddenMarkovModelTagger:
    """Return a tagger counted from `(symbol, state)` pairs, which are added to the alphabets."""
    gamma = gamma_of(estimator)
    model = first_order.empty_model(gamma or 0, gamma or 0)
    model.learn(
        [(words.add(symbol), tags.add(state)) for symbol, state in as_pairs(sent, "train")]
        for sent in sequences
    )
    if not model.tags:
        raise ValueError("Training needs at least one sequence of (symbol, state) pairs.")
    if gamma:
        first_order.declare(model, list(tags.values), list(words.values))
    tagger = HiddenMarkovModelTagger.of_model(model, words, tags)
    if gamma is None:
        tagger.use_distributions(distributions_of(model, words, tags, estimator))
    return tagger


def _agree(
    first: Distributions, second: Distributions, states: list[Any], symbols: list[Any]
) -> bool:
    """Whether the two give the same probabilities to these states and symbols."""
    pairs = [(first.priors, second.priors, states)]
    for state in states:
        pairs.append((first.transitions[state], second.transitions[state], states))
        pairs.append((first.outputs[state], second.outputs[state], symbols))
    return all(
        math.isclose(left.prob(each), right.prob(each), abs_tol=1e-9)
        for left, right, outcomes in pairs
        for each in outcomes
    )


def _draw(rng: Random, outcomes: list[str], probabilities: Floats) -> str:
    """Return one of the outcomes at random, in proportion to its probability."""
    bounds = probabilities.cumsum()
    if not bounds[-1]:
        raise ValueError(
            "The sample has reached a state that nothing follows. Train with a smoothing "
            "estimator, such as LaplaceProbDist."
        )
    return outcomes[int(bounds.searchsorted(rng.random() * bounds[-1], "right"))]
