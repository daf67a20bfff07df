"""Splitting text at whitespace."""

from libc.stdint cimport int64_t

import numpy as np

from spacy_hmmtag.bulk.batch import Batch, Spacing


def split_at_spaces(list texts):
    """Return a batch in which each line of the texts is a sentence, with spaces between words."""
    cdef Py_ssize_t size = sum([len(text) // 2 + 1 for text in texts])
    cdef int64_t[::1] starts = np.empty(size, np.int64), ends = np.empty(size, np.int64)
    cdef list words = [], lengths = [], text_numbers = []
    cdef Py_ssize_t i, start, first = 0
    cdef Py_UCS4 character
    cdef str line
    for text_number, line in enumerate(texts):
        start = 0
        for i in range(len(line) + 1):
            character = line[i] if i < len(line) else "\n"
            if not character.isspace():
                continue
            if start < i:
                starts[len(words)], ends[len(words)] = start, i
                words.append(line[start:i])
            start = i + 1
            if character == "\n" and first < len(words):
                lengths.append(len(words) - first)
                text_numbers.append(text_number)
                first = len(words)
    spacing = Spacing(
        texts, np.array(text_numbers, np.int64), starts.base[:len(words)], ends.base[:len(words)]
    )
    return Batch(words, np.array(lengths, np.int64), spacing=spacing)
