"""P(word, tag) for a word never seen, from how the rare words with that tag are spelled.

Equation 19 of docs/models.md.
"""

from libc.stdint cimport int64_t

from spacy_hmmtag.counts.symbols cimport Symbols
from spacy_hmmtag.counts.table cimport UNIT, Key, Row, add_count, cell_at, find1, find2, store_of
from spacy_hmmtag.util.logarithm cimport quick_log
from spacy_hmmtag.stages.tokens.unspaced.characters cimport code_of

import numpy as np

from spacy_hmmtag.stages.tokens.unspaced import tables

cdef double SPELLING_MAX_COUNT = 5
cdef float STRENGTH = 1000  # pseudo-counts, shared out by the characters' overall frequencies


cdef inline uint32_t place_of(size_t index, size_t length) noexcept nogil:
    return 2 * (index == 0) + (index + 1 == length)


cdef class NewWords:
    """Counts the characters of the rare words by tag and place, and scores new words from them.

    Given the tag, each character depends only on its place in the word.
    """

    def __init__(self, statistics):
        cdef Symbols symbols = statistics.counts.symbols
        cells = statistics.rare_words(SPELLING_MAX_COUNT).fields
        types = np.bincount(cells[:, 1], minlength=len(statistics.prior))[statistics.live_tags]
        tags = self.tags = statistics.live_tags[np.argsort(-types, kind="stable")[:N_OPEN_TAGS]]
        self.characters = store_of(statistics.counts, tables.CHARACTER_NGRAMS[0])
        self.spellings = Table(2)
        cdef int64_t[:, ::1] lengths = np.zeros((MAX_LENGTH + 1, N_OPEN_TAGS), np.int64)
        cdef const uint32_t[::1] words
        cdef const uint32_t* text
        cdef size_t tag, word, i, length, place
        for tag in range(len(tags)):
            words = cells[cells[:, 1] == tags[tag], 0]
            for word in range(len(words)):
                text = symbols.text + symbols.starts[words[word]]
                length = symbols.starts[words[word] + 1] - symbols.starts[words[word]]
                lengths[min(length, <size_t>MAX_LENGTH), tag] += 1
                for i in range(length):
                    place = place_of(i, length)
                    add_count(&self.spellings.store, Key(code_of(text[i]), place, 0, 0), tag, 1)
                    self.totals[place][tag] += 1
        self.log_rates = np.log((lengths.base + 0.01) / statistics.n_tokens).tolist()

    cdef void score(self, const uint32_t* text, size_t length, float* scores) noexcept nogil:
        """Write log P(word, tag) of equation 19 to `scores`, for each of `tags`."""
        cdef float counts[N_OPEN_TAGS]
        cdef const float* totals
        cdef const Row* row
        cdef float pseudo_count
        cdef size_t i, tag
        for tag in range(N_OPEN_TAGS):
            scores[tag] = self.log_rates[min(length, <size_t>MAX_LENGTH)][tag]
        for i in range(length):
            totals = self.totals[place_of(i, length)]
            row = find2(&self.spellings.store, code_of(text[i]), place_of(i, length))
            pseudo_count = STRENGTH * (find1(self.characters, code_of(text[i])).total + UNIT) / (
                self.characters.total + STRENGTH * <float>UNIT
            )
            for tag in range(N_OPEN_TAGS):
                counts[tag] = 0
            for tag in range(row.size):
                counts[cell_at(row, tag).outcome] = cell_at(row, tag).count
            for tag in range(N_OPEN_TAGS):
                scores[tag] += quick_log((counts[tag] + pseudo_count) / (totals[tag] + STRENGTH))
