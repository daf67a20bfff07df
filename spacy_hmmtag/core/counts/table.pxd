"""The layout of a count table, and the inline functions with which kernels read it.

A table is a hash table with linear probing. Each *slot* holds a key and the place of its row in a
pool. Most rows have one outcome and a small count, and equal ones share one place, so they take no
memory of their own and stay in the processor's cache.

A key's *home* is the slot that it hashes to. A kernel can prefetch `home(store, key)`, and finish
the look-up later with `find_from`. A row's address is valid until the table changes.
"""

from libc.stdint cimport int64_t, uint16_t, uint32_t, uint64_t
from libc.string cimport memcpy

from spacy_hmmtag.core.counts.smoothing cimport smoothed
from spacy_hmmtag.util.memory cimport prefetch


cpdef enum:
    UNIT = 1000000  # counts are whole millionths, so sums are exact in any order
    KEY_WIDTH = 4


cdef enum:
    # Set in a slot's `place` when a key whose home it is lies further on. Where it is not set, a
    # search for a missing key can stop at once.
    SPILLED = 1


cdef struct Key:
    uint32_t a, b, c, d


cdef struct Slot:
    uint32_t place  # twice the index of its row in the pool, plus SPILLED
    Key key  # only the table's own fields are stored; a is one more, so that zeros are free slots


cdef packed struct Cell:
    uint32_t outcome
    int64_t count


cdef struct Row:
    int64_t total
    uint32_t only  # the outcome, if there is just one
    uint16_t size  # the number of distinct outcomes
    uint16_t room  # for cells; 0 if the row is shared, and must not be changed
    # With room for several, there follow a bit for each outcome below 64 that is present, which
    # finds its cell without a search, and then the cells, sorted by outcome.


cdef struct RowView:
    # What finds a row's count of any outcome below 64, with no branch to mispredict.
    uint64_t present
    const char* counts  # that of its first cell


cdef struct Store:
    char* slots
    uint64_t* pool  # starts with the empty row
    uint32_t* shared  # a cache of the places of shared rows, or NULL in a small table
    uint32_t width, stride  # a key's number of fields, and a slot's number of bytes
    uint32_t mask_of_b  # 0 if a key has only one field
    size_t capacity
    size_t occupied  # slots with a key, including rows emptied since the last rebuilding
    size_t pool_size, garbage  # in items of the pool; the second are no longer in use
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


cdef inline Slot* home(const Store* store, Key key) noexcept nogil:
    """Return the slot that the key hashes to."""
    cdef uint64_t code = (<uint64_t>key.a << 32 | key.b) * 0x9E3779B97F4A7C15ULL
    code = (code ^ code >> 32 ^ (<uint64_t>key.d << 32 | key.c)) * 0xD6E8FEB86659FD93ULL
    return <Slot*>(store.slots + ((code >> 32) * store.capacity >> 32) * store.stride)


cdef inline bint has_key(const Store* store, const Slot* slot, Key key) noexcept nogil:
    cdef uint32_t difference = slot.key.a ^ key.a + 1 | (slot.key.b ^ key.b) & store.mask_of_b
    if store.width > 2:
        difference |= slot.key.c ^ key.c | (slot.key.d ^ key.d) * (store.width > 3)
    return not difference


cdef inline Slot* slot_from(const Store* store, const Slot* slot, Key key) noexcept nogil:
    """Search onward from `slot`, and return the key's slot or the free one for it."""
    cdef const char* end = store.slots + store.capacity * store.stride
    while slot.key.a and not has_key(store, slot, key):
        slot = <Slot*>(<char*>slot + store.stride)
        if <char*>slot == end:
            slot = <Slot*>store.slots
    return <Slot*>slot


cdef inline Row* row_at(const Store* store, uint32_t place) noexcept nogil:
    return <Row*>(store.pool + (place >> 1))


cdef inline Row* empty_row(const Store* store) noexcept nogil:
    return row_at(store, 0)


cdef inline Row* find_from(const Store* store, const Slot* home, Key key) noexcept nogil:
    """Do the same as `find_key`, given the key's home."""
    cdef uint32_t found = has_key(store, home, key)
    if (home.place & SPILLED) > found:
        return row_at(store, slot_from(store, home, key).place)
    return row_at(store, home.place * found)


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


cdef inline uint64_t* present_in(const Row* row) noexcept nogil:
    """Return the bits of a row that has room for more than one cell."""
    return <uint64_t*>(row + 1)


cdef inline Cell* cells_of(const Row* row) noexcept nogil:
    """Return the cells of a row that has more than one."""
    return <Cell*>(present_in(row) + 1)


cdef inline void fetch_cells(const Row* row) noexcept nogil:
    """Prefetch the row and its first cells."""
    prefetch(row)
    prefetch(<char*>row + 64)


cdef inline Cell cell_at(const Row* row, size_t index) noexcept nogil:
    return Cell(row.only, row.total) if row.size == 1 else cells_of(row)[index]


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
        size = count_bits(present_in(row)[0] << 63 - outcome)
        return cell + size - (size > 0)
    while size > 1:
        half = size // 2
        cell += half * (cell[half].outcome <= outcome)  # no branch to mispredict
        size -= half
    return cell


cdef inline RowView view_of(const Row* row) noexcept nogil:
    cdef uint64_t has_several = row.size > 1
    cdef uint64_t bits = (<uint64_t*>(row + has_several))[0] * has_several
    bits |= <uint64_t>((row.size == 1) & (row.only < 64)) << (row.only & 63)
    return RowView(bits, <char*>row + has_several * (sizeof(Row) + 8 + sizeof(uint32_t)))


cdef inline int64_t count_in(RowView view, uint32_t outcome) noexcept nogil:
    """Do what `count_of` does, for an outcome below 64."""
    cdef uint64_t bits = view.present << 63 - outcome
    cdef int64_t count, mask = -<int64_t>(bits >> 63)
    memcpy(&count, view.counts + ((count_bits(bits) - 1) & mask) * sizeof(Cell), sizeof(count))
    return count & mask


cdef inline int64_t count_of(const Row* row, uint32_t outcome) noexcept nogil:
    """Return the outcome's count in the row, in millionths, or 0 if the row lacks it."""
    if outcome < 64:
        return count_in(view_of(row), outcome)
    if row.size <= 1:
        return row.total * (row.only == outcome)
    cdef Cell* cell = nearest(row, outcome)
    return cell.count * (cell.outcome == outcome)


cdef inline double witten_bell(
    const Row* row, uint32_t outcome, double parent, double strength
) noexcept nogil:
    """Return the outcome's probability in the row, smoothed towards `parent`.

    The parent is worth `strength` observations for each distinct outcome in the row.
    """
    if not row.size:
        return parent
    cdef double count = count_of(row, outcome), total = row.total
    return smoothed(count, total, parent, strength * row.size * UNIT)
