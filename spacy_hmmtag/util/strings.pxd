"""Python's strings as kernels read them."""

from cpython.unicode cimport (
    PyUnicode_4BYTE_KIND,
    PyUnicode_DATA,
    PyUnicode_FromKindAndData,
    PyUnicode_FromObject,
    PyUnicode_KIND,
)
from libc.stdint cimport uint32_t


cdef extern from "Python.h" nogil:
    # These only read a string, or Unicode's constant tables.
    Py_UCS4 PyUnicode_READ(int kind, const void* data, Py_ssize_t index)
    bint Py_UNICODE_ISSPACE(Py_UCS4)
    uint32_t Py_UNICODE_TOLOWER(uint32_t)


cdef struct Text:
    # A Python string's code points, which can be read without the GIL while the string lives.
    int kind
    const void* data
    Py_ssize_t length


cdef inline Text as_text(str string) except *:
    cdef Py_ssize_t length = len(string)
    return Text(PyUnicode_KIND(string), PyUnicode_DATA(string), length)


cdef inline str exact(string):
    """Return a string, or an instance of a subclass, as a plain `str` with the same characters."""
    return string if type(string) is str else PyUnicode_FromObject(string)


cdef inline size_t size_of(str string) noexcept:
    """Return about how many bytes the string takes."""
    return 80 + len(string) * PyUnicode_KIND(string)


cdef inline Py_UCS4 character_at(Text text, Py_ssize_t index) noexcept nogil:
    return PyUnicode_READ(text.kind, text.data, index)


cdef inline uint32_t lower_case(uint32_t character) noexcept nogil:
    if character < 0x80:
        return character + 32 * (character - c"A" < 26U)
    return Py_UNICODE_TOLOWER(character)


cdef inline void copy_codes(
    Text text, Py_ssize_t start, Py_ssize_t end, uint32_t* out
) noexcept nogil:
    """Write the code points of `text[start:end]` to `out`."""
    cdef Py_ssize_t i
    for i in range(end - start):
        out[i] = character_at(text, start + i)


cdef inline str as_string(const uint32_t* codes, size_t length):
    return PyUnicode_FromKindAndData(PyUnicode_4BYTE_KIND, codes, length)


cdef inline bint is_one_piece(value) except -1:
    """Return whether this is a string that is not empty, and has no whitespace."""
    cdef Py_UCS4 character
    if type(value) is not str:
        return False
    for character in <str>value:
        if not "!" <= character <= "~" and character.isspace():
            return False
    return len(<str>value) > 0
