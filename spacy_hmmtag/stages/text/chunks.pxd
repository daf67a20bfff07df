from libc.stdint cimport int32_t, uint32_t, uint64_t

from spacy_hmmtag.counts.symbols cimport Symbols
from spacy_hmmtag.stages.text.classes cimport Character
from spacy_hmmtag.util.strings cimport Text


cdef enum:
    PADDING = 3  # spaces on either side of what `characters_of` returns


cdef enum ChunkCase:
    NO_WORD, NUMBER, LOWER_CASE, TITLE_CASE, UPPER_CASE


cdef struct ChunkType:
    # A distinct chunk. Its *core* runs from its first letter or digit to its last.
    uint64_t core, suffix  # hashes of its folded spelling, and of the last three characters
    uint64_t tail  # the last two marks after the core
    uint32_t first_mark, last_mark  # before and after the core, or 0
    uint32_t length  # of the core, up to a limit
    ChunkCase case
    int32_t brackets  # how many more it opens than it closes
    bint is_quote  # it has an odd number of double quotation marks
    bint has_stop  # it ends in a mark that ends sentences, before any closing marks
    bint is_unspaced  # it has a letter of a script without spaces


cdef struct Chunk:
    Py_ssize_t start, end
    uint32_t type
    uint32_t text_number  # among the texts that were scanned together
    bint ends_sentence  # set at the end of a line, and later by `EndModel.mark_ends`


cdef class Chunks:
    cdef Symbols spellings  # numbers the types
    cdef ChunkType* types
    cdef Chunk* items  # those of the texts that were scanned last
    cdef size_t size, n_described
    cdef Text* texts
    cdef uint32_t* codes
    cdef Character* characters

    cdef int scan(self, str text) except -1
    cdef int scan_all(self, list texts) except -1
    cdef uint32_t type_of(self, str chunk) except 0
    cdef int divide(self, Text text, uint32_t number) except -1 nogil
    cdef int add(self, Text text, Chunk chunk) except -1 nogil
    cdef int describe_new(self) except -1
    cdef size_t length_of(self, uint32_t type) noexcept
    cdef const uint32_t* codes_of(self, uint32_t type) noexcept
    cdef str spelling_of(self, uint32_t type)
    cdef Character* characters_of(self, uint32_t type) except NULL
