"""Keeps the probabilities of equation 12 of docs/models.md for a later stage."""

cimport cython

from spacy_hmmtag.util.memory cimport grow, release

cdef double MIN_MARGINAL = 0.001


@cython.final
cdef class Marginals:
    """The likely tags of one word after another, each in the order of the tags' names."""

    def __cinit__(self):
        self.starts = <size_t*>grow(NULL, sizeof(size_t))
        self.clear()

    def __dealloc__(self):
        release(self.items)
        release(self.starts)

    cdef void clear(self) noexcept nogil:
        self.starts[0] = self.n_words = 0

    cdef int skip_word(self) except -1 nogil:
        """Append a word with no tags."""
        self.n_words += 1
        self.starts = <size_t*>grow(self.starts, (self.n_words + 1) * sizeof(size_t))
        self.starts[self.n_words] = self.starts[self.n_words - 1]
        return 0

    cdef int add_word(self, Lattice lattice, Posteriors posteriors, size_t column) except -1 nogil:
        """Append the word in this column of a lattice that has just been searched."""
        cdef size_t node, first = lattice.starts[column], end = lattice.starts[column + 1]
        self.skip_word()
        cdef size_t* size = self.starts + self.n_words
        self.items = <Marginal*>grow(self.items, (size[0] + end - first) * sizeof(Marginal))
        for node in range(first, end):
            self.items[size[0]] = Marginal(lattice.nodes[node].tag, posteriors.of_node[node])
            size[0] += posteriors.of_node[node] >= MIN_MARGINAL
        return 0
