"""Counts and finds the ends of sentences in running text.

Equation 24 of docs/models.md. Counts must not depend on which sentence followed which, so each
sentence is counted alone: how it starts, how it ends, and each gap between its chunks.
"""

from libc.math cimport INFINITY
from libc.stdint cimport int64_t, uint64_t

from spacy_hmmtag.core.kernels cimport (
    MAX_CONTEXTS,
    N_RULED_OUT,
    NO_WORD,
    UNIT,
    BoundContext,
    Chunks,
    ChunkType,
    GapModel,
    Key,
    Store,
    add_count,
    bind,
    count_of,
    estimate,
    find_key,
    forget_ruled_out,
    key_of,
    logit,
    store_of,
)
from spacy_hmmtag.util.hashing cimport mix

from spacy_hmmtag.stages.sentences import tables


cdef struct OpenSentence:
    size_t first  # the index of its first chunk
    Py_ssize_t brackets  # how many are open
    bint is_quoting


cdef struct Estimate:
    uint64_t code  # a hash of the context's values, of its parents' and of the counts' version
    double probability, log_odds


cdef enum:
    INSIDE, END, START, N_PLACES
    N_ESTIMATES = 4096


cpdef enum EndFeature:
    NOTHING
    # Of the chunk before the gap:
    MARK  # its last character, if that is a mark
    TAIL  # its last two marks, and whether it has only marks
    SHAPE  # the tail, and the case of its core
    LENGTH  # the shape, and the core's length
    WORD  # the tail and the core
    SUFFIX  # the tail and the core's last three characters
    TWO_SHAPES  # the shape, and the case and last mark of the chunk before
    OPEN_MARKS  # the mark, and whether a bracket or a quotation is open
    # Of the chunk after the gap:
    NEXT_CASE
    NEXT_OPENING  # its case and first mark
    NEXT_SHAPE  # those and its last mark
    NEXT_WORD  # its case and core
    N_FEATURES


cdef double PRIOR_AT_STOP = 0.9, PRIOR_ELSEWHERE = 0.01
cdef double MIN_PROBABILITY = 0.004  # after two contexts, below which the rest are not read
cdef double BIAS = tables.BIAS


cdef inline void extend(OpenSentence* sentence, const ChunkType* chunk) noexcept nogil:
    """Update the sentence's open marks for one more chunk."""
    sentence.brackets = max(0, sentence.brackets + chunk.brackets)
    sentence.is_quoting ^= chunk.is_quote


cdef void describe_left(
    Chunks chunks, size_t i, const OpenSentence* sentence, uint64_t* features
) noexcept nogil:
    """Write the features of the text up to the end of chunk `i`."""
    cdef const ChunkType* chunk = chunks.items[i].type
    cdef const ChunkType* before = NULL
    cdef const ChunkType* word = chunk  # a mark that stands alone takes the word before it
    cdef uint64_t tail = mix(chunk.tail, <uint64_t>(chunk.case == NO_WORD) << 63)
    if i > sentence.first:
        before = chunks.items[i - 1].type
        word = before if chunk.case == NO_WORD else chunk
    features[<int>NOTHING], features[<int>MARK], features[<int>TAIL] = 0, chunk.last_mark, tail
    features[<int>SHAPE] = mix(tail, chunk.case)
    features[<int>LENGTH] = mix(features[<int>SHAPE], word.length)
    features[<int>WORD] = mix(mix(tail, word.core), word.tail)
    features[<int>SUFFIX] = mix(tail, chunk.suffix if word == chunk else word.tail)
    features[<int>TWO_SHAPES] = mix(
        features[<int>SHAPE], 8 * before.last_mark + before.case + 1 if before else 0
    )
    features[<int>OPEN_MARKS] = (
        4 * chunk.last_mark + 2 * (sentence.brackets > 0) + sentence.is_quoting
    )


cdef void describe_right(Chunks chunks, size_t i, uint64_t* features) noexcept nogil:
    """Write the features of chunk `i` as the one after a gap."""
    cdef const ChunkType* chunk = chunks.items[i].type
    features[<int>NOTHING], features[<int>NEXT_CASE] = 0, chunk.case
    features[<int>NEXT_OPENING] = 8 * chunk.first_mark + chunk.case
    features[<int>NEXT_SHAPE] = features[<int>NEXT_OPENING] | <uint64_t>chunk.last_mark << 32
    features[<int>NEXT_WORD] = mix(chunk.core or chunk.first_mark, <uint64_t>chunk.case << 32)


cdef inline Key key_in(
    const BoundContext* context, const uint64_t* features, int place
) noexcept nogil:
    """Return the key of a gap INSIDE a sentence, or of the side of one at an END or a START.

    A side that is left out is 0, like NOTHING, so a one-sided context keeps both counts in one row.
    """
    cdef uint64_t left = 0 if place == START else features[context.features[0]]
    cdef uint64_t right = 0 if place == END else features[context.features[1]]
    return key_of(mix(context.seed, left), right)


cdef class EndModel:
    """Reads and writes the table of sentence ends in `counts`."""

    cdef object counts
    cdef Store* table
    cdef GapModel model
    cdef Key all_ends  # the key whose row counts every sentence
    cdef Estimate known[<int>N_ESTIMATES]  # a cache
    cdef uint64_t version

    def __init__(self, counts):
        cdef uint64_t features[<int>N_FEATURES]
        self.counts, self.table = counts, store_of(counts, tables.ENDS)
        names = [feature.name.lower() for feature in EndFeature]
        self.model = bind(tables.END_CONTEXTS, names, tables.PRIOR_WEIGHT)
        features[<int>NOTHING] = 0
        cdef size_t i = [context.name for context in tables.END_CONTEXTS].index("nothing nothing")
        self.all_ends = key_in(self.model.contexts + i, features, END)

    @classmethod
    def of(cls, workspace):
        return cls(workspace.counts)

    def follow(self, workspace, update):
        forget_ruled_out(&self.model)
        self.version += 1
        return True

    def count(self, list texts, int64_t amount):
        """Add `amount` for each of the texts, which are single sentences."""
        cdef Chunks chunks = Chunks()
        cdef uint64_t features[<int>N_FEATURES]
        cdef OpenSentence sentence
        cdef size_t i
        for text in texts:
            chunks.scan([text])
            sentence = OpenSentence(0, 0, False)
            for i in range(chunks.size):
                describe_right(chunks, i, features)
                add(self, features, INSIDE if i else START, amount)
                extend(&sentence, chunks.items[i].type)
                describe_left(chunks, i, &sentence, features)
            if chunks.size:
                add(self, features, END, amount)

    def log_odds_in(self, str text):
        """Return the log odds of an end at each gap of a text that is read as one sentence."""
        cdef Chunks chunks = Chunks()
        cdef OpenSentence sentence = OpenSentence(0, 0, False)
        cdef size_t i
        chunks.scan([text])
        odds = []
        for i in range(1, chunks.size):
            extend(&sentence, chunks.items[i - 1].type)
            odds.append(self.log_odds(chunks, i - 1, &sentence))
        return odds

    def mark_ends(self, Chunks chunks):
        """Set `ends_sentence` on each chunk that ends one inside a line."""
        cdef OpenSentence sentence = OpenSentence(0, 0, False)
        cdef size_t i
        with nogil:
            for i in range(chunks.size):
                extend(&sentence, chunks.items[i].type)
                if chunks.items[i].ends_sentence or self.log_odds(chunks, i, &sentence) > 0:
                    chunks.items[i].ends_sentence, sentence = True, OpenSentence(i + 1, 0, False)

    cdef double log_odds(
        self, Chunks chunks, size_t i, const OpenSentence* sentence
    ) noexcept nogil:
        """Return the log odds that the sentence ends after chunk `i` (equation 24)."""
        cdef uint64_t features[<int>N_FEATURES]
        cdef double estimates[MAX_CONTEXTS + 1]
        cdef size_t c, side
        cdef const ChunkType* left = chunks.items[i].type
        # Most gaps are ruled out by the first two contexts, which see only this much.
        cdef uint64_t kind = chunks.items[i + 1].type.case
        kind = 1 + 2 * (8 * (2 * <uint64_t>left.last_mark + left.has_stop) + kind)
        if self.model.ruled_out[kind % N_RULED_OUT] == kind:
            return -INFINITY
        cdef const BoundContext* context
        cdef uint64_t codes[MAX_CONTEXTS + 1]
        estimates[0] = PRIOR_AT_STOP if left.has_stop else PRIOR_ELSEWHERE
        codes[0] = mix(1, 2 * self.version + left.has_stop)
        describe_left(chunks, i, sentence, features)
        describe_right(chunks, i + 1, features)
        for c in range(self.model.size):
            context = self.model.contexts + c
            codes[c + 1] = mix(codes[context.parent + 1], context.seed)
            for side in range(2):
                codes[c + 1] = mix(codes[c + 1], features[context.features[side]])
        cdef double total = self.model.prior_factor * logit(estimates[0])
        cdef Estimate* known
        for c in range(self.model.size):
            known = self.known + codes[c + 1] % <int>N_ESTIMATES
            if known.code != codes[c + 1]:
                self.estimate_context(c, features, estimates)
                known[0] = Estimate(codes[c + 1], estimates[c + 1], logit(estimates[c + 1]))
            estimates[c + 1] = known.probability
            total += self.model.contexts[c].factor * known.log_odds
            if c == 1 and estimates[2] < MIN_PROBABILITY:
                self.model.ruled_out[kind % N_RULED_OUT] = kind
                return -INFINITY
        return BIAS + total

    cdef void estimate_context(
        self, size_t c, const uint64_t* features, double* estimates
    ) noexcept nogil:
        """Do what `estimate` does, with the counts of equation 24."""
        cdef double n_sentences = count_of(find_key(self.table, self.all_ends), END)
        cdef double seen[<int>N_PLACES]
        cdef int place
        for place in range(<int>N_PLACES):
            seen[place] = count_of(
                find_key(self.table, key_in(self.model.contexts + c, features, place)), place
            )
        estimate(
            &self.model,
            c,
            seen[<int>END] * seen[<int>START] / max(n_sentences, 1) / <double>UNIT,
            seen[<int>INSIDE] / <double>UNIT,
            estimates,
        )


cdef int add(EndModel model, const uint64_t* features, int place, int64_t amount) except -1:
    """Add `amount` to every context's count for this place."""
    cdef size_t c
    for c in range(model.model.size):
        add_count(model.table, key_in(model.model.contexts + c, features, place), place, amount)
    return 0
