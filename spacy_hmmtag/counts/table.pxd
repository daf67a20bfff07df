from libc.stdint cimport int64_t, uint16_t, uint32_t, uint64_t


cdef extern from *:
    """
    #if defined(__GNUC__)
    #define hmmtag_prefetch(address) __builtin_prefetch(address)
    #else
    #define hmmtag_prefetch(address)
    #endif
    """
    void prefetch "hmmtag_prefetch"(const void* address) noexcept nogil


cpdef enum:
    UNIT = 1000000  # counts are whole millionths, so sums are exact in any order
    KEY_WIDTH = 4


cdef struct Key:
    uint32_t a, b, c, d  # d is a tag or a small number: a row keeps 16 bits of it


cdef struct Cell:
    uint32_t outcome
    int64_t count


cdef union Outcomes:
    uint32_t only  # most rows have one outcome, and need no second cache line
    Cell* cells  # sorted by outcome


cdef struct Row:
    uint32_t a, b, c  # a is stored plus one, so that zeroed memory is free slots
    uint16_t d
    uint16_t size
    int64_t total
    Outcomes outcomes


cdef struct Store:
    Row* rows
    size_t capacity
    size_t occupied  # slots with a key, including rows emptied since the last resize
    size_t n_rows
    size_t n_cells
    int64_t total
    int64_t turnover  # cells created or deleted so far


cdef struct Pattern:
    # Where a table's fields lie in a matrix of values, relative to the current line's start.
    int key[KEY_WIDTH]
    int width
    int outcome


cdef class Table:
    cdef Store store


cdef int add_count(Store* store, Key key, uint32_t outcome, int64_t amount) except -1 nogil
cdef Pattern as_pattern(offsets) except *


cdef inline Store* store_of(counts, str name) except NULL:
    """Valid while the counts live and do not change."""
    cdef Table table = counts[name]
    return &table.store


cdef inline Row* home(const Store* store, Key key) noexcept nogil:
    cdef uint64_t code = (<uint64_t>key.a << 32 | key.b) * 0x9E3779B97F4A7C15ULL
    code = (code ^ code >> 32 ^ (<uint64_t>key.d << 32 | key.c)) * 0xD6E8FEB86659FD93ULL
    return store.rows + ((code >> 32) * store.capacity >> 32)


cdef inline Row* find_from(const Store* store, Row* row, Key key) noexcept nogil:
    while row.a and (row.a != key.a + 1 or row.b != key.b or row.c != key.c or row.d != key.d):
        row += 1
        if row == store.rows + store.capacity:
            row = store.rows
    return row


cdef inline Row* find_key(const Store* store, Key key) noexcept nogil:
    """The key's row, or else a free slot, which reads as a row with no counts."""
    return find_from(store, home(store, key), key)


cdef inline Row* find1(const Store* store, uint32_t a) noexcept nogil:
    return find_key(store, Key(a, 0, 0, 0))


cdef inline Row* find2(const Store* store, uint32_t a, uint32_t b) noexcept nogil:
    return find_key(store, Key(a, b, 0, 0))


cdef inline Key key_at(const Pattern* pattern, const uint32_t* line) noexcept nogil:
    return Key(
        line[pattern.key[0]] if pattern.width > 0 else 0,
        line[pattern.key[1]] if pattern.width > 1 else 0,
        line[pattern.key[2]] if pattern.width > 2 else 0,
        line[pattern.key[3]] if pattern.width > 3 else 0,
    )


cdef inline Cell cell_at(const Row* row, size_t index) noexcept nogil:
    return Cell(row.outcomes.only, row.total) if row.size == 1 else row.outcomes.cells[index]


cdef inline Cell* nearest(const Row* row, uint32_t outcome) noexcept nogil:
    """In a row of several cells, the last one not after `outcome`, or else the first."""
    cdef Cell* cell = row.outcomes.cells
    cdef size_t half, size = row.size
    while size > 1:
        half = size // 2
        cell += half * (cell[half].outcome <= outcome)  # no branch to mispredict
        size -= half
    return cell


cdef inline int64_t count_of(const Row* row, uint32_t outcome) noexcept nogil:
    if row.size <= 1:
        return row.total * (row.outcomes.only == outcome)
    cdef Cell* cell = nearest(row, outcome)
    return cell.count * (cell.outcome == outcome)
