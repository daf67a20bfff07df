"""P(word, tag) for a word never seen, from how the rare words with that tag are spelled.

Equation 28 of docs/models.md.
"""

cimport cython
from libc.stdint cimport int64_t, uint32_t, uint64_t
from libc.string cimport memset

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
from spacy_hmmtag.util.hashing cimport mix
from spacy_hmmtag.util.logarithm cimport quick_log

import numpy as np

from spacy_hmmtag.stages.tokens.unspaced.tables import CHARACTER_NGRAMS


cdef enum:
    N_OPEN_TAGS = 8  # only this many tags are tried: those with the most rare words
    N_PLACES = 4  # inner, last, first, alone
    MAX_LENGTH = 8  # longer words are counted with those of this length
    N_RECENT_SPELLINGS = 8192


cdef struct SpellingScore:
    # The score of a word, or of one character in its place.
    float of_tag[N_OPEN_TAGS]  # log P of equation 28
    float rarity  # the logarithm of how often its characters are in such a place of a rare word


cdef struct RecentCharacter:
    uint32_t key  # 1 + its code times N_PLACES + its place
    SpellingScore spelling


cdef float STRENGTH = 1000  # pseudo-counts, shared out by the characters' overall frequencies


cdef enum UnitKind:  # what words are spelled with
    HAN
    UNSPACED_LETTER
    SMALL_LETTER  # of spaced text, which is read in lower case
    SYLLABLE  # what lies between two spaces


cdef inline size_t unit_end(
    UnitKind kind, const uint32_t* text, size_t length, size_t start, uint32_t* code
) noexcept nogil:
    """Write the code of the word's unit at `start`, and return where the next one starts."""
    cdef size_t end = start
    cdef uint64_t mixed = 1
    if kind != SYLLABLE:
        code[0] = code_of(text[start] if kind < SMALL_LETTER else lattice_code(text[start]))
        return start + 1
    while end < length and text[end] != c" ":
        mixed, end = mix(mixed, code_of(lattice_code(text[end]))), end + 1
    code[0] = mixed >> 35
    return end + 1


cdef inline uint32_t place_of(size_t start, size_t end, size_t length) noexcept nogil:
    return 2 * (start == 0) + (end >= length)


@cython.final
cdef class NewWords:
    """Counts the units of the rare words by tag and place, and scores new words from them.

    Given the tag, each unit depends only on its place in the word.
    """

    cdef Table spellings  # (character, place) -> index of the tag
    cdef UnitKind kind
    cdef Table own_units
    cdef Store* characters  # how often each unit occurs
    cdef const uint32_t[::1] tags
    cdef float totals[N_PLACES][N_OPEN_TAGS]  # c(place, t) of equation 28
    cdef float log_rates[MAX_LENGTH + 1][N_OPEN_TAGS]  # log P(a new word of this length and tag)
    cdef RecentCharacter recent[N_RECENT_SPELLINGS]

    def __init__(self, statistics, cells, UnitKind kind):
        """`cells` has a line for each rare word with each of its tags."""
        cdef Symbols symbols = statistics.counts.symbols
        types = np.bincount(cells[:, 1], minlength=len(statistics.prior))[statistics.live_tags]
        tags = self.tags = statistics.live_tags[np.argsort(-types, kind="stable")[:N_OPEN_TAGS]]
        self.characters = store_of(statistics.counts, CHARACTER_NGRAMS[0])
        self.spellings, self.own_units, self.kind = Table(2), Table(1), kind
        if kind >= SMALL_LETTER:  # spaced text has no such table, so the rare words stand in
            self.characters = &self.own_units.store
        cdef int64_t[:, ::1] lengths = np.zeros((MAX_LENGTH + 1, N_OPEN_TAGS), np.int64)
        cdef const uint32_t[::1] words
        cdef const uint32_t* text
        cdef size_t tag, word, start, end, length, place, n_units
        cdef uint32_t code = 0
        for tag in range(len(tags)):
            words = cells[cells[:, 1] == tags[tag], 0]
            for word in range(len(words)):
                text = symbols.text + symbols.starts[words[word]]
                length = symbols.starts[words[word] + 1] - symbols.starts[words[word]]
                start = n_units = 0
                while start < length:
                    end = unit_end(kind, text, length, start, &code)
                    place, start, n_units = place_of(start, end, length), end, n_units + 1
                    add_count(&self.spellings.store, Key(code, place, 0, 0), tag, 1)
                    self.totals[place][tag] += 1
                    if kind >= SMALL_LETTER:
                        add_count(self.characters, Key(code, 0, 0, 0), 0, UNIT)
                lengths[min(n_units, <size_t>MAX_LENGTH), tag] += 1
        self.log_rates = np.log((lengths.base + 0.01) / statistics.n_given_tokens).tolist()

    cdef SpellingScore score(self, const uint32_t* text, size_t length) noexcept nogil:
        """Return log P(word, tag) of equation 28 for each of `tags`, and the word's rarity."""
        cdef SpellingScore word
        cdef const SpellingScore* character
        cdef size_t tag, end, start = 0, n_units = 0
        cdef uint32_t code = 0
        memset(&word, 0, sizeof(word))
        while start < length:
            end = unit_end(self.kind, text, length, start, &code)
            character = self.score_character(code, place_of(start, end, length))
            start, n_units = end, n_units + 1
            word.rarity += character.rarity
            for tag in range(N_OPEN_TAGS):
                word.of_tag[tag] += character.of_tag[tag]
        for tag in range(N_OPEN_TAGS):
            word.of_tag[tag] += self.log_rates[min(n_units, <size_t>MAX_LENGTH)][tag]
        return word

    cdef const SpellingScore* score_character(self, uint32_t code, uint32_t place) noexcept nogil:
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
