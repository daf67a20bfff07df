"""One pass over raw text: its expected counts, and its rare words' features."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from spacy_hmmtag.bulk.batch import Batch
from spacy_hmmtag.counts import schema
from spacy_hmmtag.counts.counting import amount_of
from spacy_hmmtag.counts.encoded import Column, EncodedBatch
from spacy_hmmtag.counts.forms import Forms
from spacy_hmmtag.counts.symbols import ABSENT, BOUNDARY, hash_codes
from spacy_hmmtag.counts.table import UNIT
from spacy_hmmtag.counts.tables import Counts
from spacy_hmmtag.decoding.expected import add_expected
from spacy_hmmtag.engine.engine import Engine
from spacy_hmmtag.engine.workspace import Workspace
from spacy_hmmtag.stages.tags import tables
from spacy_hmmtag.stages.tags.guesser_examples import GUESSER_MAX_COUNT
from spacy_hmmtag.stages.tags.tables import RAW_LEXICON, RAW_NGRAMS

LONGEST_INFLECTED = 50


@dataclass
class ExpectedCounts:
    """What a pass found. The counts of a text's parts add up to those of the whole."""

    counts: Counts = field(default_factory=Counts)
    tokens: int = 0
    log_likelihood: float = 0.0

    def add(self, other: "ExpectedCounts") -> None:
        self.counts.add(other.counts)
        self.tokens += other.tokens
        self.log_likelihood += other.log_likelihood


def expected_counts(engine: Engine, batches: Iterable[Batch], weight: float) -> ExpectedCounts:
    """The model is only read. Tags that the batches have are held fixed."""
    expected, amount = ExpectedCounts(), amount_of(weight)
    counts = expected.counts
    forms = Forms(counts.symbols, fold=engine.settings.fold, add=True)
    for batch in batches:
        with engine.workspace() as workspace:
            settings = workspace.settings
            # Both must number tags alike, and another thread may have changed the model's.
            names = workspace.counts.tags[1:]
            if counts.tag_ids(names, add=True).tolist() != list(range(1, len(names) + 1)):
                expected.counts = Counts(names)
                expected.counts.add(counts)
                counts = expected.counts
                forms = Forms(counts.symbols, fold=settings.fold, add=True)
            encoded, counted = workspace.encode(batch), EncodedBatch(forms, batch)
            is_generative = settings.scoring == workspace.generative_scoring
            if not is_generative:
                generative = workspace.decoder(workspace.generative_scoring)
                expected.log_likelihood += generative.log_totals(encoded)[batch.lengths > 0].sum()
            log_total = add_expected(
                workspace.decoder(),
                encoded,
                counted,
                counts[RAW_LEXICON],
                [counts[name] for name in RAW_NGRAMS],
                amount,
                settings.min_expected / 10,
            )
            expected.log_likelihood += log_total if is_generative else 0
            expected.tokens += encoded.n_tokens
            if settings.unknown == "guesser" and batch.tags is None:
                _count_raw_features(workspace, encoded, counted, counts, amount)
    _count_endings(counts)
    return expected


def _count_endings(counts: Counts) -> None:
    """Every way to cut each word into a stem and a short ending, which may be empty."""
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
    matrix = counted.matrix
    matrix[:, Column.TAG] = encoded.matrix[:, Column.TAG]
    seen = workspace.counts[schema.LEXICON].totals(encoded.column(Column.WORD))
    lines = encoded.token_lines
    rare = lines[seen <= GUESSER_MAX_COUNT * UNIT]
    # Any word may be capitalised at the start of a sentence.
    inside = lines[encoded.matrix[lines - 1, Column.WORD] != BOUNDARY]
    counts[tables.CASINGS].add_lines(matrix, inside, schema.offsets(tables.CASINGS), amount)
    common = np.append(workspace.statistics.common_words, BOUNDARY)
    matrix[~np.isin(encoded.matrix[:, Column.LOWER], common, kind="table"), Column.LOWER] = ABSENT
    for name in tables.NEIGHBOUR_WORDS + tables.NEIGHBOUR_TAGS:
        counts[name].add_lines(matrix, rare, schema.offsets(name), amount)


def drop_negligible(counts: Counts, floor: float) -> None:
    """Drop the expected counts below `floor`, keeping the tags' totals true to the lexicon."""
    for name in (RAW_LEXICON, *RAW_NGRAMS[1:]):
        fields, values = counts.cells(name)
        small = values < floor * UNIT
        counts[name].add_cells(fields[small], -values[small])
        if name == RAW_LEXICON:
            counts[RAW_NGRAMS[0]].add_cells(fields[small, 1:], -values[small])
