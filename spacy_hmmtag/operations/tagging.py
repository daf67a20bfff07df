"""Text in, arrays out: what every host's tagging comes down to."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from spacy_hmmtag.arrays import Flags, Floats, Ids, Ints
from spacy_hmmtag.counts import schema
from spacy_hmmtag.counts.batch import Batch, Column
from spacy_hmmtag.counts.flattening import nest
from spacy_hmmtag.counts.folding import compose
from spacy_hmmtag.counts.symbols import ABSENT
from spacy_hmmtag.counts.text import UD_TAGS, Text, upos_ids
from spacy_hmmtag.decoding.decoder import Decoder
from spacy_hmmtag.engine import Engine
from spacy_hmmtag.scoring.upos import UposTagger
from spacy_hmmtag.syntax.chart import Parser
from spacy_hmmtag.workspace import Workspace

UPOS_NAMES = [*UD_TAGS, ""]


@dataclass
class Annotation:
    """A value for each token. What was not asked for, or cannot be given, is None."""

    lengths: Ints
    tag_names: list[str]
    tags: Ids  # indices of `tag_names`
    upos: Ids | None = None  # indices of UPOS_NAMES
    confidence: Floats | None = None
    heads: Ints | None = None  # 1-based in the sentence, 0 for its root, -1 if not parsed

    def tag_lists(self) -> list[list[str]]:
        return nest(self.tags, self.tag_names, self.lengths)

    def upos_lists(self) -> list[list[str]]:
        if self.upos is None:
            raise ValueError(
                "The model has learned no UD tags. Train it on CoNLL-U with both columns, "
                "or on (word, tag, upos) tokens."
            )
        return nest(self.upos, UPOS_NAMES, self.lengths)


def annotate(
    engine: Engine, text: Text, *, upos: bool = False, confidence: bool = False, heads: bool = False
) -> Annotation:
    """Tags that the text already has, in either column, are held fixed."""
    with engine.workspace() as workspace:
        batch = workspace.encode(text)
        probabilities, parse = _decode(workspace, batch, confidence, heads)
        names, tags = workspace.counts.tags[:], batch.column(Column.TAG)
        annotation = Annotation(text.lengths, names, tags, None, probabilities, parse)
        if upos and workspace.statistics.has_upos:
            annotation.upos = _upos(workspace, batch, annotation)
        if text.tags is not None:
            _restore_foreign_tags(workspace, list(text.tags), annotation)
    return annotation


def _decode(
    workspace: Workspace, batch: Batch, confidence: bool, heads: bool
) -> tuple[Floats | None, Ints | None]:
    method, has_trees = workspace.settings.decoder, workspace.statistics.has_trees
    if heads and not has_trees:
        raise ValueError(
            "The model has learned no trees, so it cannot give heads. Train one with the preset "
            "'syntax' on sentences with heads."
        )
    decoder, probabilities = workspace.decoder(), None
    if method != "parser" or not has_trees:
        probabilities = decoder.tag(batch, per_word=method == "posterior", confidence=confidence)
        if not heads:
            return probabilities, None
    jointly, parse, _ = workspace.part(Parser).parse(decoder, batch, heads)  # set tags stay
    return jointly if method == "parser" and confidence else probabilities, parse if heads else None


def _upos(workspace: Workspace, batch: Batch, annotation: Annotation) -> Ids:
    workspace.part(UposTagger).fill(batch)
    upos = batch.column(Column.UPOS)
    if (missing := upos == ABSENT).any():
        own_names = [tag if tag in UD_TAGS else None for tag in annotation.tag_names]
        upos[missing] = upos_ids(own_names, len(UD_TAGS))[annotation.tags[missing]]
    return upos


def _restore_foreign_tags(workspace: Workspace, fixed: list[Any], annotation: Annotation) -> None:
    """A fixed tag that the model has never seen cannot guide the search, but it stays."""
    numbers: dict[str, int] = {}
    for token in np.flatnonzero(workspace.statistics.live_ids(fixed) == ABSENT).tolist():
        if (tag := fixed[token]) is not None:
            annotation.tags[token] = numbers.setdefault(
                tag, len(annotation.tag_names) + len(numbers)
            )
    annotation.tag_names += numbers


def known_and_ambiguous(engine: Engine, text: Text) -> tuple[Flags, Flags]:
    """For each token: is its word in the gold text or the dictionary, and with several tags?"""
    with engine.workspace() as workspace:
        words = workspace.encode(Text(text.words, text.lengths, index=text.index)).column(
            Column.WORD
        )
        gold = workspace.counts[schema.LEXICON].sizes(words)
        listed = workspace.counts[schema.DICTIONARY + schema.LEXICON].sizes(words)
    n_tags = np.where(listed, listed, gold)
    return n_tags > 0, n_tags > 1


def marginals(engine: Engine, text: Text) -> list[dict[str, float]]:
    """Of one sentence."""
    with engine.workspace() as workspace:
        names, columns = workspace.counts.tags, workspace.decoder().columns(workspace.encode(text))
        found = [
            {names[tag]: p for tag, p, _ in sorted(column, key=lambda node: -node[1]) if p}
            for column in columns
        ]
    fixed = text.tags or [None] * len(found)
    return [{compose(tag): 1.0} if tag else row for tag, row in zip(fixed, found, strict=True)]


def nbest(engine: Engine, text: Text, n: int) -> list[tuple[list[str], float]]:
    """Of one sentence. A fixed tag that is new to the model is scored as the best in its place."""
    with engine.workspace() as workspace:
        batch, names = workspace.encode(text), workspace.counts.tags
        fixed = text.tags or [None] * batch.n_tokens
        is_free = np.array([tag is None for tag in fixed], np.bool_)
        if (batch.column(Column.TAG)[~is_free] == ABSENT).any():
            workspace.decoder().tag(batch)
            batch.set_column(Column.TAG, np.where(is_free, ABSENT, batch.column(Column.TAG)))
        paths = workspace.exactly(lambda decoder: decoder.nbest(batch, n))
        return [
            ([compose(tag) if tag else names[i] for tag, i in zip(fixed, ids, strict=True)], score)
            for ids, score in paths
        ]


def log_probability(engine: Engine, text: Text) -> float:
    """Of all the text's sentences, with whichever of their tags are given."""
    with engine.workspace() as workspace:
        batch, scoring = workspace.encode(text), workspace.generative_scoring
        if text.tags and (batch.column(Column.TAG) == ABSENT).sum() > list(text.tags).count(None):
            return -np.inf
        return sum(
            workspace.exactly(partial(Decoder.log_total, batch=batch, index=index), scoring)
            for index in range(batch.n_sentences)
        )
