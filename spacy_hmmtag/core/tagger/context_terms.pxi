"""The context terms: how much likelier a word's surroundings make each of its candidates.

Equation 9 of docs/models.md.
"""

cimport cython
from libc.stdint cimport uint32_t

from spacy_hmmtag.core.counts.smoothing cimport smoothed
from spacy_hmmtag.core.kernels cimport (
    UNIT,
    Key,
    Node,
    Row,
    Slot,
    as_pattern,
    count_in,
    count_of,
    fetch_cells,
    find_from,
    find_key,
    home,
    key_at,
    store_of,
    view_of,
)
from spacy_hmmtag.util.logarithm cimport quick_log
from spacy_hmmtag.util.memory cimport grow, prefetch, release

from spacy_hmmtag.core.counts import schema


@cython.final
cdef class ContextTerms:
    """Adds the terms of some context tables to the scores of a word's candidates.

    A table's row is smoothed towards a parent estimate, and its term is log(estimate / parent).
    That equals log(1 + count / (pseudo_count * parent)), plus a part that all candidates share and
    that is left out. So the term is 0 for a candidate that the row lacks.

    Waiting for memory is most of the cost, so words are handled in groups. Call `prefetch_rows` for
    each word, then `find_rows` once, then `add_scores` for each word in the same order.
    Each step prefetches what the next will read.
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
        self.estimates = <Quad*>grow(NULL, (self.n_roots + self.size) * sizeof(Quad))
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

    cdef int prefetch_rows(self, const uint32_t* line) except -1 nogil:
        """Add the word at this line to the group, and prefetch its slot in each table."""
        cdef size_t c, size = self.size
        if self.n_scored:
            self.n_prefetched = self.n_scored = 0
        self.queries = <Query*>grow(self.queries, (self.n_prefetched + 1) * size * sizeof(Query))
        cdef Query* queries = self.queries + self.n_prefetched * size
        cdef const BoundTable* tables = self.items
        cdef const Slot* slot
        cdef Key key
        for c in range(size):
            key = key_at(&tables[c].pattern, line)
            slot = home(tables[c].store, key)
            prefetch(slot)
            if tables[c].raw:
                prefetch(home(tables[c].raw, key))
            queries[c].key, queries[c].slot = key, slot
        self.n_prefetched += 1
        return 0

    cdef void find_rows(self) noexcept nogil:
        """Find the rows of all words in the group, and prefetch their cells."""
        cdef size_t c, size = self.size
        cdef Query* query = self.queries + self.n_scored * size
        cdef const BoundTable* tables = self.items
        for _ in range(self.n_scored, self.n_prefetched):
            for c in range(size):
                query.row = find_from(tables[c].store, query.slot, query.key)
                fetch_cells(query.row)
                if tables[c].raw:
                    query.raw = find_key(tables[c].raw, query.key)
                    fetch_cells(query.raw)
                query += 1

    cdef void add_scores(
        self, Node* nodes, size_t n_nodes, const float* roots, const double* weights, float* terms
    ) noexcept nogil:
        """Add the next word's weighted terms (equation 9) to its nodes' scores.

        `roots[root, node]` is each node's probability under each root. Unless `terms` is NULL,
        `terms[term, node]` receives each term before weighting.
        """
        cdef const Query* queries = self.queries + self.n_scored * self.size
        cdef uint32_t tags[4]
        cdef size_t first, i, root, node, last = n_nodes - 1
        cdef Quad scores
        self.n_scored += 1
        for first in range(0, n_nodes, 4):
            for i in range(4):
                node = min(first + i, last)
                tags[i] = nodes[node].tag
                for root in range(self.n_roots):
                    self.estimates[root].at[i] = roots[root * n_nodes + node]
            if terms == NULL and not self.raw_weight and tags[0] | tags[1] | tags[2] | tags[3] < 64:
                scores = sum_terms(self, queries, tags, weights, NULL, 0, 0, True)
            else:
                scores = sum_terms(self, queries, tags, weights, terms, first, n_nodes, False)
            for i in range(min(n_nodes - first, <size_t>4)):
                nodes[first + i].score += scores.at[i]


cdef inline Quad sum_terms(
    ContextTerms self, const Query* queries, const uint32_t* tags, const double* weights,
    float* terms, size_t first, size_t n_nodes, bint is_usual,
) noexcept nogil:
    """Return the weighted sum of the terms of the four nodes from `first` on, with these tags.

    `is_usual` promises tags below 64 and no raw text, so the compiler makes a quicker copy for it.
    """
    cdef Quad* estimates = self.estimates
    cdef const BoundTable* table
    cdef const Row* row
    cdef Quad counts, parent, term, scores = Quad([0, 0, 0, 0])
    cdef float total, size
    cdef size_t c, i
    for c in range(self.size):
        table, row = self.items + c, queries[c].row
        total, size, parent = row.total, row.size, estimates[table.parent]
        if is_usual and not row.size:
            estimates[self.n_roots + c] = parent
            continue
        for i in range(4):
            counts.at[i] = count_in(view_of(row), tags[i]) if is_usual else count_of(row, tags[i])
        if not is_usual and table.raw and queries[c].raw.size:
            row = queries[c].raw
            for i in range(4):
                counts.at[i] += self.raw_weight * count_of(row, tags[i])
            total += self.raw_weight * row.total
            size = max(size, raw_size(row, self.raw_weight))
        if table.is_parent:
            estimates[self.n_roots + c] = (
                smoothed_quad(counts, total, parent, table.strength * size) if size else parent
            )
        if table.has_weight:
            term = log_ratio(counts, parent, table.strength * max(size, <float>1))
            scores = add_weighted(scores, term, weights[table.term])
            for i in range(min(n_nodes - first, <size_t>4) if terms else 0):
                terms[table.term * n_nodes + first + i] = term.at[i]
    return scores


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
