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


cdef struct Arena:
    # Memory of the store's that one thread is handing out.
    char* next
    size_t left, size


cdef struct IndexEntry:
    uint64_t code  # from `code_of_slice`
    WordType* word  # NULL if the entry is free


@cython.final
cdef class WordStore:
    cdef readonly Symbols symbols
    cdef public object respell
    cdef readonly object spelling
    cdef Table lexicon
    cdef bint adds_symbols, folds, has_mapping
    cdef list slots, kept
    cdef IndexEntry* index
    cdef size_t mask, size, record_bytes
    cdef uint32_t version
    cdef uint32_t* dropped_at  # for each slot, the version from which its facts hold
    cdef uint32_t* touched_at  # by a string's hash, the latest version that changed its counts
    cdef PyThread_type_lock memory_lock
    cdef void* block  # the latest; its first bytes point to the one before
    cdef size_t allocated_bytes, kept_bytes
    cdef Arena arena  # for any thread that holds the GIL

    cdef int refill(self, Arena* arena, size_t size) except -1 nogil
    cdef void* allocate(self, size_t size) except NULL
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
    cdef str as_read(self, str word)
    cdef int spell(self, WordType* word) except -1
    cdef uint32_t symbol(self, const uint32_t* text, size_t length, uint64_t code) except 0


cdef inline void* take(WordStore store, Arena* arena, size_t size) except NULL nogil:
    """Return room for `size` bytes, which lasts as long as the store and never moves."""
    size = (size + 7) // 8 * 8
    if arena.left < size:
        store.refill(arena, size)
    arena.next, arena.left = arena.next + size, arena.left - size
    return arena.next - size


cdef inline uint64_t code_of_slice(Text text, Py_ssize_t start, Py_ssize_t end) noexcept nogil:
    """Return the code by which the store finds `text[start:end]`.

    Up to seven characters of Latin-1 and their number fit in it, so no other string has it. Any
    other code is a hash, with the lowest bit set.
    """
    cdef uint64_t code = 0, widest = 0
    cdef size_t size = end - start
    cdef const uint8_t* at = <uint8_t*>text.data + start
    cdef Py_ssize_t i
    if text.kind == 1 and 0 < size < 8:  # as below, but with no loop to mispredict
        for i in range(7):
            code |= <uint64_t>at[min(<size_t>i, size - 1)] << 8 * i
        return (code & (1ULL << 8 * size) - 1) << 8 | 2 * size
    for i in range(size if size < 8 else 0):
        widest |= <uint32_t>character_at(text, start + i)
        code |= <uint64_t><uint32_t>character_at(text, start + i) << 8 * i
    if size < 8 and widest < 256:
        return code << 8 | 2 * size
    code = size
    for i in range(start, end):
        code = (code ^ <uint32_t>character_at(text, i)) * 0x9E3779B97F4A7C15ULL
    return code ^ code >> 32 | 1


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
