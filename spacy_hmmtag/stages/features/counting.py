"""From words with features to the counts of the feature stage."""

from itertools import starmap

import numpy as np

from spacy_hmmtag.bulk.batch import Batch
from spacy_hmmtag.counts import schema
from spacy_hmmtag.counts.encoded import Column, EncodedBatch
from spacy_hmmtag.counts.folding import compose
from spacy_hmmtag.counts.symbols import ABSENT
from spacy_hmmtag.counts.tables import Counts
from spacy_hmmtag.stages.features import tables
from spacy_hmmtag.stages.tags.counting import count_tag_set
from spacy_hmmtag.util.features import full_tag, sorted_features


def count_features(counts: Counts, encoded: EncodedBatch, batch: Batch, amount: int) -> None:
    """Count the full tag of each word whose features are known. It overwrites the column TAG."""
    unknown = [None] * len(batch.words)
    own, upos = batch.tags or unknown, batch.upos or unknown
    triples = list(zip(upos, own, batch.feats or unknown, strict=True))
    distinct = list(dict.fromkeys(triples))
    names = dict(zip(distinct, starmap(full_tag_of, distinct), strict=True))
    # A word's own tag says more than its class only if it has both.
    paired = sorted({tag for ud_tag, tag, _ in distinct if ud_tag and tag})
    symbols = dict(
        zip(paired, counts.symbols.ids(list(map(compose, paired)), add=True), strict=True)
    )
    guides = [symbols[tag] if ud_tag and tag else ABSENT for ud_tag, tag, _ in triples]
    encoded.set_column(Column.GUIDE, np.array(guides, np.uint32))
    tags = list(map(names.__getitem__, triples))
    count_tag_set(counts.tag_set(schema.FEATURES), encoded, tags, amount, tables.WORD_TABLES)


def full_tag_of(upos: str | None, tag: str | None, feats: str | None) -> str | None:
    """Return a word's full tag, or None if its features are unknown."""
    return None if feats is None else full_tag(upos or tag, sorted_features(feats))
