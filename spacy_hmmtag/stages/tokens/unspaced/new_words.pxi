"""P(word, tag) for a word never seen, from how the rare words with that tag are spelled.

Equation 19 of docs/models.md.
"""

cimport cython
from libc.stdint cimport int64_t, uint32_t

from spacy_hmmtag.core.counts.smoothing cimport smoothed
from spacy_hmmtag.core.kernels cimport (
    UNIT,
    Key,
    Row,
    Store,
    Symbols,
    Table,
    add_count,
    count_of,
    find1,
    find2,
    store_of,
)
from spacy_hmmtag.util.logarithm cimport quick_log

import numpy as np

from spacy_hmmtag.stages.tokens.unspaced.tables import CHARACTER_NGRAMS


cdef enum:
    N_OPEN_TAGS = 8  # only this many tags are tried: those with the most rare words
    N_PLACES = 4  # inner, last, first, alone
    MAX_LENGTH = 8  # longer words are counted with those of this length
    N_RECENT_SPELLINGS = 8192


cdef struct Spelling:
    # The score of a word, or of one character in its place.
    float of_tag[N_OPEN_TAGS]  # log P of equation 19
    float rarity  # the logarithm of how often its characters are in such a place of a rare word


cdef struct RecentCharacter:
    uint32_t key  # 1 + its code times N_PLACES + its place
    Spelling spelling


cdef float STRENGTH = 1000  # pseudo-counts, shared out by the characters' overall frequencies


cdef inline uint32_t place_of(size_t index, size_t length) noexcept nogil:
    return 2 * (index == 0) + (index + 1 == length)


@cython.final
cdef class NewWords:
    """Counts the characters of the rare words by tag and place, and scores new words from them.

    Given the tag, each character depends only on its place in the word.
    """

    cdef Table spellings  # (character, place) -> index of the tag
    cdef Store* characters
    cdef const uint32_t[::1] tags
    cdef float totals[N_PLACES][N_OPEN_TAGS]  # c(place, t) of equation 19
    cdef float log_rates[MAX_LENGTH + 1][N_OPEN_TAGS]  # log P(a new word of this length and tag)
    cdef RecentCharacter recent[N_RECENT_SPELLINGS]

    def __init__(self, statistics, cells):
        """`cells` has a line for each rare word with each of its tags."""
        cdef Symbols symbols = statistics.counts.symbols
        types = np.bincount(cells[:, 1], minlength=len(statistics.prior))[statistics.live_tags]
        tags = self.tags = statistics.live_tags[np.argsort(-types, kind="stable")[:N_OPEN_TAGS]]
        self.characters = store_of(statistics.counts, CHARACTER_NGRAMS[0])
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
        cdef RecentCharacter* recent = self.recent + key % N_RECENT_SPELLINGS
        if recent.key == key:
            return &recent.spelling
        cdef const Row* row = find2(&self.spellings.store, code, place)
        cdef float seen = find1(self.characters, code).total / <float>UNIT
        cdef float share = (seen + 1) / (self.characters.total / <float>UNIT + STRENGTH)
        cdef size_t tag
        recent.key, recent.spelling.rarity = key, quick_log((row.total + 0.5) / (seen + 5))
        for tag in range(N_OPEN_TAGS):
            recent.spelling.of_tag[tag] = quick_log(
                smoothed(<float>count_of(row, tag), <float>self.totals[place][tag], share, STRENGTH)
            )
        return &recent.spelling
