"""The candidate analyses of a batch's words, for equation 22 of docs/models.md.

The view of UD tags gives each word its classes, that of features gives each class its full tags,
and the chooser takes one of those.
"""

cimport cython
from libc.stdint cimport uint16_t, uint32_t, uint8_t

from spacy_hmmtag.core.kernels cimport ABSENT, BOUNDARY, EncodedBatch, Marginal, Marginals
from spacy_hmmtag.util.memory cimport grow, release

import numpy as np


cdef struct Class:
    uint32_t upos
    float by_own_tags, by_ud_tags  # its probability in those two views
    float share  # of the word's candidates, before features are seen


cdef struct Reading:
    # One candidate analysis. Its own tag and its lemma follow from it.
    uint32_t class_index  # in `classes`
    uint32_t full_tag  # or the boundary, if the class has none
    float probability  # after the last view
    float in_lexicon  # P(full tag | word, class)
    float by_own_tags  # P(full tag | class) in their view, or -1 if that says nothing
    bint is_seen  # with this word, in gold text
    float before_search  # what `probability` was


cdef struct Token:
    Marginal best_tag  # of the own tags, as their search chose it
    uint32_t first_class, first_candidate
    uint16_t n_classes, n_candidates
    # A column is *kept* if it was given, or if its view has learned more of the word than the
    # others have, as after a correction in that column alone.
    uint8_t keeps_tag, keeps_class, keeps_features
    uint8_t is_scored  # by the network


cdef struct OwnTagList:
    const Marginal* items
    size_t size


@cython.final
cdef class Candidates:
    """One thread's scratch memory, which holds one batch at a time."""

    cdef Marginals marginals  # of the own tags, or None if all of those are kept
    cdef Voter voter  # None if paradigms and lexicons have no say
    cdef Token* tokens
    cdef Class* classes
    cdef Reading* items
    cdef size_t n_tokens, n_classes, size
    cdef bint has_features

    def __init__(self, workspace):
        pass

    def __dealloc__(self):
        release(self.tokens)
        release(self.classes)
        release(self.items)

    def follow(self, workspace, update):
        return True

    def start(self, EncodedBatch encoded, Marginals marginals, Voter voter):
        """Make room for a batch's words."""
        if marginals is not None and marginals.n_words != encoded.n_tokens:
            raise ValueError("A column needs one value for each word.")
        self.marginals, self.voter, self.has_features = marginals, voter, False
        self.tokens = <Token*>grow(self.tokens, encoded.n_tokens * sizeof(Token))
        self.n_tokens, self.n_classes, self.size = encoded.n_tokens, 0, 0

    def likeliest_classes(self):
        """Return each word's likeliest class, as an index of UPOS_NAMES."""
        cdef uint32_t[::1] found = np.empty(self.n_tokens, np.uint32)
        cdef const Class* classes
        cdef size_t word, i, best
        for word in range(self.n_tokens):
            classes, best = self.classes + self.tokens[word].first_class, 0
            for i in range(self.tokens[word].n_classes):
                best = i if classes[i].share > classes[best].share else best
            found[word] = classes[best].upos
        return found.base

    def readings(self, size_t word):
        """Return the class, the full tag and the probability of each of a word's candidates."""
        if word >= self.n_tokens:
            raise IndexError(word)
        cdef const Reading* items = self.items + self.tokens[word].first_candidate
        return [
            (self.classes[items[i].class_index].upos, items[i].full_tag, items[i].probability)
            for i in range(self.tokens[word].n_candidates)
        ]

    cdef inline OwnTagList own_tags(self, size_t word) noexcept nogil:
        """Return the own tags that a word may have."""
        if self.tokens[word].keeps_tag:
            return OwnTagList(&self.tokens[word].best_tag, 1)
        cdef const size_t* starts = self.marginals.starts + word
        return OwnTagList(self.marginals.items + starts[0], starts[1] - starts[0])

    cdef inline int add_class(self, Class item) except -1 nogil:
        self.classes = <Class*>grow(self.classes, (self.n_classes + 1) * sizeof(Class))
        self.classes[self.n_classes] = item
        self.n_classes += 1
        return 0

    cdef inline int add(self, Reading item) except -1 nogil:
        self.items = <Reading*>grow(self.items, (self.size + 1) * sizeof(Reading))
        self.items[self.size] = item
        self.size += 1
        return 0

    cdef int take_classes(self) except -1 nogil:
        """Make each class a candidate, in a batch that gets no features."""
        cdef size_t i
        for i in range(self.n_classes):
            self.add(Reading(i, BOUNDARY, self.classes[i].share, 1, -1, False, 1))
        for i in range(self.n_tokens):
            self.tokens[i].first_candidate = self.tokens[i].first_class
            self.tokens[i].n_candidates = self.tokens[i].n_classes
        return 0
