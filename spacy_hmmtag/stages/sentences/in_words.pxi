"""Finds the sentence ends in a run of words, from where those words stood in the gold text.

Equation 34 of docs/models.md.
"""

cimport cython
from libc.math cimport log
from libc.stdint cimport int64_t, uint32_t
from libc.string cimport memcpy, memset

from spacy_hmmtag.core.counts.smoothing cimport smoothed
from spacy_hmmtag.core.kernels cimport (
    BOUNDARY,
    FIRST,
    LAST,
    LOWER,
    MARGIN,
    N_COLUMNS,
    PLACE,
    SHAPE as SHAPE_COLUMN,
    UNIT,
    WORD as WORD_COLUMN,
    Decoder,
    EncodedBatch,
    EncodedSentence,
    Fact,
    Row,
    Store,
    WordStore,
    add_fact,
    count_of,
    find1,
    find2,
    find_fact,
    line_of,
    store_of,
    word_at,
)

import numpy as np

from spacy_hmmtag.core.counts import schema
from spacy_hmmtag.stages.sentences import tables

# Pseudo-counts for smoothing.
cdef double PLACE_STRENGTH = 3 * UNIT, PAIR_STRENGTH = 0.5 * UNIT
# Log odds, tuned on EWT's development set. A false break costs more tags than a missed one.
cdef double MIN_LOG_ODDS = -3  # a gap below this is not considered further
cdef double RESCORE_ABOVE = -2, RESCORE_BELOW = 4  # between these, the HMM is consulted
cdef double BREAK_ABOVE = 1
cdef double TAGGER_WEIGHT = 0.5  # of the HMM's log odds
cdef double IMPOSSIBLE = -1e9  # an unsmoothed model may find both readings so


cdef enum:
    WINDOW = 3  # words on each side of a gap that the HMM reads


cdef struct Places:
    # How likely a word is to be last in its sentence, and first.
    Fact fact
    double last, first
    double last_odds, first_odds  # their log odds


cdef inline double log_odds(double probability) noexcept nogil:
    return log(probability / max(1 - probability, 1e-12))


@cython.final
cdef class EndsInWords:
    """Finds sentence ends for one thread."""

    cdef object counts
    cdef Store* words
    cdef Store* shapes
    cdef Store* pairs
    cdef Store* caseless
    cdef double rate, rate_odds  # of a break at any gap
    cdef WordStore store
    cdef size_t slot

    def __init__(self, workspace):
        self.store, self.slot = workspace.words, workspace.words.slot(tables.PLACE_FACTS)
        counts = self.counts = workspace.counts
        self.words = store_of(counts, tables.WORD_PLACES)
        self.shapes = store_of(counts, schema.SHAPE_PLACES)
        self.pairs = store_of(counts, schema.WORD_PAIR)
        self.caseless = store_of(counts, schema.CASELESS)
        self.follow(workspace, None)

    def follow(self, workspace, update):
        cdef int64_t n_sentences = find1(store_of(self.counts, schema.BIGRAMS), BOUNDARY).total
        self.rate = (n_sentences + 1.0) / (self.words.total + n_sentences + 2.0)
        self.rate_odds = log_odds(self.rate)
        return True

    def sentence_lengths(self, EncodedBatch runs, Decoder hmm):
        """Return the lengths of the sentences in the runs of words. A run's end always ends one."""
        cdef list lengths = []
        cdef EncodedSentence run
        cdef size_t s, gap, start
        for s in range(runs.n_sentences):
            run, start = runs.sentence(s), 0
            for gap in range(1, run.length + 1):
                if gap == run.length or self.words.total and self.is_break(run, gap, hmm):
                    lengths.append(gap - start)
                    start = gap
        return np.array(lengths, np.int64)

    cdef bint is_break(self, EncodedSentence run, size_t gap, Decoder hmm) except -1:
        """Return whether a sentence starts with the word at `gap`."""
        cdef const Places* left = self.places_of(line_of(run, gap - 1))
        cdef const Places* right = self.places_of(line_of(run, gap))
        cdef double odds = left.last_odds + right.first_odds - self.rate_odds
        if odds <= MIN_LOG_ODDS:
            return False
        cdef uint32_t a = line_of(run, gap - 1)[<int>LOWER], b = line_of(run, gap)[<int>LOWER]
        cdef double inside_a = (find1(self.caseless, a).total + UNIT) * (1 - left.last)
        cdef double inside_b = (find1(self.caseless, b).total + UNIT) * (1 - right.first)
        cdef double by_chance = inside_a * inside_b / (self.words.total + UNIT)
        odds -= log((find2(self.pairs, a, b).total + PAIR_STRENGTH) / (by_chance + PAIR_STRENGTH))
        cdef size_t first = gap - min(gap, <size_t>WINDOW), end = min(gap + WINDOW, run.length)
        if RESCORE_ABOVE < odds < RESCORE_BELOW:
            odds += TAGGER_WEIGHT * (
                log_probability(hmm, run, first, gap)
                + log_probability(hmm, run, gap, end)
                - log_probability(hmm, run, first, end)
            )
        return odds > BREAK_ABOVE

    cdef const Places* places_of(self, const uint32_t* line) except NULL:
        """Return a word's estimates, which are smoothed towards those of its shape."""
        cdef Places* places = <Places*>find_fact(word_at(line), self.slot, 0)
        if places == NULL:
            places = <Places*>self.store.allocate(sizeof(Places))
            places.last = places.first = self.rate
            smooth(places, find1(self.shapes, line[<int>SHAPE_COLUMN]))
            smooth(places, find1(self.words, line[<int>WORD_COLUMN]))
            places.last_odds, places.first_odds = log_odds(places.last), log_odds(places.first)
            add_fact(word_at(line), self.slot, 0, &places.fact, True)
        return places


cdef void smooth(Places* places, const Row* row) noexcept nogil:
    """Replace the two probabilities with the row's, smoothed towards them."""
    cdef double alone = count_of(row, FIRST | LAST), total = row.total
    places.last = smoothed(count_of(row, LAST) + alone, total, places.last, PLACE_STRENGTH)
    places.first = smoothed(count_of(row, FIRST) + alone, total, places.first, PLACE_STRENGTH)


cdef double log_probability(Decoder hmm, EncodedSentence run, size_t first, size_t end) except? 1:
    """Return log P of the run's words from `first` up to `end`, read as a sentence."""
    cdef uint32_t lines[2 * (WINDOW + MARGIN)][<int>N_COLUMNS]
    cdef EncodedSentence window = EncodedSentence(&lines[<int>MARGIN][0], end - first, 0)
    cdef size_t i
    memset(lines, 0, sizeof(lines))
    memcpy(window.lines, line_of(run, first), window.length * sizeof(lines[0]))
    for i in range(window.length):
        line_of(window, i)[<int>PLACE] = FIRST * (i == 0) + LAST * (i + 1 == window.length)
    return max(hmm.sum_paths(window), IMPOSSIBLE)
