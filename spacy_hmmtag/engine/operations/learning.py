"""Add gold text and other models to a model, and change its settings.

An update is counted into separate tables first, and then added in one step.
"""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from spacy_hmmtag.core.bulk.batch import Batch
from spacy_hmmtag.core.counts import schema
from spacy_hmmtag.core.counts.tables import Counts
from spacy_hmmtag.core.settings import STAGE_SETTINGS, Settings, changed, of_preset
from spacy_hmmtag.engine.engine import Engine
from spacy_hmmtag.engine.operations.conflicts import warn_of_blocked_tags, warn_of_foreign_tags
from spacy_hmmtag.engine.operations.expectation import drop_negligible, expected_counts
from spacy_hmmtag.engine.operations.gold import count_gold
from spacy_hmmtag.engine.operations.recognising import count_repeated
from spacy_hmmtag.util.spool import Spool

MAX_RESPELLED = 0.002  # the share of a model's gold words that a new spelling may change


def learn(engine: Engine, batches: Iterable[Batch], weight: float = 1) -> int:
    """Count tagged batches `weight` times, add them to the model, and return as `add_gold` does."""
    with Spool[Batch]() as partial:
        return add_gold(
            engine, count_gold(engine.settings, batches, weight, partial), partial, weight
        )


def add_gold(
    engine: Engine, gold: Counts, partial: Spool[Batch] | list[Batch], weight: float
) -> int:
    """Add the `gold` counts, and the expected counts of the `partial` sentences, in one step.

    Those are the partly tagged sentences, whose missing tags the updated model infers. If that
    fails, the gold counts are taken out again. Return how many of the sentences it knew already.
    """
    remedy = "take it out again with Model.forget or `hmmtag forget`, at the same weight"
    warn_of_foreign_tags(engine, gold, "this update", remedy)
    warn_of_blocked_tags(engine, gold)
    n_repeated = count_repeated(engine, gold)
    if not (len(partial) and weight):
        if gold.names():
            engine.add(gold)
        return n_repeated
    with engine.alone() as state:
        guessers = state.guessers
        engine.add(gold.copy())
        try:
            inferred = expected_counts(engine, partial, weight).counts
            drop_negligible(inferred, engine.settings.min_expected * weight)
            engine.add(inferred)
        except BaseException:
            with engine.changing():
                state.counts.subtract(gold)
                state.guessers = guessers
            raise
    return n_repeated


def merge(engine: Engine, other: Engine) -> None:
    """Add the counts of `other`, or raise ValueError if the two models count differently."""
    with other.reading() as state:
        ours, theirs = engine.settings, replace(state, counts=state.counts.copy())
    for name in ("fold", "segmentation"):
        if getattr(ours, name) != getattr(theirs.settings, name):
            raise ValueError(
                f"Cannot merge a model with {name}={getattr(theirs.settings, name)} into one with "
                f"{name}={getattr(ours, name)}: they count different things. Train both alike."
            )
    _check_spelling(theirs.settings, ours, theirs.counts)
    if theirs.settings.syntax and not ours.syntax:
        raise ValueError(
            "Cannot merge a model with syntax=True into one without. "
            "Merge the other way round, or turn on the first one's setting 'syntax'."
        )
    remedy = "discard the merged model, and train both on one tag set before merging"
    warn_of_foreign_tags(engine, theirs.counts, "the model being merged in", remedy)
    warn_of_blocked_tags(engine, theirs.counts)
    with engine.alone() as state:
        engine.add(theirs.counts)
        state.credits += tuple(each for each in theirs.credits if each not in state.credits)


def configure(engine: Engine, preset: str | None, changes: Mapping[str, Any]) -> None:
    """Switch to `preset`, if one is given, and then apply `changes`.

    A preset resets how the model scores, but not its weights, its language or what it counts.
    """
    with engine.changing() as state:
        old = base = state.settings
        if preset is not None:
            base = of_preset(preset)
            kept = {
                name: getattr(old, name)
                for name in ("segmentation", "syntax")
                if getattr(old, name)
            }
            for name in ("weights", "fold", "spelling", "lang", "split_by_lang", *STAGE_SETTINGS):
                kept[name] = getattr(old, name)
            base = replace(base, **kept)
        new = changed(base, changes)
        if state.counts.names():
            _check_counts_allow(old, new, state.counts)
        state.settings = new


def _check_counts_allow(old: Settings, new: Settings, counts: Counts) -> None:
    """Raise ValueError if the existing counts cannot serve the `new` settings."""
    has_trees = counts.has(schema.SYNTAX)
    for name in ("fold", "segmentation", *["syntax"] * has_trees):
        if getattr(old, name) != getattr(new, name):
            raise ValueError(
                f"The setting {name!r} decides what is counted, so it cannot change once a model "
                f"has counts. Train a new model with {name}={getattr(new, name)}."
            )
    _check_spelling(old, new, counts)
    if new.decoder == "parser" != old.decoder and not has_trees:
        raise ValueError(
            "The model has learned no trees to parse with. Train one with the preset 'syntax', "
            "or call configure(syntax=True) and learn sentences with heads first."
        )


def _check_spelling(old: Settings, new: Settings, counts: Counts) -> None:
    """Raise ValueError unless counts of the `old` spelling are nearly those of the `new` one."""
    if old.spelling == new.spelling or not counts[schema.LEXICON]:
        return
    fields, amounts = counts.cells(schema.LEXICON)
    words, respell = counts.symbols.strings(fields[:, 0].copy()), new.respell
    is_changed = np.array([respell(word) != word for word in words])
    is_kept = old.spelling.items() <= new.spelling.items()
    if not is_kept or amounts[is_changed].sum() > MAX_RESPELLED * amounts.sum():
        raise ValueError(
            f"The model has counted its words with the spelling {dict(old.spelling)}, and the "
            f"spelling {dict(new.spelling)} reads them otherwise. Train a new model with that one. "
            "A trained model can only gain strings that its own words lack."
        )
