"""What a model can tell of a word, as its counts show."""

from typing import NamedTuple

from spacy_hmmtag.counts import schema
from spacy_hmmtag.engine import Engine
from spacy_hmmtag.scoring.statistics import Statistics


class Traits(NamedTuple):
    column: str  # "xpos", "upos" or "both"; the last for an empty model too
    has_trees: bool

    def checked(self, column: str | None) -> str:
        """The column asked for, or else all that the model gives."""
        if column not in (None, "both", "upos", "xpos"):
            raise ValueError(f"column must be upos, xpos or both, not {column!r:.60}.")
        if column is None or column == "both":
            return self.column
        if self.column not in (column, "both"):
            raise ValueError(
                f"The model has learned only {self.column.upper()} tags. Leave out --column, or "
                "train a model on CoNLL-U with both columns."
            )
        return column


def traits_of(engine: Engine) -> Traits:
    with engine.reading() as state:
        statistics = Statistics(state.counts, state.settings)
        if len(state.counts[schema.UPOS_OF_TAG]) or not len(statistics.live_tags):
            return Traits("both", statistics.has_trees)
        return Traits("upos" if statistics.has_upos else "xpos", statistics.has_trees)
