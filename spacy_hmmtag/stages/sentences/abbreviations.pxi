"""Tells abbreviations that the gold text lacks, from a dictionary and from raw text.

Equation 37 of docs/models.md. As in Punkt (Kiss and Strunk 2006), a short word is one if it
mostly has a full stop, and what comes next seldom looks like the start of a sentence.
"""

cimport cython
from libc.math cimport expm1, log1p
from libc.stdint cimport int64_t, uint32_t

from spacy_hmmtag.core.kernels cimport (
    FIRST,
    LAST,
    LOWER,
    NO_WORD,
    NUMBER,
    UNIT,
    WORD as WORD_COLUMN,
    Chunk,
    Chunks,
    ChunkType,
    Key,
    Row,
    Store,
    WordStore,
    WordType,
    add_count,
    count_of,
    find1,
    find_key,
    is_line_end,
    key_of,
    store_of,
)

from spacy_hmmtag.core.counts import schema
from spacy_hmmtag.core.text.weights import WEIGHTS
from spacy_hmmtag.stages.sentences import tables

ABBREVIATION_TERMS = (
    *("with a stop", "before a small word", "elsewhere", "in gold text", "length", "bias"),
)


cdef enum:  # the first two are the outcomes of the table of raw stops
    BEFORE_SMALL, BEFORE_NAME, ELSEWHERE


cdef enum Capital:  # what the gold text says of a word that is written with a capital
    NO_CAPITAL
    NAME  # it is new, or has its capital inside sentences too
    COMMON  # it is usually in lower case
    STARTER  # it has opened sentences, and seldom has a capital elsewhere


cdef enum:
    MAX_ABBREVIATION = 6  # letters
    N_ABBREVIATION_TERMS = 6
    MIN_STARTS = 2
    MIN_STOPS = 2  # inside raw sentences, since one may be a slip
    SURE_STOPS = 3  # for each other occurrence, and at least


cdef inline Key stop_key(const ChunkType* chunk) noexcept nogil:
    return key_of(chunk.core, chunk.case)


cdef inline bint is_short_word(const ChunkType* chunk) noexcept nogil:
    return chunk.case > NUMBER and chunk.core_end - chunk.core_start <= MAX_ABBREVIATION


cdef inline bint ends_in_stop(const Chunk* chunk) noexcept nogil:
    """Return whether the chunk is a word with one full stop after it."""
    return chunk.type.case != NO_WORD and chunk.type.tail == c"."


@cython.final
cdef class Abbreviations:
    """Looks chunks up in a model's word lists, for one thread."""

    cdef object counts
    cdef WordStore words
    cdef Store* raw
    cdef Store* raw_words
    cdef Store* gold
    cdef Store* places
    cdef Store* listed[2]
    cdef bint reads_raw, folds
    cdef double weights[N_ABBREVIATION_TERMS]

    def __init__(self, workspace):
        counts = self.counts = workspace.counts
        self.words, self.raw = workspace.words, store_of(counts, tables.RAW_STOPS)
        self.gold = store_of(counts, schema.LEXICON)
        self.raw_words = store_of(counts, schema.RAW + schema.LEXICON)
        self.places = store_of(counts, tables.WORD_PLACES)
        self.listed[0] = store_of(counts, schema.WHOLE_WORDS)
        self.listed[1] = store_of(counts, schema.DICTIONARY + schema.LEXICON)
        self.reads_raw = workspace.settings.raw_weight > 0
        self.folds = workspace.settings.fold
        self.weights = [WEIGHTS["abbreviations"][name] for name in ABBREVIATION_TERMS]

    def count(self, list texts, counts, int64_t amount):
        """Add `amount` to `counts` for each full stop that seems to lie inside a sentence."""
        cdef Store* table = store_of(counts, tables.RAW_STOPS)
        cdef Chunks chunks = Chunks(self.words)
        cdef size_t i
        cdef int sequel
        chunks.scan(texts)
        for i in range(chunks.size):
            if is_short_word(chunks.items[i].type) and chunks.items[i].type.last_mark:
                sequel = self.sequel(chunks, i)
                if sequel != ELSEWHERE:
                    add_count(table, stop_key(chunks.items[i].type), sequel, amount)

    def terms_of(self, str chunk):
        """Return the terms of equation 37 for one chunk, or None if it is no candidate."""
        cdef Chunks chunks = Chunks(self.words)
        cdef double terms[N_ABBREVIATION_TERMS]
        chunks.scan([chunk])
        return terms if self.write_terms(chunks.items, terms) else None

    cdef int sequel(self, Chunks chunks, size_t i) except -1:
        """Return what follows the word of chunk `i`."""
        cdef const Chunk* chunk = chunks.items + i
        cdef str marks = (<str>chunk.word.string)[chunk.type.core_end:]
        if marks[:2] in (".,", ".;", ".:"):
            return BEFORE_SMALL
        if marks != "." or is_line_end(chunk):
            return ELSEWHERE
        cdef Py_UCS4 following = (<str>chunk[1].word.string)[0]
        if following.islower() or following.isdigit():
            return BEFORE_SMALL
        return BEFORE_NAME if self.capital_of(chunk + 1) == NAME else ELSEWHERE

    cdef WordType* core_of(self, const Chunk* chunk, size_t n_marks) except NULL:
        """Return the record of the chunk's core, with this many of the marks after it."""
        return self.words.find_word(
            (<str>chunk.word.string)[chunk.type.core_start:chunk.type.core_end + n_marks]
        )

    cdef int capital_of(self, const Chunk* chunk) except -1:
        """Return the `Capital` of the chunk's core."""
        if chunk.type.case == NO_WORD:
            return NO_CAPITAL
        if not (<str>chunk.word.string)[chunk.type.core_start].isupper():
            return NO_CAPITAL
        cdef const WordType* word = self.core_of(chunk, 0)
        cdef const Row* places = find1(self.places, word.spellings[<int>WORD_COLUMN])
        cdef int64_t first = count_of(places, FIRST) + count_of(places, FIRST | LAST)
        cdef int64_t inside = places.total - first
        if find1(self.gold, word.spellings[<int>LOWER]).total <= inside:
            return NAME
        return STARTER if first >= MIN_STARTS * UNIT and first > 3 * inside else COMMON

    cdef bint has_lists(self) noexcept nogil:
        return self.listed[0].n_rows or self.listed[1].n_rows

    cdef Seen in_gold(self, const Chunk* chunk) except *:
        """Return how often the chunk's core was a word with its full stop, and last as such.

        Both are 0 if it was more often a word without.
        """
        if not ends_in_stop(chunk):
            return Seen(0, 0)
        cdef const Row* row = find1(self.places, self.core_of(chunk, 1).spellings[<int>WORD_COLUMN])
        if not row.size or row.total <= find1(
            self.gold, self.core_of(chunk, 0).spellings[<int>WORD_COLUMN]
        ).total:
            return Seen(0, 0)
        return in_places(row, LEFT)

    cdef bint is_abbreviation(self, const Chunk* chunk) except -1:
        """Return whether a chunk that ends in a full stop is listed, or raw text shows as much."""
        cdef double terms[N_ABBREVIATION_TERMS]
        cdef const WordType* word
        cdef size_t i
        if not ends_in_stop(chunk):
            return False
        for i in range(2):
            if self.listed[i].n_rows:
                word = self.core_of(chunk, 1)
                if find1(self.listed[i], word.spellings[<int>WORD_COLUMN]).size:
                    return True
                if self.folds and find1(self.listed[i], word.spellings[<int>LOWER]).size:
                    return True
        if not (self.reads_raw and self.write_terms(chunk, terms)):
            return False
        n_stops, n_others = expm1(terms[0]), expm1(terms[2]) + expm1(terms[3])
        if n_stops + 1e-6 >= SURE_STOPS * max(1.0, n_others):
            return True
        return weighted_sum(self.weights, terms, N_ABBREVIATION_TERMS) > 0

    cdef bint write_terms(self, const Chunk* chunk, double* terms) except -1:
        """Write the ABBREVIATION_TERMS, or return False if raw text says too little."""
        cdef const Row* row = find_key(self.raw, stop_key(chunk.type))
        if row.total < MIN_STOPS * UNIT:
            return False
        cdef uint32_t word = self.core_of(chunk, 0).spellings[<int>WORD_COLUMN]
        cdef uint32_t with_stop = self.core_of(chunk, 1).spellings[<int>WORD_COLUMN]
        cdef double seen = total_of(find1(self.raw_words, word))
        seen += total_of(find1(self.raw_words, with_stop))
        terms[0], terms[1] = log1p(total_of(row)), count_at(row, BEFORE_SMALL) / total_of(row)
        terms[2] = log1p(max(0.0, seen - total_of(row)))
        terms[3] = log1p(total_of(find1(self.gold, word)))
        terms[4], terms[5] = log1p(chunk.type.core_end - chunk.type.core_start), 1
        return is_short_word(chunk.type)


cdef inline double weighted_sum(
    const double* weights, const double* terms, size_t size
) noexcept nogil:
    cdef double total = 0
    cdef size_t i
    for i in range(size):
        total += weights[i] * terms[i]
    return total
