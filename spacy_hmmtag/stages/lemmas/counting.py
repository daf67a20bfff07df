"""From words with lemmas, in sentences or in a lexicon, to the counts of the lemma stage."""

from collections.abc import Iterable, Sequence
from itertools import islice

import numpy as np

from spacy_hmmtag.core.bulk.batch import BATCH_WORDS, Batch
from spacy_hmmtag.core.counts import schema
from spacy_hmmtag.core.counts.tables import Counts
from spacy_hmmtag.core.kernels import ABSENT, UNIT, Column, EncodedBatch, WordStore, add_lines
from spacy_hmmtag.core.words.folding import NARROW, compose, fold
from spacy_hmmtag.stages.lemmas import tables
from spacy_hmmtag.stages.lemmas.kernels import analysis_text
from spacy_hmmtag.util.features import sorted_features

MAX_EDITED = 100  # a longer word is counted as its own lemma


def count_lemmas(
    counts: Counts, encoded: EncodedBatch, batch: Batch, amount: int, *, listed: bool = False
) -> None:
    """Count the analysis of each word whose lemma is known. With `listed`, they are a lexicon's."""
    unknown = [None] * len(batch.words)
    columns = (batch.lemmas, batch.upos, batch.tags, batch.feats)
    rows = list(zip(batch.words, *(column or unknown for column in columns), strict=True))
    known = [row for row in dict.fromkeys(rows) if row[1] is not None]
    analyses = [_analysis(*row) for row in known]
    symbols = dict(zip(known, counts.symbols.ids(analyses, add=True).tolist(), strict=True))
    encoded.set_column(
        Column.GUIDE, np.array([symbols.get(row, ABSENT) for row in rows], np.uint32)
    )
    lines = encoded.token_lines
    tagless = lines[[row[2] is None and row[3] is None for row in rows]]
    chosen = (
        {tables.LISTED_ANALYSES: lines}
        if listed
        else {tables.ANALYSES: lines, tables.IN_CONTEXT: tagless}
    )
    for name, places in chosen.items():
        offsets = schema.offsets(name.replace("analysis", "guide"))
        add_lines([(counts[name], offsets)], encoded.matrix, places, amount)


def _analysis(word: str, lemma: str, upos: str | None, tag: str | None, feats: str | None) -> str:
    if not isinstance(lemma, str) or not lemma.strip() or not {"\t", "\n", "\r"}.isdisjoint(lemma):
        raise (ValueError if isinstance(lemma, str) else TypeError)(
            f"The lemma of {word!r:.60} must be a string that is not blank and has no tab or line "
            f"break, or None if it is unknown, not {lemma!r:.60}."
        )
    word, lemma = compose(str(word)), compose(str(lemma))
    if word != lemma and (_is_hidden(word) or _is_hidden(lemma)):
        lemma = word
    word_class, tag = (
        compose(each or "").replace("\t", " ") for each in (upos or tag, upos and tag)
    )
    return analysis_text(
        word, lemma, word_class, tag, "?" if feats is None else sorted_features(feats)
    )


def _is_hidden(word: str) -> bool:
    """Return whether an edit must not spell the word out, as it must not an address."""
    if len(word) > MAX_EDITED or "\t" in word:
        return True
    return not word.isalpha() and fold(word) != word.translate(NARROW)


def count_lexicon(entries: Iterable[Sequence[str | None]], *, folds: bool) -> Counts:
    """Return new tables with one count for each `(form, lemma)` or `(form, lemma, tag)`."""
    counts, remaining = Counts(), iter(entries)
    while part := list(islice(remaining, BATCH_WORDS)):
        for entry in part:
            if not isinstance(entry, tuple | list) or len(entry) not in (2, 3) or entry[1] is None:
                raise TypeError(
                    "A lexicon is a file, or a list of entries such as ('mice', 'mouse', 'NOUN'). "
                    f"{entry!r:.60} is no such entry."
                )
        forms, lemmas, tags = zip(*((*entry, None)[:3] for entry in part), strict=True)
        batch = Batch(list(forms), np.array([len(forms)], np.int64), tags, lemmas=lemmas)
        encoded = EncodedBatch(WordStore(counts.symbols, fold=folds, add=True), batch)
        count_lemmas(counts, encoded, batch, UNIT, listed=True)
    return counts
