"""The probability that a word starts at each character, by a trigram model of characters.

Equation 26 of docs/models.md. A *gap* is the place between two characters, and is 1 if a word
starts there. The gaps on either side of a character give its place in its word: first, inner, last
or alone. A run of n characters has n + 1 gaps, which are kept as bits with the last gap lowest.
"""

cimport cython
from libc.math cimport sqrtf
from libc.stdint cimport uint32_t
from libc.string cimport memcpy, memset

from spacy_hmmtag.core.counts.smoothing cimport smoothed
from spacy_hmmtag.core.kernels cimport (
    UNIT,
    Key,
    Row,
    Store,
    cell_at,
    character_class,
    count_of,
    fetch_cells,
    find1,
    find2,
    find_key,
    home,
    store_of,
)
from spacy_hmmtag.util.memory cimport grow, prefetch, release

import numpy as np

from spacy_hmmtag.core.words import folding
from spacy_hmmtag.stages.tokens.unspaced.tables import (
    CHARACTER_CLASSES,
    CHARACTER_NGRAMS,
    CLASS_PAIRS,
    LISTED_PAIRS,
)


cdef enum:
    N_CLASSES = 5
    N_RECENT = 8192


cdef struct Unigram:
    uint32_t key  # 1 + the character's code
    uint32_t kind  # the index of its class
    float counts[4]  # by the gaps on either side
    float probabilities[4]  # P₁ of equation 26, without the factor o


cdef struct Gap:
    # The place just before a character.
    float probability  # that a word starts here
    bint seen_joined  # whether some known word holds the characters on either side
    bint parts_scripts  # it lies between a Latin word and an unspaced one
    bint forced, forbidden
    bint joins_letters  # in spaced text, it has a letter on either side
    bint is_space  # the character after it is a space, which no word starts with
    float after_spaces[2]  # then, `probability` if the word before has one space, or more
    bint is_reached  # a possible word ends here


cdef inline uint32_t code_of(uint32_t character) noexcept nogil:
    """Return the code under which a character is counted. All digits are counted as 0."""
    return c"0" if c"0" <= character <= c"9" else character


cdef uint32_t FIRST_WIDE = folding.FULL_WIDTH.start, END_WIDE = folding.FULL_WIDTH.stop
cdef uint32_t WIDTH_SHIFT = folding.FULL_WIDTH_SHIFT
cdef float CLASS_STRENGTH = 4

cdef enum:
    N_STATES = 8  # the three gaps up to a character
    N_STEPS = 16  # and the one after it
    LEAD = 8  # characters by which each step of a look-up comes before the next
    SYMBOL = 1  # the class of all that is neither a letter nor a numeral

cdef uint32_t[N_CLASSES] CLASSES = [SYMBOL, c"x", c"d", c"n", c"h"]


cdef inline uint32_t class_of(uint32_t character) noexcept nogil:
    """Return the character's class as in a shape, but with one class for all cased letters."""
    cdef uint32_t kind = character_class(character)
    return c"x" if kind == c"X" else kind if kind in b"xdnh" else <uint32_t>SYMBOL


cdef uint32_t plain_code(uint32_t character) noexcept nogil:
    """Return the character at its plain width, or a plain apostrophe, as in `fold`."""
    if character == 0x2019:
        return c"'"
    return character - WIDTH_SHIFT * (FIRST_WIDE <= character < END_WIDE)


def code_points(str text):
    """Return the `plain_code` of each of the text's characters."""
    codes = np.empty(len(text), np.uint32)
    cdef uint32_t[::1] out = codes
    cdef Py_ssize_t i
    for i in range(len(text)):
        out[i] = plain_code(<Py_UCS4>text[i])
    return codes


def describe(const uint32_t[::1] text):
    """Return two rows: the code under which each character is counted, and its class."""
    cdef uint32_t[:, ::1] columns = np.empty((2, len(text)), np.uint32)
    cdef Py_ssize_t i
    for i in range(len(text)):
        columns[0, i], columns[1, i] = code_of(text[i]), class_of(text[i])
    return columns.base


cdef inline Key ngram_key(const uint32_t* text, size_t i, bint is_trigram) noexcept nogil:
    """Return the key of the bigram or trigram that ends at character i."""
    cdef uint32_t a = code_of(text[i - 2]) if i > 1 else 0, b = code_of(text[i - 1]) if i else 0
    return Key(a, b, code_of(text[i]), 0) if is_trigram else Key(b, code_of(text[i]), 0, 0)


cdef inline void unpack(const Row* row, float* counts, size_t size) noexcept nogil:
    """Write the row's counts to an array of `size` items, indexed by outcome."""
    cdef size_t i
    memset(counts, 0, size * sizeof(float))
    for i in range(row.size):
        counts[cell_at(row, i).outcome & (size - 1)] = cell_at(row, i).count * (1 / <float>UNIT)


cdef inline float ngram_estimate(float count, float history, float parent, float k) noexcept nogil:
    """Return count / history, smoothed towards `parent` as in equation 26.

    Witten-Bell would need the number of distinct continuations. A square root stands in for it.
    """
    cdef float pseudo_count = k * sqrtf(history) + <float>1e-6
    return smoothed(count, history, parent, pseudo_count)


@cython.final
cdef class CharacterModel:
    """Computes equation 26 from the character tables, for one text at a time."""

    cdef object counts
    cdef Store* ngrams[3]
    cdef Store* classes
    cdef Store* class_pairs
    cdef Store* listed_pairs
    cdef float strength  # of the smoothing
    cdef float gap_rate[2]  # P(g): that no word starts at a character, and that one does
    cdef float odds[N_CLASSES][N_CLASSES]  # the factor o of equation 26
    cdef Unigram recent[N_RECENT]
    cdef float* steps  # for each character, P₃ of equation 26 for each setting of four gaps
    cdef float* forward

    def __init__(self, counts, float strength):
        self.counts, self.strength = counts, strength
        for i, name in enumerate(CHARACTER_NGRAMS):
            self.ngrams[i] = store_of(counts, name)
        self.classes = store_of(counts, CHARACTER_CLASSES)
        self.class_pairs = store_of(counts, CLASS_PAIRS)
        self.listed_pairs = store_of(counts, LISTED_PAIRS)
        fields, amounts = counts.cells(CHARACTER_CLASSES)
        rate = (amounts[fields[:, 1] >= 2].sum() + UNIT) / (amounts.sum() + 2 * UNIT)
        self.gap_rate = [1 - rate, rate]
        for left in range(N_CLASSES):
            for right in range(N_CLASSES):
                self.odds[left][right] = self.class_odds(CLASSES[left], CLASSES[right])

    def __dealloc__(self):
        release(self.steps)
        release(self.forward)

    cdef void class_shares(self, uint32_t kind, float* shares) noexcept nogil:
        """Write P(the gaps on either side | class) to `shares`, for each of the four cases."""
        cdef const Row* row = find1(self.classes, kind)
        cdef size_t gaps
        unpack(row, shares, 4)
        for gaps in range(4):
            shares[gaps] = (shares[gaps] + self.gap_rate[gaps >> 1] * self.gap_rate[gaps & 1]) / (
                row.total / <float>UNIT + 1
            )

    cdef float class_odds(self, uint32_t left, uint32_t right) noexcept nogil:
        """Return the factor o of equation 26.

        It is how much the two classes together favour a word start between them, beyond what each
        does alone.
        """
        cdef const Row* row = find2(self.class_pairs, left, right)
        cdef float before[4]
        cdef float after[4]
        cdef float prior = 0.99  # until the counts say otherwise, runs of one class hold together
        if left == right and left != SYMBOL:
            prior = self.gap_rate[1] if left == c"h" else 0.01
        self.class_shares(left, before)
        self.class_shares(right, after)
        return (
            (count_of(row, 1) + prior * UNIT) / (count_of(row, 0) + (1 - prior) * UNIT)
            * (before[0] + before[2]) / (before[1] + before[3])
            * (after[0] + after[1]) / (after[2] + after[3])
            * self.gap_rate[1] / self.gap_rate[0]
        )

    cdef const Unigram* unigram(self, uint32_t code) noexcept nogil:
        """Return what depends on a character alone. It is valid until the next call."""
        cdef Unigram* found = self.recent + code % N_RECENT
        cdef float n_characters
        cdef float shares[4]
        cdef size_t g
        if found.key != code + 1:
            found.key, found.kind = code + 1, 0
            while CLASSES[found.kind] != class_of(code):
                found.kind += 1
            n_characters = self.ngrams[0].total / <float>UNIT + 1
            self.class_shares(CLASSES[found.kind], shares)
            unpack(find1(self.ngrams[0], code), found.counts, 4)
            for g in range(4):
                found.probabilities[g] = (
                    (found.counts[g] + CLASS_STRENGTH * shares[g])
                    / n_characters / self.gap_rate[g >> 1]
                )
        return found

    cdef inline void look_ahead(
        self, const uint32_t* text, size_t length, size_t i, const Row* rows[][2]
    ) noexcept nogil:
        """Prefetch the bigram and trigram slots of character i, and find those of an earlier one.

        The rows of character j go to `rows[j % LEAD]`. So waits for memory overlap arithmetic.
        """
        cdef size_t n
        for n in range(2):
            if i < length:
                prefetch(home(self.ngrams[n + 1], ngram_key(text, i, n)))
            if LEAD <= i < length + LEAD:
                rows[i % LEAD][n] = find_key(self.ngrams[n + 1], ngram_key(text, i - LEAD, n))
                fetch_cells(rows[i % LEAD][n])
        if i < length:
            prefetch(self.recent + code_of(text[i]) % N_RECENT)

    cdef void fill_steps(self, const uint32_t* text, size_t length, Gap* gaps) noexcept nogil:
        """Fill `steps` with P₃ of equation 26, and set each gap's `seen_joined`.

        P₃ is P(character, the gap after it | the two characters before, the three gaps before).
        Each character has a value for all 16 settings of those four gaps.
        """
        cdef Unigram last, own
        cdef float bigrams[8]
        cdef float trigrams[16]
        cdef float last_bigrams[8]
        cdef float p_unigram[4]
        cdef float p_bigram[8]
        cdef float odds, k = self.strength
        cdef size_t i, g
        cdef float* step
        cdef const Row* rows[LEAD][2]
        memset(&own, 0, sizeof(own))
        memset(bigrams, 0, sizeof(bigrams))
        for i in range(2 * LEAD):
            self.look_ahead(text, length, i, rows)
        for i in range(length):
            last, own = own, self.unigram(code_of(text[i]))[0]
            odds = self.odds[last.kind][own.kind] if i else 1
            memcpy(last_bigrams, bigrams, sizeof(bigrams))
            unpack(rows[i % LEAD][0], bigrams, 8)
            unpack(rows[i % LEAD][1], trigrams, 16)
            self.look_ahead(text, length, i + 2 * LEAD, rows)
            gaps[i].seen_joined = bigrams[0] + bigrams[1] + bigrams[4] + bigrams[5] > 0
            if self.listed_pairs.n_rows and not gaps[i].seen_joined:
                gaps[i].seen_joined = find_key(self.listed_pairs, ngram_key(text, i, 0)).size > 0

            for g in range(4):
                p_unigram[g] = own.probabilities[g] * (odds if g & 2 else 1)
            for g in range(8):
                p_bigram[g] = ngram_estimate(bigrams[g], last.counts[g >> 1], p_unigram[g & 3], k)
            step = self.steps + N_STEPS * i
            for g in range(N_STEPS):
                step[g] = ngram_estimate(trigrams[g], last_bigrams[g >> 1], p_bigram[g & 7], k)
            if gaps[i + 1].forced or gaps[i + 1].forbidden:
                for g in range(gaps[i + 1].forbidden, N_STEPS, 2):
                    step[g] = 0

    cdef int score_gaps(self, const uint32_t* text, size_t length, Gap* gaps) except -1 nogil:
        """Set each gap's `probability`, by forward-backward over equation 26.

        `gaps` has `length + 1` items, and the outer two are forced.
        """
        cdef float backward[N_STATES]
        cdef float earlier[N_STATES]
        cdef float total, split
        cdef float* step
        cdef float* now
        cdef size_t i, s
        self.steps = <float*>grow(self.steps, length * N_STEPS * sizeof(float))
        self.forward = <float*>grow(self.forward, (length + 1) * N_STATES * sizeof(float))
        self.fill_steps(text, length, gaps)
        for s in range(N_STATES):
            self.forward[s], backward[s] = s == N_STATES - 1, 1
        for i in range(length):
            step, now = self.steps + N_STEPS * i, self.forward + N_STATES * i
            for s in range(N_STATES):
                now[N_STATES + s] = now[s >> 1] * step[s] + now[4 + (s >> 1)] * step[8 + s]
            rescale(now + N_STATES)
        for i in reversed(range(length)):
            step, now = self.steps + N_STEPS * i, self.forward + N_STATES * i
            for s in range(N_STATES):
                earlier[s] = (
                    step[2 * s] * backward[2 * s & 7] + step[2 * s + 1] * backward[2 * s + 1 & 7]
                )
            rescale(earlier)
            total = split = 0
            for s in range(N_STATES):
                backward[s] = earlier[s]
                total += now[s] * earlier[s]
                split += now[s] * earlier[s] * (s & 1)
            gaps[i].probability = split / total if total > 0 else gaps[i].forced
        gaps[length].probability = 1
        return 0


cdef inline void rescale(float* values) noexcept nogil:
    """Scale the states' values to sum to 1, so that a long text does not underflow."""
    cdef float total = 1e-37
    cdef size_t s
    for s in range(N_STATES):
        total += values[s]
    for s in range(N_STATES):
        values[s] /= total
