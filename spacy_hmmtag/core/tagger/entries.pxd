"""Where a word's entries in the user's lexicons are. The guesser and the lemmas both read them."""

from libc.stdint cimport uint64_t

from spacy_hmmtag.core.kernels cimport Key, Row, Store, Symbols, find1, find_key, symbol_of


cdef enum:
    MAX_ENTRIES = 32  # of one word; one with more is not read


cdef struct EntryTables:
    Store* spelled
    Store* hashed


cdef inline Key halves_of(uint64_t code) noexcept nogil:
    """Return the key in a large lexicon of the word with this hash."""
    return Key(code >> 33, code & 0x7FFFFFFE, 0, 0)


cdef inline size_t find_entries(
    EntryTables tables, Symbols symbols, uint64_t code, const Row** rows
) noexcept nogil:
    """Write the two rows of the lower-cased word with this hash, and return their total size."""
    if not (tables.spelled.n_rows or tables.hashed.n_rows):
        return 0
    rows[0] = find_key(tables.hashed, halves_of(code))
    rows[1] = find1(tables.spelled, symbol_of(symbols, code))
    return rows[0].size + rows[1].size
