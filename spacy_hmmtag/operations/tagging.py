"""Tag batches of words, and compute their marginals, N-best lists and probabilities."""

from collections.abc import Collection
from functools import partial

import numpy as np

from spacy_hmmtag.bulk.batch import Batch
from spacy_hmmtag.bulk.tagged import TaggedBatch
from spacy_hmmtag.counts import schema
from spacy_hmmtag.counts.encoded import Column, EncodedBatch
from spacy_hmmtag.counts.folding import compose
from spacy_hmmtag.counts.symbols import ABSENT
from spacy_hmmtag.decoding.decoder import Decoder
from spacy_hmmtag.engine.engine import Engine
from spacy_hmmtag.engine.workspace import Workspace
from spacy_hmmtag.stages.heads.chart import Parser
from spacy_hmmtag.util.arrays import Floats, Ids, Ints

LATER_STAGES = (schema.UPOS, schema.FEATURES, schema.LEMMAS)


class ForeignTags:
    """The fixed tags of a batch that the model lacks.

    The search treats their words as untagged, and `restore` then puts the tags into its result.
    """

    def __init__(self, workspace: Workspace, batch: Batch, encoded: EncodedBatch) -> None:
        """Find and number the foreign tags. `encoded` must not have been tagged yet."""
        self.names = workspace.counts.tags[:]  # the model's tags, and then the foreign ones
        self.ids: dict[int, int] = {}  # a word's position -> an index of `names`
        if batch.tags is not None:
            numbers: dict[str, int] = {}
            for position in np.flatnonzero(encoded.column(Column.TAG) == ABSENT).tolist():
                if (name := batch.tags[position]) is not None:
                    number = len(self.names) + len(numbers)
                    self.ids[position] = numbers.setdefault(compose(name), number)
            self.names += numbers

    def restore(self, tags: Ids) -> Ids:
        """Write the foreign tags over those that the search chose, and return `tags`."""
        for position, number in self.ids.items():
            tags[position] = number
        return tags


def tag(engine: Engine, batch: Batch, columns: Collection[str] = ()) -> TaggedBatch:
    """Return the batch's tags, and the other columns that `Backend.tag` describes."""
    n_stages = 3 if "lemma" in columns else 2 if "feats" in columns else int("upos" in columns)
    with engine.workspace(LATER_STAGES[:n_stages]) as workspace:
        return tag_in(workspace, batch, columns, n_stages)


def tag_in(
    workspace: Workspace, batch: Batch, columns: Collection[str] = (), n_stages: int = 0
) -> TaggedBatch:
    """Do what `tag` does, in a workspace that can run this many of the LATER_STAGES."""
    statistics, encoded = workspace.statistics, workspace.encode(batch, recase=True)
    has_fixed_tag = foreign = None
    if batch.tags is not None:
        foreign = ForeignTags(workspace, batch, encoded)
        has_fixed_tag = encoded.column(Column.TAG) != ABSENT
    confidence, heads = _decode(workspace, encoded, "confidence" in columns, "head" in columns)
    names, tags = workspace.tag_names, encoded.column(Column.TAG)
    if foreign is not None:
        names, tags = foreign.names, foreign.restore(tags)
    tagged = TaggedBatch(batch, names, tags, None, confidence, heads)
    if n_stages > 0 and (statistics.tag_columns != "xpos" or batch.upos):
        tagged.upos = workspace.ud_tagger.tag(encoded, has_fixed_tag)
    if n_stages > 1 and statistics.has_features:
        workspace.feature_tagger.fill(encoded, tagged)
    if n_stages > 2 and statistics.has_lemmas:
        workspace.lemmatizer.fill(encoded, tagged)
    return tagged


def _decode(
    workspace: Workspace, encoded: EncodedBatch, confidence: bool, heads: bool
) -> tuple[Floats | None, Ints | None]:
    """Write the best tags into `encoded`, and return `(probabilities, heads)`.

    Each of the two is None unless its flag is set.
    """
    method, has_trees = workspace.settings.decoder, workspace.statistics.has_trees
    if heads and not has_trees:
        raise ValueError(
            "The model has learned no trees, so it cannot give heads. Train one with the preset "
            "'syntax' on sentences with heads."
        )
    decoder, probabilities = workspace.usual_decoder, None
    if method != "parser" or not has_trees:
        probabilities = decoder.tag(encoded, per_word=method == "posterior", confidence=confidence)
        if not heads:
            return probabilities, None
    # The parser keeps any tags that are already filled in.
    joint, parse, _ = workspace.part(Parser).parse(decoder, encoded, heads)
    return joint if method == "parser" and confidence else probabilities, parse if heads else None


def count_known_tags(engine: Engine, batch: Batch) -> Ints:
    """Return each word's number of tags in the dictionary, or else in gold text. 0 is unknown."""
    with engine.workspace() as workspace:
        words = workspace.encode(batch.untagged()).column(Column.WORD)
        gold = workspace.counts[schema.LEXICON].sizes(words)
        listed = workspace.counts[schema.DICTIONARY + schema.LEXICON].sizes(words)
    return np.where(listed, listed, gold)


def marginals(engine: Engine, sentence: Batch) -> list[dict[str, float]]:
    """Return, for each word, its tags with their probabilities, the highest first."""
    with engine.workspace() as workspace:
        encoded = workspace.encode(sentence, recase=True)
        foreign = ForeignTags(workspace, sentence, encoded)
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
        foreign = ForeignTags(workspace, sentence, encoded)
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
        if ForeignTags(workspace, batch, encoded).ids:
            return -np.inf
        return sum(
            workspace.exactly(partial(Decoder.log_total, batch=encoded, index=index), scoring)
            for index in range(encoded.n_sentences)
        )
