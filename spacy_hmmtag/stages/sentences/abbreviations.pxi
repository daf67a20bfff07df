"""Tells abbreviations that the gold text lacks, from a dictionary and from raw text.

Equation 29 of docs/models.md. As in Punkt (Kiss and Strunk 2006), a short word is one if it
mostly has a full stop, and what comes next seldom looks like the start of a sentence.
"""

cimport cython
from libc.math cimport log1p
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


cdef struct Stopped:
    # What is known of a word with a full stop after it.
    bint is_listed  # as an abbreviation, by a dictionary or by raw text
    Seen in_gold  # with its stop, and last as such; zeros if it was more often a word without


cdef struct Uses:
    # Of a short word: with a stop inside a raw sentence, of those before a small word, and others.
    double with_stop, before_small, elsewhere, in_gold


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
        """Return the terms of equation 29 for one chunk, or None if it is no candidate."""
        cdef Chunks chunks = Chunks(self.words)
        cdef double terms[N_ABBREVIATION_TERMS]
        chunks.scan([chunk])
        cdef Uses uses = self.uses_of(chunks.items)
        if not uses.with_stop:
            return None
        write_abbreviation_terms(chunks.items, uses, terms)
        return terms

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

    cdef Stopped look_up(self, const Chunk* chunk) except *:
        """Return what is known of a chunk that ends in a stop."""
        cdef Stopped found = Stopped(False, Seen(0, 0))
        if not ends_in_stop(chunk):
            return found
        cdef const uint32_t* with_stop = self.core_of(chunk, 1).spellings
        cdef const Row* row = find1(self.places, with_stop[<int>WORD_COLUMN])
        if row.size and row.total > find1(self.gold, self.symbol_of(chunk, 0)).total:
            found.in_gold = in_places(row, LEFT)
        cdef size_t i
        for i in range(2):
            found.is_listed |= find1(self.listed[i], with_stop[<int>WORD_COLUMN]).size > 0
            found.is_listed |= self.folds and find1(self.listed[i], with_stop[<int>LOWER]).size
        found.is_listed = found.is_listed or self.reads_raw and self.is_in_raw_text(chunk)
        return found

    cdef inline uint32_t symbol_of(self, const Chunk* chunk, size_t n_marks) except? 0:
        return self.core_of(chunk, n_marks).spellings[<int>WORD_COLUMN]

    cdef bint is_in_raw_text(self, const Chunk* chunk) except -1:
        """Return whether raw text shows the chunk to be an abbreviation."""
        cdef double terms[N_ABBREVIATION_TERMS]
        cdef Uses uses = self.uses_of(chunk)
        if not uses.with_stop:
            return False
        if uses.with_stop >= SURE_STOPS * max(1.0, uses.elsewhere + uses.in_gold):
            return True
        write_abbreviation_terms(chunk, uses, terms)
        return weighted_sum(self.weights, terms, N_ABBREVIATION_TERMS) > 0

    cdef Uses uses_of(self, const Chunk* chunk) except *:
        """Return the counts of the chunk's core, or zeros if raw text says too little."""
        cdef const Row* row = find_key(self.raw, stop_key(chunk.type))
        if row.total < MIN_STOPS * UNIT or not is_short_word(chunk.type):
            return Uses(0, 0, 0, 0)
        cdef uint32_t word = self.symbol_of(chunk, 0)
        cdef double seen = total_of(find1(self.raw_words, word))
        seen += total_of(find1(self.raw_words, self.symbol_of(chunk, 1)))
        return Uses(
            total_of(row),
            count_at(row, BEFORE_SMALL),
            max(0.0, seen - total_of(row)),
            total_of(find1(self.gold, word)),
        )


cdef void write_abbreviation_terms(const Chunk* chunk, Uses uses, double* terms) noexcept:
    terms[0], terms[1] = log1p(uses.with_stop), uses.before_small / uses.with_stop
    terms[2], terms[3] = log1p(uses.elsewhere), log1p(uses.in_gold)
    terms[4], terms[5] = log1p(chunk.type.core_end - chunk.type.core_start), 1


cdef inline double weighted_sum(
    const double* weights, const double* terms, size_t size
) noexcept nogil:
    cdef double total = 0
    cdef size_t i
    for i in range(size):
        total += weights[i] * terms[i]
    return total
