from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t

from spacy_hmmtag.counts.table cimport Store
from spacy_hmmtag.stages.text.chunks cimport Chunks
from spacy_hmmtag.stages.text.classes cimport Character
from spacy_hmmtag.stages.text.odds cimport GapModel


cdef struct OpenChunk:
    const Character* text
    Py_ssize_t length, core_start, core_end
    bint ends_sentence


cdef struct Window:
    uint64_t hashes[2]  # of its folded characters; and of their cases too, or 0 with no capital
    Py_ssize_t start, end
    bint is_part  # of a long core


cdef struct Bounds:
    # The probability of a cut is `lowest`, plus `width` times what the contexts say.
    double lowest, width


cdef class CutModel:
    cdef object counts
    cdef Store* contexts
    cdef Store* windows
    cdef GapModel model
    cdef OpenChunk chunk
    cdef Window window  # of the latest gap, which most gaps of a chunk share
    cdef uint8_t* rules  # for the gap before each character of the open chunk

    cdef int open(self, Chunks chunks, uint32_t type, bint ends_sentence) except -1
    cdef int add(self, const uint8_t* is_cut, int64_t amount) except -1
    cdef double probability(self, Py_ssize_t gap) noexcept
    cdef bint is_cut(self, Py_ssize_t gap) noexcept
    cdef Bounds from_windows(self, Py_ssize_t gap) noexcept
