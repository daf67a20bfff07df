"""What the words and tags on both sides of a gap say of a sentence's end there.

Equation 30 of docs/models.md. It reads the tagger's own tables, in which the boundary stands before
and after each sentence, so any tagged text teaches it.
"""

cimport cython
from libc.math cimport log, sqrt
from libc.stdint cimport uint32_t

from spacy_hmmtag.core.counts.smoothing cimport smoothed
from spacy_hmmtag.core.kernels cimport (
    BOUNDARY,
    FIRST,
    LAST,
    LOWER,
    N_COLUMNS,
    SHAPE as SHAPE_COLUMN,
    SUFFIX as SUFFIX_COLUMN,
    TAG,
    UNIT,
    WORD as WORD_COLUMN,
    EncodedSentence,
    Fact,
    Key,
    Pattern,
    Row,
    Store,
    WordStore,
    WordType,
    add_fact,
    as_pattern,
    count_of,
    find1,
    find2,
    find_fact,
    find_key,
    key_at,
    line_of,
    logit,
    store_of,
)

from spacy_hmmtag.core.counts import schema
from spacy_hmmtag.stages.sentences import tables

# The terms of each side of a gap. `write_side` describes them.
SIDE_TERMS = (
    *("tag", "two tags", "shape", "suffix", "word", "word and tag", "next word"),
    *("three tags together", "word and tag together", "word and shape together"),
    "word and suffix together",
    *("three tags", "two words", "word and next tag", "tag and next word"),
    *("third word", "fourth word", "third tag", "fourth tag"),
)
WORD_END_TERMS = (
    *(f"{side}: {name}" for side in ("left", "right") for name in SIDE_TERMS),
    *("tags together", "words together", "rate", "stops", "bias"),
)

# For the left side and the right: the tables keyed on a word and on what lies across the gap.
BESIDE = (schema.TAG_AFTER, schema.TAG_BEFORE)
WORD_AND_WORD = (schema.WORD_PAIR, "lower-1 lower > tag")
SUFFIX_AND_WORD = ("suffix lower+1 > tag", "lower-1 suffix > tag")
SHAPE_AND_WORD = ("shape lower+1 > tag", "lower-1 shape > tag")
WORD_AND_SECOND = ("lower lower+2 > tag", "lower-2 lower > tag")


cdef enum:
    LEFT, RIGHT


cdef enum:
    N_NEAR_EDGE = 8
    N_SIDE_TERMS = 11 + N_NEAR_EDGE
    N_WORD_END_TERMS = 2 * N_SIDE_TERMS + 5


cdef struct Seen:
    # How often something stood at the edge of a sentence, and how often anywhere.
    double at_edge, total


cdef struct EdgeTable:
    # One item of `tables.NEAR_EDGE`.
    Store* at_edge
    Store* anywhere
    Pattern pattern
    Py_ssize_t outcome  # its offset from the word's line
    bint reads_outcome
    size_t place, reach  # of that word from the edge, and of the furthest word that is read


cdef struct Places:
    Fact fact
    double odds[2]  # the log odds that the word is last in its sentence, and first


cdef double EDGE_STRENGTH = 1, PAIR_STRENGTH = 0.5


cdef inline double towards(Seen seen, double parent) noexcept nogil:
    """Return the share at the edge, smoothed towards `parent` as in equation 24."""
    cdef double pseudo_count = EDGE_STRENGTH / sqrt(parent * (1 - parent) + 1e-9)
    return smoothed(min(seen.at_edge, seen.total), seen.total, parent, pseudo_count)


cdef inline double together(double count, double by_chance) noexcept nogil:
    return log((count + PAIR_STRENGTH) / (by_chance + PAIR_STRENGTH))


cdef inline double inside(Seen seen) noexcept nogil:
    return max(0.0, seen.total - seen.at_edge)


cdef inline double total_of(const Row* row) noexcept nogil:
    return row.total / <double>UNIT


cdef inline double count_at(const Row* row, uint32_t outcome) noexcept nogil:
    return count_of(row, outcome) / <double>UNIT


cdef inline const Row* across(
    const Store* table, int side, uint32_t own, uint32_t other
) noexcept nogil:
    """Return the row of a table whose key has `own` on this side of a gap, and `other` across."""
    return find2(table, own, other) if side == LEFT else find2(table, other, own)


cdef inline Seen in_places(const Row* row, int side) noexcept nogil:
    cdef uint32_t place = LAST if side == LEFT else FIRST
    return Seen(count_at(row, place) + count_at(row, FIRST | LAST), total_of(row))


@cython.final
cdef class WordEnds:
    """Computes the terms for one thread."""

    cdef object counts
    cdef WordStore store
    cdef size_t slot
    cdef Store* bigrams
    cdef Store* trigrams
    cdef Store* words
    cdef Store* shapes
    cdef Store* suffixes
    cdef Store* caseless
    cdef Store* pairs[2]
    cdef Store* beside[2]
    cdef Store* suffix_and_word[2]
    cdef Store* shape_and_word[2]
    cdef Store* word_and_second[2]
    cdef EdgeTable near_edge[2][N_NEAR_EDGE]
    cdef double coverage  # the share of the sentences that those tables have counted
    cdef double n_sentences
    cdef double rate, n_inside  # of ends after a word, and the number of gaps that were none

    def __init__(self, workspace):
        self.store, self.slot = workspace.words, workspace.words.slot(tables.PLACE_FACTS)
        counts = self.counts = workspace.counts
        self.bigrams = store_of(counts, schema.BIGRAMS)
        self.trigrams = store_of(counts, schema.TRIGRAMS)
        self.words = store_of(counts, tables.WORD_PLACES)
        self.shapes = store_of(counts, schema.SHAPE_PLACES)
        self.suffixes = store_of(counts, "suffix > tag")
        self.caseless = store_of(counts, schema.CASELESS)
        for side in (LEFT, RIGHT):
            self.pairs[side] = store_of(counts, WORD_AND_WORD[side])
            self.beside[side] = store_of(counts, BESIDE[side])
            self.suffix_and_word[side] = store_of(counts, SUFFIX_AND_WORD[side])
            self.shape_and_word[side] = store_of(counts, SHAPE_AND_WORD[side])
            self.word_and_second[side] = store_of(counts, WORD_AND_SECOND[side])
            for i, (place, name) in enumerate(tables.NEAR_EDGE[side]):
                shifts = [shift if side == RIGHT else -shift for _, shift in schema.fields(name)]
                self.near_edge[side][i] = EdgeTable(
                    store_of(counts, tables.EDGE_TABLES[side][i]),
                    store_of(counts, name),
                    as_pattern(schema.offsets(name)),
                    schema.offsets(name)[len(shifts) - 1],
                    "lower" not in name,
                    place,
                    place + max(shifts),
                )
        self.follow()

    cdef int follow(self) except -1:
        cdef double n_sentences = total_of(find1(self.bigrams, BOUNDARY))
        self.n_sentences = n_sentences
        self.n_inside = max(self.words.total / <double>UNIT - n_sentences, 0.0) + 1
        self.coverage = store_of(self.counts, tables.LENGTHS).total / <double>UNIT
        self.coverage /= n_sentences or 1
        self.rate = (n_sentences + 1) / (self.n_inside + n_sentences + 1)
        return 0

    cdef double quick_odds(self, list words, Py_ssize_t w) except? 1:
        """Return the log odds of an end after word `w`, from its places and the next word's."""
        cdef double last = self.odds_of(words[w])[<int>LEFT]
        return last + self.odds_of(words[w + 1])[<int>RIGHT] - logit(self.rate)

    cdef const double* odds_of(self, str form) except NULL:
        cdef WordType* word = self.store.find_word(form)
        cdef Places* places = <Places*>find_fact(word, self.slot, 0)
        cdef const Row* of_shape
        cdef const Row* own
        cdef int side
        if places == NULL:
            places = <Places*>self.store.allocate(sizeof(Places))
            of_shape = find1(self.shapes, word.spellings[<int>SHAPE_COLUMN])
            own = find1(self.words, word.spellings[<int>WORD_COLUMN])
            for side in range(2):
                places.odds[side] = logit(
                    towards(in_places(own, side), towards(in_places(of_shape, side), self.rate))
                )
            add_fact(word, self.slot, 0, &places.fact, True)
        return places.odds

    cdef void write_terms(
        self, EncodedSentence window, size_t i, double stops, double* terms
    ) noexcept nogil:
        """Write the WORD_END_TERMS of the gap after word `i` of a tagged window."""
        cdef const uint32_t* left = line_of(window, i)
        cdef const uint32_t* right = left + <int>N_COLUMNS
        cdef double by_chance[2]
        self.write_side(LEFT, left, right, i + 1, terms)
        self.write_side(RIGHT, right, left, window.length - i - 1, terms + <int>N_SIDE_TERMS)
        terms += 2 * <int>N_SIDE_TERMS
        by_chance[0] = inside(self.tag_at(LEFT, left[<int>TAG]))
        by_chance[0] *= inside(self.tag_at(RIGHT, right[<int>TAG])) / self.n_inside
        by_chance[1] = self.word_inside(LEFT, left) * self.word_inside(RIGHT, right) / self.n_inside
        terms[0] = together(self.two_tags(LEFT, left[<int>TAG], right[<int>TAG]), by_chance[0])
        terms[1] = together(
            total_of(find2(self.pairs[0], left[<int>LOWER], right[<int>LOWER])), by_chance[1]
        )
        terms[2], terms[3], terms[4] = logit(self.rate), stops, 1

    cdef void write_side(
        self, int side, const uint32_t* own, const uint32_t* other, size_t n_words, double* terms
    ) noexcept nogil:
        """Write the SIDE_TERMS of `n_words` words, from the line `own` away from the line `other`.

        Those "together" say how much more often than by chance a context stood beside what is
        across the gap. The rest say how much likelier than its parent it is at a sentence's edge.
        """
        cdef const uint32_t* further = own + (own - other)
        cdef uint32_t tag = own[<int>TAG], far_tag = further[<int>TAG], other_tag = other[<int>TAG]
        cdef uint32_t suffix = own[<int>SUFFIX_COLUMN], word = own[<int>WORD_COLUMN]
        cdef const Row* beside = find2(self.beside[side], word, tag)
        cdef Seen of_tag = self.tag_at(side, tag)
        cdef Seen of_tags = Seen(
            self.three_tags(side, far_tag, tag, BOUNDARY), self.two_tags(side, far_tag, tag)
        )
        cdef Seen of_shape = in_places(find1(self.shapes, own[<int>SHAPE_COLUMN]), side)
        cdef Seen of_suffix = Seen(
            total_of(across(self.suffix_and_word[side], side, suffix, BOUNDARY)),
            total_of(find1(self.suffixes, suffix)),
        )
        cdef Seen of_both = Seen(count_at(beside, BOUNDARY), total_of(beside))
        cdef Seen of_next = in_places(find1(self.words, further[<int>WORD_COLUMN]), side)
        of_next.at_edge = max(0.0, -of_next.at_edge + total_of(
            across(self.word_and_second[side], side, further[<int>LOWER], BOUNDARY)
        ))
        if further[<int>WORD_COLUMN] == BOUNDARY:
            of_next.at_edge = 0

        cdef double by_tag = towards(of_tag, self.rate), by_shape = towards(of_shape, self.rate)
        cdef double by_word = towards(in_places(find1(self.words, word), side), by_shape)
        cdef double by_tags = towards(of_tags, by_tag), by_both = towards(of_both, by_tag)
        terms[0] = logit(by_tag) - logit(self.rate)
        terms[1] = logit(by_tags) - logit(by_tag)
        terms[2] = logit(by_shape) - logit(self.rate)
        terms[3] = logit(towards(of_suffix, by_tag)) - logit(by_tag)
        terms[4] = logit(by_word) - logit(by_shape)
        terms[5] = logit(by_both) - logit(by_tag)
        terms[6] = logit(towards(of_next, self.rate)) - logit(self.rate)

        cdef double tag_share = self.two_tags(side, tag, other_tag) / (inside(of_tag) + 1)
        cdef double word_share = self.word_inside(1 - side, other) / self.n_inside
        cdef uint32_t lower = other[<int>LOWER]
        terms[7] = together(
            self.three_tags(side, far_tag, tag, other_tag), inside(of_tags) * tag_share
        )
        terms[8] = together(count_at(beside, other_tag), inside(of_both) * tag_share)
        terms[9] = together(
            total_of(across(self.shape_and_word[side], side, own[<int>SHAPE_COLUMN], lower)),
            inside(of_shape) * word_share,
        )
        terms[10] = together(
            total_of(across(self.suffix_and_word[side], side, suffix, lower)),
            inside(of_suffix) * word_share,
        )

        cdef double parents[N_NEAR_EDGE]
        cdef const EdgeTable* table
        cdef size_t i
        parents[:4] = [by_tags, by_both, by_both, by_tags]
        for i in range(<int>N_NEAR_EDGE):
            table, terms[11 + i] = &self.near_edge[side][i], 0
            if table.reach < n_words:
                terms[11 + i] = self.edge_term(
                    table, own + (own - other) * table.place, parents[i] if i < 4 else self.rate
                )

    cdef inline double edge_term(
        self, const EdgeTable* table, const uint32_t* line, double parent
    ) noexcept nogil:
        """Return the term of one table. A key of words counts with any tag."""
        cdef Key key = key_at(&table.pattern, line)
        cdef const Row* at_edge = find_key(table.at_edge, key)
        cdef const Row* anywhere = find_key(table.anywhere, key)
        cdef Seen seen = Seen(total_of(at_edge), total_of(anywhere))
        if table.reads_outcome:
            seen.at_edge = count_at(at_edge, line[table.outcome])
            seen.total = count_at(anywhere, line[table.outcome])
        seen.total *= self.coverage
        return logit(towards(seen, parent)) - logit(parent)

    cdef inline double two_tags(self, int side, uint32_t outer, uint32_t inner) noexcept nogil:
        """Return the count of two tags, given in the order in which this side nears a gap."""
        if side == LEFT:
            return count_at(find1(self.bigrams, outer), inner)
        return count_at(find1(self.bigrams, inner), outer)

    cdef inline double three_tags(
        self, int side, uint32_t outer, uint32_t middle, uint32_t inner
    ) noexcept nogil:
        if side == LEFT:
            return count_at(find2(self.trigrams, outer, middle), inner)
        return count_at(find2(self.trigrams, inner, middle), outer)

    cdef inline Seen tag_at(self, int side, uint32_t tag) noexcept nogil:
        return Seen(self.two_tags(side, tag, BOUNDARY), total_of(find1(self.bigrams, tag)))

    cdef inline double word_inside(self, int side, const uint32_t* line) noexcept nogil:
        """Return how often the word, in any case, stood on this side of a gap inside a sentence."""
        return inside(Seen(
            total_of(across(self.pairs[side], side, line[<int>LOWER], BOUNDARY)),
            total_of(find1(self.caseless, line[<int>LOWER])),
        ))
