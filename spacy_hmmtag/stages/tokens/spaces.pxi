"""Splitting text at whitespace."""

from libc.stdint cimport int64_t

import sys

import numpy as np

from spacy_hmmtag.core.bulk.batch import Batch, Spacing


cdef inline bint is_space(str line, Py_ssize_t start, Py_ssize_t i) noexcept:
    """Return whether the word from `start` on ends here. A no-break space may lie inside it."""
    if i == len(line) or not line[i].isspace():
        return i == len(line)
    if line[i] not in "\xa0\u2007\u202f" or i == start or i + 1 == len(line):
        return True
    return not (line[i - 1].isalnum() and line[i + 1].isalnum())


def split_at_spaces(list texts, Py_ssize_t max_word=sys.maxsize):
    """Return a batch in which each line of the texts is a sentence, with spaces between words.

    A word is also cut after `max_word` characters.
    """
    cdef Py_ssize_t size = sum([len(text) // 2 + len(text) // max_word + 1 for text in texts])
    cdef int64_t[::1] starts = np.empty(size, np.int64), ends = np.empty(size, np.int64)
    cdef list words = [], lengths = [], text_numbers = []
    cdef Py_ssize_t i, start, first = 0
    cdef Py_UCS4 character
    cdef str line
    for text_number, line in enumerate(texts):
        start = 0
        for i in range(len(line) + 1):
            character = line[i] if i < len(line) else "\n"
            if not is_space(line, start, i) and i - start < max_word:
                continue
            if start < i:
                starts[len(words)], ends[len(words)] = start, i
                words.append(line[start:i])
            start = i + is_space(line, start, i)
            if character in "\n\r" and first < len(words):
                lengths.append(len(words) - first)
                text_numbers.append(text_number)
                first = len(words)
    spacing = Spacing(
        texts, np.array(text_numbers, np.int64), starts.base[:len(words)], ends.base[:len(words)]
    )
    return Batch(words, np.array(lengths, np.int64), spacing=spacing)
