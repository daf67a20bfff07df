"""NLTK's `HiddenMarkovModelTrainer`, for the tagger of `hmm`."""

from collections.abc import Hashable, Iterable
from typing import Any

from nltk import probability as estimators
from nltk.tag import hmm as nltk_hmm

from spacy_hmmtag.hosts.nltk import hmm
from spacy_hmmtag.hosts.nltk.alphabet import Alphabet, Labelled
from spacy_hmmtag.hosts.nltk.distributions import Estimator
from spacy_hmmtag.hosts.nltk.hmm import HiddenMarkovModelTagger


class HiddenMarkovModelTrainer:
    """Trains a `HiddenMarkovModelTagger`, with the interface of NLTK's class.

    `states` and `symbols` list those that the training text may lack.
    """

    def __init__(
        self, states: Iterable[Hashable] | None = None, symbols: Iterable[Hashable] | None = None
    ) -> None:
        self._tags, self._words = Alphabet(states), Alphabet(symbols)

    @property
    def _states(self) -> list[Hashable]:
        return list(self._tags.names)

    @property
    def _symbols(self) -> list[Hashable]:
        return list(self._words.names)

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
        words, tags = Alphabet(self._symbols), Alphabet(self._states)
        tagger = hmm.train_supervised(labelled_sequences, estimator, words, tags)
        self._words, self._tags = words, tags
        return tagger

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
        if not isinstance(model, nltk_hmm.HiddenMarkovModelTagger | None):
            raise TypeError(f"model= takes a HiddenMarkovModelTagger, not {model!r:.60}.")
        tagger = self._random_tagger() if model is None else model
        if not isinstance(tagger, HiddenMarkovModelTagger):
            tagger = converted(tagger)
        tagger.reestimate(unlabeled_sequences, update_outputs, max_iterations, convergence_logprob)
        return tagger

    def _random_tagger(self) -> HiddenMarkovModelTagger:
        """Return a tagger with random probabilities over the trainer's states and symbols."""
        states, symbols = self._states, self._symbols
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


def converted(tagger: Any) -> HiddenMarkovModelTagger:
    """Return a tagger of this package with the distributions of one of NLTK's."""
    names = ("symbols", "states", "transitions", "outputs", "priors", "transform")
    return HiddenMarkovModelTagger(*(vars(tagger)[f"_{name}"] for name in names))
