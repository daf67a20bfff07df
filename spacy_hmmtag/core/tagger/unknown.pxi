"""P(tag | word) for an unknown word: a fixed distribution, affix counts, or the guesser.

The affix model is Equation 5 of docs/models.md, and the guesser is Equation 8.
"""

from libc.stdint cimport uint32_t, uint64_t

from spacy_hmmtag.core.counts.smoothing cimport smoothed
from spacy_hmmtag.core.kernels cimport (
    ABSENT,
    EncodedBatch,
    Key,
    Row,
    Table,
    WordStore,
    WordType,
    add_count,
    count_of,
    find_key,
    line_of,
    lower_of,
    word_at,
)
from spacy_hmmtag.core.tagger.tag_vector cimport TagList, TagVector, add_mass
from spacy_hmmtag.util.hashing cimport mix

import numpy as np

from spacy_hmmtag.core.bulk.batch import Batch


cdef enum:
    AFFIX_MAX_COUNT = 10  # affixes are counted in the words seen at most this often
    AFFIX_LEVELS = 6  # the shape, then the shape with the last 1 to 5 characters

cdef double GOLD_GUESSER_SHARE = 0.4  # of the mixture, for a word with no raw-text features
cdef double AFFIX_STRENGTH = 2


cdef class UnknownWords:
    """The base class, which gives every word the same distribution over tags."""

    def __init__(self, statistics):
        self.live_tags = statistics.live_tags
        self.distribution = None if self.reads_word_alone else statistics.unknown_word

    cdef int guess(
        self, const WordType* form, TagVector* vector, double mass, double beam
    ) except -1 nogil:
        """Write `mass` times P(tag | word) to an empty vector.

        Tags below `beam` times the best may be left out.
        """
        cdef Py_ssize_t i
        for i in range(self.live_tags.shape[0]):
            add_mass(vector, self.live_tags[i], mass * self.distribution[self.live_tags[i]])
        return 0


cdef Key affix_key(const WordType* form, size_t level) noexcept nogil:
    """Return the key for the word's shape and its last `level` characters in lower case."""
    cdef const uint32_t* end = lower_of(form) + form.length
    cdef uint64_t code = mix(form.shape_hash, level)
    cdef size_t i
    for i in range(level):
        code = mix(code, (end - 1 - i)[0])
    return Key(code >> 40, <uint32_t>code, 0, 0)


def count_affixes(statistics):
    """Return the table of equation 5, in which each rare word counts once for each of its tags."""
    cells = statistics.rare_words(AFFIX_MAX_COUNT).fields
    symbols = statistics.counts.symbols
    words = symbols.strings(cells[:, 0].copy())
    cdef EncodedBatch batch = EncodedBatch(WordStore(symbols, fold=False), Batch.of_lists([words]))
    cdef uint32_t[:] tags = cells[:, 1]
    cdef Table affixes = Table(2)
    cdef const WordType* form
    cdef size_t i, level
    for i in range(len(words)):
        form = word_at(line_of(batch.sentence(0), i))
        for level in range(min(form.length + 1, <uint32_t>AFFIX_LEVELS)):
            add_count(&affixes.store, affix_key(form, level), tags[i], 1)
    return affixes


cdef class AffixCounts(UnknownWords):
    """The affix model, which reads the table that `count_affixes` returns."""

    cdef Table affixes

    def __init__(self, statistics, Table affixes):
        super().__init__(statistics)
        self.affixes = affixes

    cdef int guess(
        self, const WordType* form, TagVector* vector, double mass, double beam
    ) except -1 nogil:
        """Compute equation 5: smooth each longer ending towards the shorter, by Witten-Bell."""
        cdef size_t i, level
        cdef double pseudo_count
        cdef uint32_t tag
        cdef Row* row
        UnknownWords.guess(self, form, vector, mass, beam)
        for level in range(min(form.length + 1, <uint32_t>AFFIX_LEVELS)):
            row = find_key(&self.affixes.store, affix_key(form, level))
            if not row.size:
                break
            pseudo_count = AFFIX_STRENGTH * row.size
            for i in range(vector.size):
                tag = vector.tags[i]
                vector.mass[tag] = smoothed(
                    mass * count_of(row, tag), <double>row.total, vector.mass[tag], pseudo_count
                )
        return 0


cdef class BoundGuesser:
    """A guesser, with the model's ids for its tags."""

    cdef Guesser guesser
    cdef uint32_t[::1] ids, indices  # from its indices to ids and back, or ABSENT
    cdef uint32_t[::1] allowed, likely
    cdef float[::1] shares
    cdef float[::1] scores  # of the outcomes, for the latest word

    def __init__(self, statistics, Guesser guesser):
        ids = statistics.live_ids(guesser.tags)
        indices = np.full(len(statistics.prior), ABSENT, np.uint32)
        indices[ids[ids != ABSENT]] = np.flatnonzero(ids != ABSENT)
        self.guesser, self.ids, self.indices = guesser, ids, indices
        self.allowed, self.likely = np.empty((2, guesser.n_tags + 1), np.uint32)
        self.shares, self.scores = np.empty((2, guesser.n_outcomes), np.float32)

    cdef void read(self, WordFeatures features) noexcept nogil:
        self.guesser.score(features.items, features.size, &self.scores[0])

    cdef void add(self, TagList ids, TagVector* vector, double mass, double beam) noexcept nogil:
        """Add `mass` times its prediction for the word that it read, among these tags."""
        cdef TagList allowed = TagList(NULL, 0)
        cdef size_t i, size
        if ids.items:
            allowed.items = &self.allowed[0]
        for i in range(ids.size):
            self.allowed[allowed.size] = self.indices[ids.items[i]]
            allowed.size += self.indices[ids.items[i]] != ABSENT
        if allowed.items and not allowed.size:
            return
        size = self.guesser.likely_tags(
            &self.scores[0], allowed, beam, &self.likely[0], &self.shares[0]
        )
        for i in range(size):
            if self.ids[self.likely[i]] != ABSENT:
                add_mass(vector, self.ids[self.likely[i]], mass * self.shares[i])


cdef class Guesses(UnknownWords):
    """The gold guesser's prediction, mixed with the raw-text guesser's if there is one."""

    cdef WordFeatures features
    cdef BoundGuesser gold, raw
    # The word that they have read, which is guessed again for each of its classes.
    cdef const WordType* form
    cdef uint32_t version
    cdef double gold_share

    def __init__(self, statistics, Guesser gold not None, Guesser raw):
        self.reads_word_alone = True
        super().__init__(statistics)
        self.features = WordFeatures(statistics.counts)
        self.gold = BoundGuesser(statistics, gold)
        self.raw = None if raw is None else BoundGuesser(statistics, raw)

    cdef int guess(
        self, const WordType* form, TagVector* vector, double mass, double beam
    ) except -1 nogil:
        """Mix the two by equation 8. Varied contexts in raw text favour the raw-text guesser."""
        if form != self.form or form.version != self.version:
            self.read(form)
        self.gold.add(self.allowed, vector, mass * self.gold_share, beam)
        if self.raw is not None:
            self.raw.add(self.allowed, vector, mass * (1 - self.gold_share), beam)
        return 0

    cdef int read(self, const WordType* form) except -1 nogil:
        self.form, self.gold_share = NULL, 1
        self.features.extract(form)
        self.gold.read(self.features)
        if self.raw is not None:
            self.gold_share = GOLD_GUESSER_SHARE * (1 - self.features.raw_reliability(form))
            self.features.add_raw_features(form)
            self.raw.read(self.features)
        self.form, self.version = form, form.version
        return 0
