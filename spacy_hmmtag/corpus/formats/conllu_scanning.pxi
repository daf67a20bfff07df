"""Cuts well-formed CoNLL-U into paragraphs and columns in bulk. `conllu.py` reads the rest."""

from spacy_hmmtag.util.strings cimport Text, as_text, character_at


def scan(str text, Py_ssize_t number, Py_ssize_t width, unquote):
    """Return the text's first paragraphs, their length, and whether it stopped at an odd line.

    A paragraph is its first line's number, its verbatim lines, its words' lines by their numbers,
    and its other lines. The text starts at line `number`, and a row has `width` fields, of which
    the first is the id. `unquote` is applied to each line that has a quotation mark.
    """
    cdef list paragraphs = [], verbatim = [], others = []
    cdef dict rows = {}
    cdef Py_ssize_t at, end, start = 0, done = 0, n_fields = 1
    cdef Text codes = as_text(text)
    cdef bint has_quote = False
    cdef Py_UCS4 character
    cdef str line
    for at in range(len(text)):
        character = character_at(codes, at)
        if '"' < character < "\ufeff":
            continue
        n_fields += character == "\t"
        has_quote |= character == '"'
        if character == "\ufeff" or character == "\r" and text[at + 1:at + 2] != "\n":
            return paragraphs, done, True
        if character != "\n":
            continue
        line, end = text[start:at + 1], at - (at > start and text[at - 1] == "\r")
        verbatim.append(line)
        if end == start:
            paragraphs.append((number + 1 - len(verbatim), verbatim, rows, others))
            verbatim, rows, others, done = [], {}, [], at + 1
        else:
            line = unquote(text[start:end]) if has_quote else line
            if n_fields == width and word_id(line) == len(rows) + 1:
                rows[number] = line
            elif line[:1] == "#" or n_fields == width and is_range_or_empty_node(line):
                others.append(line.rstrip("\r\n"))
            else:
                return paragraphs, done, True
        start, number, n_fields, has_quote = at + 1, number + 1, 1, False
    return paragraphs, done, False


cdef Py_ssize_t word_id(str line) noexcept:
    """Return the line's first field if it is a number in its usual spelling, or else -1."""
    cdef Py_ssize_t value = 0
    cdef Py_UCS4 digit
    for digit in line:
        if digit == "\t":
            return value
        if not "0" <= digit <= "9" or value > 10_000_000 or not value and digit == "0":
            break
        value = 10 * value + <int>digit - ord("0")
    return -1


cdef bint is_range_or_empty_node(str line) except -1:
    first, _, last = line.partition("\t")[0].replace(".", "-").partition("-")
    return first.isdecimal() and last.isdecimal()


def column_of(lines, Py_ssize_t place):
    """Return each line's tab-separated field at this place, without blanks around it."""
    cdef list values = []
    cdef str line
    cdef Py_ssize_t start, end, n_tabs
    cdef Text codes
    for line in lines:
        codes, start, n_tabs = as_text(line), 0, 0
        while n_tabs < place and start < codes.length:
            n_tabs += character_at(codes, start) == "\t"
            start += 1
        end = start
        while end < codes.length and character_at(codes, end) != "\t":
            end += 1
        while start < end and line[start].isspace():
            start += 1
        while start < end and line[end - 1].isspace():
            end -= 1
        values.append(line[start:end])
    return values
