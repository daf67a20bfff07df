"""A summary of what a model has learned."""

from typing import NamedTuple

from spacy_hmmtag.core.counts import schema
from spacy_hmmtag.core.kernels import UNIT
from spacy_hmmtag.engine.engine import Engine
from spacy_hmmtag.stages import STAGES


class Summary(NamedTuple):
    """A model's tags, the columns that it can predict, and the totals of its counts."""

    tags: tuple[str, ...]  # sorted
    column: str  # "xpos", "upos" or "both"; the last for an empty model too
    has_ud_tags: bool  # whether `tags` are UD tags
    learned: frozenset[str]  # the stages' columns that it can fill
    has_characters: bool  # whether it can segment text without spaces
    gold_words: float  # the number of tokens, each multiplied by its weight
    raw_words: float
    other_words: dict[str, float]  # the same for the later stages, by their names
    gold_tags: dict[str, float]  # each tag's count
    dictionary_tags: dict[str, float]

    @property
    def morphology(self) -> list[str]:
        """Those of the columns "feats" and "lemma" that the model can fill."""
        return [column for column in ("feats", "lemma") if column in self.learned]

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
            learned=frozenset(stage.column for stage in STAGES if stage.is_learned(statistics)),
            has_characters=statistics.has_characters,
            gold_words=counts[schema.LEXICON].total / UNIT,
            raw_words=counts[schema.RAW + schema.LEXICON].total / UNIT,
            other_words={
                stage.name: counts[stage.word_table].total / UNIT
                for stage in STAGES
                if stage.word_table
            },
            gold_tags=counts.tag_totals(),
            dictionary_tags=counts.tag_totals(schema.DICTIONARY),
        )
