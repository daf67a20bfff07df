"""All stages together: their tables, and the counting of gold sentences into them."""

from collections.abc import Iterable

import numpy as np

from spacy_hmmtag.bulk.batch import Batch
from spacy_hmmtag.counts.counting import amount_of, encode
from spacy_hmmtag.counts.encoded import Column
from spacy_hmmtag.counts.forms import Forms
from spacy_hmmtag.counts.symbols import ABSENT
from spacy_hmmtag.counts.tables import Counts
from spacy_hmmtag.settings import Settings
from spacy_hmmtag.stages.features import tables as features
from spacy_hmmtag.stages.features.counting import count_features
from spacy_hmmtag.stages.heads import tables as heads
from spacy_hmmtag.stages.heads.counting import count_trees
from spacy_hmmtag.stages.lemmas import tables as lemmas
from spacy_hmmtag.stages.lemmas.counting import count_lemmas
from spacy_hmmtag.stages.sentences import tables as sentences
from spacy_hmmtag.stages.sentences.counting import count_ends, count_places
from spacy_hmmtag.stages.tags import tables as tags
from spacy_hmmtag.stages.tags.counting import count_tags, count_upos
from spacy_hmmtag.stages.tokens import tables as tokens
from spacy_hmmtag.stages.tokens.counting import count_tokens
from spacy_hmmtag.stages.tokens.unspaced.counting import count_characters
from spacy_hmmtag.util.spool import Spool

ALL_TABLES = frozenset(
    name for stage in (sentences, tokens, tags, features, lemmas, heads) for name in stage.TABLES
)


def count_gold(
    settings: Settings, batches: Iterable[Batch], weight: float, partial: Spool[Batch] | None = None
) -> Counts:
    """Return the batches' gold counts as new tables, with each event counted `weight` times.

    Sentences whose missing tags should be inferred are also appended to `partial`.
    """
    counts, amount = Counts(), amount_of(weight)
    forms = Forms(counts.symbols, fold=settings.fold, add=True)
    for batch in batches:
        encoded = encode(batch, forms, lambda names: counts.tag_ids(names, add=True))
        given = (settings.tokenization and batch.spaced) or [None] * len(batch.lengths)
        count_places(counts, encoded, amount)
        count_tags(counts, encoded, amount)
        if settings.syntax:
            count_trees(counts, encoded, batch, amount)
        has_tag = encoded.column(Column.TAG) != ABSENT
        teaches = np.repeat(list(map(bool, given)), batch.lengths)
        if batch.upos:
            count_upos(counts, encoded, batch, amount, only_unpaired=not settings.upos_tagger)
            teaches |= encoded.column(Column.UPOS) != ABSENT
        if batch.feats and settings.morphology:
            count_features(counts, encoded, batch, amount)
            teaches |= [value is not None for value in batch.feats]
        if batch.lemmas and settings.lemmas:
            count_lemmas(counts, encoded, batch, amount)
            teaches |= [value is not None for value in batch.lemmas]
        # These hold the GIL. They come last, so that a reader can work ahead during the others.
        spaced = list(filter(None, given))
        count_ends(counts, spaced, amount)
        if settings.segmentation:
            count_characters(counts, batch, amount)
        elif spaced:
            count_tokens(counts, spaced, amount)
        if partial is not None and not has_tag.all():
            # A sentence with no tag at all is raw text, unless it is there to teach another stage.
            is_other = batch.any_word(teaches) & ~batch.any_word(has_tag)
            if (chosen := batch.any_word(~has_tag) & ~is_other).any():
                partial.append(batch.select(chosen))
    return counts
