"""Subtract gold sentences or hints from a model."""

import warnings
from collections.abc import Iterable
from dataclasses import replace

from spacy_hmmtag.bulk.batch import Batch
from spacy_hmmtag.counts import schema
from spacy_hmmtag.engine.engine import Engine, no_guessers
from spacy_hmmtag.operations.pruning import limit_to_held
from spacy_hmmtag.stages.gold import count_gold
from spacy_hmmtag.stages.tags.counting import Hints, count_hints

# The stages that a sentence may have been learned without: what each knows, the setting that counts
# it, and the prefixes of its tables.
OPTIONAL_STAGES: tuple[tuple[str, str, tuple[str, ...]], ...] = (
    ("sentence ends", "tokenization", (schema.SENTENCES,)),
    ("tokens", "tokenization", (schema.TOKENS, schema.CHARACTERS)),
    ("UD tags", "", (schema.UPOS,)),
    ("features", "morphology", (schema.FEATURES,)),
    ("lemmas", "lemmas", (schema.LEMMAS,)),
)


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
        for stage, setting, prefixes in OPTIONAL_STAGES:
            if settings.segmentation:  # its characters are counted with every sentence
                prefixes = tuple(each for each in prefixes if each != schema.CHARACTERS)
            optional[stage] = prefixes
            if setting and any(map(state.counts.has, prefixes)):  # perhaps through a merge
                settings = replace(settings, **{setting: True})  # type: ignore[arg-type]
    counts = count_gold(settings, batches, weight)
    with engine.reading() as state:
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


def forget_hints(engine: Engine, hints: Hints | None) -> None:
    """Subtract these hints, or with None drop them all."""
    if hints is not None:
        counts = count_hints(hints, folds=engine.settings.fold)
        engine.subtract(counts, "the same hints that it was given")
        return
    with engine.changing() as state:
        if state.counts[schema.HINTS]:
            state.counts.drop(schema.HINTS)
            state.guessers = no_guessers()
