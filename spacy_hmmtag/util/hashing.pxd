"""Hashes that are the same on every machine, because the guesser's saved weights rely on them."""

from libc.stdint cimport uint32_t, uint64_t


cdef inline uint64_t mix(uint64_t state, uint64_t value) noexcept nogil:
    """Return the hash `state` with one more value mixed into it."""
    state = (state ^ value) * 0x9E3779B97F4A7C15ULL
    return state ^ (state >> 32)


cdef inline uint64_t hash_text(const uint32_t* text, size_t length) noexcept nogil:
    """Return the hash of a string of code points."""
    cdef uint64_t state = 0x243F6A8885A308D3ULL
    cdef size_t i
    for i in range(length):
        state = mix(state, text[i])
    return state


cdef inline void hash_two(
    const uint32_t* first, const uint32_t* second, size_t length, uint64_t* codes
) noexcept nogil:
    """Write the `hash_text` of two strings of one length, in the time of one."""
    cdef uint64_t a = hash_text(NULL, 0), b = a
    cdef size_t i
    for i in range(length):
        a, b = mix(a, first[i]), mix(b, second[i])
    codes[0], codes[1] = a, b
