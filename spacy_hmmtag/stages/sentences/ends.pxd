from libc.stdint cimport uint64_t

from spacy_hmmtag.counts.table cimport Store
from spacy_hmmtag.stages.text.chunks cimport Chunks
from spacy_hmmtag.stages.text.odds cimport GapModel


cdef struct OpenSentence:
    size_t first  # the index of its first chunk
    Py_ssize_t brackets  # how many are open
    bint is_quoting


cdef class EndModel:
    cdef object counts
    cdef Store* table
    cdef GapModel model
    cdef double n_sentences

    cdef void mark_ends(self, Chunks chunks) noexcept nogil
    cdef double log_odds(
        self, Chunks chunks, size_t i, const OpenSentence* sentence
    ) noexcept nogil
