"""Counts raw text with the model's own likely tags, into the raw copies of the context tables."""

import numpy as np

from spacy_hmmtag.core.counts import schema
from spacy_hmmtag.core.counts.counting import count_words
from spacy_hmmtag.core.counts.tables import Counts
from spacy_hmmtag.core.kernels import ABSENT, Column, EncodedBatch
from spacy_hmmtag.core.tagger import tables
from spacy_hmmtag.core.workspace import Workspace
from spacy_hmmtag.stages.analyses.kernels import Candidates, UdView
from spacy_hmmtag.stages.analyses.ud_tags import tables as ud_tables
from spacy_hmmtag.util.arrays import Floats
from spacy_hmmtag.util.tag_sets import UD_TAGS

MIN_CONFIDENCE = 0.6  # a tag that is less likely would teach more errors than it is worth

_OWN = [schema.RAW + name for name in tables.SELF_TRAINED_TABLES]
_UD = [schema.RAW + name for name in ud_tables.SELF_TRAINED_TABLES]


def count_self_trained(
    workspace: Workspace,
    encoded: EncodedBatch,
    confidence: Floats,
    counted: EncodedBatch,
    counts: Counts,
    amount: int,
) -> None:
    """Add a raw batch to `counts`, with its own tags and, if the model tags them apart, UD tags.

    `encoded` is the tagged batch in the model's ids, and `confidence` has its tags' probabilities.
    `counted` is the same batch in the ids of `counts`, and its column TAG is overwritten.
    """
    tags = encoded.column(Column.TAG)
    is_sure = confidence >= MIN_CONFIDENCE
    counted.set_column(Column.TAG, np.where(is_sure, tags, ABSENT))
    count_words(counts, counted, _OWN, amount)
    if workspace.statistics.tag_columns != "both" or workspace.part(UdView).decoder is None:
        return
    candidates = workspace.part(Candidates)
    candidates.start(encoded, None, None)
    workspace.part(UdView).fill(encoded)
    upos = candidates.likeliest_classes()
    encoded.set_column(Column.TAG, tags)
    direct = counts.tag_set(schema.UPOS)
    ids = direct.tag_ids([*UD_TAGS, None], add=True)
    counted.set_column(Column.TAG, np.where(is_sure, ids[upos], ABSENT))
    count_words(direct, counted, _UD, amount)
    count_words(direct, counted, tables.RAW_NGRAMS, amount, ends=True)


def drop_self_trained(counts: Counts) -> None:
    """Remove what `count_self_trained` added, and keep the expected counts."""
    for name in (*_OWN, schema.RAW + schema.UPOS):
        counts.drop(name)
