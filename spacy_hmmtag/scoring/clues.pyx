"""Evidence from a token's surroundings: how much likelier each table makes each candidate."""

from libc.math cimport logf
from libc.stdint cimport int64_t

from spacy_hmmtag.counts.table cimport (
    UNIT,
    Row,
    as_pattern,
    count_of,
    find_key,
    home,
    key_at,
    prefetch,
    store_of,
)
from spacy_hmmtag.memory cimport grow, release

from spacy_hmmtag.counts import schema


cdef class Clues:
    """A clue smooths its row towards a parent estimate, and its term is log(estimate / parent).

    With `reserve` pseudo-counts that is log(1 + count / (reserve * parent)) plus a part that all
    candidates share and that is left out. So a candidate that the row lacks costs nothing.
    """

    def __init__(self, counts, roots, clues):
        """A parent is one of `roots`, which the caller estimates, or an earlier clue."""
        self.counts, self.size, self.n_roots = counts, len(clues), len(roots)
        self.items = <Clue*>grow(NULL, self.size * sizeof(Clue))
        self.estimates = <float**>grow(NULL, (self.n_roots + self.size) * sizeof(float*))
        names = [*roots, *[clue.table for clue in clues]]
        parents = {clue.parent for clue in clues}
        for i, clue in enumerate(clues):
            self.items[i] = Clue(
                store_of(counts, clue.table),
                as_pattern(schema.offsets(clue.table)),
                names.index(clue.parent),
                clue.table in parents,
                clue.strength * UNIT,
            )

    def __dealloc__(self):
        release(self.items)
        release(self.estimates)
        release(self.scratch)

    cdef float* roots(self, size_t n_nodes) except NULL nogil:
        """Where to write each root's probabilities, one run of `n_nodes` after another."""
        self.scratch = <float*>grow(
            self.scratch, (self.n_roots + self.size) * n_nodes * sizeof(float)
        )
        return self.scratch

    cdef void fetch(self, const uint32_t* line) noexcept nogil:
        """Start loading a token's rows: waiting for memory is most of their cost."""
        cdef size_t c
        for c in range(self.size):
            prefetch(home(self.items[c].store, key_at(&self.items[c].pattern, line)))

    cdef void weigh(
        self, const uint32_t* line, Node* nodes, size_t n_nodes, const double* weights, float* terms
    ) noexcept nogil:
        """Add the weighted terms to the nodes' scores. `terms[clue, node]` may be NULL."""
        cdef size_t c, i
        cdef const Clue* clue
        cdef const Row* row
        cdef float* parent
        cdef float* estimate
        cdef float reserve, term
        cdef int64_t count
        for c in range(self.n_roots):
            self.estimates[c] = self.scratch + c * n_nodes
        for c in range(self.size):
            clue = self.items + c
            row = find_key(clue.store, key_at(&clue.pattern, line))
            parent = self.estimates[self.n_roots + c] = self.estimates[clue.parent]
            if not row.size:
                continue
            estimate = self.estimates[self.n_roots + c] = self.scratch + (self.n_roots + c) * n_nodes
            reserve = clue.reserve * row.size
            for i in range(n_nodes):
                count = count_of(row, nodes[i].tag)
                if count:
                    term = logf(1 + count / (reserve * parent[i]))
                    nodes[i].score += weights[c] * term
                    if terms != NULL:
                        terms[c * n_nodes + i] = term
                if clue.is_parent:
                    estimate[i] = (count + reserve * parent[i]) / (row.total + reserve)
