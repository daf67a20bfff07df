"""Evidence from a token's surroundings: how much likelier each table makes each candidate."""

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
from spacy_hmmtag.logarithm cimport quick_log
from spacy_hmmtag.memory cimport grow, release

from spacy_hmmtag.counts import schema


cdef class Clues:
    """A clue smooths its row towards a parent estimate, and its term is log(estimate / parent).

    With `reserve` pseudo-counts that is log(1 + count / (reserve * parent)) plus a part that all
    candidates share and that is left out. So a candidate that the row lacks costs nothing.
    """

    def __init__(self, counts, roots, clues, weights):
        """A parent is one of `roots`, which the caller estimates, or an earlier clue."""
        parents, used = set(), []
        for term, clue in reversed(list(enumerate(clues))):
            if weights[term] or clue.table in parents:
                parents.add(clue.parent)
                used.insert(0, term)
        self.counts, self.size, self.n_roots = counts, len(used), len(roots)
        self.items = <Clue*>grow(NULL, self.size * sizeof(Clue))
        self.estimates = <float**>grow(NULL, (self.n_roots + self.size) * sizeof(float*))
        names = [*roots, *[clues[term].table for term in used]]
        for i, term in enumerate(used):
            clue = clues[term]
            self.items[i] = Clue(
                store_of(counts, clue.table),
                as_pattern(schema.offsets(clue.table)),
                term,
                names.index(clue.parent),
                weights[term] != 0,
                clue.table in parents,
                clue.strength * UNIT,
                NULL,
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
        cdef Clue* clue
        cdef Row row
        cdef float* parent
        cdef float* estimate
        cdef float reserve, scale, term, weight
        for c in range(self.n_roots):
            self.estimates[c] = self.scratch + c * n_nodes
        for c in range(self.size):
            clue = self.items + c
            clue.row = find_key(clue.store, key_at(&clue.pattern, line))
            prefetch(<void*>clue.row.outcomes.block if clue.row.size > 1 else <void*>clue.row)
        for c in range(self.size):
            clue = self.items + c
            row, reserve = clue.row[0], clue.reserve * clue.row.size
            parent = self.estimates[self.n_roots + c] = self.estimates[clue.parent]
            if not row.size:
                continue
            if clue.is_weighed:
                weight = weights[clue.term]
                for i in range(n_nodes):
                    term = quick_log(<float>1 + count_of(&row, nodes[i].tag) / (reserve * parent[i]))
                    nodes[i].score += weight * term
                    if terms != NULL:
                        terms[clue.term * n_nodes + i] = term
            if clue.is_parent:
                estimate = self.scratch + (self.n_roots + c) * n_nodes
                self.estimates[self.n_roots + c] = estimate
                scale = <float>1 / (row.total + reserve)
                for i in range(n_nodes):
                    estimate[i] = (count_of(&row, nodes[i].tag) + reserve * parent[i]) * scale
