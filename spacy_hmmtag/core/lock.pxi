"""A readers-writer lock: many threads may tag at once, but one that learns must be alone.

It is compiled because Python may raise KeyboardInterrupt between any two lines of its own code,
and a lock that was taken there would never be released. The GIL guards the lock's state.
"""

cimport cython
from cpython.pythread cimport PyThread_get_thread_ident

import os
import threading
import weakref
from importlib import import_module


@cython.final
cdef class Waiter:
    """A thread in a lock's queue. It sleeps on `gate` until it is admitted."""

    cdef long thread
    cdef bint is_writer, is_admitted
    cdef object gate


@cython.final
cdef class SharedLock:
    """A lock that admits threads in the order of their arrival. `Holding` takes it.

    A writer may take it again in either way. A reader must not.
    """

    cdef size_t n_readers, depth  # the second is how often the writer has taken it
    cdef long writer
    cdef list queue
    cdef object __weakref__

    def __cinit__(self):
        self.queue = []
        all_locks[id(self)] = self

    @property
    def n_waiting(self):
        return len(self.queue)

    cdef int acquire(self, bint is_writer) except -1:
        cdef long thread = PyThread_get_thread_ident()
        if self.depth and self.writer == thread:
            self.depth += 1
            return 0
        if not self.queue and self.try_to_admit(thread, is_writer):
            return 0
        cdef Waiter waiter = Waiter()
        waiter.thread, waiter.is_writer, waiter.gate = thread, is_writer, threading.Lock()
        waiter.gate.acquire()
        self.queue.append(waiter)
        try:
            self.admit_waiting()
            waiter.gate.acquire()
        except BaseException:
            if waiter.is_admitted:
                self.release()
            else:
                self.queue.remove(waiter)
                self.admit_waiting()
            raise
        return 0

    cdef int release(self) except -1:
        if self.depth:
            self.depth -= 1
        else:
            self.n_readers -= 1
        return self.admit_waiting()

    cdef bint try_to_admit(self, long thread, bint is_writer) noexcept:
        if self.depth or is_writer and self.n_readers:
            return False
        self.writer, self.depth = thread, is_writer
        self.n_readers += not is_writer
        return True

    cdef int admit_waiting(self) except -1:
        cdef Waiter waiter
        while self.queue:
            waiter = self.queue[0]
            if not self.try_to_admit(waiter.thread, waiter.is_writer):
                break
            del self.queue[0]
            waiter.is_admitted = True
            waiter.gate.release()
        return 0


@cython.final
cdef class Holding:
    """A context that holds a lock, and yields what `enter()` returns under it.

    While that is None, it lets go of the lock, calls `otherwise()`, and tries again. At the end,
    `leave` gets the value and any error, still under the lock.
    """

    cdef SharedLock lock
    cdef bint is_writer
    cdef object enter, leave, otherwise, value

    def __cinit__(self, SharedLock lock, enter, leave=None, otherwise=None, bint is_writer=False):
        self.lock, self.is_writer = lock, is_writer
        self.enter, self.leave, self.otherwise = enter, leave, otherwise

    @classmethod
    def __class_getitem__(cls, value_type):
        return cls

    def __enter__(self):
        while True:
            self.lock.acquire(self.is_writer)
            try:
                self.value = self.enter()
            finally:
                if self.value is None:
                    self.lock.release()
            if self.value is not None:
                return self.value
            self.otherwise()

    def __exit__(self, kind, error, traceback):
        try:
            if self.leave is not None:
                self.leave(self.value, error)
        finally:
            self.value = None
            self.lock.release()


# A child process has only the thread that forked. So a fork waits until no other is inside a lock.
cdef object all_locks = weakref.WeakValueDictionary()
cdef SharedLock forking = SharedLock()  # two forks must not take the locks in different orders
cdef list held_for_fork = []


def before_fork():
    cdef SharedLock lock
    for lock in [forking, *[reference() for reference in all_locks.valuerefs()]]:
        if lock is not None:
            lock.acquire(True)
            held_for_fork.append(lock)


def after_fork_in_parent():
    cdef SharedLock lock
    cdef list held = held_for_fork[::-1]
    held_for_fork.clear()
    for lock in held:
        lock.release()


def after_fork_in_child():
    cdef SharedLock lock
    for lock in held_for_fork:
        lock.queue.clear()
    after_fork_in_parent()


if hasattr(os, "register_at_fork"):
    # The latest hook runs first. Thread pools and logging take locks in theirs, which a thread that
    # ours waits for may need, so they must be registered earlier.
    import_module("concurrent.futures.thread")
    import_module("logging")
    os.register_at_fork(
        before=before_fork, after_in_parent=after_fork_in_parent, after_in_child=after_fork_in_child
    )
