"""Drop the rare rows of the two-word tables, which are most of a large model."""

from numbers import Real

import numpy as np

from spacy_hmmtag.core.counts import schema
from spacy_hmmtag.core.counts.tables import Counts
from spacy_hmmtag.core.kernels import UNIT
from spacy_hmmtag.core.tagger.tables import CONTEXT_TABLES, PRUNED
from spacy_hmmtag.engine.engine import Engine
from spacy_hmmtag.stages.analyses.ud_tags.tables import IMPLYING_TABLES


def _is_about_two_words(name: str) -> bool:
    """Return whether a table's key has a word, and something of a word at another place."""
    key = schema.fields(name)[:-1]
    return len({shift for _, shift in key}) > 1 and any(field == "lower" for field, _ in key)


_CONTEXTS = [table.name for table in (*CONTEXT_TABLES, *IMPLYING_TABLES)]


def _pruned_tables() -> set[str]:
    names = list(filter(_is_about_two_words, _CONTEXTS))
    return {schema.in_tag_set(name, prefix) for prefix in schema.TAG_SETS for name in names}


def prune(engine: Engine, max_count: float) -> None:
    """Drop each row of those tables whose total is at most `max_count`, and note that it did."""
    if not isinstance(max_count, Real) or not max_count > 0:
        raise ValueError(f"The count to prune at must be a number above 0, not {max_count!r:.60}.")
    with engine.changing() as state:
        counts = state.counts.copy()  # so that a failure leaves the model as it was
        for name in _pruned_tables().intersection(counts.names()):
            fields, amounts = counts.cells(name)
            is_rare = counts[name].look_up(fields)[1] <= max_count * UNIT
            counts[name].add_cells(fields[is_rare], -amounts[is_rare])
            if is_rare.any() and not counts[PRUNED]:
                counts[PRUNED].add_cells(np.zeros((1, 1), np.uint32), np.array([UNIT], np.int64))
        state.counts = counts.compacted()


def limit_to_held(counts: Counts, model: Counts) -> None:
    """If the model was pruned, lower `counts` in its two-word tables to what it still holds."""
    if model[PRUNED]:
        pruned = _pruned_tables()
        for name, cells in model.translated(counts, add=False):
            if name in pruned:
                excess = np.maximum(cells.counts - model[name].look_up(cells.fields)[0], 0)
                counts[name].add_cells(counts.cells(name).fields, -excess)
