"""Adds to tables one cell at a time, without waiting for memory at each."""

cimport cython
from libc.stdint cimport int64_t, uint32_t

from spacy_hmmtag.core.kernels cimport Key, Store, add_count, fetch_cells, home, row_at
from spacy_hmmtag.util.memory cimport prefetch


cdef enum:
    QUEUE_SIZE = 64


cdef struct Addition:
    Store* store
    Key key
    uint32_t outcome
    int64_t amount


@cython.final
cdef class CountQueue:
    """Holds additions back while their slots and rows are fetched. `flush` before reading."""

    cdef Addition waiting[QUEUE_SIZE]
    cdef size_t size

    cdef inline int add(self, Store* store, Key key, uint32_t outcome, int64_t amount) except -1:
        prefetch(home(store, key))
        self.waiting[self.size] = Addition(store, key, outcome, amount)
        self.size += 1
        return self.flush() if self.size == QUEUE_SIZE else 0

    cdef int flush(self) except -1:
        cdef Addition* each
        cdef size_t size = self.size
        self.size = 0
        for each in self.waiting[:size]:
            fetch_cells(row_at(each.store, home(each.store, each.key).place))
        for each in self.waiting[:size]:
            add_count(each.store, each.key, each.outcome, each.amount)
        return 0
