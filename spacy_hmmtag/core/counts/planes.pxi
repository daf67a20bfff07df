"""Turns the decompressed planes of a model file into numbers and cells, and checks them."""

from libc.stdint cimport int64_t, uint32_t, uint64_t, uint8_t

import numpy as np


cdef struct Planes:
    const uint8_t* of_byte[8]
    size_t size


cdef Planes as_planes(list planes, size_t length) except *:
    """Return pointers to 1 to 8 `bytes`, after checking that each has this length."""
    cdef Planes found
    cdef bytes plane
    found.size = len(planes)
    if not 1 <= found.size <= 8:
        raise ValueError("an array is malformed")
    for i, plane in enumerate(planes):
        if <size_t>len(plane) != length:
            raise ValueError("a table's columns differ in length")
        found.of_byte[i] = plane
    return found


cdef inline uint64_t number_at(const Planes* planes, size_t index) noexcept nogil:
    cdef uint64_t number = planes.of_byte[0][index]
    cdef size_t i
    for i in range(1, planes.size):
        number |= <uint64_t>planes.of_byte[i][index] << 8 * i
    return number


def join_numbers(list planes, size_t length, uint64_t bound):
    """Return the numbers in these bytes, or raise ValueError unless all are below `bound`."""
    cdef Planes source = as_planes(planes, length)
    cdef int64_t[::1] numbers = np.empty(length, np.int64)
    cdef uint64_t highest = 0
    cdef size_t i
    with nogil:
        for i in range(length):
            numbers[i] = number_at(&source, i)
            highest = max(highest, <uint64_t>numbers[i])
    if length and highest >= bound:
        raise ValueError("a number is out of range")
    return numbers.base


def join_fields(list columns, size_t length, list bounds):
    """Return the fields of a table's cells, given each column's planes and its bound.

    A field is a difference from the cell before while all earlier fields' differences are 0.
    """
    cdef size_t column, i, width = len(bounds)
    cdef uint32_t[:, ::1] fields = np.empty((length, width), np.uint32)
    cdef uint8_t[::1] is_like_last = np.ones(length, np.uint8)
    cdef uint64_t stored, value, bound
    cdef bint is_valid = True
    cdef Planes source
    if len(columns) != width:
        raise ValueError("a table has the wrong number of columns")
    for column in range(width):
        source, bound, value = as_planes(columns[column], length), bounds[column], 0
        with nogil:
            for i in range(length):
                stored = number_at(&source, i)
                fields[i, column] = value = stored + value * is_like_last[i]
                is_valid &= (stored < bound) & (value < bound)
                is_like_last[i] &= stored == 0
    if not is_valid:
        raise ValueError("an id is out of range")
    if is_like_last.base[1:].any():
        raise ValueError("a cell is listed twice")
    return fields.base
