"""The default model's score term by term, for explaining it and for tuning its weights.

The terms are those of Equation 6 of docs/models.md, and the gradient is Equation 16.
"""

from libc.stdint cimport uint32_t
from libc.string cimport memset

from spacy_hmmtag.core.kernels cimport (
    Decoder,
    EncodedBatch,
    EncodedSentence,
    NextTags,
    Node,
    State,
    transition_to,
)
from spacy_hmmtag.util.memory cimport grow, release

import numpy as np

cdef double NEGLIGIBLE = 1e-5  # less probable arcs are left out of the gradient


cdef class Terms:
    """Reads the separate terms from a decoder whose lattice is a `ContextLattice`."""

    cdef Decoder decoder
    cdef ContextLattice lattice
    cdef TermColumns columns
    cdef Node* nodes
    cdef float* values
    cdef size_t n_terms

    def __init__(self, Decoder decoder):
        self.decoder, self.lattice = decoder, decoder.lattice
        self.n_terms, self.columns = self.lattice.weights.shape[1], self.lattice.columns

    def __dealloc__(self):
        release(self.nodes)
        release(self.values)

    cdef Py_ssize_t fill_terms(self, EncodedSentence sentence, size_t word) except -1 nogil:
        """Score the word's candidates that bigram pruning kept, and return their number.

        They go to `nodes`, and their terms before weighting go to `values[term, node]`.
        """
        cdef size_t n_nodes = self.lattice.pruner.sizes[word + 1]
        cdef size_t size = self.n_terms * n_nodes * sizeof(float)
        self.nodes = <Node*>grow(self.nodes, n_nodes * sizeof(Node))
        self.values = <float*>memset(grow(self.values, size), 0, size)
        self.lattice.prefetch_rows(sentence, word, word + 1)
        self.lattice.score_word(word, self.nodes, self.values)
        return n_nodes

    def of_nodes(self, EncodedBatch batch):
        """Return a dict from tag id to weighted terms, for each word of the first sentence.

        The transition and the neighbouring-tag terms depend on other tags, and are 0 here.
        """
        cdef EncodedSentence sentence = batch.sentence(0)
        cdef size_t word, size
        self.lattice.fill(sentence)
        words = []
        for word in range(sentence.length):
            size = self.fill_terms(sentence, word)
            weights = self.lattice.weights.base[self.lattice.band_in(word + 1)]
            terms = np.asarray(<float[:self.n_terms, :size]>self.values).T * weights
            words.append({self.nodes[i].tag: terms[i] for i in range(size)})
        return words

    def gradient(self, EncodedBatch batch, const uint32_t[::1] gold, sentences):
        """Return the loss -log P(gold tags | words) and its gradient, by equation 16.

        `gold` has a tag for each word of the batch, and `sentences` lists the indices to sum over.
        The gradient has the shape of the weights.
        """
        cdef double[:, ::1] gradient = np.zeros_like(self.lattice.weights)
        cdef double loss = 0
        cdef EncodedSentence sentence
        for index in sentences:
            sentence = batch.sentence(index)
            with nogil:
                self.lattice.fill(sentence)
                loss += self.add_expected(sentence, gradient, +1)
                self.keep_only(&gold[sentence.first_token], sentence.length)
                loss -= self.add_expected(sentence, gradient, -1)
        return loss, gradient.base

    cdef void keep_only(self, const uint32_t* tags, size_t length) noexcept nogil:
        """Penalise every node but the given tag's, for each word that has that tag as a node."""
        cdef Node* nodes = self.lattice.nodes
        cdef size_t word, node
        cdef bint present
        for word in range(length):
            present = False
            for node in range(self.lattice.starts[word + 1], self.lattice.starts[word + 2]):
                present |= nodes[node].tag == tags[word]
            for node in range(self.lattice.starts[word + 1], self.lattice.starts[word + 2]):
                nodes[node].score -= 100 * (present and nodes[node].tag != tags[word])

    cdef double add_expected(
        self, EncodedSentence sentence, double[:, ::1] sums, double sign
    ) except? -1 nogil:
        """Add `sign` times each term's expected value to `sums`, and return the lattice's log Z."""
        cdef size_t word, node, term, index, size
        cdef double probability
        self.decoder.trellis.search(self.lattice, True)
        self.decoder.posteriors.compute(self.lattice, self.decoder.trellis)
        for word in range(sentence.length):
            size, index = self.fill_terms(sentence, word), 0
            for node in range(self.lattice.starts[word + 1], self.lattice.starts[word + 2]):
                probability = sign * self.decoder.posteriors.of_node[node]
                while self.nodes[index].tag != self.lattice.nodes[node].tag:
                    index += 1
                for term in range(self.n_terms):
                    sums[self.lattice.band_in(word + 1), term] += (
                        probability * self.values[term * size + index]
                    )
        for word in range(sentence.length + 1):
            self.add_expected_pairs(word + 1, sums, sign)
        return self.decoder.posteriors.log_total

    cdef int add_expected_pairs(
        self, size_t column, double[:, ::1] sums, double sign
    ) except -1 nogil:
        """Do the same for the transition and neighbouring-tag terms of the arcs into a column."""
        cdef const State* states = self.decoder.trellis.states
        cdef size_t band = self.lattice.band_in(column), before = self.lattice.band_in(column - 1)
        cdef const State* source
        cdef const Node* left
        cdef const Node* right
        cdef size_t state, arc
        cdef NextTags next_tags
        cdef double probability, step
        cdef double terms[2]
        for state in range(
            self.decoder.trellis.starts[column], self.decoder.trellis.starts[column + 1]
        ):
            right = self.lattice.nodes + states[state].node
            for arc in range(states[state].first_arc, states[state + 1].first_arc):
                if self.decoder.posteriors.of_arc[arc] < NEGLIGIBLE:
                    continue
                probability = sign * self.decoder.posteriors.of_arc[arc]
                source = states + self.decoder.trellis.arcs[arc].source
                left = self.lattice.nodes + source.node
                self.lattice.neighbour_terms(left, right, terms)
                sums[band, self.columns.before] += probability * terms[0]
                sums[before, self.columns.after] += probability * terms[1]
                self.lattice.transitions_after(source.tag_before, left.tag, &next_tags)
                step = transition_to(&next_tags, right.tag)
                sums[<int>FREQUENT, self.columns.transition] += probability * max(-200.0, step)
        return 0
