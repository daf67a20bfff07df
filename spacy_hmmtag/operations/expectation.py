"""One pass over raw text: its expected counts, and its rare words' profiles."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from spacy_hmmtag.counts import schema
from spacy_hmmtag.counts.batch import Batch, Column
from spacy_hmmtag.counts.counting import amount_of
from spacy_hmmtag.counts.forms import Forms
from spacy_hmmtag.counts.symbols import ABSENT, BOUNDARY, hash_codes
from spacy_hmmtag.counts.table import UNIT
from spacy_hmmtag.counts.tables import Counts
from spacy_hmmtag.counts.text import Text
from spacy_hmmtag.decoding.expected import add_expected
from spacy_hmmtag.engine import Engine
from spacy_hmmtag.scoring.guessing import RARE_COUNT
from spacy_hmmtag.workspace import Workspace

RAW_LEXICON = schema.RAW + schema.LEXICON
RAW_NGRAMS = tuple(schema.RAW + name for name in schema.NGRAMS)
LONGEST_INFLECTED = 50


@dataclass
class Evidence:
    """What a pass found. The evidence of a text's parts adds up to that of the whole."""

    counts: Counts = field(default_factory=Counts)
    tokens: int = 0
    log_likelihood: float = 0.0

    def add(self, other: "Evidence") -> None:
        self.counts.add(other.counts)
        self.tokens += other.tokens
        self.log_likelihood += other.log_likelihood


def gather(engine: Engine, texts: Iterable[Text], weight: float) -> Evidence:
    """The model is only read. Tags that the texts have are held fixed."""
    evidence, amount = Evidence(), amount_of(weight)
    counts = evidence.counts
    forms = Forms(counts.symbols, fold=engine.settings.fold, add=True)
    for text in texts:
        with engine.workspace() as workspace:
            settings = workspace.settings
            # Both must number tags alike, and another thread may have changed the model's.
            names = workspace.counts.tags[1:]
            if counts.tag_ids(names, add=True).tolist() != list(range(1, len(names) + 1)):
                evidence.counts = Counts(names)
                evidence.counts.add(counts)
                counts = evidence.counts
                forms = Forms(counts.symbols, fold=settings.fold, add=True)
            batch, counted = workspace.encode(text), Batch(forms, text)
            is_generative = settings.scoring == workspace.generative_scoring
            if not is_generative:
                generative = workspace.decoder(workspace.generative_scoring)
                evidence.log_likelihood += generative.log_totals(batch)[text.lengths > 0].sum()
            log_total = add_expected(
                workspace.decoder(),
                batch,
                counted,
                counts[RAW_LEXICON],
                [counts[name] for name in RAW_NGRAMS],
                amount,
                settings.min_expected / 10,
            )
            evidence.log_likelihood += log_total if is_generative else 0
            evidence.tokens += batch.n_tokens
            if settings.unknown == "guesser" and text.tags is None:
                _count_profiles(workspace, batch, counted, counts, amount)
    _count_endings(counts)
    return evidence


def _count_endings(counts: Counts) -> None:
    """Every way to cut each word into a stem and a short ending, which may be empty."""
    cells = counts.cells(schema.CASINGS)
    words = counts.symbols.strings(cells.fields[:, 0].copy())
    lengths = np.fromiter(map(len, words), np.int64, len(words))
    for cut in range(schema.LONGEST_ENDING + 1):
        chosen = np.flatnonzero((lengths > cut) & (lengths <= LONGEST_INFLECTED))
        split = [(words[i], len(words[i]) - cut) for i in chosen.tolist()]
        stems = counts.symbols.ids([word[:n] for word, n in split], add=True)
        endings = hash_codes([word[n:] for word, n in split], schema.N_ENDING_CODES)
        counts[schema.ENDINGS].add_cells(np.stack([stems, endings], 1), cells.counts[chosen])


def _count_profiles(
    workspace: Workspace, batch: Batch, counted: Batch, counts: Counts, amount: int
) -> None:
    matrix = counted.matrix
    matrix[:, Column.TAG] = batch.matrix[:, Column.TAG]
    seen = workspace.counts[schema.LEXICON].totals(batch.column(Column.WORD))
    lines = batch.token_lines
    rare = lines[seen <= RARE_COUNT * UNIT]
    # Any word may be capitalised at the start of a sentence.
    inside = lines[batch.matrix[lines - 1, Column.WORD] != BOUNDARY]
    counts[schema.CASINGS].add_lines(matrix, inside, schema.offsets(schema.CASINGS), amount)
    common = np.append(workspace.statistics.common_words, BOUNDARY)
    matrix[~np.isin(batch.matrix[:, Column.LOWER], common, kind="table"), Column.LOWER] = ABSENT
    for name in schema.NEIGHBOUR_WORDS + schema.NEIGHBOUR_TAGS:
        counts[name].add_lines(matrix, rare, schema.offsets(name), amount)


def drop_negligible(counts: Counts, floor: float) -> None:
    """Drop the expected counts below `floor`, keeping the tags' totals true to the lexicon."""
    for name in (RAW_LEXICON, *RAW_NGRAMS[1:]):
        fields, values = counts.cells(name)
        small = values < floor * UNIT
        counts[name].add_cells(fields[small], -values[small])
        if name == RAW_LEXICON:
            counts[RAW_NGRAMS[0]].add_cells(fields[small, 1:], -values[small])
