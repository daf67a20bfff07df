"""Write a sentence as CoNLL-U: anew, or into the lines that it was read from."""

cimport cython

from spacy_hmmtag.util.strings cimport is_one_piece

from spacy_hmmtag.bulk.spacing import group_tokens
from spacy_hmmtag.corpus.formats.conllu_layout import CONLLU_COLUMNS
from spacy_hmmtag.corpus.formats.conllu_spacing import spacing_field
from spacy_hmmtag.corpus.formats.line_format import ATTRIBUTES, MISSING, field_of

cdef Py_ssize_t WIDTH = len(CONLLU_COLUMNS), MISC = CONLLU_COLUMNS.index("misc")
cdef list EMPTY_ROW = [MISSING] * WIDTH


cdef inline as_field(value):
    return value if is_one_piece(value) else field_of(value)


def format_conllu(sentence, columns):
    """Return a sentence as CoNLL-U with these columns filled, and the empty line that ends it."""
    cdef list rows = [], fields
    cdef list targets = [(CONLLU_COLUMNS.index(each), ATTRIBUTES[each]) for each in columns]
    for word in sentence.words:
        fields = EMPTY_ROW[:]
        fields[0], fields[1] = str(len(rows) + 1), as_field(word.form)
        for place, attribute in targets:
            fields[place] = as_field(getattr(word, attribute))
        rows.append(fields)
    if sentence.text is not None:
        rows = [[f"# text = {' '.join(sentence.text.split())}"], *with_spacing(rows, sentence)]
    return "\n".join(["\t".join(fields) for fields in rows] + ["\n"])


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


@cython.boundscheck(True)
def filled_paragraph(list paragraph, list places, list sentences, dict targets):
    """Return the verbatim lines, with the words' attributes `targets` in those at `places`."""
    cdef str line, text
    cdef list fields
    for at, word in zip(places, sentences[0].words if sentences else (), strict=True):
        line = paragraph[at]
        text = line.rstrip("\r\n")
        fields = text.split("\t")
        for place, attribute in targets.items():
            fields[place] = as_field(getattr(word, attribute))
        paragraph[at] = "\t".join(fields) + line[len(text):]
    return "".join(paragraph)
