"""Adds to tables one cell at a time, without waiting for memory at each."""

cimport cython
from libc.stdint cimport int64_t, uint32_t

from spacy_hmmtag.core.kernels cimport Key, Store, add_count, fetch_cells, home, row_at
from spacy_hmmtag.util.memory cimport prefetch


cdef enum:
    QUEUE_SIZE = 64
    N_RECENT = 4096


cdef struct Addition:
    Store* store
    Key key
    uint32_t outcome
    int64_t amount


@cython.final
cdef class CountQueue:
    """Holds additions back, to sum those to one cell and to fetch their rows ahead.

    Keys must come from `key_of`. Call `flush` before reading the tables.
    """

    cdef Addition recent[N_RECENT]  # by a hash of the cell
    cdef uint32_t used[N_RECENT]  # the places in `recent` that are taken
    cdef Addition waiting[QUEUE_SIZE]
    cdef size_t n_used, n_waiting

    cdef inline int add(self, Store* store, Key key, uint32_t outcome, int64_t amount) except -1:
        cdef uint32_t place = (key.b + outcome) % N_RECENT
        cdef Addition* old = self.recent + place
        if old.key.b == key.b and old.key.a == key.a and old.outcome == outcome and (
            old.store == store
        ):
            old.amount += amount
            return 0
        if old.store:
            self.enqueue(old)
        else:
            self.used[self.n_used], self.n_used = place, self.n_used + 1
        old[0] = Addition(store, key, outcome, amount)
        return 0

    cdef int flush(self) except -1:
        while self.n_used:
            self.n_used -= 1
            self.enqueue(self.recent + self.used[self.n_used])
        return self.add_waiting()

    cdef inline int enqueue(self, Addition* addition) except -1:
        """Move an addition out of `recent`."""
        prefetch(home(addition.store, addition.key))
        self.waiting[self.n_waiting], addition.store = addition[0], NULL
        self.n_waiting += 1
        return self.add_waiting() if self.n_waiting == QUEUE_SIZE else 0

    cdef int add_waiting(self) except -1:
        cdef Addition* each
        cdef size_t size = self.n_waiting
        self.n_waiting = 0
        for each in self.waiting[:size]:
            fetch_cells(row_at(each.store, home(each.store, each.key).place))
        for each in self.waiting[:size]:
            add_count(each.store, each.key, each.outcome, each.amount)
        return 0
