"""Text in, arrays out: what every host's tagging comes down to."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from spacy_hmmtag.arrays import Flags, Floats, Ids, Ints
from spacy_hmmtag.counts import schema
from spacy_hmmtag.counts.batch import Batch, Column
from spacy_hmmtag.counts.flattening import nest
from spacy_hmmtag.counts.symbols import ABSENT
from spacy_hmmtag.counts.text import UD_TAGS, Text, upos_ids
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
    for token in np.flatnonzero(workspace.counts.tag_ids(fixed) == ABSENT).tolist():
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


def log_probability(engine: Engine, text: Text) -> float:
    """Of all the text's sentences, with whichever of their tags are given."""
    with engine.workspace() as workspace:
        batch = workspace.encode(text)
        if text.tags is not None:
            possible = np.isin(batch.column(Column.TAG), workspace.statistics.live_tags)
            if possible.sum() + list(text.tags).count(None) < batch.n_tokens:
                return -np.inf
        scoring = workspace.generative_scoring
        return float(workspace.exactly(lambda decoder: decoder.log_totals(batch), scoring).sum())
