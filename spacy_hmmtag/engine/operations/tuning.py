"""Fit the weights of the default model's terms to held-out text, by gradient descent."""

from collections.abc import Sequence
from copy import copy

import numpy as np

from spacy_hmmtag.core.bulk.batch import Batch
from spacy_hmmtag.core.kernels import Decoder, EncodedBatch, Trellis
from spacy_hmmtag.core.settings import MAX_TERM_WEIGHT
from spacy_hmmtag.core.tagger.kernels import Terms
from spacy_hmmtag.core.workspace import Workspace
from spacy_hmmtag.engine.engine import Engine
from spacy_hmmtag.util.arrays import Floats, Ids, Ints

STEPS = 300
TOKENS_PER_STEP = 500
LEARNING_RATE = 0.04
L2_PENALTY = 20  # towards the starting weights; it is divided by the number of tokens


class Objective:
    """The loss -log P(gold tags | words) on held-out batches, as a function of the weights."""

    def __init__(
        self, decoder: Decoder, weights: Floats, encoded: EncodedBatch, gold: Ids, lengths: Ints
    ) -> None:
        """`weights` is the array that the decoder reads, which `gradient` overwrites."""
        self._terms, self._weights = Terms(decoder), weights
        self._encoded, self._gold = encoded, gold
        self._lengths, self.n_tokens = lengths, len(gold)
        self._random = np.random.default_rng(0)

    @classmethod
    def of_own_tags(cls, workspace: Workspace, batches: Sequence[Batch]) -> "Objective":
        """Return the objective for the model's own tags, with a decoder of its own."""
        scorer, settings = copy(workspace.scorer), workspace.settings
        scorer.weights = scorer.weights.copy()
        lattice = scorer.lattice(workspace.words, settings.scoring, settings.beam)
        decoder = Decoder(lattice, Trellis(settings.beam, settings.max_states))
        words = [word for batch in batches for word in batch.words]
        lengths = np.concatenate([batch.lengths for batch in batches])
        gold = workspace.counts.tag_ids([tag for batch in batches for tag in batch.tags or ()])
        encoded = workspace.encode(Batch(words, lengths), recase=True)
        return cls(decoder, scorer.weights, encoded, gold, lengths)

    def gradient(self, weights: Floats) -> Floats:
        """Return the gradient of the loss per token, estimated from a few random sentences."""
        self._weights[:] = weights
        size = -(-TOKENS_PER_STEP * len(self._lengths) // self.n_tokens)
        sentences = self._random.integers(len(self._lengths), size=min(size, len(self._lengths)))
        _, gradient = self._terms.gradient(self._encoded, self._gold, sentences.tolist())
        return gradient * len(self._lengths) / len(sentences) / self.n_tokens


def descend(objectives: Sequence[Objective], start: Floats, steps: int = STEPS) -> Floats:
    """Return the weights that minimise the mean of the objectives, beginning at `start`.

    The method is AdaGrad with momentum, and an L2 penalty on the distance from `start`. A weight
    that starts at 0 stays 0. The result is the mean over the second half of the steps, which evens
    out their noise.
    """
    weights, total = start.copy(), np.zeros_like(start)
    velocity, squares = np.zeros_like(start), np.full_like(start, 1e-8)
    n_tokens = sum(objective.n_tokens for objective in objectives)
    for step in range(steps):
        gradient = np.mean([objective.gradient(weights) for objective in objectives], axis=0)
        gradient = (gradient + L2_PENALTY / n_tokens * (weights - start)) * (start != 0)
        squares += gradient**2
        velocity = 0.7 * velocity + gradient
        weights -= LEARNING_RATE * velocity / np.sqrt(squares)
        total += weights * (step >= steps // 2)
    return total / (steps - steps // 2)


def fitted_weights(engine: Engine, batches: Sequence[Batch]) -> dict[str, list[float]]:
    """Return each term's three weights, fitted to tagged batches. The model is not changed."""
    if engine.settings.scoring != "context":
        raise ValueError(
            f"scoring={engine.settings.scoring!r} has no mixing weights to tune. "
            "Only the presets 'default', 'chinese' and 'syntax' do."
        )
    with engine.workspace() as workspace:
        known = {*workspace.counts.tags}
        if not any(known.intersection(batch.tags or ()) for batch in batches):
            raise ValueError("tune() needs held-out sentences tagged with the model's tags.")
        objective = Objective.of_own_tags(workspace, batches)
        terms, weights = workspace.scorer.terms, descend([objective], workspace.scorer.weights)
    weights = weights.clip(-MAX_TERM_WEIGHT, MAX_TERM_WEIGHT)
    return dict(zip(terms, weights.T.round(3).tolist(), strict=True))
