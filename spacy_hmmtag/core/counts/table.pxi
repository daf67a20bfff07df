"""A sparse table of counts: a key of up to four ids -> outcome -> count."""

from libc.stdint cimport int64_t, uint32_t, uint64_t
from libc.stdlib cimport free
from libc.string cimport memcpy, memmove

from spacy_hmmtag.util.memory cimport grow, prefetch, release, zeros_for_hashing

import numpy as np


cdef enum:
    MAX_ROW_SIZE = 0xFFFF
    MAX_POOL_SIZE = 0x7FFFFFFF
    LOOK_AHEAD = 16  # how many cells ahead a slot is prefetched
    SHARED_BITS = 10
    FILLED_PERCENT = 72  # of the slots, in a table that has just been loaded
    MAX_FILLED_PERCENT = 82

cdef int64_t MAX_TOTAL = 1LL << 62


cdef inline size_t items_for(size_t room) noexcept nogil:
    """Return how many of the pool's items a row with room for this many cells takes."""
    return (sizeof(Row) + (room > 1) * (8 + room * sizeof(Cell)) + 7) // 8


cdef int allocate(Store* store, size_t n_rows, size_t pool_size) except -1 nogil:
    """Give the store empty slots for `n_rows` rows, and an empty pool. It frees nothing."""
    cdef size_t capacity = n_rows * 100 // FILLED_PERCENT + 8
    cdef size_t n_shared = (capacity > 1 << SHARED_BITS) << SHARED_BITS
    cdef uint64_t* pool = <uint64_t*>grow(NULL, (pool_size + items_for(1)) * 8)
    cdef size_t size = capacity * store.stride + sizeof(Slot) + 4 * n_shared
    cdef char* slots = <char*>zeros_for_hashing(size)
    if slots == NULL:
        release(pool)
        with gil:
            raise MemoryError()
    (<Row*>pool)[0] = Row(0, 0, 0, 0)
    store.slots, store.pool, store.capacity = slots, pool, capacity
    store.shared = <uint32_t*>(slots + capacity * store.stride + sizeof(Slot)) if n_shared else NULL
    store.occupied, store.pool_size, store.garbage = 0, items_for(1), 0
    return 0


cdef int rebuild(Store* store, size_t n_rows) except -1 nogil:
    """Move the table to slots for `n_rows` rows, leaving out emptied rows and garbage."""
    cdef Store old = store[0]
    cdef const Slot* slot
    cdef const Row* row
    cdef uint32_t place
    cdef size_t i
    # With this much room nothing below can fail. Pages that are never written take no memory.
    allocate(store, n_rows, old.pool_size + old.n_rows * items_for(1))
    for i in range(old.capacity):
        slot = slot_at(&old, i)
        row = row_at(&old, slot.place)
        if row.size == 1:
            place = shared_row(store, Cell(row.only, row.total))
        elif row.size:
            place = copy_row(store, &old, slot.place, row.size)
        else:
            continue
        claim(store, padded_key(&slot.key.a, store.width, 1)).place |= place
    free(old.slots)
    release(old.pool)
    return 0


cdef inline int reserve(Store* store, size_t extra) except -1 nogil:
    """Rebuild the table if `extra` more rows would crowd it, or if much of it is garbage."""
    if 100 * (store.occupied + extra) > MAX_FILLED_PERCENT * store.capacity:
        # Counting word by word doubles it. Adding in bulk leaves little room, to save memory.
        rebuild(store, store.n_rows + max(extra, store.n_rows if extra == 1 else store.n_rows // 4))
    elif 2 * store.garbage > store.pool_size + store.capacity:
        rebuild(store, store.n_rows + extra)
    return 0


cdef inline Slot* slot_at(const Store* store, size_t index) noexcept nogil:
    return <Slot*>(store.slots + index * store.stride)


cdef inline Slot* claim(Store* store, Key key) noexcept nogil:
    """Return the key's slot, taking a free one if need be. There must be one."""
    cdef Slot* first = home(store, key)
    cdef Slot* slot = slot_from(store, first, key)
    cdef size_t i
    if not slot.key.a:
        key.a += 1
        for i in range(store.width):
            (&slot.key.a)[i] = (&key.a)[i]
        first.place |= SPILLED * (slot != first)
        store.occupied += 1
    return slot


cdef inline uint32_t new_row(Store* store, size_t room) except 0 nogil:
    """Return the place of a new row with room for this many cells. The pool may move."""
    cdef size_t index = store.pool_size
    if index + items_for(room) > MAX_POOL_SIZE:
        with gil:
            raise OverflowError("A table of counts would pass 16 GiB. Learn less text, or prune.")
    store.pool = <uint64_t*>grow(store.pool, (index + items_for(room)) * 8)
    store.pool_size += items_for(room)
    return 2 * index


cdef inline uint32_t shared_row(Store* store, Cell cell) except 0 nogil:
    """Return the place of a row with this one cell, which other keys may have too."""
    cdef uint64_t code = (cell.count + (<uint64_t>cell.outcome << 40)) * 0x9E3779B97F4A7C15ULL
    cdef uint32_t spare = 0
    cdef uint32_t* cached = store.shared + (code >> 64 - SHARED_BITS) if store.shared else &spare
    cdef const Row* row = row_at(store, cached[0])
    if row.total != cell.count or row.only != cell.outcome:
        cached[0] = new_row(store, 1)
        row_at(store, cached[0])[0] = Row(cell.count, cell.outcome, 1, 0)
    return cached[0]


cdef uint32_t copy_row(
    Store* store, const Store* source, uint32_t old_place, size_t room
) except 0 nogil:
    """Return the place of an unshared copy of a row of `source`, with room for this many cells."""
    cdef uint32_t place = new_row(store, room)
    cdef const Row* row = row_at(source, old_place)
    cdef Row* copy = row_at(store, place)
    memcpy(copy, row, sizeof(Row) + (row.size > 1) * (8 + row.size * sizeof(Cell)))
    copy.room = room
    return place


cdef inline uint64_t bit_of(uint32_t outcome) noexcept nogil:
    return 1ULL << outcome if outcome < 64 else 0


cdef inline void insert_cell(Row* row, Cell new) noexcept nogil:
    """Insert a new outcome's cell in sorted order, into a row that has room and is not empty.

    The caller updates the row's total.
    """
    cdef Cell* cells = cells_of(row)
    cdef size_t at = row.size
    if row.size == 1:
        present_in(row)[0], cells[0] = bit_of(row.only), Cell(row.only, row.total)
    if cells[at - 1].outcome > new.outcome:
        at = nearest(row, new.outcome) - cells
        at += cells[at].outcome < new.outcome
        memmove(cells + at + 1, cells + at, (row.size - at) * sizeof(Cell))
    cells[at] = new
    present_in(row)[0] |= bit_of(new.outcome)
    row.size += 1


cdef void delete_cell(Row* row, uint32_t outcome) noexcept nogil:
    """Remove the outcome's cell from a row of several. The caller updates the row's total."""
    cdef Cell* cell = nearest(row, outcome)
    memmove(cell, cell + 1, (cells_of(row) + row.size - cell - 1) * sizeof(Cell))
    present_in(row)[0] &= ~bit_of(outcome)
    row.size -= 1
    row.only = cells_of(row)[0].outcome


cdef inline int check_limits(const Store* store, int64_t added, size_t row_size) except -1 nogil:
    if added > MAX_TOTAL - store.total:
        with gil:
            raise OverflowError("The counts would pass 4.6e12 tokens. Use smaller weights.")
    if row_size > MAX_ROW_SIZE:
        with gil:
            raise OverflowError(f"A row of counts holds at most {MAX_ROW_SIZE} outcomes.")
    return 0


cdef inline int add_at(Store* store, Slot* slot, Cell added, size_t n_coming) except -1 nogil:
    """Add to one cell of the slot's row. `n_coming` cells are about to be added, with this one."""
    cdef Row* row = row_at(store, slot.place)
    cdef int64_t count = count_of(row, added.outcome)
    cdef size_t size = row.size + (count == 0) - (count + added.count == 0), old_size = row.size
    cdef size_t room, old_items = items_for(row.room) * (row.size > 0)
    cdef uint32_t place
    check_limits(store, added.count, size)
    if not size or (not old_size and n_coming == 1):
        place = shared_row(store, added) if size else 0
        slot.place, store.garbage = slot.place & SPILLED | place, store.garbage + old_items
    else:
        if size > row.room:
            room = max(old_size + n_coming, 2 * old_size) if count == 0 else size
            place = copy_row(store, store, slot.place, min(room, <size_t>MAX_ROW_SIZE))
            slot.place, store.garbage = slot.place & SPILLED | place, store.garbage + old_items
            row = row_at(store, place)
        if not old_size:
            row.only, row.size = added.outcome, 1
        elif size > old_size:
            insert_cell(row, added)
        elif size < old_size:
            delete_cell(row, added.outcome)
        elif size > 1:
            nearest(row, added.outcome).count += added.count
        row.total += added.count
    store.n_rows += (size > 0) - (old_size > 0)
    store.n_cells += size - old_size
    store.turnover += size != old_size
    store.total += added.count
    return 0


cdef int add_count(Store* store, Key key, uint32_t outcome, int64_t amount) except -1 nogil:
    """Add `amount` to one cell. The caller must ensure that no count falls below zero."""
    if amount == 0:
        return 0
    if amount > 0:
        reserve(store, 1)
    return add_at(store, claim(store, key), Cell(outcome, amount), 1)


cdef Pattern as_pattern(offsets) except *:
    """Return a `Pattern` from the offsets of the key's fields, followed by the outcome's."""
    cdef Pattern pattern
    *key, pattern.outcome = offsets
    pattern.key = [*key, 0, 0, 0, 0][:KEY_WIDTH]
    pattern.mask = [0xFFFFFFFF * (field < len(key)) for field in range(KEY_WIDTH)]
    return pattern


cdef inline Key padded_key(const uint32_t* fields, size_t width, uint32_t less=0) noexcept nogil:
    """Return a key made of the first `width` fields, and zeros after them. a is made `less`."""
    return Key(
        fields[0] - less if width else 0,
        fields[1] if width > 1 else 0,
        fields[2] if width > 2 else 0,
        fields[3] if width > 3 else 0,
    )


cdef class Table:
    """One table of counts, in whole millionths. Its `len` is its number of cells.

    `width` is the number of fields in a key. Python reads and writes cells in bulk, as a matrix of
    fields and a vector of counts. A line of the matrix holds one cell's key and then its outcome.
    """

    def __cinit__(self, size_t width=KEY_WIDTH):
        self.store.width = min(max(width, <size_t>1), <size_t>KEY_WIDTH)
        self.store.stride = sizeof(uint32_t) * (1 + self.store.width)
        self.store.mask_of_b = -(width > 1)
        allocate(&self.store, 0, 0)

    def __dealloc__(self):
        free(self.store.slots)
        release(self.store.pool)

    def copy(self):
        cdef Table copy = Table(self.store.width)
        cdef Store* store = &copy.store
        cdef size_t size = self.store.capacity * self.store.stride + sizeof(Slot)
        cdef size_t all_bytes = size + (4 << SHARED_BITS) * (self.store.shared != NULL)
        store.pool = <uint64_t*>grow(store.pool, self.store.pool_size * 8)
        cdef uint64_t* pool = store.pool
        cdef char* slots = <char*>zeros_for_hashing(all_bytes)
        if slots == NULL:
            raise MemoryError()
        free(store.slots)
        store[0] = self.store
        store.slots = <char*>memcpy(slots, self.store.slots, all_bytes)
        store.pool = <uint64_t*>memcpy(pool, self.store.pool, store.pool_size * 8)
        store.shared = <uint32_t*>(slots + size) if store.shared else NULL
        return copy

    def __len__(self):
        return self.store.n_cells

    @property
    def n_rows(self):
        return self.store.n_rows

    @property
    def total(self):
        return self.store.total

    @property
    def turnover(self):
        """The number of cells created or deleted so far."""
        return self.store.turnover

    def row(self, uint32_t a=0, uint32_t b=0, uint32_t c=0, uint32_t d=0):
        """Return one key's row as a dict from outcome to count."""
        cdef Row* row = find_key(&self.store, Key(a, b, c, d))
        return {cell_at(row, i).outcome: cell_at(row, i).count for i in range(row.size)}

    def totals(self, const uint32_t[:] keys):
        """Return the total of each key's row. The table's key must have one field."""
        cdef int64_t[::1] totals = np.empty(len(keys), np.int64)
        cdef Py_ssize_t i
        for i in range(len(keys)):
            totals[i] = find1(&self.store, keys[i]).total
        return totals.base

    def sizes(self, const uint32_t[:] keys):
        """Return the number of outcomes in each key's row. The table's key must have one field."""
        cdef int64_t[::1] sizes = np.empty(len(keys), np.int64)
        cdef Py_ssize_t i
        for i in range(len(keys)):
            sizes[i] = find1(&self.store, keys[i]).size
        return sizes.base

    def cells(self, size_t width):
        """Return every cell's fields and count, row by row. The key has `width` fields."""
        cdef uint32_t[:, ::1] fields = np.empty((self.store.n_cells, width + 1), np.uint32)
        cdef int64_t[::1] counts = np.empty(self.store.n_cells, np.int64)
        cdef size_t index, i, field, n = 0
        cdef const Slot* slot
        cdef const Row* row
        cdef Key key
        with nogil:
            for index in range(self.store.capacity):
                slot = slot_at(&self.store, index)
                row = row_at(&self.store, slot.place)
                key = padded_key(&slot.key.a, self.store.width, 1)
                for i in range(row.size):
                    for field in range(width):
                        fields[n, field] = (&key.a)[field]
                    fields[n, width], counts[n] = cell_at(row, i).outcome, cell_at(row, i).count
                    n += 1
        return fields.base, counts.base

    def look_up(self, const uint32_t[:, :] fields):
        """Return the count of each of these cells, and the total of its row."""
        cdef Py_ssize_t i, width = fields.shape[1] - 1
        cdef const uint32_t[:, ::1] cells = np.ascontiguousarray(fields)
        cdef int64_t[::1] counts = np.empty(len(cells), np.int64), totals = counts.base.copy()
        cdef Row* row
        for i in range(len(cells)):
            row = find_key(&self.store, padded_key(&cells[i, 0], width))
            counts[i], totals[i] = count_of(row, cells[i, width]), row.total
        return counts.base, totals.base

    def add_cells(self, const uint32_t[:, :] fields, const int64_t[::1] counts):
        """Add the counts to these cells. If that fails, the table is left as it was."""
        cdef Py_ssize_t i, end, done = 0, n_rows = 0, width = fields.shape[1] - 1, n = len(counts)
        cdef const uint32_t[:, ::1] cells = np.ascontiguousarray(fields)
        cdef Store* store = &self.store
        cdef Slot* slot
        try:
            with nogil:
                for i in range(n):
                    n_rows += not (i and same_key(&cells[i, 0], &cells[i - 1, 0], width))
                # Grow first: cells arrive in hash order, and would collide in a small table.
                reserve(store, n_rows + 1)
                while done < n:
                    if done + LOOK_AHEAD < n:
                        prefetch(home(store, padded_key(&cells[done + LOOK_AHEAD, 0], width)))
                    slot, end = claim(store, padded_key(&cells[done, 0], width)), done + 1
                    while end < n and same_key(&cells[end, 0], &cells[done, 0], width):
                        end += 1
                    while done < end:
                        if counts[done]:
                            add_at(store, slot, Cell(cells[done, width], counts[done]), end - done)
                        done += 1
        except BaseException:
            for i in range(done):
                add_count(store, padded_key(&cells[i, 0], width), cells[i, width], -counts[i])
            raise

    def load(self, const uint32_t[:, ::1] cells, const int64_t[::1] counts):
        """Do what `add_cells` does in half the time, given an empty table and sorted cells.

        The cells must be distinct, with positive counts. If it fails, the table is useless.
        """
        cdef size_t i, first = 0, n_rows = 0, n_items = 0, width = cells.shape[1] - 1
        cdef size_t n = len(counts)
        cdef Store* store = &self.store
        cdef Store old = self.store
        cdef uint32_t[::1] ends = np.empty(n, np.uint32)  # of the rows
        cdef Slot* slot
        with nogil:
            for i in range(1, n + 1):
                if i == n or not same_key(&cells[i, 0], &cells[first, 0], width):
                    n_items += items_for(i - first)
                    first = ends[n_rows] = i
                    n_rows += 1
            allocate(store, n_rows + 1, n_items)
            free(old.slots)
            release(old.pool)
            first = 0
            for i in range(n_rows):
                if i + LOOK_AHEAD + 1 < n_rows:
                    prefetch(home(store, padded_key(&cells[ends[i + LOOK_AHEAD], 0], width)))
                slot = claim(store, padded_key(&cells[first, 0], width))
                slot.place |= sorted_row(
                    store, &cells[first, width], width + 1, &counts[first], ends[i] - first
                )
                first = ends[i]
            store.n_rows, store.n_cells, store.turnover = n_rows, n, store.turnover + n


def add_to_tables(list changes):
    """Call `add_cells` for each `(table, fields, counts)`, and undo them all if one fails.

    No Python code runs meanwhile, so Ctrl-C cannot leave some of them done.
    """
    cdef Py_ssize_t done = 0
    try:
        for table, fields, counts in changes:
            table.add_cells(fields, counts)
            done += 1
    except BaseException:
        for table, fields, counts in changes[:done]:
            table.add_cells(fields, -counts)
        raise


cdef struct Target:
    Store* store
    Pattern pattern


def add_lines(tables, const uint32_t[:, ::1] matrix, const int64_t[::1] lines, int64_t amount):
    """Add `amount` to one cell of each table, for each of these lines of the matrix.

    `tables` has pairs of a table and the offsets of its fields from the line's start. A cell with
    an ABSENT field is skipped. All are counted in one go, as taking the GIL back may mean a wait.
    """
    cdef Py_ssize_t t, i, n_tables = len(tables), n = len(lines)
    cdef Target* targets = <Target*>grow(NULL, n_tables * sizeof(Target))
    cdef Target* to
    cdef const uint32_t* line
    cdef Table table
    cdef Key key
    try:
        for t, (table, offsets) in enumerate(tables):
            targets[t] = Target(&table.store, as_pattern(offsets))
        with nogil:
            for t in range(n_tables):
                to = targets + t
                for i in range(n):
                    if i + LOOK_AHEAD < n:
                        line = &matrix[lines[i + LOOK_AHEAD], 0]
                        prefetch(home(to.store, key_at(&to.pattern, line)))
                    line = &matrix[lines[i], 0]
                    key = key_at(&to.pattern, line)
                    if max(key.a, key.b, key.c, key.d, line[to.pattern.outcome]) < ABSENT:
                        add_count(to.store, key, line[to.pattern.outcome], amount)
    finally:
        release(targets)


cdef inline uint32_t sorted_row(
    Store* store, const uint32_t* outcomes, size_t stride, const int64_t* counts, size_t size
) except 0 nogil:
    """Return the place of a new row with these cells, and add them to the store's total."""
    cdef int64_t before = store.total
    cdef size_t i
    for i in range(size):
        if counts[i] > MAX_TOTAL - store.total or size > MAX_ROW_SIZE:  # to save most calls
            check_limits(store, counts[i], size)
        store.total += counts[i]
    if size == 1:
        return shared_row(store, Cell(outcomes[0], counts[0]))
    cdef uint32_t place = new_row(store, size)
    cdef Row* row = row_at(store, place)
    row[0], present_in(row)[0] = Row(store.total - before, outcomes[0], size, size), 0
    for i in range(size):
        cells_of(row)[i] = Cell(outcomes[i * stride], counts[i])
        present_in(row)[0] |= bit_of(outcomes[i * stride])
    return place


cdef inline bint same_key(const uint32_t* left, const uint32_t* right, size_t width) noexcept nogil:
    cdef size_t i
    for i in range(width):
        if left[i] != right[i]:
            return False
    return True
