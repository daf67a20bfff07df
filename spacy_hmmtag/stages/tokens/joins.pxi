"""Counts and predicts which spaces lie inside a word, as in Vietnamese or in `10 000`.

Equation 25 of docs/models.md. In each method, the space is the one after chunk `i`, and the word
that reaches it began in chunk `first`.
"""

from libc.stdint cimport int64_t, uint64_t

from spacy_hmmtag.core.counts.smoothing cimport smoothed
from spacy_hmmtag.core.kernels cimport (
    NUMBER,
    UNIT,
    Chunks,
    ChunkType,
    GapModel,
    Key,
    Row,
    Store,
    add_count,
    bind,
    context_key,
    count_of,
    find_key,
    is_ruled_out,
    key_of,
    probability_from,
    store_of,
)
from spacy_hmmtag.util.hashing cimport mix

from spacy_hmmtag.core.text.weights import WEIGHTS
from spacy_hmmtag.stages.tokens import tables


cpdef enum JoinFeature:
    MARKS  # on either side of the space, and how many chunks the word has so far
    SHAPES  # those, and the two chunks' cases, or lengths if they are numbers
    LEFT_WORD  # the marks, and the core before the space
    RIGHT_WORD  # the marks, and the core after it
    NEXT_WORDS  # the two cores after it
    PHRASE  # the marks, the word so far, and the core after the space
    N_JOIN_FEATURES


cdef enum:
    MAX_PHRASE = 3  # chunks before the space


cdef double JOIN_PRIOR = 0.001
# Below 1, so that one correction outweighs whatever the contexts say.
cdef double PHRASE_STRENGTH = 0.7
cdef Key ALL_JOINS = key_of(0, 0)  # its row counts the joins alone


cdef inline uint64_t shape_of(const ChunkType* chunk) noexcept:
    return chunk.case + 8 * chunk.length * (chunk.case == NUMBER)


cdef void describe_space(Chunks chunks, size_t first, size_t i, uint64_t* features) noexcept:
    """Write the features of the space."""
    cdef const ChunkType* left = chunks.items[i].type
    cdef const ChunkType* right = chunks.items[i + 1].type
    cdef size_t j, n_chunks = min(i + 1 - first, <size_t>MAX_PHRASE)
    cdef uint64_t marks = mix(mix(n_chunks << 32, left.last_mark), right.first_mark)
    features[<int>MARKS] = marks
    features[<int>SHAPES] = mix(marks, shape_of(left) << 8 | shape_of(right))
    features[<int>LEFT_WORD] = mix(marks, left.core)
    features[<int>RIGHT_WORD] = features[<int>PHRASE] = mix(marks, right.core)
    features[<int>NEXT_WORDS] = mix(mix(1, left.last_mark), right.core)
    if i + 2 < chunks.size and chunks.items[i + 2].text_number == chunks.items[i].text_number:
        features[<int>NEXT_WORDS] = mix(features[<int>NEXT_WORDS], chunks.items[i + 2].type.core)
    for j in range(i + 1 - n_chunks, i + 1):
        features[<int>PHRASE] = mix(features[<int>PHRASE], chunks.items[j].type.core)


cdef class JoinModel:
    """Reads and writes the table of joins in `counts`."""

    cdef object counts
    cdef Store* table
    cdef GapModel model

    def __init__(self, counts):
        self.counts, self.table = counts, store_of(counts, tables.JOINS)
        features = [each.name.lower() for each in JoinFeature]
        self.model = bind(tables.JOIN_CONTEXTS, features, WEIGHTS["joins"])

    cdef double count_joins(self) noexcept:
        return count_of(find_key(self.table, ALL_JOINS), True)

    cdef double count_spaces(self) noexcept:
        return (self.table.total - self.count_joins()) / (self.model.size + 1)

    def probabilities_in(self, str text):
        """Return the probability of a join at each space, if none came before it."""
        cdef Chunks chunks = Chunks()
        chunks.scan([text])
        return [self.probability_above(chunks, i - 1, i - 1, 0) for i in range(1, chunks.size)]

    cdef int add(self, Chunks chunks, size_t first, size_t i, bint joins, int64_t amount) except -1:
        """Count one space."""
        cdef uint64_t features[<int>N_JOIN_FEATURES]
        cdef size_t c
        describe_space(chunks, first, i, features)
        for c in range(self.model.size):
            add_count(self.table, context_key(&self.model, c, features), joins, amount)
        add_count(self.table, key_of(1, features[<int>PHRASE]), joins, amount)
        if joins:
            add_count(self.table, ALL_JOINS, True, amount)
        return 0

    cdef double probability_above(
        self, Chunks chunks, size_t first, size_t i, double floor
    ) noexcept:
        """Return the probability that the space is inside a word, or 0 if it is at most `floor`."""
        cdef uint64_t features[<int>N_JOIN_FEATURES]
        describe_space(chunks, first, i, features)
        if is_ruled_out(&self.model, self.table, features, JOIN_PRIOR, floor):
            return 0  # nor was the phrase ever joined, as its right word would have been
        cdef const Row* row = find_key(self.table, key_of(1, features[<int>PHRASE]))
        cdef double joined = count_of(row, True) / <double>UNIT
        cdef double probability = probability_from(&self.model, self.table, features, JOIN_PRIOR)
        probability = smoothed(joined, row.total / <double>UNIT, probability, PHRASE_STRENGTH)
        return probability if probability > floor else 0
