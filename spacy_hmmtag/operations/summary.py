"""A summary of what a model has learned."""

from typing import NamedTuple

from spacy_hmmtag.counts import schema
from spacy_hmmtag.counts.table import UNIT
from spacy_hmmtag.engine.engine import Engine
from spacy_hmmtag.stages.lemmas.tables import ANALYSES


class Summary(NamedTuple):
    """A model's tags, the columns that it can predict, and the totals of its counts."""

    tags: tuple[str, ...]  # sorted
    column: str  # "xpos", "upos" or "both"; the last for an empty model too
    has_ud_tags: bool  # whether `tags` are UD tags
    has_trees: bool
    has_features: bool
    has_lemmas: bool
    has_characters: bool  # whether it can segment text without spaces
    gold_words: float  # the number of tokens, each multiplied by its weight
    raw_words: float
    other_words: dict[str, float]  # the same for "UD tags" on their own, "features" and "lemmas"
    gold_tags: dict[str, float]  # each tag's count
    dictionary_tags: dict[str, float]

    @property
    def morphology(self) -> list[str]:
        """Those of the columns "feats" and "lemma" that the model can fill."""
        return ["feats"] * self.has_features + ["lemma"] * self.has_lemmas

    def checked_column(self, column: str | None) -> str:
        """Return `column` if the model has it, and raise ValueError if not.

        None, "both" and "all" stand for whichever columns the model has.
        """
        if column not in (None, "both", "all", "upos", "xpos"):
            raise ValueError(f"column must be upos, xpos, both or all, not {column!r:.60}.")
        if column is None or column in ("both", "all"):
            return self.column
        if self.column not in (column, "both"):
            raise ValueError(
                f"The model has learned only {self.column.upper()} tags. Leave out --column, or "
                "train a model on CoNLL-U with both columns."
            )
        return column


def summarise(engine: Engine) -> Summary:
    """Return the model's summary, without fitting its guessers."""
    with engine.statistics() as statistics:
        counts = statistics.counts
        return Summary(
            tags=tuple(counts.tags[tag] for tag in statistics.live_tags.tolist()),
            column=statistics.tag_columns,
            has_ud_tags=statistics.has_ud_tags,
            has_trees=statistics.has_trees,
            has_features=statistics.has_features,
            has_lemmas=statistics.has_lemmas,
            has_characters=statistics.has_characters,
            gold_words=counts[schema.LEXICON].total / UNIT,
            raw_words=counts[schema.RAW + schema.LEXICON].total / UNIT,
            other_words={
                "UD tags": counts[schema.UPOS + schema.LEXICON].total / UNIT,
                "features": counts[schema.FEATURES + schema.LEXICON].total / UNIT,
                "lemmas": counts[ANALYSES].total / UNIT,
            },
            gold_tags=counts.tag_totals(),
            dictionary_tags=counts.tag_totals(schema.DICTIONARY),
        )
