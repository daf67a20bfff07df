"""The layout of a count table, and the inline functions with which kernels read it.

A table is a hash table of rows, with linear probing. A key's *home* is the slot that it hashes to.
A kernel can prefetch `home(store, key)`, and finish the look-up later with `find_from`.
"""

from libc.stdint cimport int64_t, uint16_t, uint32_t, uint64_t

from spacy_hmmtag.util.memory cimport prefetch


cpdef enum:
    UNIT = 1000000  # counts are whole millionths, so sums are exact in any order
    KEY_WIDTH = 4


cdef enum:
    # Set in a slot's `d` when a key whose home it is lies further on. Where it is not set, a
    # search for a missing key can stop at once.
    SPILLED = 0x8000


cdef struct Key:
    uint32_t a, b, c, d  # d is a tag or a small number: a row keeps 15 bits of it


cdef struct Cell:
    uint32_t outcome
    int64_t count


cdef struct Block:
    uint64_t present  # a bit for each outcome below 64, which finds its cell without a search
    # The row's cells follow, sorted by outcome.


cdef union Outcomes:
    uint32_t only  # most rows have one outcome, and need no second cache line
    Block* block


cdef struct Row:
    uint32_t a, b, c  # a is stored plus one, so that zeroed memory is free slots
    uint16_t d
    uint16_t size  # the number of distinct outcomes
    int64_t total
    Outcomes outcomes


cdef struct Store:
    Row* rows  # each within one cache line; an extra, empty one is returned for missing keys
    void* memory
    size_t capacity
    size_t occupied  # slots with a key, including rows emptied since the last resize
    size_t n_rows
    size_t n_cells
    int64_t total
    int64_t turnover  # cells created or deleted so far


cdef struct Pattern:
    # Where a table's fields lie in a matrix of values, relative to the current line's start.
    int key[KEY_WIDTH]
    uint32_t mask[KEY_WIDTH]  # 0 for the fields that the key lacks
    int outcome


cdef class Table:
    cdef Store store


cdef int add_count(Store* store, Key key, uint32_t outcome, int64_t amount) except -1 nogil
cdef Pattern as_pattern(offsets) except *


cdef inline Store* store_of(counts, str name) except NULL:
    """Return the named table's store, which is valid while the counts exist and do not change."""
    cdef Table table = counts[name]
    return &table.store


cdef inline Row* home(const Store* store, Key key) noexcept nogil:
    """Return the slot that the key hashes to."""
    cdef uint64_t code = (<uint64_t>key.a << 32 | key.b) * 0x9E3779B97F4A7C15ULL
    code = (code ^ code >> 32 ^ (<uint64_t>key.d << 32 | key.c)) * 0xD6E8FEB86659FD93ULL
    return store.rows + ((code >> 32) * store.capacity >> 32)


cdef inline bint has_key(const Row* row, Key key) noexcept nogil:
    return not (row.a ^ key.a + 1 | row.b ^ key.b | row.c ^ key.c | row.d & ~SPILLED ^ key.d)


cdef inline Row* slot_from(const Store* store, const Row* row, Key key) noexcept nogil:
    """Search onward from `row`, and return the key's row or the free slot for it."""
    while row.a and not has_key(row, key):
        row += 1
        if row == store.rows + store.capacity:
            row = store.rows
    return <Row*>row


cdef inline Row* find_from(const Store* store, const Row* home, Key key) noexcept nogil:
    """Do the same as `find_key`, given the key's home."""
    cdef bint found = has_key(home, key)
    if (home.d >= SPILLED) > found:
        return slot_from(store, home, key)
    return <Row*>home if found else store.rows + store.capacity


cdef inline Row* find_key(const Store* store, Key key) noexcept nogil:
    """Return the key's row, or an empty row if the table lacks the key."""
    return find_from(store, home(store, key), key)


cdef inline Row* find1(const Store* store, uint32_t a) noexcept nogil:
    return find_key(store, Key(a, 0, 0, 0))


cdef inline Row* find2(const Store* store, uint32_t a, uint32_t b) noexcept nogil:
    return find_key(store, Key(a, b, 0, 0))


cdef inline Key key_at(const Pattern* pattern, const uint32_t* line) noexcept nogil:
    """Return the key that the pattern picks out around this line of a matrix."""
    return Key(
        line[pattern.key[0]] & pattern.mask[0],
        line[pattern.key[1]] & pattern.mask[1],
        line[pattern.key[2]] & pattern.mask[2],
        line[pattern.key[3]] & pattern.mask[3],
    )


cdef inline Cell* cells_of(const Row* row) noexcept nogil:
    """Return the cells of a row that has more than one."""
    return <Cell*>(row.outcomes.block + 1)


cdef inline void fetch_cells(const Row* row) noexcept nogil:
    """Prefetch the row's first cells."""
    cdef const char* cells = <char*>row.outcomes.block if row.size > 1 else <char*>row
    prefetch(cells)
    prefetch(cells + (8 + min(row.size, 7) * sizeof(Cell) - 1) * (row.size > 1))


cdef inline Cell cell_at(const Row* row, size_t index) noexcept nogil:
    return Cell(row.outcomes.only, row.total) if row.size == 1 else cells_of(row)[index]


cdef inline size_t count_bits(uint64_t bits) noexcept nogil:
    bits -= bits >> 1 & 0x5555555555555555ULL
    bits = (bits & 0x3333333333333333ULL) + (bits >> 2 & 0x3333333333333333ULL)
    return (bits + (bits >> 4) & 0x0F0F0F0F0F0F0F0FULL) * 0x0101010101010101ULL >> 56


cdef inline Cell* nearest(const Row* row, uint32_t outcome) noexcept nogil:
    """Return the last cell whose outcome is at most `outcome`, or else the first cell.

    The row must have more than one cell.
    """
    cdef Cell* cell = cells_of(row)
    cdef size_t half, size = row.size
    if outcome < 64:
        size = count_bits(row.outcomes.block.present << 63 - outcome)
        return cell + size - (size > 0)
    while size > 1:
        half = size // 2
        cell += half * (cell[half].outcome <= outcome)  # no branch to mispredict
        size -= half
    return cell


cdef inline int64_t count_of(const Row* row, uint32_t outcome) noexcept nogil:
    """Return the outcome's count in the row, in millionths, or 0 if the row lacks it."""
    if row.size <= 1:
        return row.total * (row.outcomes.only == outcome)
    cdef Cell* cell = nearest(row, outcome)
    return cell.count * (cell.outcome == outcome)
