"""Counts and predicts whether a word is written together with its neighbours, as a clitic is.

Equation 27 of docs/models.md. A word's *attachment* has one bit for each side on which its own
letter meets another word's, with no space.
"""

cimport cython
from libc.stdint cimport int64_t, uint32_t, uint64_t

from spacy_hmmtag.core.kernels cimport (
    ATTACHES,
    Store,
    add_count,
    character_class,
    find_key,
    flags_of,
    key_of,
    store_of,
    witten_bell,
)
from spacy_hmmtag.util.hashing cimport hash_text, mix
from spacy_hmmtag.util.logarithm cimport quick_log
from spacy_hmmtag.util.strings cimport lower_case

from spacy_hmmtag.stages.tokens import tables


cdef enum:
    TO_LEFT = 1
    TO_RIGHT = 2
    MAX_ATTACHED = 24  # characters of a word that is counted
    MAX_COUNTED_LENGTH = 6

cdef double ATTACHMENT_STRENGTH = 1


cdef inline uint32_t lattice_code(uint32_t character) noexcept nogil:
    """Return a character of spaced text as the word lattice reads it."""
    return lower_case(plain_code(character))


cdef inline bint is_letter(uint32_t character) noexcept nogil:
    return character_class(character) in b"xXh" or flags_of(character) & ATTACHES


cdef inline void attachment_contexts(
    const uint32_t* text, size_t length, uint64_t* contexts
) noexcept nogil:
    """Write the word's contexts, each the parent of the next: its length, ending and spelling."""
    cdef size_t ending = min(length, <size_t>2)
    contexts[0] = min(length, <size_t>MAX_COUNTED_LENGTH)
    contexts[1] = mix(hash_text(text + length - ending, ending), contexts[0])
    contexts[2] = hash_text(text, length)


@cython.final
cdef class Attachments:
    """Reads and writes the table of attachments in `counts`."""

    cdef object counts
    cdef Store* table

    def __init__(self, counts):
        self.counts, self.table = counts, store_of(counts, tables.ATTACHMENTS)

    cpdef add(self, str token, int attachment, int64_t amount):
        cdef uint32_t text[MAX_ATTACHED]
        cdef uint64_t contexts[3]
        cdef size_t i, length = len(token)
        if 0 < length <= MAX_ATTACHED and is_letter(lattice_code(<Py_UCS4>token[0])):
            for i in range(length):
                text[i] = lattice_code(<Py_UCS4>token[i])
            attachment_contexts(text, length, contexts)
            for i in range(3):
                add_count(self.table, key_of(i, contexts[i]), attachment, amount)

    cdef float score(self, const uint32_t* text, size_t length, int attachment) noexcept nogil:
        """Return log P(attachment | word), or 0 for a word that is not made of letters."""
        cdef uint64_t contexts[3]
        cdef double probability = 0.25
        cdef size_t i
        if not (self.table.n_rows and is_letter(text[0])):
            return 0
        attachment_contexts(text, length, contexts)
        for i in range(3):
            probability = witten_bell(
                find_key(self.table, key_of(i, contexts[i])),
                attachment,
                probability,
                ATTACHMENT_STRENGTH,
            )
        return quick_log(probability)
