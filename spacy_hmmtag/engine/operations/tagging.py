"""Tag batches of words, and compute their marginals, N-best lists and probabilities."""

from collections.abc import Collection
from functools import partial

import numpy as np

from spacy_hmmtag.core.bulk.batch import Batch
from spacy_hmmtag.core.bulk.tagged import TaggedBatch
from spacy_hmmtag.core.counts import schema
from spacy_hmmtag.core.kernels import ABSENT, Column, Decoder
from spacy_hmmtag.core.stage import WordDraft
from spacy_hmmtag.core.tagger.foreign_tags import ForeignTags
from spacy_hmmtag.core.workspace import Workspace
from spacy_hmmtag.engine.engine import TAGS_ALONE, Engine
from spacy_hmmtag.util.arrays import Ids, Ints

_NO_TAGS = np.empty(0, np.uint32)


def tag(engine: Engine, batch: Batch, columns: Collection[str] = ()) -> TaggedBatch:
    """Return the batch's tags, and those of these other columns that the model can fill.

    They are the stages' columns, "confidence" and "is_known". Values that the batch has are fixed.
    The result may have more columns, since later stages need earlier ones.
    """
    with engine.workspace(TAGS_ALONE.union(columns)) as workspace:
        return tag_in(workspace, batch, columns)


def tag_in(workspace: Workspace, batch: Batch, columns: Collection[str] = ()) -> TaggedBatch:
    """Do what `tag` does, in a workspace that was taken for these columns."""
    encoded = workspace.encode(batch, recase=True)
    draft = WordDraft(encoded, TaggedBatch(batch, workspace.tag_names, _NO_TAGS), columns)
    if batch.tags is not None:
        draft.foreign = ForeignTags(workspace.tag_names, batch, encoded)
        draft.tagged.tag_names = draft.foreign.names
        draft.has_fixed_tag = encoded.column(Column.TAG) != ABSENT
    workspace.fill(draft)
    if "is_known" in columns:
        draft.tagged.is_known = _n_known_tags(workspace, encoded.column(Column.WORD)) > 0
    return tag_in(workspace, draft.retry, columns) if draft.retry else draft.tagged


def count_known_tags(engine: Engine, batch: Batch) -> Ints:
    """Return each word's number of tags in the dictionary, or else in gold text. 0 is unknown."""
    with engine.workspace() as workspace:
        return _n_known_tags(workspace, workspace.encode(batch.untagged()).column(Column.WORD))


def _n_known_tags(workspace: Workspace, words: Ids) -> Ints:
    gold = workspace.counts[schema.LEXICON].sizes(words)
    listed = workspace.counts[schema.DICTIONARY + schema.LEXICON].sizes(words)
    return np.where(listed, listed, gold)


def marginals(engine: Engine, sentence: Batch) -> list[dict[str, float]]:
    """Return, for each word, its tags with their probabilities, the highest first."""
    with engine.workspace() as workspace:
        encoded = workspace.encode(sentence, recase=True)
        foreign = ForeignTags(workspace.tag_names, sentence, encoded)
        columns = workspace.decoder().columns(encoded)
    rows = []
    for position, column in enumerate(columns):
        nodes = sorted(column, key=lambda node: -node[1])
        if sentence.tags and sentence.tags[position] is not None:
            nodes = [(foreign.ids.get(position, nodes[0][0]), 1.0, 0.0)]
        rows.append(
            {foreign.names[tag]: probability for tag, probability, _ in nodes if probability}
        )
    return rows


def nbest(engine: Engine, sentence: Batch, n: int) -> list[tuple[list[str], float]]:
    """Return the `n` best `(tags, score)` pairs, best first.

    A fixed tag that the model lacks is scored as the tag that the model would choose there.
    """
    with engine.workspace() as workspace:
        encoded = workspace.encode(sentence, recase=True)
        foreign = ForeignTags(workspace.tag_names, sentence, encoded)
        if positions := list(foreign.ids):
            fixed = encoded.column(Column.TAG)
            workspace.decoder().tag(encoded)
            fixed[positions] = encoded.column(Column.TAG)[positions]
            encoded.set_column(Column.TAG, fixed)
        paths = workspace.exactly(lambda decoder: decoder.nbest(encoded, n))
    return [
        ([foreign.names[tag] for tag in foreign.restore(np.array(tags, np.uint32)).tolist()], score)
        for tags, score in paths
    ]


def log_probability(engine: Engine, batch: Batch) -> float:
    """Return log P of all the batch's sentences, with whichever of their tags are given."""
    with engine.workspace() as workspace:
        encoded, scoring = workspace.encode(batch), workspace.generative_scoring
        if ForeignTags(workspace.tag_names, batch, encoded).ids:
            return -np.inf
        return sum(
            workspace.exactly(partial(Decoder.log_total, batch=encoded, index=index), scoring)
            for index in range(encoded.n_sentences)
        )
