"""From words with lemmas, in sentences or in a lexicon, to the counts of the lemma stage."""

from collections.abc import Iterable, Sequence
from functools import lru_cache, partial
from itertools import islice, starmap

import numpy as np

from spacy_hmmtag.core.bulk.batch import BATCH_WORDS, Batch
from spacy_hmmtag.core.counts import schema
from spacy_hmmtag.core.counts.counting import new_store
from spacy_hmmtag.core.counts.tables import Counts
from spacy_hmmtag.core.kernels import ABSENT, UNIT, Column, EncodedBatch, add_lines
from spacy_hmmtag.core.settings import Settings
from spacy_hmmtag.core.words.folding import NARROW, compose, fold
from spacy_hmmtag.stages.analyses.kernels import analysis_text, hashed_words
from spacy_hmmtag.stages.analyses.lemmas import tables
from spacy_hmmtag.util.arrays import Ids
from spacy_hmmtag.util.features import sorted_features
from spacy_hmmtag.util.spelling import NO_MAPPING, Spelling

MAX_EDITED = 100  # a longer word is counted as its own lemma
MAX_SPELLED = 200_000  # entries, from which a lexicon is hashed
ONE_SPELLED_IN = 32
_BREAKS = frozenset("\t\n\r")


def count_lemmas(
    counts: Counts, encoded: EncodedBatch, batch: Batch, amount: int, *, listed: bool = False
) -> None:
    """Count the analysis of each word whose lemma is known. With `listed`, they are a lexicon's."""
    unknown = [None] * len(batch.words)
    columns = (batch.lemmas, batch.upos, batch.tags, batch.feats)
    rows = list(zip(batch.words, *(column or unknown for column in columns), strict=True))
    analysis, lines = partial(_analysis, encoded.words.spelling), encoded.token_lines
    if listed:  # whose rows are distinct
        symbols = counts.symbols.ids(list(starmap(analysis, rows)), add=True)
        chosen = {schema.LISTED_ANALYSES: lines}
    else:
        known = [row for row in dict.fromkeys(rows) if row[1] is not None]
        ids = counts.symbols.ids(list(starmap(analysis, known)), add=True)
        symbol_of = dict(zip(known, ids.tolist(), strict=True))
        symbols = np.array([symbol_of.get(row, ABSENT) for row in rows], np.uint32)
        tagless = lines[[row[2] is None and row[3] is None for row in rows]]
        chosen = {tables.ANALYSES: lines, tables.IN_CONTEXT: tagless}
    encoded.set_column(Column.GUIDE, symbols)
    for name, places in chosen.items():
        offsets = schema.offsets(name.replace("analysis", "guide"))
        add_lines([(counts[name], offsets)], encoded.matrix, places, amount)


def _analysis(
    spelling: Spelling | None,
    word: str,
    lemma: str,
    upos: str | None,
    tag: str | None,
    feats: str | None,
) -> str:
    if not isinstance(lemma, str) or not lemma.strip() or not _BREAKS.isdisjoint(lemma):
        raise (ValueError if isinstance(lemma, str) else TypeError)(
            f"The lemma of {word!r:.60} must be a string that is not blank and has no tab or line "
            f"break, or None if it is unknown, not {lemma!r:.60}."
        )
    word, lemma = compose(str(word)), compose(str(lemma))
    if spelling is not None and spelling.may_change(word + lemma):
        # A lemma keeps its letters, and loses only what is invisible.
        word, lemma = spelling(word), NO_MAPPING(lemma)
    is_plain = len(both := word + lemma) <= MAX_EDITED and both.isalpha()
    if not is_plain and word != lemma and (_is_hidden(word) or _is_hidden(lemma)):
        lemma = word
    return analysis_text(word, lemma, *_tags_of(upos, tag, feats))


@lru_cache(maxsize=2**14)
def _tags_of(upos: str | None, tag: str | None, feats: str | None) -> tuple[str, str, str]:
    """Return an analysis's class, own tag and features."""
    word_class, tag = (
        compose(each or "").replace("\t", " ") for each in (upos or tag, upos and tag)
    )
    return word_class, tag, "?" if feats is None else sorted_features(feats)


def _is_hidden(word: str) -> bool:
    """Return whether an edit must not spell the word out, as it must not an address."""
    if len(word) > MAX_EDITED or "\t" in word:
        return True
    return not word.isalpha() and fold(word) != word.translate(NARROW)


def count_lexicon(entries: Iterable[Sequence[str | None]], settings: Settings) -> Counts:
    """Return new tables with one count for each `(form, lemma, tag, feats)`, or its start.

    If there are many, they are `hashed`.
    """
    remaining = iter(entries)
    counts = count_spelled(islice(remaining, MAX_SPELLED), settings)
    if counts[schema.LISTED_ANALYSES].total == MAX_SPELLED * UNIT:
        counts = hashed(counts)
        while (part := count_spelled(islice(remaining, MAX_SPELLED), settings)).names():
            counts.add(hashed(part))
    return counts


def hashed(lexicon: Counts) -> Counts:
    """Return a lexicon's counts with most words as hashes. The rest teach edit rules."""
    counts, (fields, amounts) = Counts(), lexicon.cells(schema.LISTED_ANALYSES)
    keys = hashed_words(lexicon.symbols, fields[:, 0])
    is_kept = keys[:, 0] % ONE_SPELLED_IN == 0

    def moved(symbols: Ids) -> Ids:
        distinct, places = np.unique(symbols, return_inverse=True)
        found: Ids = counts.symbols.ids(lexicon.symbols.strings(distinct), add=True)[places]
        return found

    spelled = np.column_stack([moved(column) for column in fields[is_kept].T])
    counts[schema.LISTED_ANALYSES].add_cells(spelled, amounts[is_kept])
    others = np.column_stack([keys[~is_kept], moved(fields[~is_kept, 1])])
    counts[schema.HASHED_ANALYSES].add_cells(others, amounts[~is_kept])
    return counts


def count_spelled(entries: Iterable[Sequence[str | None]], settings: Settings) -> Counts:
    """Do what `count_lexicon` does, and hash no word."""
    counts, remaining = Counts(), iter(entries)
    while part := list(islice(remaining, BATCH_WORDS)):
        for entry in part:
            if not isinstance(entry, tuple | list) or not 2 <= len(entry) <= 4 or entry[1] is None:
                raise TypeError(
                    "A lexicon is a file, or a list of entries such as ('mice', 'mouse', 'NOUN'). "
                    f"{entry!r:.60} is no such entry."
                )
        forms, lemmas, tags, feats = zip(*((*entry, None, None)[:4] for entry in part), strict=True)
        batch = Batch(
            list(forms), np.array([len(forms)], np.int64), tags, feats=feats, lemmas=lemmas
        )
        encoded = EncodedBatch(new_store(counts, settings), batch)
        count_lemmas(counts, encoded, batch, UNIT, listed=True)
    return counts


def without_features(lexicon: Counts) -> Counts:
    """Return a lexicon's counts as format 2 took them from a file, which was without features."""
    counts, (fields, amounts) = lexicon.copy(), lexicon.cells(schema.LISTED_ANALYSES)
    analyses = (each.split("\t") for each in lexicon.symbols.strings(fields[:, 1].copy()))
    stripped = ["\t".join([*each[:2], "?", *each[3:]]) for each in analyses]
    fields[:, 1] = counts.symbols.ids(stripped, add=True)
    counts.drop_table(schema.LISTED_ANALYSES)
    counts[schema.LISTED_ANALYSES].add_cells(fields, amounts)
    return counts
