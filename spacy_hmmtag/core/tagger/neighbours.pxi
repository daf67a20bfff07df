"""The neighbouring-tag terms: how much likelier a word with its tag makes the tag beside it.

Equation 10 of docs/models.md.
"""

cimport cython
from libc.stdint cimport uint32_t
from libc.string cimport memset

from spacy_hmmtag.core.kernels cimport (
    UNIT,
    Key,
    Row,
    RowView,
    Store,
    cell_at,
    count_in,
    count_of,
    fetch_cells,
    find1,
    find_key,
    home,
    store_of,
    view_of,
)
from spacy_hmmtag.util.logarithm cimport quick_log
from spacy_hmmtag.util.memory cimport grow, prefetch, release

import numpy as np

from spacy_hmmtag.core.counts import schema

cdef float NEIGHBOUR_STRENGTH = 3 * UNIT  # pseudo-counts for each distinct tag beside a word


cdef enum:
    BEFORE, AFTER


cdef struct TagsBeside:
    # The tags seen before, or after, a word with one of its tags.
    const Row* row  # or NULL if there are none
    const Row* raw  # the same in raw text
    RowView view
    float pseudo_count, share  # of equation 10; the second is 1 over its denominator
    double weight


cdef struct SideQuery:
    size_t index  # in `sides`
    Key key


@cython.final
cdef class NeighbourTerms:
    """Computes the terms for the nodes of one sentence at a time.

    Call `begin`, then `ask` for each side that is needed, and then `find`. Each step prefetches
    what the next will read. Any other side's term is 0.
    """

    cdef object counts
    cdef Store* beside[2]
    cdef Store* raw_beside[2]
    cdef Store* bigrams
    cdef Store* raw_bigrams
    cdef float raw_weight
    cdef const float[::1] totals
    cdef float** pairs  # by the left tag, the count of each right one; NULL until it is needed
    cdef size_t n_tags
    cdef TagsBeside* sides  # two for each node
    cdef SideQuery* queries
    cdef size_t n_queries

    def __init__(self, statistics):
        counts = self.counts = statistics.counts
        for side, name in enumerate((schema.TAG_BEFORE, schema.TAG_AFTER)):
            self.beside[side] = store_of(counts, name)
            self.raw_beside[side] = store_of(counts, schema.RAW + name)
        self.bigrams = store_of(counts, schema.BIGRAMS)
        self.raw_bigrams = store_of(counts, schema.RAW + schema.BIGRAMS)
        cdef size_t size = len(counts.tags) * sizeof(float*)
        self.pairs, self.n_tags = <float**>memset(grow(NULL, size), 0, size), len(counts.tags)
        self.follow(statistics)

    def follow(self, statistics):
        cdef size_t tag
        self.raw_weight = statistics.self_trained_weight
        totals = (statistics.gold + self.raw_weight * statistics.raw) * UNIT
        self.totals = totals.astype(np.float32)
        for tag in range(self.n_tags):
            release(self.pairs[tag])
            self.pairs[tag] = NULL

    def __dealloc__(self):
        cdef size_t tag
        for tag in range(self.n_tags):
            release(self.pairs[tag])
        release(self.pairs)
        release(self.sides)
        release(self.queries)

    cdef int begin(self, size_t n_nodes) except -1 nogil:
        self.sides = <TagsBeside*>grow(self.sides, 2 * n_nodes * sizeof(TagsBeside))
        self.queries = <SideQuery*>grow(self.queries, 2 * n_nodes * sizeof(SideQuery))
        memset(self.sides, 0, 2 * n_nodes * sizeof(TagsBeside))
        self.n_queries = 0
        return 0

    cdef inline void ask(
        self, size_t node, int side, uint32_t word, uint32_t tag, double weight
    ) noexcept nogil:
        """Note that one side of a node is needed. The text must have had the word with the tag."""
        self.queries[self.n_queries] = SideQuery(2 * node + side, Key(word, tag, 0, 0))
        prefetch(home(self.beside[side], Key(word, tag, 0, 0)))
        self.sides[2 * node + side].weight = weight
        self.n_queries += 1

    cdef void find(self) noexcept nogil:
        """Look up the sides that were asked for."""
        cdef const SideQuery* query
        cdef TagsBeside* side
        cdef float size, seen
        cdef size_t i
        for i in range(self.n_queries):
            query = self.queries + i
            side = self.sides + query.index
            side.row = find_key(self.beside[query.index % 2], query.key)
            fetch_cells(side.row)
            if self.raw_weight:
                side.raw = find_key(self.raw_beside[query.index % 2], query.key)
        for i in range(self.n_queries):
            side = self.sides + self.queries[i].index
            size, seen = side.row.size, side.row.total
            if side.raw and side.raw.size:
                size = max(size, raw_size(side.raw, self.raw_weight))
                seen += self.raw_weight * side.raw.total
            else:
                side.raw = NULL
            if size:
                side.pseudo_count = NEIGHBOUR_STRENGTH * size
                side.share = 1 / (seen + side.pseudo_count)
                side.view = view_of(side.row)
            else:
                side.row = NULL

    cdef inline int need_pairs(self, uint32_t left) except -1 nogil:
        """Make sure that `term` can be called with this left tag."""
        return 0 if self.pairs[left] else self.fill_pairs(left)

    cdef int fill_pairs(self, uint32_t left) except -1 nogil:
        cdef size_t i, size = self.n_tags * sizeof(float)
        cdef float* pairs = <float*>memset(grow(NULL, size), 0, size)
        cdef const Row* row = find1(self.bigrams, left)
        for i in range(row.size):
            pairs[cell_at(row, i).outcome] = cell_at(row, i).count
        row = find1(self.raw_bigrams, left)
        for i in range(row.size):
            pairs[cell_at(row, i).outcome] += self.raw_weight * cell_at(row, i).count
        self.pairs[left] = pairs
        return 0

    cdef inline double weighted(
        self, size_t node, int which, uint32_t left, uint32_t right
    ) noexcept nogil:
        """Return `term`, times the weight that was given to `ask`."""
        return self.term(node, which, left, right) * self.sides[2 * node + which].weight

    cdef inline float term(
        self, size_t node, int which, uint32_t left, uint32_t right
    ) noexcept nogil:
        """Return log (P(other | word, tag) / P(other | tag)) for one side of a node.

        The numerator is smoothed towards the denominator. The node has the tag `left` if `which`
        is AFTER, and otherwise `right`. The other is its neighbour's.
        """
        cdef const TagsBeside* side = self.sides + 2 * node + which
        if side.row == NULL:
            return 0
        cdef uint32_t other = right if which == AFTER else left
        cdef float count = count_in(side.view, other) if other < 64 else count_of(side.row, other)
        cdef float pair = self.pairs[left][right]
        if side.raw:
            count += self.raw_weight * count_of(side.raw, other) * (pair > 0)
        cdef float total = self.totals[left if which == AFTER else right]
        return quick_log((count * total / max(pair, <float>1) + side.pseudo_count) * side.share)
