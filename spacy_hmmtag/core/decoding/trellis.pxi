"""Viterbi's search for the best path through a lattice.

Equation 11 of docs/models.md. The search unfolds the lattice into states and arcs, which
forward-backward and N-best then read.
"""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport INFINITY, log
from libc.stdint cimport uint32_t
from libc.stdlib cimport qsort
from libc.string cimport memmove

from spacy_hmmtag.util.memory cimport grow, release


cdef enum:
    # A sentence may have BASE_SIZE states or arcs. Each word adds SIZE_PER_WORD to that limit,
    # and also room for the arcs between the states that `max_states` keeps.
    BASE_SIZE = 1 << 24
    SIZE_PER_WORD = 128
    ARCS_BETWEEN_CHECKS = 1 << 20

REMEDY = "Raise the setting 'beam', as to 0.001, or set 'max_states' to a limit such as 64."


class LatticeTooLarge(ValueError):
    """A sentence needs more states or arcs than the search allows."""


cdef int descending(const void* left, const void* right) noexcept nogil:
    cdef double difference = (<double*>right)[0] - (<double*>left)[0]
    return (difference > 0) - (difference < 0)


@cython.final
cdef class Trellis:
    """The states and arcs of one sentence.

    At order 3 a state is a node together with the node before it. Below order 3 it is one node.

    A state survives if its probability is at least `beam` times the best in its column and it is
    among the `max_states` best; 0 turns either off. Unless `strict` is set, a step of probability 0
    scores -200, so that every sentence gets tags.
    """

    def __init__(self, double beam=0, size_t max_states=0, *, bint strict=False):
        self.margin = -log(beam) if beam else INFINITY
        self.max_states = max_states
        self.size_per_word = SIZE_PER_WORD + min(max_states, <size_t>SIZE_PER_WORD) ** 2
        self.impossible = -INFINITY if strict else -200

    def __dealloc__(self):
        release(self.states)
        release(self.arcs)
        release(self.starts)
        release(self.survivors)
        release(self.transitions)
        release(self.ranking)

    cdef int search(self, Lattice lattice, bint keep_arcs) except -1 nogil:
        """Run equation 11 over the lattice, and return whether there is a path.

        If there is, all paths end in the last state. `keep_arcs` stores every arc, which
        forward-backward and N-best need.
        """
        cdef size_t column, size, n_survivors
        self.n_columns = lattice.n_columns
        self.starts = <size_t*>grow(self.starts, (self.n_columns + 1) * sizeof(size_t))
        self.states = <State*>grow(self.states, sizeof(State))
        self.states[0] = State(0, 0, 0, 0, BOUNDARY)
        self.starts[0], self.starts[1], self.n_states, self.n_arcs = 0, 1, 1, 0
        for column in range(1, self.n_columns):
            n_survivors = self.prune(column - 1)
            if self.n_states - self.starts[column - 1] > n_survivors + SIZE_PER_WORD:
                self.drop_pruned(column - 1, n_survivors)
            size = lattice.starts[column + 1] - lattice.starts[column]
            if lattice.is_relative and n_survivors * size == 1:
                self.pass_through(lattice, column, self.survivors[0], keep_arcs)
            else:
                self.extend(lattice, column, n_survivors, keep_arcs)
            if self.n_states == self.starts[column]:
                return False
            self.starts[column + 1] = self.n_states
        self.states[self.n_states].first_arc = self.n_arcs
        return True

    cdef int extend(
        self, Lattice lattice, size_t column, size_t n_survivors, bint keep_arcs
    ) except -1 nogil:
        """Add one column's states, each with the best path to it from the survivors.

        This is one step of equation 11.
        """
        cdef size_t first = lattice.starts[column], end = lattice.starts[column + 1]
        # The last column has a single state, in which all paths end.
        cdef bint is_trigram = lattice.order == 3 and column + 1 < self.n_columns
        cdef size_t new_arcs = (end - first) * n_survivors
        cdef size_t n_lefts = first - lattice.starts[column - 1] if is_trigram else 1
        cdef size_t new_states = (end - first) * min(n_lefts, n_survivors)
        if max(self.n_states + new_states, (self.n_arcs + new_arcs) * keep_arcs) > (
            BASE_SIZE + self.size_per_word * column
        ):
            with gil:
                raise LatticeTooLarge(
                    f"This sentence has too many paths to search with so little pruning. {REMEDY}"
                )
        self.states = <State*>grow(self.states, (self.n_states + new_states + 1) * sizeof(State))
        if keep_arcs:
            self.arcs = <Arc*>grow(self.arcs, (self.n_arcs + new_arcs) * sizeof(Arc))
            self.most_arcs = max(self.most_arcs, self.n_arcs + new_arcs)

        cdef size_t node, i
        cdef uint32_t left_node
        cdef const Node* left
        cdef const Node* right
        cdef const State* source
        cdef State state
        cdef double shared, score, weight = lattice.transition_weight
        self.transitions = <NextTags*>grow(self.transitions, n_survivors * sizeof(NextTags))
        for i in range(n_survivors):
            source = self.states + self.survivors[i]
            lattice.transitions_after(
                source.tag_before, lattice.nodes[source.node].tag, self.transitions + i
            )
        for node in range(first, end):
            self.unchecked += n_survivors
            if self.unchecked > ARCS_BETWEEN_CHECKS:
                self.unchecked = 0
                with gil:
                    PyErr_CheckSignals()
            right = lattice.nodes + node
            state = State(-INFINITY, 0, node, self.n_arcs, BOUNDARY)
            i = 0
            while i < n_survivors:  # survivors that share a node lie together
                left_node = self.states[self.survivors[i]].node
                left = lattice.nodes + left_node
                shared = floored(self, lattice.pair_score(column, left, right))
                shared += floored(self, right.score)
                while i < n_survivors and self.states[self.survivors[i]].node == left_node:
                    source = self.states + self.survivors[i]
                    score = transition_to(self.transitions + i, right.tag)
                    score = shared + (self.impossible if score == -INFINITY else weight * score)
                    if source.best + score > state.best:
                        state.best, state.back = source.best + score, self.survivors[i]
                    if keep_arcs and score > -INFINITY:
                        self.arcs[self.n_arcs] = Arc(self.survivors[i], score)
                        self.n_arcs += 1
                    i += 1
                if (is_trigram or i == n_survivors) and state.best > -INFINITY:
                    state.tag_before = left.tag if is_trigram else <uint32_t>BOUNDARY
                    self.states[self.n_states] = state
                    self.n_states += 1
                    state.best, state.first_arc = -INFINITY, self.n_arcs
        return 0

    cdef int pass_through(
        self, Lattice lattice, size_t column, uint32_t only, bint keep_arcs
    ) except -1 nogil:
        """Join the `only` survivor to the only node. Every path takes this step, so it scores 0."""
        self.states = <State*>grow(self.states, (self.n_states + 2) * sizeof(State))
        cdef const State* source = self.states + only
        cdef bint is_trigram = lattice.order == 3 and column + 1 < self.n_columns
        cdef uint32_t left = lattice.nodes[source.node].tag if is_trigram else <uint32_t>BOUNDARY
        self.states[self.n_states] = State(
            source.best, only, lattice.starts[column], self.n_arcs, left
        )
        self.n_states += 1
        if keep_arcs:
            self.arcs = <Arc*>grow(self.arcs, (self.n_arcs + 1) * sizeof(Arc))
            self.arcs[self.n_arcs] = Arc(only, 0)
            self.n_arcs += 1
        return 0

    cdef Py_ssize_t prune(self, size_t column) except -1 nogil:
        """Write the column's surviving states to `survivors`, and return their number."""
        cdef size_t first = self.starts[column], end = self.starts[column + 1]
        cdef size_t i, n = 0, kept = 0, ties = 0
        cdef double floor = -INFINITY
        self.survivors = <uint32_t*>grow(self.survivors, (end - first) * sizeof(uint32_t))
        if end - first == 1:
            self.survivors[0] = first
            return 1
        for i in range(first, end):
            floor = max(floor, self.states[i].best - self.margin)
        for i in range(first, end):
            self.survivors[n] = i
            n += self.states[i].best >= floor
        if not 0 < self.max_states < n:
            return n

        self.ranking = <double*>grow(self.ranking, n * sizeof(double))
        for i in range(n):
            self.ranking[i] = self.states[self.survivors[i]].best
        qsort(self.ranking, n, sizeof(double), descending)
        floor = self.ranking[self.max_states - 1]
        for i in range(self.max_states):
            ties += self.ranking[i] == floor
        for i in range(n):
            self.survivors[kept] = self.survivors[i]
            if self.states[self.survivors[i]].best > floor:
                kept += 1
            elif self.states[self.survivors[i]].best == floor and ties:
                kept += 1
                ties -= 1
        return kept

    cdef void drop_pruned(self, size_t column, size_t n_survivors) noexcept nogil:
        """Remove the latest column's pruned states and their arcs, to save memory."""
        cdef size_t i, size, first = self.starts[column], n_arcs = self.states[first].first_arc
        cdef State state
        self.states[self.n_states].first_arc = self.n_arcs
        for i in range(n_survivors):
            state = self.states[self.survivors[i]]
            size = self.states[self.survivors[i] + 1].first_arc - state.first_arc
            if size:
                memmove(self.arcs + n_arcs, self.arcs + state.first_arc, size * sizeof(Arc))
            state.first_arc, n_arcs = n_arcs, n_arcs + size
            self.states[first + i], self.survivors[i] = state, first + i
        self.n_states = self.starts[column + 1] = first + n_survivors
        self.n_arcs = n_arcs

    cdef void trace(self, uint32_t* nodes) noexcept nogil:
        """Follow the back-pointers, and write the best path's node for each word to `nodes`."""
        cdef size_t word, state = self.n_states - 1
        for word in reversed(range(self.n_columns - 2)):
            state = self.states[state].back
            nodes[word] = self.states[state].node


cdef inline double floored(Trellis trellis, double score) noexcept nogil:
    """Return the score, with the trellis's `impossible` in place of -inf."""
    return trellis.impossible if score == -INFINITY else score
