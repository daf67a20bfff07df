"""ExpectedCounts from a token's surroundings: how much likelier each table makes each candidate."""

from spacy_hmmtag.counts.table cimport (
    UNIT,
    Cell,
    as_pattern,
    cells_of,
    count_of,
    fetch_cells,
    find_from,
    home,
    key_at,
    store_of,
)
from spacy_hmmtag.util.logarithm cimport quick_log
from spacy_hmmtag.util.memory cimport grow, prefetch, release

import numpy as np

from spacy_hmmtag.counts import schema

cdef Quad ZEROS = Quad([0, 0, 0, 0]), ONES = Quad([1, 1, 1, 1])


cdef class ContextTerms:
    """A table smooths its row towards a parent estimate, and its term is log(estimate / parent).

    With `reserve` pseudo-counts that is log(1 + count / (reserve * parent)) plus a part that all
    candidates share and that is left out. So a candidate that the row lacks costs nothing.

    Waiting for memory is most of the cost, so tokens are served in groups: `prefetch_rows` for each, then
    `find_rows`, then `add_scores` for each in the same order. Each step loads what the next will read.
    """

    def __init__(self, counts, roots, tables, dict weights):
        """`roots` names the parents that the caller estimates. `weights` is keyed on table name.

        A table with a weight of 0 is not read, unless it is a parent. `add_scores` takes the
        weights again, in the order of this dict.
        """
        parents, used = set(), []
        for table in reversed(tables):
            if weights[table.name] or table.name in parents:
                parents.add(table.parent)
                used.insert(0, table)
        self.counts, self.size, self.n_roots = counts, len(used), len(roots)
        self.items = <BoundTable*>grow(NULL, self.size * sizeof(BoundTable))
        self.estimates = <Quad**>grow(NULL, (self.n_roots + self.size) * sizeof(Quad*))
        self.places = np.zeros(max(len(counts.tags), schema.bound("upos", 0, 0)), np.uint32)
        estimates, terms = [*roots, *[table.name for table in used]], list(weights)
        for i, table in enumerate(used):
            self.items[i] = BoundTable(
                store_of(counts, table.name),
                as_pattern(schema.offsets(table.name)),
                terms.index(table.name),
                estimates.index(table.parent),
                weights[table.name] != 0,
                table.name in parents,
                table.strength * UNIT,
            )

    def __dealloc__(self):
        release(self.items)
        release(self.queries)
        release(self.estimates)
        release(self.scratch)

    cdef int prefetch_rows(self, const uint32_t* line) except -1 nogil:
        cdef size_t c
        if self.n_scored:
            self.n_prefetched = self.n_scored = 0
        self.queries = <Query*>grow(self.queries, (self.n_prefetched + 1) * self.size * sizeof(Query))
        cdef Query* queries = self.queries + self.n_prefetched * self.size
        for c in range(self.size):
            queries[c].key = key_at(&self.items[c].pattern, line)
            queries[c].row = home(self.items[c].store, queries[c].key)
            prefetch(queries[c].row)
        self.n_prefetched += 1
        return 0

    cdef void find_rows(self) noexcept nogil:
        cdef Query* query = self.queries + self.n_scored * self.size
        cdef size_t c
        for _ in range(self.n_scored, self.n_prefetched):
            for c in range(self.size):
                query.row = find_from(self.items[c].store, query.row, query.key)
                fetch_cells(query.row)
                query += 1

    cdef int make_room(self, size_t n_nodes) except -1 nogil:
        """For each estimate and the scores, and then, after a spare place, the counts."""
        cdef size_t root
        self.n_quads = (n_nodes + 3) // 4
        self.scratch = <Quad*>grow(
            self.scratch, ((self.n_roots + self.size + 2) * self.n_quads + 1) * sizeof(Quad)
        )
        for root in range(self.n_roots):
            self.estimates[root] = self.scratch + root * self.n_quads
            self.estimates[root][self.n_quads - 1] = ONES
        return 0

    cdef void add_scores(
        self, Node* nodes, size_t n_nodes, const double* weights, float* terms
    ) noexcept nogil:
        """Add the weighted terms to the nodes' scores. `terms[table, node]` may be NULL."""
        cdef size_t c, i, n_quads = self.n_quads
        cdef const Query* queries = self.queries + self.n_scored * self.size
        cdef Quad* scores = self.scratch + (self.n_roots + self.size) * n_quads
        cdef Quad* counts = scores + n_quads + 1
        cdef Quad** estimates = self.estimates + self.n_roots
        cdef uint32_t* places = &self.places[0]
        cdef const Quad* parent
        cdef const BoundTable* table
        cdef const Row* row
        cdef float reserve
        cdef Quad term
        self.n_scored += 1
        for i in range(n_quads):
            scores[i] = counts[i] = ZEROS
        for i in range(n_nodes):
            places[nodes[i].tag] = i + 1
        for c in range(self.size):
            table, row = self.items + c, queries[c].row
            parent = estimates[c] = self.estimates[table.parent]
            if not row.size:
                continue
            spread(row, nodes, n_nodes, places, <float*>counts - 1)
            reserve = table.reserve * row.size
            if table.is_parent:
                estimates[c] = self.scratch + (self.n_roots + c) * n_quads
                for i in range(n_quads):
                    estimates[c][i] = smoothed(counts[i], parent[i], reserve, row.total + reserve)
            for i in range(n_quads):
                if table.has_weight:
                    term = log_ratio(counts[i], parent[i], reserve)
                    scores[i] = add_weighted(scores[i], term, weights[table.term])
                    if terms != NULL:
                        keep_terms(term, terms + table.term * n_nodes + 4 * i, n_nodes - 4 * i)
                counts[i] = ZEROS
        for i in range(n_nodes):
            nodes[i].score += (<float*>scores)[i]
            places[nodes[i].tag] = 0


cdef inline void spread(
    const Row* row, const Node* nodes, size_t n_nodes, const uint32_t* places, float* counts
) noexcept nogil:
    """Write each node's count at its place, by walking the row or the nodes."""
    cdef const Cell* cells
    cdef size_t i
    if row.size == 1:
        counts[places[row.outcomes.only]] = row.total
    elif row.size <= 4 * n_nodes:
        cells = cells_of(row)
        for i in range(row.size):
            counts[places[cells[i].outcome]] = cells[i].count
    else:
        for i in range(n_nodes):
            counts[i + 1] = count_of(row, nodes[i].tag)


cdef inline Quad smoothed(Quad counts, Quad parent, float reserve, float total) noexcept nogil:
    cdef int i
    for i in range(4):
        counts.at[i] = (counts.at[i] + reserve * parent.at[i]) / total
    return counts


cdef inline Quad log_ratio(Quad counts, Quad parent, float reserve) noexcept nogil:
    cdef int i
    for i in range(4):
        counts.at[i] = quick_log(<float>1 + counts.at[i] / (reserve * parent.at[i]))
    return counts


cdef inline Quad add_weighted(Quad sums, Quad terms, float weight) noexcept nogil:
    cdef int i
    for i in range(4):
        sums.at[i] += weight * terms.at[i]
    return sums


cdef void keep_terms(Quad terms, float* kept, size_t room) noexcept nogil:
    cdef size_t i
    for i in range(min(room, <size_t>4)):
        kept[i] = terms.at[i]
