from libc.stdint cimport uint32_t

from spacy_hmmtag.counts.batch cimport Sentence
from spacy_hmmtag.decoding.lattice cimport Lattice
from spacy_hmmtag.decoding.posteriors cimport Posteriors
from spacy_hmmtag.decoding.trellis cimport Trellis


cdef class Decoder:
    cdef readonly Lattice lattice
    cdef Trellis trellis
    cdef Posteriors posteriors
    cdef uint32_t* path

    cdef int search(self, Sentence sentence, bint with_posteriors) except -1 nogil
    cdef double sum_paths(self, Sentence sentence) except? 1 nogil
    cdef int choose(self, Sentence sentence, bint per_word) except -1 nogil
