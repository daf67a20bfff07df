"""Add a user's dictionary, lexicon or hints to a model, and take them out again."""

import warnings
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from spacy_hmmtag.core.bulk.batch import Batch
from spacy_hmmtag.core.counts import schema
from spacy_hmmtag.core.counts.counting import count_words, encode, new_store
from spacy_hmmtag.core.counts.statistics import Statistics
from spacy_hmmtag.core.counts.tables import Counts
from spacy_hmmtag.core.kernels import ABSENT, UNIT, Column, EncodedBatch, add_lines
from spacy_hmmtag.core.settings import Settings
from spacy_hmmtag.core.tagger.tables import DICTIONARY_TABLES
from spacy_hmmtag.engine.engine import Engine
from spacy_hmmtag.engine.operations.conflicts import warn_of_foreign_tags
from spacy_hmmtag.engine.state import no_guessers
from spacy_hmmtag.stages.analyses.lemmas.counting import (
    count_lexicon,
    count_spelled,
    hashed,
    without_features,
)
from spacy_hmmtag.stages.analyses.ud_tags.tables import LISTED_UD_TAGS
from spacy_hmmtag.stages.tags.word_lists import Dictionary, Hints, count_hints, dictionary_batch
from spacy_hmmtag.stages.tokens.unspaced.counting import count_characters
from spacy_hmmtag.stages.tokens.unspaced.tables import LISTED_PAIRS
from spacy_hmmtag.util.scripts import is_mostly_unspaced
from spacy_hmmtag.util.tag_sets import UD_TAGS, are_ud_tags

_LISTED = schema.DICTIONARY + schema.LEXICON


def add_dictionary(engine: Engine, dictionary: Dictionary) -> None:
    """Add one dictionary count for each pair of a word and a tag, and each word without a tag."""
    entries = dictionary_batch(dictionary)
    with engine.statistics() as statistics:
        is_apart = _lists_ud_tags_apart(statistics, entries)
    counts = _counted(_as_ud_tags(entries) if is_apart else entries, engine.settings)
    remedy = "take it out again with forget_dictionary or `hmmtag forget --dictionary`"
    warn_of_foreign_tags(engine, counts, "this dictionary", remedy, schema.DICTIONARY)
    engine.add(counts)


def forget_dictionary(engine: Engine, dictionary: Dictionary | None) -> None:
    """Subtract what `add_dictionary` added for these entries, or with None drop them all.

    An entry without a tag removes all that is listed for its word, unless it was added like that.
    """
    if dictionary is None:
        with engine.changing() as state:
            for name in (*DICTIONARY_TABLES, LISTED_UD_TAGS, schema.WHOLE_WORDS, LISTED_PAIRS):
                state.counts.drop_table(name)
            state.guessers = no_guessers()
        return
    entries = dictionary_batch(dictionary)
    with engine.alone() as state:
        counts = _counted(_with_listed_tags(entries, state.counts, state.settings), state.settings)
        if state.counts[LISTED_UD_TAGS] and _LISTED in state.counts.lacking(counts):
            counts = _counted(_as_ud_tags(entries), state.settings)
        if LISTED_PAIRS in state.counts.lacking(counts):  # it was added under other settings
            counts.drop_table(LISTED_PAIRS)
        engine.subtract(counts, "entries that its dictionary has, or a word without its tags")
        cells = dict(state.counts.translated(counts, add=False)).get(_LISTED)
        n_left = np.count_nonzero(state.counts[_LISTED].look_up(cells.fields)[0]) if cells else 0
    if n_left:
        warnings.warn(
            f"{n_left:,} of the entries were added more than once, and are still listed. Forget "
            "them again, or give their words without tags.",
            stacklevel=3,
        )


def add_lexicon(engine: Engine, entries: Iterable[Sequence[str | None]]) -> None:
    """Add one count for each form with its lemma, and any tag and features."""
    engine.add(count_lexicon(entries, engine.settings))


def forget_lexicon(engine: Engine, entries: Iterable[Sequence[str | None]]) -> None:
    """Subtract what `add_lexicon` added for these entries."""
    spelled = count_spelled(entries, engine.settings)
    with engine.alone() as state:
        ways = (way(spelled) for way in (Counts.copy, hashed, without_features))
        counts = next((each for each in ways if not state.counts.lacking(each)), spelled)
        engine.subtract(counts, "the same lexicon that it was given")


def add_hints(engine: Engine, hints: Hints) -> None:
    """Add one count for each word and label."""
    engine.add(count_hints(hints, engine.settings))


def forget_hints(engine: Engine, hints: Hints | None) -> None:
    """Subtract these hints, or with None drop them all."""
    if hints is not None:
        counts = count_hints(hints, engine.settings)
        engine.subtract(counts, "the same hints that it was given")
        return
    with engine.changing() as state:
        if state.counts[schema.HINTS]:
            state.counts.drop(schema.HINTS)
            state.guessers = no_guessers()


def lists_ud_tags(dictionary: Dictionary | None) -> bool:
    """Return whether there is a dictionary, and its tags are mostly UD tags."""
    return bool(dictionary and are_ud_tags(Counter(dictionary_batch(dictionary).tags or ())))


def _lists_ud_tags_apart(statistics: Statistics, entries: Batch) -> bool:
    """Return whether the entries have UD tags alone, for a model that has those beside its own."""
    tags = set(entries.tags or ()) - {None}
    has_both = bool(statistics.counts[schema.UPOS_OF_TAG]) and not statistics.has_ud_tags
    return has_both and tags <= set(UD_TAGS) and not tags <= set(statistics.counts.tags)


def _as_ud_tags(entries: Batch) -> Batch:
    """Return the entries with their UD tags in that column."""
    tags = entries.tags or ()
    own = [None if tag in UD_TAGS else tag for tag in tags]
    return replace(entries, tags=own, upos=[tag if tag in UD_TAGS else None for tag in tags])


def _counted(batch: Batch, settings: Settings) -> Counts:
    """Return the counts of a batch from `dictionary_batch`."""
    counts = Counts()
    store = new_store(counts, settings)
    encoded = encode(batch, store, lambda names: counts.tag_ids(names, add=True))
    count_words(counts, encoded, DICTIONARY_TABLES, UNIT)
    has_upos = encoded.column(Column.UPOS) != ABSENT
    listed = [(counts[LISTED_UD_TAGS], schema.offsets(LISTED_UD_TAGS))]
    add_lines(listed, encoded.matrix, encoded.token_lines[has_upos], UNIT)
    whole = encoded.column(Column.WORD)[(encoded.column(Column.TAG) == ABSENT) & ~has_upos]
    cells = np.stack([whole, np.ones_like(whole)], axis=1)
    counts[schema.WHOLE_WORDS].add_cells(cells, np.full(len(cells), UNIT, np.int64))
    if not settings.segmentation:
        unspaced = filter(is_mostly_unspaced, batch.words if settings.tokenization else ())
        batch = Batch.of_lists([[word] for word in unspaced])
    count_characters(counts, batch, UNIT, listed=True)
    return counts


def _with_listed_tags(batch: Batch, counts: Counts, settings: Settings) -> Batch:
    """Return the batch with all of the model's entries in place of each word without a tag."""
    store = new_store(counts, settings, add=False)
    symbols = EncodedBatch(store, batch).column(Column.WORD).tolist()
    entries: list[tuple[str, str | None]] = []
    for word, tag, symbol in zip(batch.words, batch.tags or (), symbols, strict=True):
        row = {} if tag or counts[schema.WHOLE_WORDS].row(symbol) else counts[_LISTED].row(symbol)
        listed = [counts.tags[each] for each, count in row.items() for _ in range(count // UNIT)]
        entries += [(word, each) for each in listed] or [(word, tag)]
    words, tags = [word for word, _ in entries], [tag for _, tag in entries]
    return Batch(words, np.ones(len(words), np.int64), tags)
