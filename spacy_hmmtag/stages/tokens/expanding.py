"""Turns tokens into words, and reads an ambiguous token such as the French `des` in its context.

Equation 28 of docs/models.md.
"""

from itertools import chain

import numpy as np

from spacy_hmmtag.core.bulk.batch import Batch, Expansions
from spacy_hmmtag.core.counts import schema
from spacy_hmmtag.core.counts.statistics import Statistics
from spacy_hmmtag.core.kernels import UNIT, Column, EncodedBatch
from spacy_hmmtag.core.workspace import Workspace
from spacy_hmmtag.stages.tokens.kernels import MultiwordModel
from spacy_hmmtag.stages.tokens.tables import MULTIWORD_RULES
from spacy_hmmtag.util.arrays import Floats, Ints

# The terms' weights, fitted by cross-validation on Wolof and Tamil.
RULE_WEIGHT, HMM_WEIGHT, UNIGRAM_WEIGHT, PAIR_WEIGHT, KNOWN_BONUS = 0.75, 0.45, -0.36, 0.6, 1.7
WINDOW = 2  # tokens on each side that the HMM reads
UNSEEN_COUNT = 0.05
PAIR_STRENGTH = 0.5


def find_expansions(workspace: Workspace, tokens: Batch) -> Expansions:
    """Return the words of each token that is several, such as `au`."""
    if not workspace.statistics.has(MULTIWORD_RULES):
        return {}
    found = _best_readings(workspace, tokens)
    if not (found and workspace.statistics.has(schema.LISTED_WORDS)):
        return found
    # A listed word is one word, unless it has a tag and gold text has it both ways.
    counts = workspace.counts
    words = workspace.encode(Batch.of_lists([[tokens.words[at] for at in found]]))
    symbols = words.column(Column.WORD), words.column(Column.LOWER)
    is_whole = sum(counts[schema.WHOLE_WORDS].sizes(each) for each in symbols)
    is_listed = sum(counts[schema.DICTIONARY + schema.LEXICON].sizes(each) for each in symbols)
    is_kept = is_whole + is_listed * (counts[schema.CASELESS].sizes(symbols[1]) == 0)
    return {at: found[at] for at, kept in zip(found, is_kept.tolist(), strict=True) if not kept}


def _best_readings(workspace: Workspace, tokens: Batch) -> Expansions:
    readings = MultiwordModel(workspace.counts).readings_among(tokens.words, workspace.words)
    if not readings:
        return {}
    chosen = {at: options[0][1] for at, options in readings.items()}
    ambiguous = [at for at, options in readings.items() if len(options) > 1]
    ends = tokens.lengths.cumsum()
    windows: list[tuple[list[str], tuple[str, ...], list[str]]] = []
    for at, number in zip(ambiguous, np.searchsorted(ends, ambiguous, "right"), strict=True):
        before = range(max(at - WINDOW, ends[number] - tokens.lengths[number]), at)
        after = range(at + 1, min(at + 1 + WINDOW, ends[number]))
        left, right = (
            [word for i in side for word in chosen.get(i, (tokens.words[i],))]
            for side in (before, after)
        )
        windows += [(left, words, right) for _, words in readings[at]]
    if windows:
        encoded = workspace.encode(Batch.of_lists([list(chain(*window)) for window in windows]))
        sizes = np.array([list(map(len, window)) for window in windows], np.int64)
        hmm = workspace.decoder(workspace.generative_scoring).log_totals(encoded).clip(min=-1e9)
        scores = iter(
            (HMM_WEIGHT * hmm + _word_terms(workspace.statistics, encoded, sizes)).tolist()
        )
        for at in ambiguous:
            scored = [(RULE_WEIGHT * np.log(p) + next(scores), each) for p, each in readings[at]]
            chosen[at] = max(scored)[1]
    return {at: words for at, words in chosen.items() if len(words) > 1}


def _word_terms(statistics: Statistics, windows: EncodedBatch, sizes: Ints) -> Floats:
    """Return each window's terms for its reading's words, and for their two neighbours.

    `sizes` has a line for each window: its number of words before, in and after the reading.
    """
    counts, n_tokens = statistics.counts, statistics.n_tokens
    lower = windows.column(Column.LOWER)
    seen = counts[schema.CASELESS].totals(lower) / UNIT
    first, end, _ = sizes.cumsum().reshape(-1, 3).T
    logs = np.append(np.log(np.maximum(seen, UNSEEN_COUNT) / n_tokens), 0)
    unigrams = np.add.reduceat(logs, np.stack([first, end], axis=1).ravel())[::2]
    # Item i is for the words i - 1 and i.
    pairs = np.stack([np.roll(lower, 1), lower, lower], axis=1)
    together = counts[schema.WORD_PAIR].look_up(pairs)[1] / UNIT
    by_chance = np.roll(seen, 1) * seen / n_tokens
    affinity = np.append(np.log((together + PAIR_STRENGTH) / (by_chance + PAIR_STRENGTH)), 0)
    terms: Floats = (
        UNIGRAM_WEIGHT * unigrams
        + PAIR_WEIGHT * (affinity[first] * (sizes[:, 0] > 0) + affinity[end] * (sizes[:, 2] > 0))
        + KNOWN_BONUS * (seen[first] > 0)
    )
    return terms
