"""Sentences as one matrix of ids, a line for each token, which counting and scoring both read."""

from libc.string cimport memcpy

from spacy_hmmtag.counts.forms cimport N_SPELLINGS
from spacy_hmmtag.counts.symbols cimport ABSENT

import numpy as np


cdef class Batch:
    """Tags start out ABSENT. `token_lines` and `end_lines` index the matrix."""

    def __init__(self, Forms forms, text):
        cdef list words = text.words
        cdef uint32_t[::1] numbers = np.empty(len(words), np.uint32)
        cdef size_t i, s
        for i in range(len(words)):
            numbers[i] = forms.number(words[i])
        if text.index is not None:
            numbers = numbers.base[text.index]
        self.forms, self.n_tokens, self.n_sentences = forms, len(numbers), len(text.lengths)
        self.ends = text.lengths.cumsum()
        if self.n_tokens != (self.ends[self.n_sentences - 1] if self.n_sentences else 0):
            raise ValueError("The sentences' lengths do not add up to the number of words.")

        self.matrix = np.zeros(
            (self.n_tokens + MARGIN * (self.n_sentences + 1), N_COLUMNS), np.uint32
        )
        self.token_lines = np.empty(self.n_tokens, np.int64)
        self.end_lines = np.empty(self.n_sentences, np.int64)
        cdef uint32_t[:, ::1] matrix = self.matrix
        cdef int64_t[::1] token_lines = self.token_lines, end_lines = self.end_lines
        cdef Sentence sentence
        cdef uint32_t* line
        self.values = &matrix[0, 0]
        with nogil:
            forms.describe_new()
            for s in range(self.n_sentences):
                sentence = self.sentence(s)
                end_lines[s] = self.ends[s] + MARGIN * (s + 1)
                for i in range(sentence.length):
                    token_lines[sentence.first_token + i] = end_lines[s] - sentence.length + i
                    line = line_of(sentence, i)
                    line[<int>FORM] = numbers[sentence.first_token + i]
                    memcpy(
                        line, forms.items[line[<int>FORM]].spellings, N_SPELLINGS * sizeof(uint32_t)
                    )
                    line[<int>TAG] = line[<int>UPOS] = ABSENT
                    line[<int>PLACE] = FIRST * (i == 0) + LAST * (i + 1 == sentence.length)

    cdef Sentence sentence(self, size_t index) noexcept nogil:
        cdef size_t first = self.ends[index - 1] if index else 0
        return Sentence(
            self.values + (first + MARGIN * (index + 1)) * <int>N_COLUMNS,
            self.ends[index] - first,
            first,
        )

    def column(self, int column):
        return self.matrix[self.token_lines, column]

    def set_column(self, int column, values):
        self.matrix[self.token_lines, column] = values
