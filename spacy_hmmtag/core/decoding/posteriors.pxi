"""The forward-backward algorithm, which gives the probability of each node, state and arc.

Equation 12 of docs/models.md.
"""

from libc.math cimport exp, log
from libc.string cimport memset

from spacy_hmmtag.util.memory cimport grow, release


cdef class Posteriors:
    """The probabilities for one sentence, from a trellis that was searched with `keep_arcs`."""

    def __dealloc__(self):
        release(self.of_node)
        release(self.of_state)
        release(self.of_arc)
        release(self.forward)

    cdef int run_forward(self, Trellis trellis) except -1 nogil:
        """Run the forward pass of equation 12, and set `log_total` to log Z.

        `of_arc` is left holding each arc's share of the forward sum of the state that it enters.

        A forward sum is kept as a multiple of the state's best path, and each column is scaled to a
        maximum of 1, so that no length of sentence underflows or overflows.
        """
        cdef State* states = trellis.states
        cdef size_t column, state, arc
        cdef const Arc* step
        cdef double total, largest
        self.forward = <double*>grow(self.forward, trellis.n_states * sizeof(double))
        self.of_arc = <double*>grow(self.of_arc, trellis.n_arcs * sizeof(double))
        self.forward[0] = 1
        self.log_total = states[trellis.n_states - 1].best
        for column in range(1, trellis.n_columns):
            largest = 0
            for state in range(trellis.starts[column], trellis.starts[column + 1]):
                total = 0
                for arc in range(states[state].first_arc, states[state + 1].first_arc):
                    step = trellis.arcs + arc
                    self.of_arc[arc] = self.forward[step.source]
                    if step.source != states[state].back:
                        self.of_arc[arc] *= exp(
                            states[step.source].best + step.score - states[state].best
                        )
                    total += self.of_arc[arc]
                for arc in range(states[state].first_arc, states[state + 1].first_arc):
                    self.of_arc[arc] = self.of_arc[arc] / total if total else 0
                self.forward[state] = total
                largest = max(largest, total)
            if largest != 1:
                for state in range(trellis.starts[column], trellis.starts[column + 1]):
                    self.forward[state] /= largest
                self.log_total += log(largest)
        return 0

    cdef int compute(self, Lattice lattice, Trellis trellis) except -1 nogil:
        """Run both passes of equation 12, and fill `of_node`, `of_state` and `of_arc`.

        Going backward, each state's probability is divided among the arcs that enter it, by their
        shares of its forward sum. So β is never stored.
        """
        cdef size_t state, arc, n_nodes = lattice.starts[lattice.n_columns]
        self.run_forward(trellis)
        self.of_state = <double*>grow(self.of_state, trellis.n_states * sizeof(double))
        self.of_node = <double*>grow(self.of_node, n_nodes * sizeof(double))
        memset(self.of_state, 0, trellis.n_states * sizeof(double))
        memset(self.of_node, 0, n_nodes * sizeof(double))
        self.of_state[trellis.n_states - 1] = 1
        for state in reversed(range(trellis.n_states)):
            self.of_node[trellis.states[state].node] += self.of_state[state]
            for arc in range(trellis.states[state].first_arc, trellis.states[state + 1].first_arc):
                self.of_arc[arc] *= self.of_state[state]
                self.of_state[trellis.arcs[arc].source] += self.of_arc[arc]
        return 0

    cdef size_t likeliest(self, Lattice lattice, size_t column) noexcept nogil:
        """Return the index of the column's most probable node. The first wins a tie."""
        cdef size_t node, best = lattice.starts[column]
        for node in range(best + 1, lattice.starts[column + 1]):
            if self.of_node[node] > self.of_node[best]:
                best = node
        return best
