"""What shows, besides its spelling, that a stretch of text is a new word.

Equation 28 of docs/models.md.
"""

cimport cython
from libc.stdint cimport int64_t, uint32_t
from libc.string cimport memcmp

from spacy_hmmtag.core.kernels cimport Key, Store, add_count, character_class, find_key, store_of
from spacy_hmmtag.util.hashing cimport hash_text, mix
from spacy_hmmtag.util.logarithm cimport quick_log

from spacy_hmmtag.stages.tokens.unspaced.tables import ACCESSORS, N_NEIGHBOUR_CODES


cdef struct Stretch:
    # A part of a text that may be a new word.
    const uint32_t* text
    size_t length  # of the whole text
    size_t start, end


cdef struct Formation:
    # The weights of the terms that take each character to have a meaning.
    float one_character, doubled, digit, unseen_pair, rarity


cdef enum:
    REACH = 100  # characters on either side, in which the stretch may come again

cdef uint32_t N_CODES = N_NEIGHBOUR_CODES


@cython.final
cdef class NewWordEvidence:
    """Scores stretches of text. It is valid until the counts change."""

    cdef Compounds compounds
    cdef Store* accessors[2]
    cdef Formation formation
    cdef bint has_formation
    cdef float compound_weight, again_weight, variety_weight, usual_variety

    def __init__(self, statistics, cells, UnitKind unit, weights):
        """`cells` has a line for each rare word with each of its tags."""
        self.has_formation = unit == HAN
        if self.has_formation:
            self.formation = weights
        self.compound_weight, self.again_weight = weights["compound"], weights["comes again"]
        self.compounds = Compounds(statistics, cells, unit, weights)
        for side, name in enumerate(ACCESSORS):
            self.accessors[side] = store_of(statistics.counts, name)
        if self.accessors[0].n_cells and unit < SMALL_LETTER:
            self.variety_weight = weights["variety"] * min(1, statistics.settings.raw_weight)
            # The more raw text there is, the more neighbours any stretch has had.
            cells_per_word = self.accessors[0].n_cells / statistics.n_given_tokens
            self.usual_variety = (1 + weights["variety growth"] * cells_per_word) ** 0.5

    cdef float score(self, Stretch word, float rarity, size_t n_unseen_pairs) noexcept nogil:
        """Return the weighted terms of equation 28."""
        cdef float score = 0
        if self.has_formation:
            score += self.word_formation(word, rarity, n_unseen_pairs)
        if word.end - word.start == 1:
            return score
        score += self.again_weight * comes_again(word)
        score += self.compound_weight * self.compounds.score(
            word.text + word.start, word.end - word.start
        )
        if self.variety_weight:
            score += self.variety_weight * quick_log(self.variety(word) / self.usual_variety)
        return score

    cdef size_t variety(self, Stretch word) noexcept nogil:
        """Return its number of distinct neighbours in raw text, on the side with fewer, or 1."""
        cdef Key key = stretch_key(word)
        cdef size_t before = find_key(self.accessors[0], key).size
        return max(<size_t>1, min(before, <size_t>find_key(self.accessors[1], key).size))

    cdef float word_formation(
        self, Stretch word, float rarity, size_t n_unseen_pairs
    ) noexcept nogil:
        cdef const uint32_t* own = word.text + word.start
        cdef size_t i, length = word.end - word.start
        cdef bint has_digit = False
        for i in range(length):
            has_digit |= c"0" <= own[i] <= c"9"
        cdef float score = self.formation.rarity * rarity + self.formation.digit * has_digit
        if length == 1:
            return score + self.formation.one_character
        score += self.formation.unseen_pair * n_unseen_pairs
        return score + self.formation.doubled * is_doubled(own, length)


cdef inline Key stretch_key(Stretch word) noexcept nogil:
    return Key(hash_text(word.text + word.start, word.end - word.start) >> 33, 0, 0, 0)


cdef int count_accessors(Stretch word, Store** stores, int64_t amount) except -1 nogil:
    """Count the characters on either side of the stretch, into the two `ACCESSORS`."""
    cdef uint32_t before = word.text[word.start - 1] if word.start else 0
    cdef uint32_t after = word.text[word.end] if word.end < word.length else 0
    add_count(stores[0], stretch_key(word), mix(1, before) % N_CODES, amount)
    return add_count(stores[1], stretch_key(word), mix(1, after) % N_CODES, amount)


cdef bint is_doubled(const uint32_t* word, size_t length) noexcept nogil:
    """Return whether a word of two or more letters has a pattern such as AAB, ABB or ABAC."""
    if character_class(word[0]) not in b"xXhn" or character_class(word[length - 1]) not in b"xXhn":
        return False
    if word[0] == word[1] or word[length - 2] == word[length - 1]:
        return True
    return length == 4 and (word[0] == word[2] or word[1] == word[3])


cdef bint comes_again(Stretch word) noexcept nogil:
    """Return whether the same characters stand somewhere else within REACH."""
    cdef const uint32_t* own = word.text + word.start
    cdef size_t i, length = word.end - word.start
    cdef size_t end = min(word.end + REACH, word.length)
    if word.end > word.length:  # a word of a rewriting, which lies after the text
        return False
    for i in range(word.start - min(word.start, <size_t>REACH), end + 1 - length):
        if word.text[i] == own[0] and (i + length <= word.start or i >= word.end):
            if memcmp(word.text + i, own, length * sizeof(uint32_t)) == 0:
                return True
    return False
