"""Counts how the sentences of running text end, and gives the odds of an end between two chunks.

Equation 29 of docs/models.md. Counts must not depend on which sentence followed which, so each
sentence is counted alone: how it starts, how it ends, and each gap between its chunks.
"""

from libc.math cimport INFINITY
from libc.stdint cimport int64_t, uint64_t

from spacy_hmmtag.core.kernels cimport (
    CITATION,
    LABEL,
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
    home,
    key_of,
    logit,
    store_of,
)
from spacy_hmmtag.util.hashing cimport mix
from spacy_hmmtag.util.memory cimport prefetch

from spacy_hmmtag.core.text.weights import WEIGHTS
from spacy_hmmtag.stages.sentences import tables


cdef struct OpenSentence:
    size_t first  # the index of its first chunk
    Py_ssize_t brackets  # how many are open
    bint is_quoting
    bint has_content  # a word that is no label, such as `3.1.` is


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


cdef inline double prior_after(const ChunkType* chunk) noexcept nogil:
    return PRIOR_AT_STOP if chunk.has_stop else PRIOR_ELSEWHERE


cdef inline void extend(OpenSentence* sentence, const ChunkType* chunk) noexcept nogil:
    """Update the sentence for one more chunk."""
    sentence.brackets = max(0, sentence.brackets + chunk.brackets)
    sentence.is_quoting ^= chunk.is_quote
    sentence.has_content |= chunk.case != NO_WORD and chunk.role not in (LABEL, CITATION)


cdef inline uint64_t tail_of(uint64_t marks, bint is_alone) noexcept nogil:
    return mix(marks, <uint64_t>is_alone << 63)


cdef void describe_left(
    Chunks chunks, size_t i, const OpenSentence* sentence, uint64_t* features
) noexcept nogil:
    """Write the features of the text up to the end of chunk `i`."""
    cdef const ChunkType* chunk = chunks.items[i].type
    cdef const ChunkType* before = NULL
    cdef const ChunkType* word = chunk  # a mark that stands alone takes the word before it
    cdef uint64_t tail = tail_of(chunk.tail, chunk.case == NO_WORD)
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


cdef void describe_right(const ChunkType* chunk, uint64_t* features) noexcept nogil:
    """Write the features of the chunk as the one after a gap."""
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
    cdef double bias
    cdef double latest[MAX_CONTEXTS + 1]  # the log odds of the prior and of each context

    def __init__(self, counts):
        self.counts, self.table = counts, store_of(counts, tables.ENDS)
        names = [feature.name.lower() for feature in EndFeature]
        self.model = bind(tables.END_CONTEXTS, names, WEIGHTS["stops"])
        self.bias, self.all_ends = WEIGHTS["stops"]["bias"], self.key_for("nothing nothing", 0)

    cdef Key key_for(self, str name, uint64_t left) except *:
        """Return the key of a context that reads only the left side, and finds this value there."""
        cdef size_t i = [context.name for context in tables.END_CONTEXTS].index(name)
        return key_of(mix(self.model.contexts[i].seed, left), 0)

    cdef void follow(self) noexcept:
        forget_ruled_out(&self.model)
        self.version += 1

    cdef double count_sentences(self) noexcept nogil:
        return count_of(find_key(self.table, self.all_ends), END) / <double>UNIT

    def has_lone_marks(self):
        """Return whether most full stops and commas stood apart from the word before them."""
        totals = [0, 0]
        for is_alone in (False, True):
            for mark in b".,":
                key = self.key_for("tail nothing", tail_of(mark, is_alone))
                totals[is_alone] += find_key(self.table, key).total
        return totals[True] > totals[False]

    def count(self, list texts, int64_t amount, bint skips_labels):
        """Add `amount` for each of the texts, which are single sentences.

        With `skips_labels`, the gap after an opening `3.` is left out, as a rule decides it. It
        would teach that `See Fig. 3.` ends no sentence.
        """
        cdef Chunks chunks = Chunks()
        cdef uint64_t features[<int>N_FEATURES]
        cdef OpenSentence sentence
        cdef size_t i
        for text in texts:
            chunks.scan([text])
            sentence = OpenSentence(0, 0, False, False)
            for i in range(chunks.size):
                describe_right(chunks.items[i].type, features)
                if not i or sentence.has_content or not skips_labels:
                    add(self, features, INSIDE if i else START, amount)
                extend(&sentence, chunks.items[i].type)
                describe_left(chunks, i, &sentence, features)
            if chunks.size:
                add(self, features, END, amount)

    cdef list latest_terms(self):
        """Return what the latest `log_odds` weighed: the prior, each context, and the bias."""
        cdef size_t c
        terms = [self.latest[0]]
        for c in range(self.model.size):
            terms.append(self.latest[c + 1] - self.latest[self.model.contexts[c].parent + 1])
        return [*terms, 1]

    cdef double log_odds(
        self, Chunks chunks, size_t i, const ChunkType* right, const OpenSentence* sentence
    ) noexcept nogil:
        """Return the log odds that the sentence ends between chunk `i` and `right`."""
        cdef uint64_t features[<int>N_FEATURES]
        cdef double estimates[MAX_CONTEXTS + 1]
        cdef size_t c, side
        cdef const ChunkType* left = chunks.items[i].type
        # Most gaps are ruled out by the first two contexts, which see only this much.
        cdef uint64_t kind = right.case
        kind = 1 + 2 * (8 * (2 * <uint64_t>left.last_mark + left.has_stop) + kind)
        if self.model.ruled_out[kind % N_RULED_OUT] == kind:
            return -INFINITY
        cdef const BoundContext* context
        cdef uint64_t codes[MAX_CONTEXTS + 1]
        estimates[0] = prior_after(left)
        codes[0] = mix(1, 2 * self.version + left.has_stop)
        describe_left(chunks, i, sentence, features)
        describe_right(right, features)
        for c in range(self.model.size):
            context = self.model.contexts + c
            codes[c + 1] = mix(codes[context.parent + 1], context.seed)
            for side in range(2):
                codes[c + 1] = mix(codes[c + 1], features[context.features[side]])
        self.latest[0] = logit(estimates[0])
        cdef double total = self.bias + self.model.prior_factor * self.latest[0]
        cdef Estimate* known
        for c in range(self.model.size):
            known = self.known + codes[c + 1] % <int>N_ESTIMATES
            if c == 2:
                self.fetch_unknown(codes, features)
            if known.code != codes[c + 1]:
                self.estimate_context(c, features, estimates)
                known[0] = Estimate(codes[c + 1], estimates[c + 1], logit(estimates[c + 1]))
            estimates[c + 1], self.latest[c + 1] = known.probability, known.log_odds
            total += self.model.contexts[c].factor * known.log_odds
            if c == 1 and estimates[2] < MIN_PROBABILITY:
                self.model.ruled_out[kind % N_RULED_OUT] = kind
                return -INFINITY
        return total

    cdef void fetch_unknown(self, const uint64_t* codes, const uint64_t* features) noexcept nogil:
        """Prefetch the rows of the contexts that the cache lacks."""
        cdef size_t c
        cdef int place
        for c in range(self.model.size):
            if self.known[codes[c + 1] % <int>N_ESTIMATES].code != codes[c + 1]:
                for place in range(<int>N_PLACES):
                    prefetch(home(self.table, key_in(self.model.contexts + c, features, place)))

    cdef void estimate_context(
        self, size_t c, const uint64_t* features, double* estimates
    ) noexcept nogil:
        """Do what `estimate` does, with the counts of equation 29."""
        cdef double n_sentences = self.count_sentences() * UNIT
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
