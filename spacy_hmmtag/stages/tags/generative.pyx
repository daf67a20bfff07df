"""The textbook models: n-gram HMMs, emission on the arc, and Yuan's Markov family model.

They are Equation 1, Equation 2 and Equation 3 of docs/models.md.
"""

from libc.math cimport exp, log
from libc.stdint cimport uint32_t

from spacy_hmmtag.counts.encoded cimport LOWER, EncodedSentence, line_of
from spacy_hmmtag.counts.symbols cimport BOUNDARY
from spacy_hmmtag.counts.table cimport UNIT, Row, Store, count_of, find1, find2, store_of
from spacy_hmmtag.decoding.lattice cimport Lattice, Node
from spacy_hmmtag.stages.tags.lexicon cimport TagCandidate, Entry, Lexicon
from spacy_hmmtag.counts.transitions cimport Transitions, log_transitions

import numpy as np

from spacy_hmmtag.counts import schema
from spacy_hmmtag.stages.tags import tables


cdef class HMMLattice(Lattice):
    """The HMM of equation 1, in which a path's score is log P(words, tags)."""

    cdef Lexicon lexicon
    cdef Transitions transitions

    def __init__(self, statistics, Lexicon lexicon):
        self.lexicon, self.transitions = lexicon, Transitions(statistics)
        self.order, self.transition_weight = statistics.settings.order, 1

    cdef int fill(self, EncodedSentence sentence) except -1 nogil:
        """Add a column for each word, with a node for each of its candidates in the lexicon."""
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
        self, EncodedSentence sentence, size_t word, const Entry* entry,
        const TagCandidate* candidate,
    ) noexcept nogil:
        """Return a node's score, the emission log P(word | tag) of equation 1."""
        cdef double joint = candidate.probability * entry.frequency
        # The ratio can pass 1 if the tag's whole count is below 1.
        return log(min(joint / self.lexicon.prior[candidate.tag], 1.0))

    cdef const double* transitions_after(self, uint32_t before, uint32_t left) except NULL nogil:
        return log_transitions(self.transitions, before, left)


cdef class ArcLattice(HMMLattice):
    """The HMM with the emission of equation 2, which also depends on the previous tag."""

    cdef Store* bigrams
    cdef Store* tags_before
    cdef double weight

    def __init__(self, statistics, lexicon):
        super().__init__(statistics, lexicon)
        self.bigrams = store_of(statistics.counts, schema.BIGRAMS)
        self.tags_before = store_of(statistics.counts, tables.TAG_BEFORE)
        self.weight = statistics.settings.arc_weight

    cdef double pair_score(self, size_t column, const Node* left, const Node* right) noexcept nogil:
        """Return log (E / P(word | tag)), with E from equation 2.

        The node's score already holds log P(word | tag), so the two add up to log E.
        """
        cdef double arcs = count_of(find1(self.bigrams, left.tag), right.tag)
        if right.tag == BOUNDARY or not arcs:
            return 0
        cdef uint32_t word = self.lexicon.candidates[right.candidate].word
        cdef double count = count_of(find2(self.tags_before, word, right.tag), left.tag)
        if not count or not exp(right.score):
            return log(1 - self.weight)
        return log(1 - self.weight + self.weight * count / arcs / exp(right.score))


cdef class MarkovFamilyLattice(HMMLattice):
    """The Markov family model of equation 3, which is equation 7 in Yuan's paper.

    The first word scores P(t) P(w | t), and each later one P(t | w) P(t | t-1) / P(t | w-1).
    """

    cdef Store* previous_words
    cdef double k
    cdef const double[::1] zeros

    def __init__(self, statistics, lexicon):
        super().__init__(statistics, lexicon)
        self.previous_words = store_of(statistics.counts, tables.PREVIOUS_WORD)
        self.k, self.zeros = statistics.settings.mfm_k, np.zeros(len(statistics.prior))

    cdef double score(
        self, EncodedSentence sentence, size_t word, const Entry* entry,
        const TagCandidate* candidate,
    ) noexcept nogil:
        """Return a node's score: the logarithm of equation 3's factor, without the transition."""
        if word == 0:  # P(w1 | t1) P(t1)
            return log(candidate.probability * entry.frequency)
        cdef const Row* row = find1(self.previous_words, line_of(sentence, word - 1)[<int>LOWER])
        cdef double given_previous = self.lexicon.prior[candidate.tag]
        cdef double pseudo_count = self.k * row.size * UNIT
        if row.size:
            given_previous = (count_of(row, candidate.tag) + pseudo_count * given_previous) / (
                row.total + pseudo_count
            )
        return candidate.log_probability - log(given_previous)

    cdef const double* transitions_after(self, uint32_t before, uint32_t left) except NULL nogil:
        if left == BOUNDARY:
            return &self.zeros[0]
        return log_transitions(self.transitions, before, left)
