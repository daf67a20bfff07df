"""Baum-Welch that adds to the counts (Wang et al. 1997)."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from numbers import Integral, Real

import numpy as np

from spacy_hmmtag.counts import schema
from spacy_hmmtag.counts.counting import amount_of
from spacy_hmmtag.counts.tables import Counts
from spacy_hmmtag.counts.text import TaggedSents, Text, tagged_chunks
from spacy_hmmtag.engine import EmptyModelError, Engine
from spacy_hmmtag.operations.expectation import RAW_LEXICON, Evidence, drop_negligible, gather
from spacy_hmmtag.operations.spool import Spool
from spacy_hmmtag.operations.tagging import annotate
from spacy_hmmtag.plurals import counted
from spacy_hmmtag.scoring.guessing import Fitted

Pass = Callable[[Engine], Evidence]


@dataclass(frozen=True)
class AdaptReport:
    """What `Model.adapt` saw and did."""

    tokens: int
    new_words: int
    log_likelihoods: tuple[float, ...]  # of the raw text, as each iteration found it
    accuracies: tuple[float, ...]  # on held-out text: at the start, then after each iteration
    kept: int  # the iteration whose counts were added, from 1; 0 if the model is unchanged

    def __str__(self) -> str:
        summary = f"{counted(self.tokens, 'raw token')}, {counted(self.new_words, 'new word')}"
        if not self.accuracies:
            return f"{summary}; iterations: {self.kept}."
        start = f"held-out accuracy {self.accuracies[0]:.2%}"
        if not self.kept:
            return f"{summary}; no iteration improved on {start}, so the model is unchanged."
        return (
            f"{summary}; kept iteration {self.kept}: {start} -> {self.accuracies[self.kept]:.2%}."
        )


@dataclass(frozen=True)
class Plan:
    weight: float = 1
    iterations: int = 1
    tolerance: float = 1e-4
    held_out: TaggedSents | None = None

    def __post_init__(self) -> None:
        amount_of(self.weight)
        if not isinstance(self.iterations, Integral) or self.iterations < 1:
            raise ValueError(f"iterations must be a whole number from 1, not {self.iterations!r}.")
        if not (isinstance(self.tolerance, Real) and self.tolerance >= 0):
            raise ValueError(f"tolerance must be a number from 0, not {self.tolerance!r}.")


def adapt(engine: Engine, texts: Iterable[Text], plan: Plan) -> AdaptReport:
    if not engine.prepare():
        raise EmptyModelError
    if plan.iterations == 1:
        return iterate(engine, lambda current: gather(current, texts, plan.weight), plan)
    with Spool() as spool:
        for text in texts:
            spool.append(text)
        return iterate(engine, lambda current: gather(current, spool, plan.weight), plan)


def iterate(engine: Engine, run_pass: Pass, plan: Plan) -> AdaptReport:
    """Iterations are tried on copies, so the model changes once, at the end, or not at all."""
    held_out = [] if plan.held_out is None else list(tagged_chunks(plan.held_out))
    accuracies = [] if plan.held_out is None else [_accuracy(engine, held_out)]
    likelihoods: list[float] = []
    current, best, kept = engine, None, 0
    for iteration in range(1, plan.iterations + 1):
        evidence = run_pass(current)
        if iteration == 1:
            new_words = _count_new_words(engine, evidence.counts)
        drop_negligible(evidence.counts, engine.settings.min_expected * plan.weight)
        gain = evidence.log_likelihood - (likelihoods[-1] if likelihoods else -math.inf)
        likelihoods.append(float(evidence.log_likelihood))
        is_last = iteration == plan.iterations or abs(gain) < plan.tolerance * evidence.tokens
        if held_out or not is_last:
            current = engine.copy()
            current.add(evidence.counts)
        if held_out:
            accuracies.append(_accuracy(current, held_out))
        if evidence.counts.names() and (not held_out or accuracies[-1] > accuracies[kept]):
            best, kept = evidence.counts, iteration
        if is_last:
            break
    if best is not None:
        engine.add(best)
    return AdaptReport(evidence.tokens, new_words, tuple(likelihoods), tuple(accuracies), kept)


def forget_raw(engine: Engine) -> None:
    with engine.changing() as state:
        state.counts.drop(schema.RAW)
        state.guessers = replace(state.guessers, informed=Fitted())


def _accuracy(engine: Engine, texts: Sequence[Text]) -> float:
    right = total = 0
    for text in texts:
        annotation = annotate(engine, Text(text.words, text.lengths))
        for gold, tag in zip(text.tags or (), annotation.tags.tolist(), strict=True):
            right += gold == annotation.tag_names[tag]
            total += gold is not None
    if not total:
        raise ValueError("The held-out text has no tags. Give tagged sentences, or none.")
    return right / total


def _count_new_words(engine: Engine, found: Counts) -> int:
    words = np.unique(found.cells(RAW_LEXICON).fields[:, 0])
    with engine.reading() as state:
        ours = state.counts.symbols.translate(found.symbols, add=False)[words]
        ledgers = ("", schema.RAW, schema.DICTIONARY)
        seen = sum(state.counts[ledger + schema.LEXICON].sizes(ours) for ledger in ledgers)
    return int(np.count_nonzero(seen == 0))
