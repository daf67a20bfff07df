"""Finds a word's entries in the user's lexicons, for equations 20 and 23 of docs/models.md."""

cimport cython
from libc.stdint cimport uint32_t, uint64_t

from spacy_hmmtag.core.kernels cimport (
    Key,
    Row,
    Store,
    Symbols,
    WordType,
    cell_at,
    find1,
    find_key,
    lower_of,
    store_of,
    symbol_of,
)
from spacy_hmmtag.util.hashing cimport hash_text

import numpy as np

from spacy_hmmtag.stages.analyses.lemmas import tables as lemma_tables


cdef enum:
    MAX_ENTRIES = 32  # of one word; one with more is not read


cdef inline Key halves_of(uint64_t code) noexcept nogil:
    return Key(code >> 33, code & 0x7FFFFFFE, 0, 0)


def hashed_words(Symbols symbols, const uint32_t[:] words):
    """Return each word's key in the table of a large lexicon."""
    cdef uint32_t[:, ::1] keys = np.empty((len(words), 2), np.uint32)
    cdef size_t i
    for i in range(len(words)):
        key = halves_of(symbols.hash_of(words[i]))
        keys[i, 0], keys[i, 1] = key.a, key.b
    return keys.base


@cython.final
cdef class Lexicons:
    """Looks a word up by the `hash_text` of its lower case."""

    cdef object counts
    cdef Symbols symbols
    cdef EditRules rules  # which parses the analyses
    cdef Store* spelled
    cdef Store* hashed

    def __init__(self, counts, EditRules rules):
        self.counts, self.symbols, self.rules = counts, counts.symbols, rules
        self.spelled = store_of(counts, lemma_tables.LISTED_ANALYSES)
        self.hashed = store_of(counts, lemma_tables.HASHED_ANALYSES)

    cdef inline bint is_empty(self) noexcept nogil:
        return not (self.spelled.n_rows or self.hashed.n_rows)

    cdef inline bint has(self, uint64_t code) noexcept nogil:
        return not self.is_empty() and (
            find_key(self.hashed, halves_of(code)).size
            or find1(self.spelled, symbol_of(self.symbols, code)).size
        )

    cpdef list entries_of(self, uint64_t code):
        """Return the word's listed analyses."""
        cdef const Row* rows[2]
        cdef size_t table, i
        if not self.has(code):
            return []
        rows[0] = find_key(self.hashed, halves_of(code))
        rows[1] = find1(self.spelled, symbol_of(self.symbols, code))
        found = set()
        for table in range(2):
            for i in range(rows[table].size):
                found.add(cell_at(rows[table], i).outcome)
        return [self.rules.analysis(each) for each in found] if len(found) <= MAX_ENTRIES else []

    def entries_for(self, str lower):
        """Do what `entries_of` does, given the folded word in lower case."""
        return self.entries_of(code_of_string(lower))


cdef inline uint64_t code_of_string(str word) noexcept:
    return hash_string(word, 0, hash_text(NULL, 0))


cdef inline uint64_t code_of_word(const WordType* word) noexcept nogil:
    return hash_text(lower_of(word), word.length)
