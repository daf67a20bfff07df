"""Finds a word's entries in the user's lexicons, for equations 20 and 23 of docs/models.md."""

cimport cython
from libc.stdint cimport uint32_t, uint64_t

from spacy_hmmtag.core.kernels cimport Row, Symbols, WordType, cell_at, lower_of, store_of
from spacy_hmmtag.core.tagger.entries cimport MAX_ENTRIES, EntryTables, find_entries, halves_of
from spacy_hmmtag.util.hashing cimport hash_text

import numpy as np

from spacy_hmmtag.core.counts import schema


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
    cdef EntryTables tables

    def __init__(self, counts, EditRules rules):
        self.counts, self.symbols, self.rules = counts, counts.symbols, rules
        self.tables.spelled = store_of(counts, schema.LISTED_ANALYSES)
        self.tables.hashed = store_of(counts, schema.HASHED_ANALYSES)

    cdef inline bint has_entries(self) noexcept nogil:
        return self.tables.spelled.n_rows or self.tables.hashed.n_rows

    cdef inline bint has(self, uint64_t code) noexcept nogil:
        cdef const Row* rows[2]
        return find_entries(self.tables, self.symbols, code, rows) > 0

    cpdef list entries_of(self, uint64_t code):
        """Return the word's listed analyses."""
        cdef const Row* rows[2]
        cdef size_t table, i
        if not find_entries(self.tables, self.symbols, code, rows):
            return []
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
