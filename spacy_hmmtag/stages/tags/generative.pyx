"""The textbook models: n-gram HMMs, emission on the arc, and Yuan's Markov family model."""

from libc.math cimport exp, log
from libc.stdint cimport uint32_t

from spacy_hmmtag.counts.encoded cimport LOWER, EncodedSentence, line_of
from spacy_hmmtag.counts.symbols cimport BOUNDARY
from spacy_hmmtag.counts.table cimport UNIT, Row, Store, count_of, find1, find2, store_of
from spacy_hmmtag.decoding.lattice cimport Lattice, Node
from spacy_hmmtag.stages.tags.lexicon cimport TagCandidate, Entry, Lexicon
from spacy_hmmtag.counts.transitions cimport Transitions, log_transition

from spacy_hmmtag.counts import schema
from spacy_hmmtag.stages.tags import tables


cdef class HMMLattice(Lattice):
    """A path's score is log P(words, tags)."""

    cdef Lexicon lexicon
    cdef Transitions transitions

    def __init__(self, statistics, Lexicon lexicon):
        self.lexicon, self.transitions = lexicon, Transitions(statistics)
        self.order = statistics.settings.order

    cdef int fill(self, EncodedSentence sentence) except -1 nogil:
        cdef const TagCandidate* candidate
        cdef Entry entry
        cdef Node* nodes
        cdef size_t word, i
        self.begin(sentence.length)
        for word in range(sentence.length):
            self.lexicon.look_up(line_of(sentence, word), &entry)
            nodes = self.open_column(entry.size)
            for i in range(entry.size):
                candidate = self.lexicon.candidates + entry.start + i
                nodes[i] = Node(
                    candidate.tag, entry.start + i, self.score(sentence, word, &entry, candidate)
                )
            self.close_column(entry.size)
        return self.add_boundary()

    cdef double score(
        self, EncodedSentence sentence, size_t word, const Entry* entry, const TagCandidate* candidate
    ) noexcept nogil:
        cdef double joint = candidate.probability * entry.frequency
        return log(min(joint / self.lexicon.prior[candidate.tag], 1.0))  # a tag may weigh under 1

    cdef double transition(self, uint32_t before, uint32_t left, uint32_t right) noexcept nogil:
        return log_transition(self.transitions, before, left, right)


cdef class ArcLattice(HMMLattice):
    """P(word | previous tag, tag), mixed with P(word | tag)."""

    cdef Store* bigrams
    cdef Store* tags_before
    cdef double weight

    def __init__(self, statistics, lexicon):
        super().__init__(statistics, lexicon)
        self.bigrams = store_of(statistics.counts, schema.BIGRAMS)
        self.tags_before = store_of(statistics.counts, tables.TAG_BEFORE)
        self.weight = statistics.settings.arc_weight

    cdef double pair_score(self, size_t column, const Node* left, const Node* right) noexcept nogil:
        """The arc's emission over the state's, which the node's score already holds."""
        cdef double arcs = count_of(find1(self.bigrams, left.tag), right.tag)
        if right.tag == BOUNDARY or not arcs:
            return 0
        cdef uint32_t word = self.lexicon.candidates[right.candidate].word
        cdef double count = count_of(find2(self.tags_before, word, right.tag), left.tag)
        if not count or not exp(right.score):
            return log(1 - self.weight)
        return log(1 - self.weight + self.weight * count / arcs / exp(right.score))


cdef class MarkovFamilyLattice(HMMLattice):
    """Equation 7: P(t1 | w1) times, for each later word, P(t | w) P(t | t-1) / P(t | w-1)."""

    cdef Store* previous_words
    cdef double k

    def __init__(self, statistics, lexicon):
        super().__init__(statistics, lexicon)
        self.previous_words = store_of(statistics.counts, tables.PREVIOUS_WORD)
        self.k = statistics.settings.mfm_k

    cdef double score(
        self, EncodedSentence sentence, size_t word, const Entry* entry, const TagCandidate* candidate
    ) noexcept nogil:
        if word == 0:  # P(w1 | t1) P(t1)
            return log(candidate.probability * entry.frequency)
        cdef const Row* row = find1(self.previous_words, line_of(sentence, word - 1)[<int>LOWER])
        cdef double share = self.lexicon.prior[candidate.tag], reserve = self.k * row.size * UNIT
        if row.size:
            share = (count_of(row, candidate.tag) + reserve * share) / (row.total + reserve)
        return candidate.log_probability - log(share)

    cdef double transition(self, uint32_t before, uint32_t left, uint32_t right) noexcept nogil:
        return 0 if left == BOUNDARY else log_transition(self.transitions, before, left, right)
