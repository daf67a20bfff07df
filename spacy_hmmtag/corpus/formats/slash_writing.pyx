"""Write sentences as `word/TAG` text."""

cimport cython
from cpython.unicode cimport PyUnicode_AsUTF8AndSize
from libc.string cimport memcpy

from spacy_hmmtag.util.memory cimport grow, release
from spacy_hmmtag.util.strings cimport is_one_piece

import re

from spacy_hmmtag.corpus.errors import excerpt
from spacy_hmmtag.corpus.formats.line_format import MISSING

SPACE = re.compile(r"\s")


@cython.final
cdef class Utf8Buffer:
    cdef char* data
    cdef size_t size

    def __dealloc__(self):
        release(self.data)

    cdef inline int add(self, str text, char mark) except -1:
        """Append the text, and then an ASCII mark."""
        cdef Py_ssize_t length
        cdef const char* encoded = PyUnicode_AsUTF8AndSize(text, &length)
        self.data = <char*>grow(self.data, self.size + length + 1)
        memcpy(self.data + self.size, encoded, length)
        self.data[self.size + length] = mark
        self.size += length + 1
        return 0


def format_slash_lines(list words, list tags, list lengths):
    """Return a line for each sentence, in UTF-8, given all their words and tags end to end."""
    cdef Utf8Buffer out = Utf8Buffer()
    cdef Py_ssize_t i, length, first = 0
    cdef char mark
    if not len(words) == len(tags) == sum(lengths):
        raise ValueError("The sentences' lengths do not add up to the number of words.")
    for length in lengths:
        for i in range(first, first + length):
            word, tag = words[i], tags[i] or MISSING
            mark = c" " if i + 1 < first + length else c"\n"
            if is_one_piece(word) and is_plain_tag(tag):
                out.add(word, c"/")
                out.add(tag, mark)
            else:
                out.add(escaped(word, tag), mark)
        if not length:
            out.add("", c"\n")
        first += length
    return out.data[:out.size] if out.size else b""


cdef inline bint is_plain_tag(tag) except -1:
    cdef Py_UCS4 character
    if not is_one_piece(tag):
        return False
    for character in <str>tag:
        if character in "/\\":
            return False
    return True


cdef escaped(word, tag):
    """Return `word/TAG` with its spaces escaped, or raise if it could not be read back."""
    token = f"{word}/{tag}"
    if not word or "/" in tag or tag.endswith("\\") or "\n" in token or "\r" in token:
        raise ValueError(
            f"word/TAG text cannot hold the word {excerpt(word)} with the tag {excerpt(tag)}. "
            "Pass --output-format conllu or jsonl."
        )
    return SPACE.sub(r"\\\g<0>", token)
