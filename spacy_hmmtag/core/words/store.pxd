cimport cython
from cpython.pythread cimport PyThread_type_lock
from cpython.ref cimport PyObject
from libc.stdint cimport uint8_t, uint32_t, uint64_t

from spacy_hmmtag.util.atomics cimport publish, published
from spacy_hmmtag.util.strings cimport Text, character_at


cdef enum:
    N_SPELLINGS = 4


cdef struct Fact:
    # The start of what a stage has worked out about a word type. The rest is the stage's own.
    Fact* next
    uint64_t key  # doubled, plus 1 if the fact is fleeting


cdef struct WordType:
    # The record of one distinct string. It never moves.
    PyObject* string
    uint32_t* text  # the folded word, and then its lower case; NULL until it is used as a word
    uint64_t shape_hash
    WordType* usual  # its usual case, once a `Recaser` has needed it
    WordType* capitalised  # for a recased word that is unknown, its title case
    uint32_t spellings[N_SPELLINGS]  # the symbols of the word, its lower case, suffix and shape
    uint32_t length  # of the folded word
    uint32_t version  # of the store, when the facts were last checked
    uint32_t described  # the same, when `spellings` were
    uint8_t case, starts_small, may_be_respelled
    Fact* facts[1]  # a list for each of the store's slots


cdef struct IndexEntry:
    uint64_t code
    WordType* word  # NULL if the entry is free


@cython.final
cdef class WordStore:
    cdef readonly Symbols symbols
    cdef public object respell
    cdef Table lexicon
    cdef bint adds_symbols, folds
    cdef list slots, kept
    cdef IndexEntry* index
    cdef size_t mask, size, record_bytes
    cdef uint32_t version
    cdef uint32_t* dropped_at  # for each slot, the version from which its facts hold
    cdef uint32_t* touched_at  # by a string's hash, the latest version that changed its counts
    cdef PyThread_type_lock memory_lock
    cdef char* block  # its first bytes point to the block before it
    cdef size_t block_bytes, used_bytes, allocated_bytes, kept_bytes

    cdef void* allocate(self, size_t size) except NULL nogil
    cdef PyObject* keep(self, value, size_t size) except NULL
    cdef void fetch(self, const uint64_t* codes, size_t size) noexcept
    cdef WordType* find(self, str text, Py_ssize_t start, Py_ssize_t end, uint64_t code) except NULL
    cdef WordType* add(self, str string, uint64_t code) except NULL
    cdef int resize(self, size_t capacity) except -1
    cdef void check(self, WordType* word) noexcept
    cdef bint is_touched(self, const WordType* word) noexcept
    cdef int find_words(self, list words, Py_ssize_t first, size_t size, WordType** found) except -1
    cdef WordType* find_word(self, word) except NULL
    cdef int describe(self, WordType** words, size_t size) except -1
    cdef int spell(self, WordType* word) except -1
    cdef uint32_t symbol(self, const uint32_t* text, size_t length, uint64_t code) except 0


cdef inline uint64_t hash_slice(Text text, Py_ssize_t start, Py_ssize_t end) noexcept nogil:
    """Return the hash by which the store finds `text[start:end]`."""
    cdef uint64_t code = 0x243F6A8885A308D3ULL
    cdef Py_ssize_t i
    for i in range(start, end):
        code = (code ^ <uint32_t>character_at(text, i)) * 0x9E3779B97F4A7C15ULL
    return code ^ code >> 32


cdef inline WordType* checked(WordStore store, WordType* word) noexcept:
    """Return the record, without any stale facts. It needs the GIL."""
    if word.version != store.version:
        store.check(word)
    return word


cdef inline const uint32_t* lower_of(const WordType* word) noexcept nogil:
    return word.text + word.length


cdef inline Fact* first_fact(const WordType* word, size_t slot) noexcept nogil:
    return <Fact*>published(<void**>&word.facts[0] + slot)


cdef inline Fact* find_fact(const WordType* word, size_t slot, uint64_t key) noexcept nogil:
    """Return the word's fact with this key, or NULL."""
    cdef Fact* fact = first_fact(word, slot)
    while fact and fact.key >> 1 != key:
        fact = fact.next
    return fact


cdef inline void add_fact(
    WordType* word, size_t slot, uint64_t key, Fact* fact, bint is_fleeting
) noexcept nogil:
    """Show all threads a fact that came from `allocate`. It must not change afterwards.

    If two threads add to one list at once, a fact may be lost. It is then worked out again.
    """
    fact.next, fact.key = first_fact(word, slot), 2 * key + (is_fleeting != 0)
    publish(<void**>&word.facts[0] + slot, fact)
