"""`Stage`: one step from text to annotation, and the batches that it counts and fills."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from types import MappingProxyType
from typing import Generic, NamedTuple, TypeVar

from spacy_hmmtag.core.bulk.batch import Batch
from spacy_hmmtag.core.bulk.spacing import SpacedSentence
from spacy_hmmtag.core.bulk.tagged import TaggedBatch
from spacy_hmmtag.core.counts import schema
from spacy_hmmtag.core.counts.statistics import Statistics
from spacy_hmmtag.core.counts.tables import Counts
from spacy_hmmtag.core.kernels import Chunks, Column, EncodedBatch, Marginals
from spacy_hmmtag.core.settings import Settings
from spacy_hmmtag.core.tagger.foreign_tags import ForeignTags
from spacy_hmmtag.core.words.respelling import Respell
from spacy_hmmtag.core.workspace import Workspace
from spacy_hmmtag.util.arrays import Flags


class GoldBatch(NamedTuple):
    """Annotated sentences, and the new tables that each stage adds `amount` to for each event."""

    batch: Batch
    encoded: EncodedBatch  # with the words' own tags and UD tags
    spaced: list[SpacedSentence]  # the sentences that teach how text is split
    counts: Counts
    amount: int
    settings: Settings


@dataclass(slots=True)
class TextDraft:
    """Running text on its way to becoming a `batch` of words."""

    chunks: Chunks
    finds_ends: bool  # of sentences inside a line
    expands: bool  # whether a token such as "au" becomes its words
    batch: Batch | None = None


@dataclass(slots=True)
class WordDraft:
    """A batch of words whose columns are being filled in `tagged`."""

    encoded: EncodedBatch
    tagged: TaggedBatch
    columns: Collection[str]  # that the caller has asked for
    has_fixed_tag: Flags | None = None
    foreign: ForeignTags | None = None
    marginals: Marginals | None = None  # of the own tags, if a later stage may revise those
    has_features: bool = False  # whether the candidate analyses have any
    retry: Batch | None = None  # to tag in its place, as a stage has had to fix more values

    @property
    def wants_morphology(self) -> bool:
        """Whether features or lemmas are asked for. Tags alone must not pay for those."""
        return "feats" in self.columns or "lemma" in self.columns

    def take_tags(self) -> None:
        """Copy the tags that a search has just chosen to `tagged`."""
        tags = self.encoded.column(Column.TAG)
        self.tagged.tags = tags if self.foreign is None else self.foreign.restore(tags)


Draft = TypeVar("Draft", TextDraft, WordDraft)


class Stage(Generic[Draft]):
    """One step of the model. It holds no state, so all models share one instance."""

    name: str  # what it learns, as a message would say it
    column: str  # what it fills, and what a caller or another stage asks for
    needs: tuple[str, ...] = ()  # columns of earlier stages that must be filled first
    tables: tuple[str, ...]
    numbers: Mapping[str, int] = MappingProxyType(
        {}
    )  # its tables' numeric fields, and their bounds
    tag_set: str | None = None  # the prefix of its copy of the tagger's tables, if it has one
    # Its other slots in the word store. A correction that changes a table with the given prefix
    # empties the slot.
    slots: Mapping[str, str | None] = MappingProxyType({})
    word_table: str | None = None  # a table that counts each word that has taught it once
    setting: str | None = None  # that can turn its counting off

    def __init__(self) -> None:
        schema.declare(self.numbers, self.tag_set)

    def count(self, gold: GoldBatch) -> Flags | None:
        """Count the batch. Return which words taught it something, if a word needs no tag to."""
        raise NotImplementedError

    def fill(self, workspace: Workspace, draft: Draft) -> None:
        """Write its predictions to the draft, if the model has learned any."""
        raise NotImplementedError

    def is_wanted(self, columns: Collection[str], settings: Settings) -> bool:
        """Return whether it must run to fill these columns."""
        return self.column in columns

    def revises_tags(self, workspace: Workspace, draft: Draft) -> bool:
        """Return whether it may change the own tags, for which it needs their marginals."""
        return False

    def is_learned(self, statistics: Statistics) -> bool:
        """Return whether the model can fill its column."""
        return any(map(statistics.has, self.optional_tables(statistics.settings)))

    def optional_tables(self, settings: Settings) -> tuple[str, ...]:
        """Return the prefixes of the tables that a sentence may have been learned without."""
        return ()

    def tagger_settings(self, settings: Settings) -> Settings:
        """Return the settings that score its tag set, given the model's."""
        return settings

    def respeller(self, statistics: Statistics) -> Respell | None:
        """Return any function from an unknown mark or Han word to the one to score in its place."""
        return None
