"""P(word, tag) for a word never seen, from how the rare words with that tag are spelled.

Equation 19 of docs/models.md.
"""

cimport cython
from libc.stdint cimport int64_t

from spacy_hmmtag.counts.symbols cimport Symbols
from spacy_hmmtag.counts.table cimport UNIT, Key, Row, add_count, count_of, find1, find2, store_of
from spacy_hmmtag.util.logarithm cimport quick_log
from spacy_hmmtag.stages.tokens.unspaced.characters cimport code_of

import numpy as np

from spacy_hmmtag.stages.tokens.unspaced import tables

cdef float STRENGTH = 1000  # pseudo-counts, shared out by the characters' overall frequencies


cdef inline uint32_t place_of(size_t index, size_t length) noexcept nogil:
    return 2 * (index == 0) + (index + 1 == length)


@cython.final
cdef class NewWords:
    """Counts the characters of the rare words by tag and place, and scores new words from them.

    Given the tag, each character depends only on its place in the word.
    """

    def __init__(self, statistics, cells):
        """`cells` has a line for each rare word with each of its tags."""
        cdef Symbols symbols = statistics.counts.symbols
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
        self.log_rates = np.log((lengths.base + 0.01) / statistics.n_given_tokens).tolist()

    cdef Spelling score(self, const uint32_t* text, size_t length) noexcept nogil:
        """Return log P(word, tag) of equation 19 for each of `tags`, and the word's rarity."""
        cdef Spelling word
        cdef const Spelling* character
        cdef size_t i, tag
        word.rarity = 0
        for tag in range(N_OPEN_TAGS):
            word.of_tag[tag] = self.log_rates[min(length, <size_t>MAX_LENGTH)][tag]
        for i in range(length):
            character = self.score_character(code_of(text[i]), place_of(i, length))
            word.rarity += character.rarity
            for tag in range(N_OPEN_TAGS):
                word.of_tag[tag] += character.of_tag[tag]
        return word

    cdef const Spelling* score_character(self, uint32_t code, uint32_t place) noexcept nogil:
        """Return one character's part of `score`, which is valid until the next call."""
        cdef uint32_t key = 1 + code * N_PLACES + place
        cdef RecentCharacter* recent = self.recent + key % N_RECENT
        if recent.key == key:
            return &recent.spelling
        cdef const Row* row = find2(&self.spellings.store, code, place)
        cdef float seen = find1(self.characters, code).total / <float>UNIT
        cdef float share = (seen + 1) / (self.characters.total / <float>UNIT + STRENGTH)
        cdef size_t tag
        recent.key, recent.spelling.rarity = key, quick_log((row.total + 0.5) / (seen + 5))
        for tag in range(N_OPEN_TAGS):
            recent.spelling.of_tag[tag] = quick_log(
                (count_of(row, tag) + STRENGTH * share) / (self.totals[place][tag] + STRENGTH)
            )
        return &recent.spelling
