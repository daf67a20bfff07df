"""How likely two known words are to make one new word, as `银行` and `卡` do.

Equation 28 of docs/models.md. It sets the rare words that can be cut into such parts against the
times that such parts stood side by side as two words.
"""

cimport cython
from libc.math cimport INFINITY, sqrtf
from libc.stdint cimport uint32_t

from spacy_hmmtag.core.kernels cimport (
    UNIT,
    Key,
    Row,
    Store,
    Symbols,
    Table,
    add_count,
    cell_at,
    count_of,
    find1,
    find2,
    find_key,
    store_of,
)
from spacy_hmmtag.util.logarithm cimport quick_log

import numpy as np

from spacy_hmmtag.core.counts import schema


cdef struct KnownPart:
    uint32_t symbol
    uint32_t tag  # its commonest
    bint is_long  # it has more than one Han character or syllable, or more than three letters
    float count


cdef enum:
    MAX_HAN_COMPOUND = 8  # characters
    MAX_COMPOUND = 24


cdef enum:  # the contexts of a cut, each of which also says whether one part is long
    SIZES, RIGHT, TAG_AND_RIGHT, LEFT_AND_TAG, N_CONTEXTS

SIZE_NAMES = ("short", "long")
cdef float COMPOUND_PRIOR = 0.01


cdef inline Key compound_key(int context, KnownPart left, KnownPart right) noexcept nogil:
    if context == SIZES:
        return Key(2 * context + left.is_long, right.is_long, 0, 0)
    if context == LEFT_AND_TAG:
        return Key(2 * context + right.is_long, left.symbol, right.tag, 0)
    return Key(2 * context + left.is_long, right.symbol, left.tag * (context != RIGHT), 0)


cdef inline float smoothed_odds(float joined, float apart, float parent) noexcept nogil:
    """Return the odds of joining, smoothed towards the `parent` odds as in equation 24."""
    cdef float root = sqrtf(parent)
    return (joined + root) / (apart + 1 / root)


@cython.final
cdef class Compounds:
    """Counts the cuts of the rare words into two known ones, and scores new words from them."""

    cdef Symbols symbols
    cdef Table joined  # a context -> how many rare words have a cut with it
    cdef Store* gold
    cdef Store* tags_before
    cdef Store* tags_after
    cdef const uint32_t[::1] ranks
    cdef float n_tokens
    cdef float bonus[2][2]  # by whether the left part is long, and the right one
    cdef float right_weight, after_tag_weight, left_weight
    cdef size_t longest, longest_short
    cdef bint has_syllables

    def __init__(self, statistics, cells, UnitKind unit, weights):
        """`cells` has a line for each rare word with each of its tags."""
        counts = statistics.counts
        self.symbols, self.ranks, self.joined = counts.symbols, statistics.ranks, Table(3)
        self.gold, self.n_tokens = store_of(counts, schema.LEXICON), statistics.n_given_tokens
        self.tags_before = store_of(counts, schema.TAG_BEFORE)
        self.tags_after = store_of(counts, schema.TAG_AFTER)
        self.bonus = [[weights[f"{a} and {b}"] for b in SIZE_NAMES] for a in SIZE_NAMES]
        self.right_weight, self.left_weight = weights["right part"], weights["left part"]
        self.after_tag_weight = weights["right part after tag"]
        self.has_syllables = unit == SYLLABLE
        self.longest = MAX_HAN_COMPOUND if unit == HAN else MAX_COMPOUND
        self.longest_short = 1 if unit == HAN else 3
        cdef const uint32_t[::1] words = np.flatnonzero(np.bincount(cells[:, 0])).astype(np.uint32)
        cdef const uint32_t* text
        cdef KnownPart left, right
        cdef size_t word, cut, length
        cdef int context
        for word in range(len(words)):
            text = self.symbols.text + self.symbols.starts[words[word]]
            length = self.symbols.starts[words[word] + 1] - self.symbols.starts[words[word]]
            for cut in range(1, length * (length <= self.longest)):
                if self.find_parts(text, length, cut, &left, &right):
                    for context in range(N_CONTEXTS):
                        add_count(&self.joined.store, compound_key(context, left, right), 0, 1)

    cdef inline bint find_parts(
        self, const uint32_t* text, size_t length, size_t cut, KnownPart* left, KnownPart* right
    ) noexcept nogil:
        """Return whether the word can be cut here into two known ones, and describe them."""
        if self.has_syllables and text[cut] != c" ":
            return False
        cdef size_t start = cut + self.has_syllables
        if not self.find_part(text, cut, left):
            return False
        return self.find_part(text + start, length - start, right)

    cdef bint find_part(self, const uint32_t* text, size_t length, KnownPart* part) noexcept nogil:
        """Describe the text in `part`, and return whether it is a word of the gold text."""
        cdef uint32_t code
        part.symbol, part.is_long = self.symbols.find(text, length), length > self.longest_short
        if self.has_syllables:
            part.is_long = unit_end(SYLLABLE, text, length, 0, &code) < length
        cdef const Row* row = find1(self.gold, part.symbol)
        cdef size_t i, best = 0
        for i in range(1, row.size):
            if cell_at(row, i).count > cell_at(row, best).count or (
                cell_at(row, i).count == cell_at(row, best).count
                and self.ranks[cell_at(row, i).outcome] < self.ranks[cell_at(row, best).outcome]
            ):
                best = i
        if row.size:
            part.tag, part.count = cell_at(row, best).outcome, row.total / <float>UNIT
        return row.size > 0

    cdef float score(self, const uint32_t* text, size_t length) noexcept nogil:
        """Return the score of the word's best cut into two known words, or 0 if it has none."""
        cdef KnownPart left, right
        cdef float best = -INFINITY
        cdef size_t cut
        for cut in range(1, length * (length <= self.longest)):
            if self.find_parts(text, length, cut, &left, &right):
                best = max(best, self.score_cut(left, right))
        return best if best > -INFINITY else 0

    cdef float score_cut(self, KnownPart left, KnownPart right) noexcept nogil:
        cdef float joined[N_CONTEXTS]
        cdef int context
        for context in range(N_CONTEXTS):
            joined[context] = find_key(&self.joined.store, compound_key(context, left, right)).total
        # The tables do not tell a neighbour's length, so each of the two gets half the count.
        cdef float half = 0.5 / UNIT
        cdef const Row* before = find2(self.tags_before, right.symbol, right.tag)
        cdef const Row* after = find2(self.tags_after, left.symbol, left.tag)
        cdef float overall = smoothed_odds(joined[<int>SIZES], self.n_tokens / 4, COMPOUND_PRIOR)
        cdef float of_right = smoothed_odds(joined[<int>RIGHT], right.count / 2, overall)
        cdef float after_tag = smoothed_odds(
            joined[<int>TAG_AND_RIGHT], half * count_of(before, left.tag), of_right
        )
        cdef float of_left = smoothed_odds(
            joined[<int>LEFT_AND_TAG], half * count_of(after, right.tag), overall
        )
        return (
            self.bonus[left.is_long][right.is_long]
            + self.right_weight * quick_log(of_right / overall)
            + self.after_tag_weight * quick_log(after_tag / of_right)
            + self.left_weight * quick_log(of_left / overall)
        )
