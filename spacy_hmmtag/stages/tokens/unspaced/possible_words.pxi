"""Lists the stretches of unspaced text that may be words, by equation 18 of docs/models.md."""

cimport cython
from libc.stdint cimport uint32_t, uint64_t, uint8_t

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
    uint32_t start, end
    uint64_t code  # its hash
    float inner_odds  # the sum of the positive log-odds of the cuts inside it
    bint if_known, if_new  # whether it is likely enough as a gold word, and as a new one
    bint is_settled  # no other overlaps it or its two neighbours, so its score hardly matters


cdef inline double log_odds(const Gap* gap) noexcept nogil:
    return quick_log(gap.probability / (1 - gap.probability))


cdef enum:
    MAX_KNOWN_LENGTH = 64
    MAX_UNKNOWN_LENGTH = 1000
    MIN_FOREIGN_LENGTH = 3
    MAX_NUMBER = 10  # characters of a word that `was_cut` looks for

cdef float EPSILON = 1e-6  # no gap's probability comes nearer than this to 0 or 1
cdef double MIN_KNOWN_SPAN = 0.001  # the probability that a known word's span needs


@cython.final
cdef class PossibleWords:
    """The gaps and possible words of one text at a time. It is valid until the counts change.

    `min_new_span` is the probability that the character model must give a new word's span.
    """

    cdef object counts
    cdef Symbols symbols
    cdef CharacterModel characters
    cdef Store* pairs
    cdef bint has_listed_words
    cdef double min_new_span
    cdef const uint32_t* text
    cdef size_t length
    cdef Gap* gaps  # `length + 1` of them
    cdef PossibleWord* items  # in the order of their starts
    cdef size_t size

    def __init__(self, counts, double min_new_span):
        self.counts, self.symbols, self.characters = counts, counts.symbols, CharacterModel(counts)
        self.pairs, self.min_new_span = store_of(counts, schema.WORD_PAIR), min_new_span
        listed = (schema.DICTIONARY + schema.LEXICON, schema.WHOLE_WORDS)
        self.has_listed_words = any([counts[name] for name in listed])

    def __dealloc__(self):
        release(self.gaps)
        release(self.items)

    cdef int find(
        self, const uint32_t* text, size_t length, const uint8_t* rules, bint complete
    ) except -1 nogil:
        """Fill `gaps` and `items`. With `complete`, no known word is too unlikely or is settled.

        `rules` says of each inner gap whether a cut is FREE, FORCED or FORBIDDEN. NULL frees all.
        """
        cdef size_t start
        self.text, self.length, self.size = text, length, 0
        self.fill_gaps(rules)
        self.gaps[0].is_reached = True
        for start in range(length):
            if self.gaps[start].is_reached:
                self.add_from(start, complete)
        if not complete:
            self.mark_settled()
        return 0

    cdef int fill_gaps(self, const uint8_t* rules) except -1 nogil:
        cdef size_t i, run = 0, length = self.length
        cdef Gap* gaps = <Gap*>grow(self.gaps, (length + 1) * sizeof(Gap))
        cdef int rule
        self.gaps = gaps
        for i in range(length + 1):
            rule = FORCED if i == 0 or i == length else rules[i - 1] if rules else FREE
            if rule == FREE and is_inside_number(self.text, length, i) and not self.was_cut(i):
                rule = FORBIDDEN
            gaps[i].forced, gaps[i].forbidden = rule == FORCED, rule == FORBIDDEN
            gaps[i].seen_joined = gaps[i].parts_scripts = gaps[i].is_reached = False
        self.characters.score_gaps(self.text, length, gaps)
        part_scripts(self.text, length, gaps)
        for i in range(length + 1):
            gaps[i].probability = min(max(gaps[i].probability, EPSILON), 1 - EPSILON)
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
        cdef PossibleWord word = PossibleWord(start, start, hash_text(self.text, 0), 0, 0, 0, 0)
        # `unbroken` is the probability that a word starts here and has not yet ended.
        cdef double unbroken = self.gaps[start].probability, likelihood
        cdef bint may_be_known = True, needs_word = self.gaps[start].probability > 0.5
        cdef bint try_all_known = complete or self.has_listed_words
        cdef double floor = 0 if try_all_known else MIN_KNOWN_SPAN, new_floor = self.min_new_span
        cdef bint alone = try_all_known  # the first character may have to stand alone
        cdef bint is_mixed = False
        cdef Gap* gap
        while True:
            word.code = mix(word.code, self.text[word.end])
            word.end += 1
            gap = self.gaps + word.end
            likelihood = unbroken * gap.probability
            word.if_new = likelihood > new_floor and not is_mixed or alone
            alone &= gap.forbidden
            if needs_word and gap.probability > 0.5:
                word.if_new, needs_word = True, False
            if not gap.forbidden and (word.if_new or may_be_known and likelihood >= floor):
                word.if_known = word.if_new or complete or likelihood >= MIN_KNOWN_SPAN
                self.items = <PossibleWord*>grow(self.items, (self.size + 1) * sizeof(PossibleWord))
                self.items[self.size], gap.is_reached = word, True
                self.size += 1
            unbroken *= 1 - gap.probability
            is_mixed |= gap.parts_scripts
            may_be_known &= gap.seen_joined and word.end - start < MAX_KNOWN_LENGTH
            if gap.forced or not (
                needs_word or alone or unbroken > new_floor or may_be_known and unbroken >= floor
            ):
                return 0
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
