"""A batch as one matrix of ids, which counting and scoring both read."""

cimport cython
from libc.stdint cimport int64_t, uint32_t

from spacy_hmmtag.util.memory cimport data_of, grow, release

import numpy as np


@cython.final
cdef class EncodedBatch:
    """A matrix with a line for each token and a column for each `Column`.

    MARGIN lines of zeros, which stand for the boundary, lie on both sides of each sentence. Tags
    start out ABSENT. One of these is made for every call, however short, so it uses NumPy as little
    as it can.
    """

    def __init__(self, WordStore store, batch):
        cdef list words = batch.words, lengths = batch.lengths.tolist()
        cdef size_t s, i, token, n_words = len(words)
        self.words, self.n_sentences = store, len(lengths)
        self.ends = <size_t*>grow(NULL, self.n_sentences * sizeof(size_t))
        for s in range(self.n_sentences):
            self.n_tokens += <size_t>lengths[s]
            self.ends[s] = self.n_tokens
        if self.n_tokens != n_words:
            raise ValueError("The sentences' lengths do not add up to the number of words.")
        cdef size_t n_lines = self.n_tokens + MARGIN * (self.n_sentences + 1)
        self.memory = bytearray(n_lines * <int>N_COLUMNS * sizeof(uint32_t))
        self.values = <uint32_t*><char*>self.memory

        cdef WordType* found[GROUP]
        cdef EncodedSentence sentence
        cdef uint32_t* line
        for s in range(self.n_sentences):
            sentence = self.sentence(s)
            for i in range(sentence.length):
                line, token = line_of(sentence, i), sentence.first_token + i
                if token % GROUP == 0:
                    store.find_words(words, token, min(n_words - token, <size_t>GROUP), found)
                set_word(line, found[token % GROUP])
                line[<int>TAG] = line[<int>UPOS] = ABSENT
                line[<int>PLACE] = FIRST * (i == 0) + LAST * (i + 1 == sentence.length)

    def __dealloc__(self):
        release(self.ends)

    cdef EncodedSentence sentence(self, size_t index) noexcept nogil:
        cdef size_t first = self.ends[index - 1] if index else 0
        return EncodedSentence(
            self.values + (first + MARGIN * (index + 1)) * <int>N_COLUMNS,
            self.ends[index] - first,
            first,
        )

    @property
    def matrix(self):
        """A view of the matrix, which can be written to."""
        return np.frombuffer(self.memory, np.uint32).reshape(-1, <int>N_COLUMNS)

    @property
    def token_lines(self):
        """The number of each token's line in the matrix."""
        lines = np.empty(self.n_tokens, np.int64)
        cdef int64_t* out = <int64_t*>data_of(lines)
        cdef size_t s, token
        for s in range(self.n_sentences):
            for token in range(self.ends[s - 1] if s else 0, self.ends[s]):
                out[token] = token + MARGIN * (s + 1)
        return lines

    @property
    def end_lines(self):
        """The number of the boundary line that follows each sentence."""
        return np.array(
            [self.ends[s] + MARGIN * (s + 1) for s in range(self.n_sentences)], np.int64
        )

    def column(self, int column):
        """Return a copy of one column, with a value for each token and no boundary lines."""
        values = np.empty(self.n_tokens, np.uint32)
        cdef uint32_t* out = <uint32_t*>data_of(values)
        cdef EncodedSentence sentence
        cdef size_t s, i
        for s in range(self.n_sentences):
            sentence = self.sentence(s)
            for i in range(sentence.length):
                out[sentence.first_token + i] = line_of(sentence, i)[column]
        return values

    def set_column(self, int column, values):
        """Write an array with a value for each token, or one number for all, to a column."""
        cdef bint is_one = isinstance(values, int)
        array = np.array([values] if is_one else values, np.uint32)
        if not is_one and len(array) != self.n_tokens:
            raise ValueError("A column needs one value for each word.")
        cdef const uint32_t* source = <uint32_t*>data_of(array)
        cdef EncodedSentence sentence
        cdef size_t s, i
        for s in range(self.n_sentences):
            sentence = self.sentence(s)
            for i in range(sentence.length):
                line_of(sentence, i)[column] = source[0 if is_one else sentence.first_token + i]
