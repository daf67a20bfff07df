"""Lists the spans of a text that may be words, for equation 27 of docs/models.md."""

cimport cython
from libc.stdint cimport uint32_t, uint64_t, uint8_t
from libc.string cimport memset

from spacy_hmmtag.core.kernels cimport (
    ABSENT,
    Store,
    Symbols,
    character_class,
    find2,
    is_wide,
    store_of,
)
from spacy_hmmtag.util.hashing cimport hash_text, mix
from spacy_hmmtag.util.logarithm cimport quick_log
from spacy_hmmtag.util.memory cimport grow, release

from spacy_hmmtag.core.counts import schema


cdef struct PossibleWord:
    uint32_t start, end  # its gaps
    uint32_t first, size  # its characters in the text
    uint64_t code  # their hash
    float inner_odds  # the sum of the positive log-odds of the cuts inside it
    float space_odds  # what its spaces add to the log-odds of its end
    uint32_t n_unseen_pairs  # of neighbouring characters that no known word has
    bint if_known, if_new  # whether it is likely enough as a gold word, and as a new one
    bint is_settled  # no other overlaps it or its two neighbours, so its score hardly matters
    bint is_in_one_chunk
    # A token may be rewritten as several words. They follow each other, and have the same gaps.
    float reading_score  # the logarithm of the probability of this reading of the token
    uint32_t rewriting  # its rule, or BOUNDARY for a token that is one word
    uint32_t n_to_come
    bint continues


cdef inline double log_odds(const Gap* gap) noexcept nogil:
    return quick_log(gap.probability / (1 - gap.probability))


cdef enum:
    MAX_KNOWN_LENGTH = 64
    MAX_UNKNOWN_LENGTH = 1000
    MIN_FOREIGN_LENGTH = 3
    MAX_NUMBER = 10  # characters of a word that `was_cut` looks for

cdef float EPSILON = 1e-6  # no gap's probability comes nearer than this to 0 or 1


cdef inline Gap gap_with(float probability) noexcept nogil:
    """Return a gap of spaced text. A probability of 0 or 1 makes it sure."""
    cdef Gap gap
    memset(&gap, 0, sizeof(gap))
    gap.probability, gap.seen_joined = clipped(probability), True
    gap.forced, gap.forbidden = probability == 1, probability == 0
    return gap


cdef inline float clipped(float probability) noexcept nogil:
    return min(max(probability, EPSILON), 1 - EPSILON)


@cython.final
cdef class PossibleWords:
    """The gaps and possible words of one text at a time. It is valid until the counts change.

    Two `weights` are the probabilities that the gaps must give a new and a known word's span.
    """

    cdef object counts
    cdef Symbols symbols
    cdef CharacterModel characters
    cdef Store* pairs
    cdef bint has_listed_words
    cdef double min_new_span, min_known_span
    cdef const uint32_t* text
    cdef size_t length
    cdef Gap* gaps  # `length + 1` of them
    cdef PossibleWord* items  # in the order of their starts
    cdef size_t size

    def __init__(self, counts, weights, CharacterModel characters):
        self.counts, self.symbols, self.characters = counts, counts.symbols, characters
        self.pairs = store_of(counts, schema.WORD_PAIR)
        self.min_new_span, self.min_known_span = weights["new span"], weights["known span"]
        listed = (schema.DICTIONARY + schema.LEXICON, schema.WHOLE_WORDS)
        self.has_listed_words = any([counts[name] for name in listed])

    def __dealloc__(self):
        release(self.gaps)
        release(self.items)

    cdef Gap* room_for_gaps(self, size_t length) except NULL nogil:
        self.gaps = <Gap*>grow(self.gaps, (length + 1) * sizeof(Gap))
        return self.gaps

    cdef int find_words(self, bint complete) except -1 nogil:
        """Fill `items`, given `gaps`. With `complete`, no known word is too unlikely or settled."""
        cdef size_t start
        self.size, self.gaps[0].is_reached = 0, True
        for start in range(self.length):
            if self.gaps[start].is_reached:
                self.add_from(start, complete)
        if not complete:
            self.mark_settled()
        return 0

    cdef inline int append(self, PossibleWord word) except -1 nogil:
        self.items = <PossibleWord*>grow(self.items, (self.size + 1) * sizeof(PossibleWord))
        self.items[self.size] = word
        self.size += 1
        return 0

    cdef int read_unspaced(
        self, const uint32_t* text, size_t length, const uint8_t* rules
    ) except -1 nogil:
        """Take a text without spaces, and fill `gaps` by equation 26.

        `rules` says of each inner gap whether a cut is FREE, FORCED or FORBIDDEN. NULL frees all.
        """
        cdef size_t i, run = 0
        cdef Gap* gaps = self.room_for_gaps(length)
        cdef int rule
        self.text, self.length = text, length
        memset(gaps, 0, (length + 1) * sizeof(Gap))
        for i in range(length + 1):
            rule = FORCED if i == 0 or i == length else rules[i - 1] if rules else FREE
            if rule == FREE and is_inside_number(self.text, length, i) and not self.was_cut(i):
                rule = FORBIDDEN
            gaps[i].forced, gaps[i].forbidden = rule == FORCED, rule == FORBIDDEN
        self.characters.score_gaps(self.text, length, gaps)
        part_scripts(self.text, length, gaps)
        for i in range(length + 1):
            gaps[i].probability = clipped(gaps[i].probability)
            run = (run + 1) * (gaps[i].probability <= 0.5)
            if run >= MAX_UNKNOWN_LENGTH:  # make a gap likely, so that no word is longer
                gaps[i].probability, gaps[i].forbidden, run = 1 - EPSILON, False, 0
        return 0

    cdef bint was_cut(self, size_t gap) noexcept nogil:
        """Return whether the gold text has two words side by side that meet at this gap.

        The first must start where a cut is allowed, so the earlier gaps must be filled in.
        """
        cdef size_t start, end
        cdef uint32_t left
        for start in range(gap - min(gap, <size_t>MAX_NUMBER), gap):
            if not self.gaps[start].forbidden:
                left = self.symbols.find(self.text + start, gap - start)
                for end in range(gap + 1, min(gap + MAX_NUMBER, self.length) + 1):
                    if left == ABSENT:
                        break
                    if find2(self.pairs, left, self.symbols.find(self.text + gap, end - gap)).size:
                        return True
        return False

    cdef int add_from(self, size_t start, bint complete) except -1 nogil:
        """Add each word that may start at `start`.

        The word up to the first likely gap is always among them, so that a path exists.
        """
        cdef PossibleWord word
        memset(&word, 0, sizeof(word))
        word.start, word.code, word.is_in_one_chunk = start, hash_text(self.text, 0), True
        word.first = word.end = start + self.gaps[start].is_space
        # `unbroken` is the probability that a word starts here and has not yet ended.
        cdef double unbroken = self.gaps[start].probability, likelihood, cut, passed = 0
        cdef bint may_be_known = True, needs_word = unbroken > 0.5 or self.characters is None
        cdef bint try_all_known = complete or self.has_listed_words
        cdef double floor = 0 if try_all_known else self.min_known_span
        cdef double new_floor = self.min_new_span
        cdef bint alone = try_all_known  # the first character may have to stand alone
        cdef bint is_mixed = False
        cdef size_t n_spaces = 0
        cdef Gap* gap
        while True:
            word.code = mix(word.code, self.text[word.end])
            word.end, word.size = word.end + 1, word.size + 1
            gap, word.space_odds = self.gaps + word.end, passed
            cut = gap.probability
            if gap.is_space and n_spaces and not gap.forced:
                cut = clipped(gap.after_spaces[n_spaces > 1])
                word.space_odds += quick_log(cut / gap.probability)
                passed += quick_log((1 - cut) / (1 - gap.probability))
            likelihood = unbroken * cut
            word.if_new = likelihood > new_floor and not is_mixed or alone
            alone &= gap.forbidden
            if needs_word and cut > 0.5:
                word.if_new, needs_word = True, False
            if not gap.forbidden and (word.if_new or may_be_known and likelihood >= floor):
                word.if_known = word.if_new or complete or likelihood >= self.min_known_span
                self.append(word)
                gap.is_reached = True
            unbroken *= 1 - cut
            is_mixed |= gap.parts_scripts
            may_be_known &= gap.seen_joined and word.size < MAX_KNOWN_LENGTH
            if gap.forced or not (
                needs_word or alone or unbroken > new_floor or may_be_known and unbroken >= floor
            ):
                return 0
            n_spaces += gap.is_space
            word.is_in_one_chunk = not n_spaces
            word.n_unseen_pairs += not gap.seen_joined
            if try_all_known:
                word.inner_odds += max(0.0, log_odds(gap))

    cdef void mark_settled(self) noexcept nogil:
        """Set `is_settled` in each word that has no rival, and whose two neighbours have none."""
        cdef PossibleWord* words = self.items
        cdef uint32_t reach = 0  # the furthest end so far
        cdef bint is_sole, last_is_sole = True
        cdef size_t i
        for i in range(self.size):
            is_sole = reach <= words[i].start
            is_sole &= i + 1 == self.size or words[i + 1].start >= words[i].end
            if i:
                words[i - 1].is_settled &= is_sole
            words[i].is_settled = is_sole & last_is_sole
            reach, last_is_sole = max(reach, words[i].end), is_sole


cdef void part_scripts(const uint32_t* text, size_t length, Gap* gaps) noexcept nogil:
    """Make a cut likely between a Latin word and an unspaced one, and unlikely inside it.

    No new word then spans the two.
    Gold text has few Latin words, and most are short ones inside a word, as in `T恤`.
    """
    cdef size_t i, j, start = 0
    cdef bint has_letter = False
    for i in range(length + 1):
        if i < length and not is_wide(text[i]) and character_class(text[i]) in b"xXd":
            has_letter |= character_class(text[i]) != c"d"
            continue
        if has_letter and i - start >= MIN_FOREIGN_LENGTH:
            if start and is_wide(text[start - 1]):
                part_at(gaps + start)
            if i < length and is_wide(text[i]):
                part_at(gaps + i)
            for j in range(start + 1, i * (gaps[start].parts_scripts or gaps[i].parts_scripts)):
                gaps[j].probability = gaps[j].forced or min(gaps[j].probability, 0.005)
        start, has_letter = i + 1, False


cdef inline bint is_inside_number(const uint32_t* text, size_t length, size_t gap) noexcept nogil:
    """Return whether the gap has a digit on either side, or one beyond a decimal point."""
    cdef size_t left = gap - 1 - (gap > 1 and text[gap - 1] == c".")
    cdef size_t right = gap + (gap + 1 < length and text[gap] == c".")
    return right - left < 3 and c"0" <= text[left] <= c"9" and c"0" <= text[right] <= c"9"


cdef inline void part_at(Gap* gap) noexcept nogil:
    if not gap.forbidden:
        gap.parts_scripts, gap.probability = True, max(gap.probability, 0.9)
