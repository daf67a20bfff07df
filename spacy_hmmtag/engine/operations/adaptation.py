"""Learn from raw text by Baum-Welch, adding to the model's counts (Wang et al. 1997)."""

import math
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import count
from numbers import Integral, Real

import numpy as np

from spacy_hmmtag.core.bulk.batch import Batch
from spacy_hmmtag.core.counts import schema
from spacy_hmmtag.core.counts.counting import amount_of
from spacy_hmmtag.core.counts.tables import Counts
from spacy_hmmtag.core.kernels import UNIT
from spacy_hmmtag.core.tagger.guesser_fitting import Guessers
from spacy_hmmtag.core.tagger.tables import RAW_LEXICON
from spacy_hmmtag.engine.engine import EmptyModelError, Engine
from spacy_hmmtag.engine.operations.columns import gold_batches
from spacy_hmmtag.engine.operations.expectation import (
    ExpectedCounts,
    drop_negligible,
    expected_counts,
)
from spacy_hmmtag.engine.operations.self_training import drop_self_trained
from spacy_hmmtag.engine.operations.tagging import tag
from spacy_hmmtag.sentence import TaggedSents
from spacy_hmmtag.stages.tokens.unspaced.segmenting import drop_single_accessors
from spacy_hmmtag.util.plurals import counted
from spacy_hmmtag.util.progress import Passes
from spacy_hmmtag.util.spool import Spool

# By default, the default model iterates over raw text that is at least this share of the gold text.
# Each iteration copies the model and fits a guesser, which a small update would not repay.
ITERATED_SHARE = 0.5
MIN_ITERATED_WORDS = 1000
AUTOMATIC_ITERATIONS = 3


@dataclass(frozen=True)
class AdaptReport:
    """The result of `Model.adapt`: the text's size, each iteration's scores, and the one kept."""

    tokens: int
    new_words: int
    log_likelihoods: tuple[float, ...]  # of the raw text, as each iteration found it
    accuracies: tuple[float, ...]  # on held-out text: at the start, then after each iteration
    kept: int  # the iteration whose counts were added, from 1; 0 if the model is unchanged
    foreign_tokens: int = 0  # those that were left out, as being in another language

    def __str__(self) -> str:
        summary = f"{counted(self.tokens, 'raw token')}, {counted(self.new_words, 'new word')}"
        if self.foreign_tokens:
            summary += f", {self.foreign_tokens:,} left out as another language"
        if not self.accuracies:
            return f"{summary}; iterations: {self.kept}."
        start = f"held-out accuracy {self.accuracies[0]:.2%}"
        if not self.kept:
            return f"{summary}; no iteration improved on {start}, so the model is unchanged."
        return (
            f"{summary}; kept iteration {self.kept}: {start} -> {self.accuracies[self.kept]:.2%}."
        )


@dataclass(frozen=True)
class AdaptOptions:
    """The validated options of `Model.adapt`, which describes them."""

    weight: float = 1
    iterations: int | None = None
    tolerance: float = 1e-4
    held_out: TaggedSents | None = None
    progress: Passes = field(default_factory=Passes, compare=False)  # which `adapt` updates

    def __post_init__(self) -> None:
        amount_of(self.weight)
        if not (
            self.iterations is None
            or (isinstance(self.iterations, Integral) and self.iterations > 0)
        ):
            raise ValueError(f"iterations must be a whole number from 1, not {self.iterations!r}.")
        if not (isinstance(self.tolerance, Real) and self.tolerance >= 0):
            raise ValueError(f"tolerance must be a number from 0, not {self.tolerance!r}.")


def adapt(engine: Engine, batches: Iterable[Batch], options: AdaptOptions) -> AdaptReport:
    """Add the expected counts of raw batches to the model, and return a report.

    They are spooled during the first pass if there may be another, since they may be readable only
    once.
    """
    if not engine.prepare():
        raise EmptyModelError
    with Spool[Batch]() as spool:

        def one_pass() -> Iterator[Batch]:
            is_first = options.progress.number == 1
            for batch in batches if is_first else spool:
                if is_first and options.iterations != 1:
                    spool.append(batch)
                yield batch
                options.progress.words += len(batch.words)

        return iterate(
            engine, lambda current: expected_counts(current, one_pass(), options.weight), options
        )


def iterate(
    engine: Engine, run_pass: Callable[[Engine], ExpectedCounts], options: AdaptOptions
) -> AdaptReport:
    """Run the iterations of Baum-Welch, add the best one's counts, and return a report.

    `run_pass` takes an engine and returns the text's expected counts under it. Each iteration after
    the first runs on a copy of the model plus the previous iteration's counts. So the model
    itself changes once, at the end, or not at all. Without held-out text, the last one is the best.
    """
    held_out = [] if options.held_out is None else list(gold_batches(engine, options.held_out))
    accuracies = [] if options.held_out is None else [_accuracy(engine, held_out)]
    likelihoods: list[float] = []
    current, best, kept, last = engine, None, 0, options.iterations
    for iteration in count(1):
        options.progress.start(iteration)
        expected = run_pass(current)
        if iteration == 1:
            new_words = _count_new_words(engine, expected.counts)
            last = last or _automatic_iterations(
                engine, (expected.tokens - expected.foreign_tokens) * options.weight
            )
            options.progress.total = expected.tokens
        drop_negligible(expected.counts, engine.settings.min_expected * options.weight)
        drop_single_accessors(expected.counts)
        gain = expected.log_likelihood - (likelihoods[-1] if likelihoods else -math.inf)
        likelihoods.append(float(expected.log_likelihood))
        if held_out:
            accuracies.append(_accuracy(_plus(engine, expected.counts), held_out))
        if expected.counts.names() and (not held_out or accuracies[-1] > accuracies[kept]):
            best, kept = expected.counts, iteration
        if iteration == last or abs(gain) < options.tolerance * expected.tokens:
            break
        counts = expected.counts
        if iteration == 1:  # its tags owe nothing to the raw text, and would only be repeated
            counts = counts.copy() if held_out else counts
            drop_self_trained(counts)
        current = _plus(engine, counts)
    if 2 * expected.foreign_tokens > expected.tokens:
        warnings.warn(
            f"{expected.foreign_tokens / expected.tokens:.0%} of the raw text was left out, as the "
            "model knows too few of its words. Is it in another language, or badly split?",
            stacklevel=4,
        )
    if best is not None:
        engine.add(best)
    return AdaptReport(
        expected.tokens,
        new_words,
        tuple(likelihoods),
        tuple(accuracies),
        kept,
        expected.foreign_tokens,
    )


def _automatic_iterations(engine: Engine, raw_words: float) -> int:
    with engine.reading() as state:
        gold_words = state.counts[schema.LEXICON].total / UNIT
    is_large = raw_words >= max(ITERATED_SHARE * gold_words, MIN_ITERATED_WORDS)
    return AUTOMATIC_ITERATIONS if is_large and engine.settings.scoring == "context" else 1


def _plus(engine: Engine, counts: Counts) -> Engine:
    """Return a copy of the model with these counts added."""
    copy = engine.copy()
    copy.add(counts)
    return copy


def forget_raw(engine: Engine) -> None:
    """Drop the raw counts and the raw-text guesser."""
    with engine.changing() as state:
        state.counts.drop(schema.RAW)
        state.guessers = {prefix: Guessers(each.gold) for prefix, each in state.guessers.items()}


def _accuracy(engine: Engine, batches: Sequence[Batch]) -> float:
    """Return the share of the batches' gold tags that the model predicts."""
    correct = total = 0
    for batch in batches:
        tagged = tag(engine, batch.untagged())
        for gold, predicted in zip(batch.tags or (), tagged.tags.tolist(), strict=True):
            correct += gold == tagged.tag_names[predicted]
            total += gold is not None
    if not total:
        raise ValueError("The held-out text has no tags. Give tagged sentences, or none.")
    return correct / total


def _count_new_words(engine: Engine, expected: Counts) -> int:
    """Return how many words of the `expected` counts are in none of the model's lexicons."""
    words = np.unique(expected.cells(RAW_LEXICON).fields[:, 0])
    with engine.reading() as state:
        model_ids = state.counts.symbols.translate(expected.symbols, add=False)[words]
        prefixes = ("", schema.RAW, schema.DICTIONARY)
        seen = sum(state.counts[prefix + schema.LEXICON].sizes(model_ids) for prefix in prefixes)
    return int(np.count_nonzero(seen == 0))
