"""Python's strings as kernels read them."""

from cpython.unicode cimport PyUnicode_DATA, PyUnicode_KIND


cdef extern from "Python.h" nogil:
    Py_UCS4 PyUnicode_READ(int kind, const void* data, Py_ssize_t index)


cdef struct Text:
    # A Python string's code points, which can be read without the GIL while the string lives.
    int kind
    const void* data
    Py_ssize_t length


cdef inline Text as_text(str string) except *:
    cdef Py_ssize_t length = len(string)
    return Text(PyUnicode_KIND(string), PyUnicode_DATA(string), length)


cdef inline Py_UCS4 character_at(Text text, Py_ssize_t index) noexcept nogil:
    return PyUnicode_READ(text.kind, text.data, index)


cdef inline bint is_one_piece(value) except -1:
    """Return whether this is a string that is not empty, and has no whitespace."""
    cdef Py_UCS4 character
    if type(value) is not str:
        return False
    for character in <str>value:
        if not "!" <= character <= "~" and character.isspace():
            return False
    return len(<str>value) > 0
