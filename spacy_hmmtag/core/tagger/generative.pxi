"""The textbook models: n-gram HMMs, emission on the arc, and Yuan's Markov family model.

They are Equation 1, Equation 2 and Equation 3 of docs/models.md.
"""

from libc.math cimport exp, log
from libc.stdint cimport uint32_t

from spacy_hmmtag.core.kernels cimport (
    ABSENT,
    BOUNDARY,
    LOWER,
    WORD,
    EncodedSentence,
    Lattice,
    NextTags,
    Node,
    Row,
    Store,
    Transitions,
    WordType,
    count_of,
    find1,
    find2,
    find_next_tags,
    line_of,
    store_of,
    witten_bell,
)
from spacy_hmmtag.core.tagger.tag_vector cimport drop_zeros

import numpy as np

from spacy_hmmtag.core.counts import schema
from spacy_hmmtag.core.tagger import tables


cdef class EmissionLexicon(Lexicon):
    """The textbook P(word | tag) of equation 1. An unknown word is as likely as one seen once."""

    cdef const double[::1] totals, listed
    cdef double k, n_words
    cdef bint guesses

    def __init__(self, scorer, words, beam):
        super().__init__(scorer, words, beam)
        self.kind += 2

    def follow(self, statistics):
        super().follow(statistics)
        settings = statistics.settings
        self.raw_weight = statistics.raw_weight
        self.totals, self.listed = statistics.totals, statistics.dictionary
        self.guesses = True
        if settings.emission_smoothing == "add_k":
            self.k, self.n_words = settings.emission_k, statistics.n_words
            self.guesses = settings.unknown != "all"

    cdef int estimate(
        self, const WordType* form, CaseEvidence evidence, double beam
    ) except -1 nogil:
        """Fill `joint` with P(word | tag) P(tag) times the number of tokens."""
        cdef uint32_t tag, word = form.spellings[<int>WORD]
        cdef const Row* gold = find1(self.gold, word)
        cdef const Row* raw = find1(self.raw, word)
        cdef const Row* listed = find1(self.dictionary, word)
        cdef double emission, total
        cdef Py_ssize_t i
        self.is_fleeting = True
        if self.guesses and not (gold.size or raw.size and self.raw_weight or listed.size):
            return self.unknown.guess(form, &self.joint, 1, beam)
        self.add_row(gold, 1)
        self.add_row(raw, self.raw_weight)
        self.add_row(listed, self.dictionary_weight)
        for i in range(self.live_tags.shape[0]):
            tag = self.live_tags[i]
            total = self.totals[tag] + self.k * self.n_words
            if total:
                emission = (self.joint.mass[tag] + self.k) / total
            else:  # with no counts yet, a tag emits its dictionary words equally often
                emission = 1 / self.listed[tag] if count_of(listed, tag) else 0
            self.joint.mass[tag] = emission * self.prior[tag] * self.n_tokens
            self.joint.tags[i] = tag
        self.joint.size = self.live_tags.shape[0]
        drop_zeros(&self.joint)
        return 0


cdef class HMMLattice(Lattice):
    """The HMM of equation 1, in which a path's score is log P(words, tags)."""

    cdef Lexicon lexicon
    cdef Transitions transitions

    def __init__(self, statistics, Lexicon lexicon):
        self.lexicon, self.transitions = lexicon, Transitions(statistics)
        self.order, self.transition_weight = statistics.settings.order, 1

    def follow(self, statistics):
        self.lexicon.follow(statistics)
        self.transitions.follow(statistics)

    cdef int fill(self, EncodedSentence sentence) except -1 nogil:
        """Add a column for each word, with a node for each of its candidates in the lexicon.

        A node's `candidate` is the word's symbol, or ABSENT if it was never seen with the tag.
        """
        cdef const TagCandidate* candidate
        cdef const Entry* entry
        cdef Node* nodes
        cdef size_t word, i
        self.lexicon.look_up(sentence)
        self.begin(sentence.length)
        for word in range(sentence.length):
            entry = self.lexicon.entries[word]
            nodes = self.open_column(entry.size)
            for i in range(entry.size):
                candidate = candidates_of(entry) + i
                nodes[i] = Node(
                    candidate.tag,
                    entry.word if candidate.is_seen else <uint32_t>ABSENT,
                    self.score(sentence, word, entry, candidate),
                )
            self.close_column(entry.size)
        return self.add_boundary()

    cdef double score(
        self, EncodedSentence sentence, size_t word, const Entry* entry,
        const TagCandidate* candidate,
    ) noexcept nogil:
        """Return a node's score, the emission log P(word | tag) of equation 1."""
        cdef double joint = candidate.probability * (entry.mass / self.lexicon.n_tokens)
        # The ratio can pass 1 if the tag's whole count is below 1.
        return log(min(joint / self.lexicon.prior[candidate.tag], 1.0))

    cdef int transitions_after(
        self, uint32_t before, uint32_t left, NextTags* tags
    ) except -1 nogil:
        return find_next_tags(self.transitions, before, left, tags)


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
        cdef double count = count_of(find2(self.tags_before, right.candidate, right.tag), left.tag)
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
            return log(candidate.probability * (entry.mass / self.lexicon.n_tokens))
        cdef const Row* row = find1(self.previous_words, line_of(sentence, word - 1)[<int>LOWER])
        cdef double given_previous = witten_bell(
            row, candidate.tag, self.lexicon.prior[candidate.tag], self.k
        )
        return candidate.log_probability - log(given_previous)

    cdef int transitions_after(
        self, uint32_t before, uint32_t left, NextTags* tags
    ) except -1 nogil:
        if left == BOUNDARY:
            tags.scores, tags.gold = &self.zeros[0], NULL
            return 0
        return find_next_tags(self.transitions, before, left, tags)
