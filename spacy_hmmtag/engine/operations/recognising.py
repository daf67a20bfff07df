"""Tell by their fingerprints which sentences a model has learned."""

from collections.abc import Iterable

import numpy as np

from spacy_hmmtag.core.bulk.batch import Batch
from spacy_hmmtag.core.counts.tables import Counts
from spacy_hmmtag.engine.engine import Engine
from spacy_hmmtag.stages.fingerprints.stage import COLUMNS, TABLE, keys_of, outcomes
from spacy_hmmtag.util.arrays import Flags, Ids, Ints

_WORDS_TO_SHOW = 12
_REPLACES = (
    "Give the version that the model learned last. That is OLD in `hmmtag update MODEL NEW "
    "--replaces OLD`, and in Model.learn(new, replaces=old), which are needed only once for each "
    "edit. The model is unchanged."
)


def are_learned(engine: Engine, batch: Batch) -> Flags:
    """Return whether the model has learned each sentence's words, with any annotation."""
    with engine.reading() as state:
        if not state.counts[TABLE]:
            return np.zeros(len(batch.lengths), np.bool_)
    keys = keys_of(batch, engine.settings)
    with engine.reading() as state:
        return state.counts[TABLE].look_up(np.pad(keys, ((0, 0), (0, 1))))[1] > 0


def are_learned_so(engine: Engine, batch: Batch) -> Flags:
    """Return whether the model has learned each sentence with just the annotation that it has."""
    places, held, _ = _look_up(engine, batch)
    n_sentences = len(batch.lengths)
    n_columns = np.bincount(places, minlength=n_sentences)
    return (n_columns > 0) & (np.bincount(places, held, n_sentences) == n_columns)  # type: ignore[no-any-return]


def count_repeated(engine: Engine, gold: Counts) -> int:
    """Return how many distinct sentences of new counts the model has learned before."""
    fields = gold.cells(TABLE).fields
    with engine.reading() as state:
        is_known = state.counts[TABLE].look_up(fields)[1] > 0
    return len({(high, low) for high, low, _ in fields[is_known].tolist()})


def check_not_edited(engine: Engine, batches: Iterable[Batch], *, are_lacking: bool) -> None:
    """Raise ValueError for the first sentence that the model has learned with other values.

    If the counts `are_lacking`, do so too for one that it has no fingerprint of.
    """
    with engine.reading() as state:
        if not state.counts[TABLE]:
            return
    n_before = 0
    for batch in batches:
        places, held, cells = _look_up(engine, batch)
        for at, (high, low, outcome) in sorted(
            zip(places[~held].tolist(), cells[~held].tolist(), strict=True)
        ):
            with engine.reading() as state:
                others = state.counts[TABLE].row(high, low)
            column = outcome % len(COLUMNS)
            is_edited = any(each % len(COLUMNS) == column for each in others)
            if is_edited or (are_lacking and not others):
                words = batch.word_lists()[at]
                shown = " ".join(words[:_WORDS_TO_SHOW]) + " ..." * (len(words) > _WORDS_TO_SHOW)
                cause = (
                    f"was learned with other {COLUMNS[column]}" if is_edited else "has other words"
                )
                raise ValueError(
                    "Cannot forget what the model has not learned: sentence "
                    f"{n_before + at + 1:,}, {shown!r:.200}, {cause}. {_REPLACES}"
                )
        n_before += len(batch.lengths)


def _look_up(engine: Engine, batch: Batch) -> tuple[Ints, Flags, Ids]:
    """Return the sentence of each of the batch's cells, whether the model has it, and the cell."""
    found = np.array(list(outcomes(batch, engine.settings)), np.int64).reshape(-1, 2)
    keys = keys_of(batch, engine.settings)[found[:, 0]]
    cells = np.column_stack([keys, found[:, 1]]).astype(np.uint32)
    with engine.reading() as state:
        return found[:, 0], state.counts[TABLE].look_up(cells)[0] > 0, cells


def limit_to_fingerprinted(counts: Counts, model: Counts) -> None:
    """Drop the fingerprints from `counts` that the model lacks, as one of an older format does."""
    fields, amounts = counts.cells(TABLE)
    if len(amounts):
        counts[TABLE].add_cells(fields, -np.maximum(amounts - model[TABLE].look_up(fields)[0], 0))
