"""Write a sentence as CoNLL-U: anew, or into the lines that it was read from."""

cimport cython
from libc.stdint cimport uint32_t

from spacy_hmmtag.util.memory cimport grow, release
from spacy_hmmtag.util.strings cimport as_string, as_text, copy_codes, is_one_piece

from spacy_hmmtag.core.bulk.spacing import group_tokens
from spacy_hmmtag.corpus.formats.conllu_layout import CONLLU_COLUMNS
from spacy_hmmtag.corpus.formats.conllu_misc import MISC_KEYS, spacing_field, with_entries
from spacy_hmmtag.corpus.formats.line_format import ATTRIBUTES, MISSING, field_of

cdef Py_ssize_t WIDTH = len(CONLLU_COLUMNS), MISC = CONLLU_COLUMNS.index("misc")
cdef list EMPTY_ROW = [MISSING] * WIDTH


cdef inline as_field(value):
    return value if is_one_piece(value) else field_of(value)


def format_conllu(sentence, columns):
    """Return a sentence as CoNLL-U with these columns filled, and the empty line that ends it."""
    cdef list rows = [], fields
    cdef list in_misc = [each for each in columns if each in MISC_KEYS]
    cdef list targets = [
        (CONLLU_COLUMNS.index(each), ATTRIBUTES[each]) for each in columns if each not in in_misc
    ]
    for word in sentence.words:
        fields = EMPTY_ROW[:]
        fields[0], fields[1] = str(len(rows) + 1), as_field(word.form)
        for place, attribute in targets:
            fields[place] = as_field(getattr(word, attribute))
        rows.append(fields)
    lines = rows
    if sentence.text is not None:
        lines = [[f"# text = {' '.join(sentence.text.split())}"], *with_spacing(rows, sentence)]
    for fields, word in zip(rows, sentence.words) if in_misc else ():
        fields[MISC] = with_entries(fields[MISC], word, in_misc)
    return "\n".join(["\t".join(fields) for fields in lines] + ["\n"])


cdef list with_spacing(list rows, sentence):
    """Return the words' rows with a range before each multiword token, and with MISC filled."""
    cdef list token, fields, spaced = [], tokens = group_tokens(sentence.words)
    cdef Py_ssize_t i, start, end, last, first = 0, offset = sentence.start
    text, before = sentence.text, sentence.space_before
    for i in range(len(tokens)):
        token = tokens[i]
        start, end = (token[0].start or 0) - offset, (token[len(token) - 1].end or 0) - offset
        fields, last, spelling = rows[first], first + len(token), text[start:end]
        if len(token) > 1:
            fields = [f"{first + 1}-{last}", " ".join(spelling.split()), *EMPTY_ROW[2:]]
            spaced.append(fields)
        after = sentence.space_after
        if i + 1 < len(tokens):
            after = text[end:(tokens[i + 1][0].start or 0) - offset]
        if before or after != " " or not is_one_piece(spelling):
            fields[MISC] = spacing_field(before, spelling, after)
        spaced += rows[first:last]
        first, before = last, ""
    return spaced


@cython.final
cdef class TextBuffer:
    cdef uint32_t* data
    cdef Py_ssize_t size

    def __dealloc__(self):
        release(self.data)

    cdef int add(self, str text, Py_ssize_t start, Py_ssize_t end) except -1:
        """Append `text[start:end]`."""
        self.data = <uint32_t*>grow(self.data, (self.size + end - start) * sizeof(uint32_t))
        copy_codes(as_text(text), start, end, self.data + self.size)
        self.size += end - start
        return 0


@cython.boundscheck(True)
def filled_paragraph(list paragraph, list places, list sentences, dict targets):
    """Return the verbatim lines, with the words' attributes `targets` in those at `places`."""
    cdef TextBuffer out = TextBuffer()
    cdef list words = sentences[0].words if sentences else []
    cdef list attributes = [targets.get(place) for place in range(max(targets) + 1)]
    cdef Py_ssize_t at, word = 0
    cdef str line
    for at, line in enumerate(paragraph):
        if word < len(places) and at == <Py_ssize_t>places[word]:
            add_filled(out, line, words[word], attributes)
            word += 1
        else:
            out.add(line, 0, len(line))
    return as_string(out.data, out.size)


cdef int add_filled(TextBuffer out, str line, word, list attributes) except -1:
    """Append the line, with the word's attribute in each field for which one is named."""
    cdef Py_ssize_t end, start = 0, copied = 0
    cdef str value
    for attribute in attributes:
        end = start
        while end < len(line) and line[end] not in "\t\r\n":
            end += 1
        if attribute is not None:
            value = as_field(getattr(word, attribute))
            out.add(line, copied, start)
            out.add(value, 0, len(value))
            copied = end
        start = min(end + 1, len(line))
    return out.add(line, copied, len(line))
