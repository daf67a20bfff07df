"""Cuts well-formed CoNLL-U into paragraphs and fields in bulk. `conllu.py` reads all the rest."""

cimport cython


def scan(str text, Py_ssize_t number, Py_ssize_t width, unquote):
    """Return the text's first paragraphs, their length, and whether it stopped at an odd line.

    A paragraph is its first line's number, its verbatim lines, its words' fields by line number,
    and its other lines. The text starts at line `number`, and a row has `width` fields, of which
    the first is the id. `unquote` is applied to each line that has a quotation mark.
    """
    cdef list paragraphs = [], verbatim = [], others = [], fields
    cdef dict rows = {}
    cdef Py_ssize_t at, start = 0, done = 0
    cdef bint has_quote = False
    cdef Py_UCS4 character
    cdef str line
    for at in range(len(text)):
        character = text[at]
        has_quote |= character == '"'
        if character == "\ufeff" or character == "\r" and text[at + 1:at + 2] != "\n":
            return paragraphs, done, True
        if character != "\n":
            continue
        verbatim.append(text[start:at + 1])
        line = text[start:at - (at > start and text[at - 1] == "\r")]
        line = unquote(line) if has_quote else line
        if not line:
            paragraphs.append((number + 1 - len(verbatim), verbatim, rows, others))
            verbatim, rows, others, done = [], {}, [], at + 1
        elif line[0] == "#":
            others.append(line)
        else:
            fields = line.split("\t")
            if len(fields) == width and whole_number(fields[0]) == len(rows) + 1:
                rows[number] = fields
            elif len(fields) == width and is_range_or_empty_node(fields[0]):
                others.append(line)
            else:
                return paragraphs, done, True
        start, number, has_quote = at + 1, number + 1, False
    return paragraphs, done, False


cdef Py_ssize_t whole_number(str field) noexcept:
    """Return the number that the field is in its usual spelling, or else -1."""
    cdef Py_ssize_t value = 0
    cdef Py_UCS4 digit
    if not 0 < len(field) < 9 or len(field) > 1 and field[0] == "0":
        return -1
    for digit in field:
        if not "0" <= digit <= "9":
            return -1
        value = 10 * value + <int>digit - ord("0")
    return value


cdef bint is_range_or_empty_node(str field) except -1:
    first, _, last = field.replace(".", "-").partition("-")
    return min(whole_number(first), whole_number(last)) >= 0


@cython.boundscheck(True)
def column_of(dict rows, Py_ssize_t place):
    """Return each row's field at this place, without blanks around it."""
    cdef list row, values = []
    cdef str value
    for row in rows.values():
        value = row[place]
        if value and (value[0].isspace() or value[len(value) - 1].isspace()):
            value = value.strip()
        values.append(value)
    return values
