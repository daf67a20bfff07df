"""One sentence's candidate tags and their scores, which is all that a decoder knows of a model.

A lattice supplies the score sᵢ(a, b, c) that Equation 11 of docs/models.md maximises.
"""

from libc.stdint cimport uint32_t

from spacy_hmmtag.util.memory cimport grow, release


cdef class Lattice:
    """A column of nodes for each word, between two columns that hold the boundary.

    A path's score is the sum of its nodes' scores, of `pair_score` for each two neighbouring nodes,
    and of `transitions_after`, times `transition_weight`, for each run of three tags. Each model is
    a subclass that supplies them.
    """

    def __dealloc__(self):
        release(self.nodes)
        release(self.starts)

    def follow(self, statistics):
        """Catch up with a correction that left the tags and the guessers as they were."""
        raise NotImplementedError()

    cdef int prepare(self, EncodedSentence sentence) except -1 nogil:
        """Work out the facts about a sentence's words, ahead of `fill`. It is never required."""
        return 0

    cdef int fill(self, EncodedSentence sentence) except -1 nogil:
        """Build the columns for a sentence.

        A subclass calls `begin`, then `open_column` and `close_column` for each word, and then
        `add_boundary`.
        """
        with gil:
            raise NotImplementedError()

    cdef double pair_score(self, size_t column, const Node* left, const Node* right) noexcept nogil:
        """Return the score of two neighbouring nodes, of which `right` lies in `column`."""
        return 0

    cdef int transitions_after(
        self, uint32_t before, uint32_t left, NextTags* tags
    ) except -1 nogil:
        """Set `tags` to the scores after these two. Below order 3, `before` must not matter."""
        with gil:
            raise NotImplementedError()

    cdef int begin(self, size_t length) except -1 nogil:
        """Start a lattice for `length` words, and add its first boundary column."""
        self.starts = <size_t*>grow(self.starts, (length + 3) * sizeof(size_t))
        self.starts[0] = self.n_columns = 0
        return self.add_boundary()

    cdef Node* open_column(self, size_t capacity) except NULL nogil:
        """Return room for up to `capacity` nodes, which the caller writes."""
        cdef size_t start = self.starts[self.n_columns]
        self.nodes = <Node*>grow(self.nodes, (start + capacity) * sizeof(Node))
        return self.nodes + start

    cdef void close_column(self, size_t size) noexcept nogil:
        """End the open column, keeping its first `size` nodes."""
        self.starts[self.n_columns + 1] = self.starts[self.n_columns] + size
        self.n_columns += 1

    cdef int add_boundary(self) except -1 nogil:
        self.open_column(1)[0] = Node(BOUNDARY, ABSENT, 0)
        self.close_column(1)
        return 0
