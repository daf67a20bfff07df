"""Subtract gold sentences from a model, or swap them for their new versions."""

import warnings
from collections.abc import Iterable
from dataclasses import replace

from spacy_hmmtag.core.bulk.batch import Batch
from spacy_hmmtag.core.counts import schema
from spacy_hmmtag.core.counts.tables import Counts
from spacy_hmmtag.core.settings import Settings, changed
from spacy_hmmtag.engine.engine import Engine
from spacy_hmmtag.engine.operations.gold import count_gold
from spacy_hmmtag.engine.operations.learning import add_gold
from spacy_hmmtag.engine.operations.pruning import limit_to_held
from spacy_hmmtag.engine.operations.recognising import check_not_edited, limit_to_fingerprinted
from spacy_hmmtag.stages import STAGES
from spacy_hmmtag.util.spool import Spool


def forget(engine: Engine, batches: Iterable[Batch], weight: float) -> None:
    """Subtract the batches' counts, or raise ValueError if the model lacks those of their tags.

    Any other stage is subtracted if the model holds all of its counts, and is otherwise left.
    """
    _subtract(engine, _as_learned(engine, batches, weight))


def revise(engine: Engine, old: Iterable[Batch], new: Iterable[Batch], weight: float) -> None:
    """Forget the `old` batches and learn the `new` ones, in one step."""
    with Spool[Batch]() as partial:
        gold = count_gold(engine.settings, new, weight, partial)
        counts = _as_learned(engine, old, weight)
        with engine.alone():
            _subtract(engine, counts)
            try:
                add_gold(engine, gold, partial, weight)
            except BaseException:
                engine.add(counts)
                raise


def _subtract(engine: Engine, counts: Counts) -> None:
    """Subtract what the model holds of `counts`, and leave just that in them."""
    optional = {stage.name: stage.optional_tables(engine.settings) for stage in STAGES}
    with engine.alone() as state:
        limit_to_held(counts, state.counts)
        limit_to_fingerprinted(counts, state.counts)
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
            stacklevel=4,
        )


def _as_learned(engine: Engine, batches: Iterable[Batch], weight: float) -> Counts:
    """Count the batches as the model learned them, which may be as an older format did."""
    with engine.reading() as state:
        settings = _counting_settings(state.settings, state.counts)
        # A model with no UD tags learned only the other column of the sentences.
        has_upos = bool(state.counts[schema.UPOS_OF_TAG]) or state.counts.has(schema.UPOS)

    def is_held(counts: Counts, prefix: str) -> bool:
        with engine.reading() as state:
            return not any(name.startswith(prefix) for name in state.counts.lacking(counts))

    with Spool[Batch]() as spool:
        is_respelled = False
        for batch in batches:
            spool.append(batch if has_upos else replace(batch, upos=None))
            is_respelled |= settings.respell.may_change("".join(map(str, batch.words)))
        counts = count_gold(settings, spool, weight)
        as_written = is_respelled and not (settings.spelling or is_held(counts, schema.LEXICON))
        if as_written:
            counts = count_gold(settings, spool, weight, as_written=True)
        check_not_edited(engine, spool, are_lacking=not is_held(counts, schema.LEXICON))
        if settings.units and not is_held(counts, schema.UNITS):
            counts = count_gold(
                replace(settings, units=False), spool, weight, as_written=as_written
            )
        return counts


def _counting_settings(settings: Settings, counts: Counts) -> Settings:
    """Return the settings with each stage on that has counts, as it may through a merge."""
    has_counts = [
        stage.setting
        for stage in STAGES
        if stage.setting and any(map(counts.has, stage.optional_tables(settings)))
    ]
    return changed(settings, dict.fromkeys(has_counts, True) | {"units": counts.has(schema.UNITS)})
