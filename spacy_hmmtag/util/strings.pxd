"""A quick test that lets the writers pass over most words."""


cdef inline bint is_one_piece(value) except -1:
    """Return whether this is a string that is not empty, and has no whitespace."""
    cdef Py_UCS4 character
    if type(value) is not str:
        return False
    for character in <str>value:
        if not "!" <= character <= "~" and character.isspace():
            return False
    return len(<str>value) > 0
