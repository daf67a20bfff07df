"""The context terms: how much likelier a word's surroundings make each of its candidates.

Equation 9 of docs/models.md.
"""

cimport cython
from libc.stdint cimport uint32_t

from spacy_hmmtag.core.counts.smoothing cimport smoothed
from spacy_hmmtag.core.kernels cimport (
    UNIT,
    Cell,
    Node,
    Row,
    as_pattern,
    cells_of,
    count_of,
    fetch_cells,
    find_from,
    find_key,
    home,
    key_at,
    store_of,
)
from spacy_hmmtag.util.logarithm cimport quick_log
from spacy_hmmtag.util.memory cimport grow, prefetch, release

import numpy as np

from spacy_hmmtag.core.counts import schema
from spacy_hmmtag.util.tag_sets import UD_TAGS

cdef Quad ZEROS = Quad([0, 0, 0, 0]), ONES = Quad([1, 1, 1, 1])


@cython.final
cdef class ContextTerms:
    """Adds the terms of some context tables to the scores of a word's candidates.

    A table's row is smoothed towards a parent estimate, and its term is log(estimate / parent).
    That equals log(1 + count / (pseudo_count * parent)), plus a part that all candidates share and
    that is left out. So the term is 0 for a candidate that the row lacks.

    Waiting for memory is most of the cost, so words are handled in groups. Call `prefetch_rows` for
    each word, then `find_rows` once, then `make_room` and `add_scores` for each word in the same
    order. Each step prefetches what the next will read.
    """

    def __init__(self, counts, roots, tables, dict weights, float raw_weight=0):
        """Set up the `tables`, each of which is a `ContextTable`.

        `roots` names the parents whose probabilities the caller supplies. `weights` is keyed on
        table name, and a table with a weight of 0 is not read unless it is a parent. `add_scores`
        takes the weights again, in the order of this dict. Counts from raw text are multiplied by
        `raw_weight`.
        """
        parents, used = set(), []
        for table in reversed(tables):
            if weights[table.name] or table.name in parents:
                parents.add(table.parent)
                used.insert(0, table)
        self.counts, self.size, self.n_roots = counts, len(used), len(roots)
        self.items = <BoundTable*>grow(NULL, self.size * sizeof(BoundTable))
        self.estimates = <Quad**>grow(NULL, (self.n_roots + self.size) * sizeof(Quad*))
        self.places = np.zeros(max(len(counts.tags), len(UD_TAGS)), np.uint32)
        estimates, terms = [*roots, *[table.name for table in used]], list(weights)
        self.raw_weight = raw_weight
        for i, table in enumerate(used):
            self.items[i] = BoundTable(
                store_of(counts, table.name),
                NULL,
                as_pattern(schema.offsets(table.name)),
                terms.index(table.name),
                estimates.index(table.parent),
                weights[table.name] != 0,
                table.name in parents,
                table.strength * UNIT,
            )
            if raw_weight and counts[schema.RAW + table.name]:
                self.items[i].raw = store_of(counts, schema.RAW + table.name)

    def __dealloc__(self):
        release(self.items)
        release(self.queries)
        release(self.estimates)
        release(self.scratch)

    cdef int prefetch_rows(self, const uint32_t* line) except -1 nogil:
        """Add the word at this line to the group, and prefetch its slot in each table."""
        cdef size_t c
        if self.n_scored:
            self.n_prefetched = self.n_scored = 0
        self.queries = <Query*>grow(
            self.queries, (self.n_prefetched + 1) * self.size * sizeof(Query)
        )
        cdef Query* queries = self.queries + self.n_prefetched * self.size
        for c in range(self.size):
            queries[c].key = key_at(&self.items[c].pattern, line)
            queries[c].slot = home(self.items[c].store, queries[c].key)
            prefetch(queries[c].slot)
            if self.items[c].raw:
                prefetch(home(self.items[c].raw, queries[c].key))
        self.n_prefetched += 1
        return 0

    cdef void find_rows(self) noexcept nogil:
        """Find the rows of all words in the group, and prefetch their cells."""
        cdef Query* query = self.queries + self.n_scored * self.size
        cdef size_t c
        for _ in range(self.n_scored, self.n_prefetched):
            for c in range(self.size):
                query.row = find_from(self.items[c].store, query.slot, query.key)
                fetch_cells(query.row)
                if self.items[c].raw:
                    query.raw = find_key(self.items[c].raw, query.key)
                    fetch_cells(query.raw)
                query += 1

    cdef int make_room(self, size_t n_nodes) except -1 nogil:
        """Make `scratch` large enough for a word with `n_nodes` candidates.

        It holds each estimate, the scores, a spare place, and the counts. The spare place takes the
        counts of outcomes that are not candidates.
        """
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
        """Add the next word's weighted terms (equation 9) to its nodes' scores.

        Unless `terms` is NULL, `terms[term, node]` receives each term before weighting.
        """
        cdef size_t c, i, n_quads = self.n_quads
        cdef const Query* queries = self.queries + self.n_scored * self.size
        cdef Quad* scores = self.scratch + (self.n_roots + self.size) * n_quads
        cdef Quad* counts = scores + n_quads + 1
        cdef Quad** estimates = self.estimates + self.n_roots
        cdef uint32_t* places = &self.places[0]
        cdef const Quad* parent
        cdef const BoundTable* table
        cdef const Row* row
        cdef float pseudo_count, total, size
        cdef Quad term
        self.n_scored += 1
        for i in range(n_quads):
            scores[i] = counts[i] = ZEROS
        (counts - 1)[0] = ZEROS
        for i in range(n_nodes):
            places[nodes[i].tag] = i + 1
        for c in range(self.size):
            table, row = self.items + c, queries[c].row
            parent = estimates[c] = self.estimates[table.parent]
            total, size = row.total, row.size
            if row.size:
                gather_counts(row, 1, nodes, n_nodes, places, <float*>counts - 1)
            if table.raw and queries[c].raw.size:
                row = queries[c].raw
                gather_counts(row, self.raw_weight, nodes, n_nodes, places, <float*>counts - 1)
                total += self.raw_weight * row.total
                size = max(size, raw_size(row, self.raw_weight))
            if not size:
                continue
            pseudo_count = table.strength * size
            if table.is_parent:
                estimates[c] = self.scratch + (self.n_roots + c) * n_quads
                for i in range(n_quads):
                    estimates[c][i] = smoothed_quad(counts[i], total, parent[i], pseudo_count)
            for i in range(n_quads):
                if table.has_weight:
                    term = log_ratio(counts[i], parent[i], pseudo_count)
                    scores[i] = add_weighted(scores[i], term, weights[table.term])
                    if terms != NULL:
                        keep_terms(term, terms + table.term * n_nodes + 4 * i, n_nodes - 4 * i)
                counts[i] = ZEROS
        for i in range(n_nodes):
            nodes[i].score += (<float*>scores)[i]
            places[nodes[i].tag] = 0


cdef inline void gather_counts(
    const Row* row,
    float weight,
    const Node* nodes,
    size_t n_nodes,
    const uint32_t* places,
    float* counts,
) noexcept nogil:
    """Add the row's count for node i, times `weight`, to `counts[i + 1]`.

    It loops over the row's cells or over the nodes, whichever is quicker.
    """
    cdef const Cell* cells
    cdef size_t i
    if row.size == 1:
        counts[places[row.only]] += weight * row.total
    elif row.size <= 4 * n_nodes:
        cells = cells_of(row)
        for i in range(row.size):
            counts[places[cells[i].outcome]] += weight * cells[i].count
    else:
        for i in range(n_nodes):
            counts[i + 1] += weight * count_of(row, nodes[i].tag)


cdef inline Quad smoothed_quad(
    Quad counts, float total, Quad parent, float pseudo_count
) noexcept nogil:
    """Return P(t | h) of equation 9 for four candidates."""
    cdef int i
    for i in range(4):
        counts.at[i] = smoothed(counts.at[i], total, parent.at[i], pseudo_count)
    return counts


cdef inline Quad log_ratio(Quad counts, Quad parent, float pseudo_count) noexcept nogil:
    """Return the term of equation 9 for four candidates, without the part that all share."""
    cdef int i
    for i in range(4):
        counts.at[i] = quick_log(<float>1 + counts.at[i] / (pseudo_count * parent.at[i]))
    return counts


cdef inline Quad add_weighted(Quad sums, Quad terms, float weight) noexcept nogil:
    cdef int i
    for i in range(4):
        sums.at[i] += weight * terms.at[i]
    return sums


cdef void keep_terms(Quad terms, float* kept, size_t room) noexcept nogil:
    """Copy the four terms to `kept`, or only `room` of them if that is fewer."""
    cdef size_t i
    for i in range(min(room, <size_t>4)):
        kept[i] = terms.at[i]
