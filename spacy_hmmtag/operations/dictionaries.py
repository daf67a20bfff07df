"""Add a user's dictionary to a model, and take it out again."""

import warnings

import numpy as np

from spacy_hmmtag.bulk.batch import Batch
from spacy_hmmtag.counts import schema
from spacy_hmmtag.counts.counting import count_words, encode
from spacy_hmmtag.counts.encoded import Column, EncodedBatch
from spacy_hmmtag.counts.forms import Forms
from spacy_hmmtag.counts.symbols import ABSENT
from spacy_hmmtag.counts.table import UNIT
from spacy_hmmtag.counts.tables import Counts
from spacy_hmmtag.engine.engine import Engine, no_guessers
from spacy_hmmtag.operations.conflicts import warn_of_foreign_tags
from spacy_hmmtag.settings import Settings
from spacy_hmmtag.stages.tags.counting import Dictionary, dictionary_batch
from spacy_hmmtag.stages.tags.tables import DICTIONARY_TABLES
from spacy_hmmtag.stages.tokens.unspaced.counting import count_characters
from spacy_hmmtag.stages.tokens.unspaced.tables import LISTED_PAIRS
from spacy_hmmtag.util.scripts import is_mostly_unspaced

_LISTED = schema.DICTIONARY + schema.LEXICON


def add_dictionary(engine: Engine, dictionary: Dictionary) -> None:
    """Add one dictionary count for each pair of a word and a tag, and each word without a tag."""
    counts = _counted(dictionary_batch(dictionary), engine.settings)
    remedy = "take it out again with forget_dictionary or `hmmtag forget --dictionary`"
    warn_of_foreign_tags(engine, counts, "this dictionary", remedy, schema.DICTIONARY)
    engine.add(counts)


def forget_dictionary(engine: Engine, dictionary: Dictionary | None) -> None:
    """Subtract what `add_dictionary` added for these entries, or with None drop them all.

    An entry without a tag removes all that is listed for its word, unless it was added like that.
    """
    if dictionary is None:
        with engine.changing() as state:
            for name in (*DICTIONARY_TABLES, schema.WHOLE_WORDS, LISTED_PAIRS):
                state.counts.drop_table(name)
            state.guessers = no_guessers()
        return
    with engine.reading() as state:
        batch = _with_listed_tags(dictionary_batch(dictionary), state.counts, state.settings)
        counts = _counted(batch, state.settings)
        if LISTED_PAIRS in state.counts.lacking(counts):  # it was added under other settings
            counts.drop_table(LISTED_PAIRS)
    engine.subtract(counts, "entries that its dictionary has, or a word without its tags")
    with engine.reading() as state:
        cells = dict(state.counts.translated(counts, add=False)).get(_LISTED)
        n_left = np.count_nonzero(state.counts[_LISTED].look_up(cells.fields)[0]) if cells else 0
    if n_left:
        warnings.warn(
            f"{n_left:,} of the entries were added more than once, and are still listed. Forget "
            "them again, or give their words without tags.",
            stacklevel=3,
        )


def _counted(batch: Batch, settings: Settings) -> Counts:
    """Return the counts of a batch from `dictionary_batch`."""
    counts = Counts()
    forms = Forms(counts.symbols, fold=settings.fold, add=True)
    encoded = encode(batch, forms, lambda names: counts.tag_ids(names, add=True))
    count_words(counts, encoded, DICTIONARY_TABLES, UNIT)
    whole = encoded.column(Column.WORD)[encoded.column(Column.TAG) == ABSENT]
    cells = np.stack([whole, np.ones_like(whole)], axis=1)
    counts[schema.WHOLE_WORDS].add_cells(cells, np.full(len(cells), UNIT, np.int64))
    if not settings.segmentation:
        unspaced = filter(is_mostly_unspaced, batch.words if settings.tokenization else ())
        batch = Batch.of_lists([[word] for word in unspaced])
    count_characters(counts, batch, UNIT, listed=True)
    return counts


def _with_listed_tags(batch: Batch, counts: Counts, settings: Settings) -> Batch:
    """Return the batch with all of the model's entries in place of each word without a tag."""
    forms = Forms(counts.symbols, fold=settings.fold)
    symbols = EncodedBatch(forms, batch).column(Column.WORD).tolist()
    entries: list[tuple[str, str | None]] = []
    for word, tag, symbol in zip(batch.words, batch.tags or (), symbols, strict=True):
        row = {} if tag or counts[schema.WHOLE_WORDS].row(symbol) else counts[_LISTED].row(symbol)
        listed = [counts.tags[each] for each, count in row.items() for _ in range(count // UNIT)]
        entries += [(word, each) for each in listed] or [(word, tag)]
    words, tags = [word for word, _ in entries], [tag for _, tag in entries]
    return Batch(words, np.ones(len(words), np.int64), tags)
