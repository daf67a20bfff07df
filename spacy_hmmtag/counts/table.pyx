"""A sparse table of counts: a key of up to four ids -> outcome -> count."""

from libc.stdlib cimport calloc, free, realloc
from libc.string cimport memmove

from spacy_hmmtag.counts.symbols cimport ABSENT
from spacy_hmmtag.util.memory cimport prefetch

import numpy as np


cdef enum:
    MAX_ROW_SIZE = 0xFFFF
    LOOK_AHEAD = 8  # how many cells ahead a row is prefetched

cdef int64_t MAX_TOTAL = 1LL << 62


cdef int resize(Store* store, size_t n_rows) except -1 nogil:
    """Make the slots 60% full at `n_rows` rows, dropping emptied rows."""
    cdef Store old = store[0]
    cdef size_t slot, capacity = n_rows * 5 // 3 + 8
    cdef void* memory = calloc(capacity + 2, sizeof(Row))
    cdef Row* row
    cdef Row* claimed
    if memory == NULL:
        with gil:
            raise MemoryError()
    store.memory, store.rows = memory, <Row*>(<char*>memory + -<size_t>memory % sizeof(Row))
    store.capacity, store.occupied = capacity, 0
    for slot in range(old.capacity):
        row = old.rows + slot
        if row.size:
            claimed = claim(store, key_of(row))
            claimed.size, claimed.total, claimed.outcomes = row.size, row.total, row.outcomes
    free(old.memory)
    return 0


cdef inline Row* claim(Store* store, Key key) noexcept nogil:
    """Return the key's row, creating it if need be. There must be a free slot."""
    cdef Row* first = home(store, key)
    cdef Row* row = slot_from(store, first, key)
    if not row.a:
        row.a, row.b, row.c, row.d = key.a + 1, key.b, key.c, key.d
        first.d |= SPILLED * (row != first)
        store.occupied += 1
    return row


cdef inline int reserve(Store* store, size_t extra) except -1 nogil:
    """Grow the table if `extra` more rows would make it over 70% full."""
    if 10 * (store.occupied + extra) > 7 * store.capacity:
        resize(store, max(store.n_rows + extra, store.n_rows * 3 // 2))
    return 0


cdef inline Key key_of(const Row* row) noexcept nogil:
    return Key(row.a - 1, row.b, row.c, row.d & ~SPILLED)


cdef inline uint64_t bit_of(uint32_t outcome) noexcept nogil:
    return 1ULL << outcome if outcome < 64 else 0


cdef int insert_cell(Row* row, Cell new) except -1 nogil:
    """Insert a new outcome's cell in sorted order. The caller updates the row's total."""
    cdef Block* block
    if row.size == 0:
        row.outcomes.only = new.outcome
        row.size = 1
        return 0
    if row.size == MAX_ROW_SIZE:
        with gil:
            raise OverflowError(f"A row of counts holds at most {MAX_ROW_SIZE} outcomes.")
    if row.size & (row.size - 1) == 0:  # a row's capacity is the next power of two
        block = <Block*>realloc(
            row.outcomes.block if row.size > 1 else NULL,
            sizeof(Block) + 2 * row.size * sizeof(Cell),
        )
        if block == NULL:
            with gil:
                raise MemoryError()
        if row.size == 1:
            block.present = bit_of(row.outcomes.only)
            (<Cell*>(block + 1))[0] = cell_at(row, 0)
        row.outcomes.block = block
    cdef Cell* place = nearest(row, new.outcome)
    place += place.outcome < new.outcome
    memmove(place + 1, place, (cells_of(row) + row.size - place) * sizeof(Cell))
    place[0] = new
    row.outcomes.block.present |= bit_of(new.outcome)
    row.size += 1
    return 0


cdef void delete_cell(Row* row, uint32_t outcome) noexcept nogil:
    """Remove the outcome's cell, which must exist. The caller updates the row's total."""
    cdef Block* block = row.outcomes.block
    cdef Cell* cell
    if row.size > 1:
        cell = nearest(row, outcome)
        memmove(cell, cell + 1, (cells_of(row) + row.size - cell - 1) * sizeof(Cell))
        block.present &= ~bit_of(outcome)
    row.size -= 1
    if row.size == 1:
        row.outcomes.only = cells_of(row)[0].outcome
        free(block)


cdef int add_count(Store* store, Key key, uint32_t outcome, int64_t amount) except -1 nogil:
    """Add `amount` to one cell. The caller must ensure that no count falls below zero."""
    if amount == 0:
        return 0
    if amount > MAX_TOTAL - store.total:
        with gil:
            raise OverflowError("The counts would pass 4.6e12 tokens. Use smaller weights.")
    if amount > 0:
        reserve(store, 1)
    cdef Row* row = claim(store, key)
    cdef int64_t count = count_of(row, outcome)
    if count == 0:
        insert_cell(row, Cell(outcome, amount))
        store.n_rows += row.size == 1
        store.n_cells += 1
        store.turnover += 1
    elif count + amount == 0:
        delete_cell(row, outcome)
        store.n_rows -= row.size == 0
        store.n_cells -= 1
        store.turnover += 1
    elif row.size > 1:
        nearest(row, outcome).count += amount
    row.total += amount
    store.total += amount
    return 0


cdef Pattern as_pattern(offsets) except *:
    """Return a `Pattern` from the offsets of the key's fields, followed by the outcome's."""
    cdef Pattern pattern
    *key, pattern.outcome = offsets
    pattern.key = [*key, 0, 0, 0, 0][:KEY_WIDTH]
    pattern.mask = [0xFFFFFFFF * (field < len(key)) for field in range(KEY_WIDTH)]
    return pattern


cdef inline Key padded_key(const uint32_t* fields, size_t width) noexcept nogil:
    """Return a key made of the first `width` fields, and zeros after them."""
    return key_at(&IN_ORDER[width], fields)


cdef Pattern IN_ORDER[KEY_WIDTH + 1]
for _width in range(KEY_WIDTH + 1):
    IN_ORDER[_width] = as_pattern(range(_width + 1))


cdef class Table:
    """One table of counts, in whole millionths. Its `len` is its number of cells.

    Python reads and writes cells in bulk, as a matrix of fields and a vector of counts. Each line
    of the matrix holds one cell's key and then its outcome.
    """

    def __cinit__(self):
        resize(&self.store, 0)

    def __dealloc__(self):
        cdef size_t slot
        for slot in range(self.store.capacity):
            if self.store.rows[slot].size > 1:
                free(self.store.rows[slot].outcomes.block)
        free(self.store.memory)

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

    def cells(self, int width):
        """Return every cell's fields and count, row by row. The key has `width` fields."""
        fields = np.empty((self.store.n_cells, KEY_WIDTH + 1), np.uint32)
        cdef uint32_t[:, ::1] out = fields
        cdef int64_t[::1] counts = np.empty(self.store.n_cells, np.int64)
        cdef size_t slot, i, n = 0
        cdef Row* row
        for slot in range(self.store.capacity):
            row = self.store.rows + slot
            for i in range(row.size):
                (<Key*>&out[n, 0])[0] = key_of(row)
                out[n, width], counts[n] = cell_at(row, i).outcome, cell_at(row, i).count
                n += 1
        return fields[:, :width + 1], counts.base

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
        cdef Py_ssize_t i, done = 0, n_rows = 0, width = fields.shape[1] - 1, n = len(counts)
        cdef const uint32_t[:, ::1] cells = np.ascontiguousarray(fields)
        cdef Store* store = &self.store
        for i in range(n):
            n_rows += counts[i] > 0 and not (i and same_key(&cells[i, 0], &cells[i - 1, 0], width))
        try:
            # Grow first: cells arrive in hash order, and would collide in a table that is small.
            reserve(store, n_rows + 1)
            while done < n:
                if done + LOOK_AHEAD < n:
                    prefetch(home(store, padded_key(&cells[done + LOOK_AHEAD, 0], width)))
                add_count(
                    store, padded_key(&cells[done, 0], width), cells[done, width], counts[done]
                )
                done += 1
        except BaseException:
            for i in range(done):
                add_count(store, padded_key(&cells[i, 0], width), cells[i, width], -counts[i])
            raise

    def add_lines(
        self, const uint32_t[:, ::1] matrix, const int64_t[::1] lines, offsets, int64_t amount
    ):
        """Add `amount` to one cell for each of these lines of the matrix.

        `offsets` says where the cell's fields lie, from the line's start. A cell with an ABSENT
        field is skipped.
        """
        cdef Pattern pattern = as_pattern(offsets)
        cdef Py_ssize_t i, n = len(lines)
        cdef const uint32_t* line
        cdef Key key
        with nogil:
            for i in range(n):
                if i + LOOK_AHEAD < n:
                    prefetch(home(&self.store, key_at(&pattern, &matrix[lines[i + LOOK_AHEAD], 0])))
                line = &matrix[lines[i], 0]
                key = key_at(&pattern, line)
                if max(key.a, key.b, key.c, key.d, line[pattern.outcome]) < ABSENT:
                    add_count(&self.store, key, line[pattern.outcome], amount)


cdef inline bint same_key(const uint32_t* left, const uint32_t* right, size_t width) noexcept:
    cdef size_t i
    for i in range(width):
        if left[i] != right[i]:
            return False
    return True
