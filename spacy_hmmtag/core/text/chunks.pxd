from libc.math cimport INFINITY
from libc.stdint cimport int32_t, uint32_t, uint64_t

from spacy_hmmtag.util.strings cimport Text


cdef enum:
    PADDING = 3  # spaces on either side of what `characters_of` returns


cdef enum ChunkCase:
    NO_WORD, NUMBER, LOWER_CASE, TITLE_CASE, UPPER_CASE


cpdef enum Role:
    # `roles.py` has their patterns.
    PLAIN
    OPENING  # a mark such as `«`, alone
    CLOSING  # one such as `»` or `?`
    QUOTE  # one that may do either
    CITATION  # `[4][5]`
    LABEL  # `3.1.`, `IV.` or `a)`
    INITIALS  # `J.`, `U.S.` or `e.g.`


cdef struct ChunkType:
    # A distinct chunk. Its *core* runs from its first letter or digit to its last.
    Fact fact
    uint64_t core, suffix  # hashes of its folded spelling, and of the last three characters
    uint64_t tail  # the last two marks after the core
    uint32_t first_mark, last_mark  # before and after the core, or 0
    uint32_t length  # of the core, up to a limit
    uint32_t core_start, core_end
    ChunkCase case
    Role role
    int32_t brackets  # how many more it opens than it closes
    bint is_quote  # it has an odd number of double quotation marks
    bint has_stop  # it ends in a mark that ends sentences, before any closing marks
    bint is_unspaced  # it has a letter of a script without spaces


cdef struct Chunk:
    Py_ssize_t start, end
    WordType* word
    const ChunkType* type
    uint32_t text_number  # among the texts that were scanned together
    float end_odds  # the log odds that a sentence ends after it; infinite at the end of a line
    bint is_abbreviation  # its full stop ends no sentence
    bint is_counted  # whether those odds rest on counts of running text


cdef class Chunks:
    cdef readonly WordStore words
    cdef size_t slot
    cdef bint parts_sentences
    cdef readonly list texts  # that were scanned last
    cdef Chunk* items
    cdef readonly size_t size
    cdef Character* characters

    cpdef int scan(self, list texts) except -1
    cdef int divide(self, Text text, uint32_t number) except -1 nogil
    cdef int append(self, Py_ssize_t start, Py_ssize_t end, uint32_t number) except -1 nogil
    cdef int find_types(self, Chunk* chunks, size_t size) except -1
    cdef Character* characters_of(self, str chunk) except NULL


cdef inline bint is_line_end(const Chunk* chunk) noexcept nogil:
    return chunk.end_odds == INFINITY
