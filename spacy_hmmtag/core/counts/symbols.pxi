"""Strings as small integers, which kernels can look up without the GIL."""

cimport cython
from cpython.unicode cimport PyUnicode_AsUCS4
from libc.stdint cimport int64_t, uint32_t, uint64_t
from libc.stdlib cimport free
from libc.string cimport memcpy

from spacy_hmmtag.util.hashing cimport hash_text
from spacy_hmmtag.util.memory cimport grow, release, zeros_for_hashing
from spacy_hmmtag.util.strings cimport as_string

import numpy as np

cdef uint32_t* write_text(str string, uint32_t* buffer, size_t offset) except NULL:
    """Copy the code points to `offset` in a growable buffer, and return the buffer."""
    buffer = <uint32_t*>grow(buffer, (offset + len(string)) * sizeof(uint32_t))
    PyUnicode_AsUCS4(string, <Py_UCS4*>(buffer + offset), len(string), 0)
    return buffer


cdef inline bint are_equal(const uint32_t* a, const uint32_t* b, size_t length) noexcept nogil:
    cdef size_t i
    for i in range(length):  # for a few characters, this is quicker than a call of memcmp
        if a[i] != b[i]:
            return False
    return True


def hash_codes(strings, uint32_t bound):
    """Return a hash below `bound` for each string, the same on every machine."""
    cdef uint32_t[::1] codes = np.empty(len(strings), np.uint32)
    cdef uint32_t* buffer = NULL
    cdef Py_ssize_t i
    try:
        for i, string in enumerate(strings):
            buffer = write_text(string, buffer, 0)
            codes[i] = hash_text(buffer, len(string)) % bound
    finally:
        release(buffer)
    return codes.base


@cython.final
cdef class Symbols:
    """A hash table that numbers strings from 1, in the order of their arrival."""

    def __cinit__(self):
        self.text = <uint32_t*>grow(NULL, 0)
        self.starts = <size_t*>grow(NULL, 2 * sizeof(size_t))
        self.starts[0] = self.starts[1] = 0
        self.size = 1
        self.rehash(64)

    def __dealloc__(self):
        release(self.text)
        release(self.starts)
        free(self.buckets)

    def __len__(self):
        return self.size

    cdef uint32_t find(self, const uint32_t* text, size_t length) noexcept nogil:
        """Return the string's id, or ABSENT."""
        return symbol_of(self, hash_text(text, length))

    cdef uint32_t of_string(self, str string) except 0:
        """Do what `find` does, for a Python string."""
        cdef uint32_t* text = write_text(string, NULL, 0)
        cdef uint32_t symbol = self.find(text, len(string))
        release(text)
        return symbol

    cdef uint32_t add(self, const uint32_t* text, size_t length) except 0 nogil:
        """Return the string's id, adding the string if it is new."""
        return self.add_hashed(text, length, hash_text(text, length))

    cdef uint32_t add_hashed(
        self, const uint32_t* text, size_t length, uint64_t code
    ) except 0 nogil:
        cdef size_t end = self.starts[self.size]
        self.reserve(1)
        cdef size_t slot = code & self.mask
        cdef size_t* span
        while self.buckets[slot].symbol:
            span = self.starts + self.buckets[slot].symbol
            if self.buckets[slot].code == code and span[1] - span[0] == length:
                if are_equal(self.text + span[0], text, length):
                    return self.buckets[slot].symbol
            slot = (slot + 1) & self.mask
        self.text = <uint32_t*>grow(self.text, (end + length) * sizeof(uint32_t))
        self.starts = <size_t*>grow(self.starts, (self.size + 2) * sizeof(size_t))
        memcpy(self.text + end, text, length * sizeof(uint32_t))
        self.starts[self.size + 1] = end + length
        self.buckets[slot] = Bucket(self.size, code)
        self.size += 1
        return self.size - 1

    cdef int reserve(self, size_t extra) except -1 nogil:
        """Make sure that this many more strings leave over a third of the buckets free."""
        cdef size_t capacity = self.mask + 1
        while 5 * (self.size + extra) > 3 * capacity:
            capacity *= 2
        return self.rehash(capacity) if capacity > self.mask + 1 else 0

    cdef int rehash(self, size_t capacity) except -1 nogil:
        """Rebuild the hash table with `capacity` buckets, which must be a power of two."""
        cdef Bucket* buckets = <Bucket*>zeros_for_hashing(capacity * sizeof(Bucket))
        cdef size_t i, slot
        if buckets == NULL:
            with gil:
                raise MemoryError()
        for i in range(self.mask + 1 if self.buckets else 0):
            if self.buckets[i].symbol:
                slot = self.buckets[i].code & (capacity - 1)
                while buckets[slot].symbol:
                    slot = (slot + 1) & (capacity - 1)
                buckets[slot] = self.buckets[i]
        free(self.buckets)
        self.buckets, self.mask = buckets, capacity - 1
        return 0

    cdef uint64_t hash_of(self, uint32_t symbol) noexcept nogil:
        """Return the hash of the symbol's string, which unlike its id is the same in all models."""
        cdef size_t* span = self.starts + symbol
        return hash_text(self.text + span[0], span[1] - span[0])

    def ids(self, strings, *, bint add=False):
        """Return the id of each string. A new string is added if `add` is set, or is ABSENT."""
        cdef uint32_t[::1] ids = np.empty(len(strings), np.uint32)
        cdef uint32_t* buffer = NULL
        cdef Py_ssize_t i
        try:
            for i, string in enumerate(strings):
                buffer = write_text(string, buffer, 0)
                ids[i] = self.add(buffer, len(string)) if add else self.find(buffer, len(string))
        finally:
            release(buffer)
        return ids.base

    def extend(self, const uint32_t[::1] text, const int64_t[::1] ends):
        """Add the strings that lie end to end in `text`, given where each ends."""
        cdef uint64_t[::1] codes = np.empty(len(ends), np.uint64)
        cdef Py_ssize_t i, start = 0, size = len(ends)
        with nogil:
            self.reserve(size)
            self.text = <uint32_t*>grow(self.text, (self.starts[self.size] + text.shape[0]) * 4)
            for i in range(size):
                codes[i], start = hash_text(&text[start], ends[i] - start), ends[i]
            start = 0
            for i in range(size):
                fetch_symbol(self, codes[min(i + LOOK_AHEAD, size - 1)])
                self.add_hashed(&text[start], ends[i] - start, codes[i])
                start = ends[i]

    def strings(self, const uint32_t[::1] ids):
        """Return the string of each id."""
        cdef size_t* span
        cdef Py_ssize_t i
        strings = []
        for i in range(len(ids)):
            if ids[i] >= self.size:
                raise IndexError(f"No symbol {ids[i]}")
            span = self.starts + ids[i]
            strings.append(as_string(self.text + span[0], span[1] - span[0]))
        return strings

    def translate(self, Symbols other, *, bint add):
        """Return an array from `other`'s ids to ours. New strings are treated as in `ids`."""
        cdef uint32_t[::1] ids = np.zeros(other.size, np.uint32)
        cdef uint32_t symbol
        cdef uint32_t* text
        cdef size_t length
        for symbol in range(1, other.size):
            text = other.text + other.starts[symbol]
            length = other.starts[symbol + 1] - other.starts[symbol]
            ids[symbol] = self.add(text, length) if add else self.find(text, length)
        return ids.base
