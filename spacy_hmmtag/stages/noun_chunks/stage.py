"""The stage that finds noun chunks: equation 34 of docs/models.md."""

import numpy as np

from spacy_hmmtag.core.bulk.tagged import TaggedBatch
from spacy_hmmtag.core.counts import schema
from spacy_hmmtag.core.counts.statistics import Statistics
from spacy_hmmtag.core.counts.tables import Update
from spacy_hmmtag.core.kernels import ABSENT, Column, EncodedBatch
from spacy_hmmtag.core.settings import Settings
from spacy_hmmtag.core.stage import GoldBatch, Stage, WordDraft
from spacy_hmmtag.core.tagger.counting import count_tag_set
from spacy_hmmtag.core.tagger.scorer import settings_with
from spacy_hmmtag.core.weights import NOUN_CHUNK_WEIGHTS
from spacy_hmmtag.core.workspace import Workspace
from spacy_hmmtag.stages.analyses.kernels import ClassLexicon
from spacy_hmmtag.util.arrays import Flags, Ids
from spacy_hmmtag.util.features import full_tag, split_full_tag
from spacy_hmmtag.util.noun_chunks import LABELS

_PREFIX = schema.NOUN_CHUNKS
_WORD_TABLES = (
    schema.CASELESS,
    *(name for name in NOUN_CHUNK_WEIGHTS if name not in schema.NGRAMS),
)
# A word's class says nearly all that its spelling could, so no guesser is fitted.
_SETTINGS = settings_with(NOUN_CHUNK_WEIGHTS, unknown="open_frequency")
_BEGINS, _INSIDE, _OUTSIDE = range(len(LABELS))


class NounChunks(Stage[WordDraft]):
    """Counts each word's class with its label as a tag set, and searches within the classes."""

    name, column, needs, setting = "noun chunks", "noun_chunk", ("upos", "analysis"), "noun_chunks"
    tables = tuple(schema.in_tag_set(name, _PREFIX) for name in (*_WORD_TABLES, *schema.NGRAMS))
    tag_set = _PREFIX

    def count(self, gold: GoldBatch) -> Flags | None:
        batch = gold.batch
        if not (batch.noun_chunks and gold.settings.noun_chunks):
            return None
        unknown = [None] * len(batch.words)
        rows = list(
            zip(batch.upos or unknown, batch.tags or unknown, batch.noun_chunks, strict=True)
        )
        names = {row: chunk_tag_of(*row) for row in set(rows)}
        tags = list(map(names.__getitem__, rows))
        count_tag_set(gold.counts.tag_set(_PREFIX), gold.encoded, tags, gold.amount, _WORD_TABLES)
        return np.array([tag is not None for tag in tags])

    def fill(self, workspace: Workspace, draft: WordDraft) -> None:
        """Labels that the batch gives are kept."""
        if self.is_learned(workspace.statistics):
            draft.tagged.noun_chunks = workspace.part(Chunker).labels(draft.encoded, draft.tagged)

    def is_learned(self, statistics: Statistics) -> bool:
        return statistics.has(_PREFIX + schema.UNIGRAMS)

    def optional_tables(self, settings: Settings) -> tuple[str, ...]:
        return (_PREFIX,)

    def tagger_settings(self, settings: Settings) -> Settings:
        return _SETTINGS


def chunk_tag_of(upos: str | None, tag: str | None, label: str | None) -> str | None:
    """Return a word's tag in this stage's tag set, or None if its class or label is unknown."""
    if label is not None and label not in LABELS:
        raise ValueError(f"A word's noun_chunk must be 'B', 'I', 'O' or None, not {label!r:.60}.")
    return full_tag(upos or tag, label) if label and (upos or tag) else None


class Chunker:
    """Labels words for one thread."""

    def __init__(self, workspace: Workspace) -> None:
        scorer = workspace.scorers[_PREFIX]
        self._tables = scorer.statistics.counts
        self.lexicon = ClassLexicon(scorer, workspace.words, workspace.tag_names)
        self.decoder = scorer.decoder_over(self.lexicon)
        labels = [split_full_tag(tag)[1] for tag in self._tables.tags]
        self._label_of_tag = np.array(
            [LABELS.index(each) if each in LABELS else _OUTSIDE for each in labels], np.uint32
        )

    def follow(self, workspace: Workspace, update: Update) -> bool:
        self.decoder.lattice.follow(workspace.scorers[_PREFIX].statistics)
        return True

    def labels(self, encoded: EncodedBatch, tagged: TaggedBatch) -> Ids:
        """Return each word's index of LABELS, given its tags."""
        batch, has_class = tagged.batch, self.lexicon.guide_by(encoded, tagged)
        encoded.set_column(Column.TAG, ABSENT)
        if given := batch.noun_chunks:
            tags = list(map(chunk_tag_of, tagged.upos_names(), tagged.own_names(), given))
            encoded.set_column(Column.TAG, self._tables.tag_ids(tags))
        self.decoder.tag(encoded)
        labels: Ids = self._label_of_tag[encoded.column(Column.TAG)]
        labels[~has_class] = _OUTSIDE
        before = np.roll(labels, 1)
        before[(batch.lengths.cumsum() - batch.lengths)[batch.lengths > 0]] = _OUTSIDE
        labels[(labels == _INSIDE) & (before == _OUTSIDE)] = _BEGINS
        for at, label in enumerate(given or ()):
            labels[at] = labels[at] if label is None else LABELS.index(label)
        return labels
