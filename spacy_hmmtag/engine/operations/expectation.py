"""The E-step of Baum-Welch: one pass over raw text for expected counts and raw-text features."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from spacy_hmmtag.core.bulk.batch import Batch
from spacy_hmmtag.core.counts import schema
from spacy_hmmtag.core.counts.counting import amount_of, new_store
from spacy_hmmtag.core.counts.tables import Counts
from spacy_hmmtag.core.kernels import (
    ABSENT,
    BOUNDARY,
    UNIT,
    Column,
    EncodedBatch,
    add_expected,
    add_lines,
    hash_codes,
)
from spacy_hmmtag.core.tagger import tables
from spacy_hmmtag.core.tagger.guesser_examples import GUESSER_MAX_COUNT
from spacy_hmmtag.core.tagger.tables import RAW_LEXICON, RAW_NGRAMS
from spacy_hmmtag.core.workspace import Workspace
from spacy_hmmtag.engine.engine import Engine
from spacy_hmmtag.engine.operations.language import LanguageCheck
from spacy_hmmtag.engine.operations.self_training import count_self_trained
from spacy_hmmtag.stages.sentences.stage import count_raw_stops
from spacy_hmmtag.stages.tokens.unspaced.segmenting import count_accessors

LONGEST_INFLECTED = 50  # in characters; a longer word is not cut into a stem and an ending


@dataclass
class ExpectedCounts:
    """The result of one pass. The results for a text's parts add up to that for the whole."""

    counts: Counts = field(default_factory=Counts)
    tokens: int = 0
    log_likelihood: float = 0.0
    foreign_tokens: int = 0  # those of `tokens` that were left out, as another language


def expected_counts(engine: Engine, batches: Iterable[Batch], weight: float) -> ExpectedCounts:
    """Return the batches' expected counts and raw-text features, multiplied by `weight`.

    The model is not changed. Any tags that the batches have are fixed. The log-likelihood comes
    from a generative model, even if the model's own scoring is not generative.
    """
    expected, amount = ExpectedCounts(), amount_of(weight)
    counts = expected.counts
    store = new_store(counts, engine.settings)
    for batch in batches:
        with engine.workspace(frozenset(["upos", "sentence"])) as workspace:
            settings = workspace.settings
            # `counts` must number tags as the model does, which another thread may have changed.
            model_tags = workspace.counts.tags[1:]
            if counts.tag_ids(model_tags, add=True).tolist() != list(range(1, len(model_tags) + 1)):
                expected.counts = Counts(model_tags)
                expected.counts.add(counts)
                counts = expected.counts
                store = new_store(counts, settings)
            encoded = workspace.encode(batch, recase=True)
            expected.tokens += encoded.n_tokens
            count_raw_stops(workspace, batch, counts, amount)
            self_trains = settings.scoring == "context" and batch.tags is None
            if (
                self_trains
                and (foreign := workspace.part(LanguageCheck).is_foreign(batch, encoded)).any()
            ):
                expected.foreign_tokens += int(batch.lengths[foreign].sum())
                batch = batch.select(~foreign)
                encoded = workspace.encode(batch, recase=True)
            counted = EncodedBatch(store, batch)
            is_generative = settings.scoring == workspace.generative_scoring
            if not is_generative:
                generative = workspace.decoder(workspace.generative_scoring)
                expected.log_likelihood += generative.log_totals(encoded)[batch.lengths > 0].sum()
            confidence = np.empty(encoded.n_tokens)
            log_total = add_expected(
                workspace.decoder(),
                encoded,
                counted,
                counts[RAW_LEXICON],
                counts[tables.RAW_CASELESS] if self_trains else None,
                [counts[name] for name in RAW_NGRAMS],
                amount,
                settings.min_expected / 10,
                confidence,
            )
            expected.log_likelihood += log_total if is_generative else 0
            if self_trains:
                count_self_trained(workspace, encoded, confidence, counted, counts, amount)
            if self_trains and workspace.statistics.has_characters:
                count_accessors(workspace, batch, counts, amount)
            if settings.unknown == "guesser" and batch.tags is None:
                _count_raw_features(workspace, encoded, counted, counts, amount)
    _count_endings(counts)
    return expected


def _count_endings(counts: Counts) -> None:
    """Count every way to cut each raw word into a stem and a short, possibly empty, ending."""
    cells = counts.cells(tables.CASINGS)
    words = counts.symbols.strings(cells.fields[:, 0].copy())
    lengths = np.fromiter(map(len, words), np.int64, len(words))
    for cut in range(tables.LONGEST_ENDING + 1):
        chosen = np.flatnonzero((lengths > cut) & (lengths <= LONGEST_INFLECTED))
        split = [(words[i], len(words[i]) - cut) for i in chosen.tolist()]
        stems = counts.symbols.ids([word[:n] for word, n in split], add=True)
        endings = hash_codes([word[n:] for word, n in split], schema.N_ENDING_CODES)
        counts[tables.ENDINGS].add_cells(np.stack([stems, endings], 1), cells.counts[chosen])


def _count_raw_features(
    workspace: Workspace, encoded: EncodedBatch, counted: EncodedBatch, counts: Counts, amount: int
) -> None:
    """Add the words' casings, and the rare words' neighbouring words and tags, to `counts`.

    `encoded` is the tagged batch in the model's ids. `counted` is the same batch in the ids of
    `counts`, and its matrix is overwritten.
    """
    matrix = counted.matrix
    matrix[:, Column.TAG] = encoded.matrix[:, Column.TAG]
    gold_counts = workspace.counts[schema.LEXICON].totals(encoded.column(Column.WORD))
    lines = encoded.token_lines
    rare = lines[gold_counts <= GUESSER_MAX_COUNT * UNIT]
    # Any word may be capitalised at the start of a sentence.
    not_first = lines[encoded.matrix[lines - 1, Column.WORD] != BOUNDARY]
    add_lines([(counts[tables.CASINGS], schema.offsets(tables.CASINGS))], matrix, not_first, amount)
    # Only a common word, or the boundary, is counted as a neighbour.
    common = np.append(workspace.statistics.common_words, BOUNDARY)
    matrix[~np.isin(encoded.matrix[:, Column.LOWER], common, kind="table"), Column.LOWER] = ABSENT
    names = tables.NEIGHBOUR_WORDS + tables.NEIGHBOUR_TAGS
    add_lines([(counts[name], schema.offsets(name)) for name in names], matrix, rare, amount)


def drop_negligible(counts: Counts, floor: float) -> None:
    """Drop the expected counts below `floor`, keeping tag totals equal to the lexicon's."""
    for name in (RAW_LEXICON, tables.RAW_CASELESS, *RAW_NGRAMS[1:]):
        fields, values = counts.cells(name)
        small = values < floor * UNIT
        counts[name].add_cells(fields[small], -values[small])
        if name == RAW_LEXICON:
            counts[RAW_NGRAMS[0]].add_cells(fields[small, 1:], -values[small])
