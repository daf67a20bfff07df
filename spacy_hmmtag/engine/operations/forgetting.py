"""Subtract gold sentences from a model."""

import warnings
from collections.abc import Iterable
from dataclasses import replace

from spacy_hmmtag.core.bulk.batch import Batch
from spacy_hmmtag.core.counts import schema
from spacy_hmmtag.core.counts.tables import Counts
from spacy_hmmtag.core.settings import Settings, changed
from spacy_hmmtag.engine.engine import Engine
from spacy_hmmtag.engine.operations.gold import count_gold
from spacy_hmmtag.engine.operations.pruning import limit_to_held
from spacy_hmmtag.stages import STAGES
from spacy_hmmtag.util.spool import Spool


def forget(engine: Engine, batches: Iterable[Batch], weight: float) -> None:
    """Subtract the batches' counts, or raise ValueError if the model lacks those of their tags.

    Any other stage is subtracted if the model holds all of its counts, and is otherwise left.
    """
    settings = engine.settings
    optional = {}
    with engine.reading() as state:
        # A model with no UD tags learned only the other column of the sentences.
        if not (state.counts[schema.UPOS_OF_TAG] or state.counts.has(schema.UPOS)):
            batches = (replace(batch, upos=None) for batch in batches)
        for stage in STAGES:
            optional[stage.name] = prefixes = stage.optional_tables(settings)
            if stage.setting and any(map(state.counts.has, prefixes)):  # perhaps through a merge
                settings = changed(settings, {stage.setting: True})
        settings = changed(settings, {"units": state.counts.has(schema.UNITS)})
    counts = _as_learned(engine, settings, batches, weight)
    with engine.alone() as state:
        limit_to_held(counts, state.counts)
        lacking = state.counts.lacking(counts)
        left = [
            stage
            for stage, prefixes in optional.items()
            if any(name.startswith(prefixes) for name in lacking)
        ]
        prefixes = tuple(prefix for stage in left for prefix in optional[stage])
        # If those stages are all that the sentences have, subtracting them raises the error.
        if not all(name.startswith(prefixes) for name in counts.names()):
            for prefix in prefixes:
                counts.drop(prefix)
        engine.subtract(
            counts, "the same sentences, with the same tags and no greater weight, that it learned"
        )
    if left:
        warnings.warn(
            f"The model had not learned the {' or '.join(left)} of these sentences, so those "
            "counts are left as they were. The rest is forgotten.",
            stacklevel=3,
        )


def _as_learned(
    engine: Engine, settings: Settings, batches: Iterable[Batch], weight: float
) -> Counts:
    """Count the batches with these settings, or without `units` if the model learned them so."""
    if not settings.units:
        return count_gold(settings, batches, weight)
    with Spool[Batch]() as spool:
        for batch in batches:
            spool.append(batch)
        counts = count_gold(settings, spool, weight)
        with engine.reading() as state:
            is_held = not any(
                name.startswith(schema.UNITS) for name in state.counts.lacking(counts)
            )
        return counts if is_held else count_gold(replace(settings, units=False), spool, weight)
