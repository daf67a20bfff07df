"""Count gold sentences into new tables, stage by stage."""

from collections.abc import Iterable

import numpy as np

from spacy_hmmtag.core.bulk.batch import Batch
from spacy_hmmtag.core.counts.counting import amount_of, encode
from spacy_hmmtag.core.counts.tables import Counts
from spacy_hmmtag.core.kernels import ABSENT, Column, WordStore
from spacy_hmmtag.core.settings import Settings
from spacy_hmmtag.core.stage import GoldBatch
from spacy_hmmtag.stages import STAGES
from spacy_hmmtag.util.spool import Spool


def count_gold(
    settings: Settings,
    batches: Iterable[Batch],
    weight: float,
    partial: Spool[Batch] | None = None,
    *,
    as_written: bool = False,
) -> Counts:
    """Return the batches' gold counts as new tables, with each event counted `weight` times.

    Sentences whose missing tags should be inferred are also appended to `partial`. With
    `as_written`, invisible characters and ligatures are counted, as formats 1 and 2 did.
    """
    counts, amount = Counts(), amount_of(weight)
    spelling = None if as_written else settings.respell
    words = WordStore(counts.symbols, fold=settings.fold, spelling=spelling, add=True)
    for batch in batches:
        encoded = encode(batch, words, lambda names: counts.tag_ids(names, add=True))
        spaced = (settings.tokenization and batch.spaced) or [None] * len(batch.lengths)
        if not settings.units:
            spaced = [None if each and each.is_split else each for each in spaced]
        texts = [each.respelled(spelling) if spelling else each for each in spaced if each]
        gold = GoldBatch(batch, encoded, texts, counts, amount, settings)
        taught = [flags for stage in STAGES if (flags := stage.count(gold)) is not None]
        has_tag = encoded.column(Column.TAG) != ABSENT
        if partial is not None and not has_tag.all():
            # A sentence with no tag at all is raw text, unless it is there to teach another stage.
            teaches = np.any([np.repeat(list(map(bool, spaced)), batch.lengths), *taught], axis=0)
            is_other = batch.any_word(teaches) & ~batch.any_word(has_tag)
            if (chosen := batch.any_word(~has_tag) & ~is_other).any():
                partial.append(batch.select(chosen))
    return counts
