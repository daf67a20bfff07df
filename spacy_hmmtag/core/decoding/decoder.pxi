"""Runs the searches over the sentences of a batch.

They are Viterbi (Equation 11 of docs/models.md), forward-backward (Equation 12) and N-best
(Equation 13).
"""

from libc.math cimport INFINITY
from libc.stdint cimport uint32_t

from spacy_hmmtag.util.memory cimport data_of, grow, release

import numpy as np


cdef class Decoder:
    """A lattice together with the searches on it. One decoder serves one thread at a time."""

    def __init__(self, Lattice lattice, Trellis trellis):
        self.lattice, self.trellis, self.posteriors = lattice, trellis, Posteriors()

    def __dealloc__(self):
        release(self.path)

    @property
    def most_arcs(self):
        """The most arcs that any sentence has needed. The memory for them is kept."""
        return self.trellis.most_arcs

    cdef int search(self, EncodedSentence sentence, bint with_posteriors) except -1 nogil:
        """Fill the lattice, run Viterbi, and return whether the sentence has a path.

        With `with_posteriors`, also run forward-backward.
        """
        self.lattice.fill(sentence)
        if not self.trellis.search(self.lattice, with_posteriors):
            return False
        if with_posteriors:
            self.posteriors.compute(self.lattice, self.trellis)
        return True

    cdef int choose(self, EncodedSentence sentence, bint per_word) except -1 nogil:
        """After `search`, write the sentence's tags to the batch and their nodes to `path`.

        They are those of the best path, or with `per_word` each word's likeliest tag.
        """
        cdef size_t i
        self.path = <uint32_t*>grow(self.path, sentence.length * sizeof(uint32_t))
        self.trellis.trace(self.path)
        for i in range(sentence.length):
            if per_word:
                self.path[i] = self.posteriors.likeliest(self.lattice, i + 1)
            line_of(sentence, i)[<int>TAG] = self.lattice.nodes[self.path[i]].tag
        return 0

    def tag(
        self, EncodedBatch batch, *, bint per_word=False, bint confidence=False,
        Marginals marginals=None,
    ):
        """Write the batch's tags. Return each one's probability if `confidence` is set.

        `per_word` is as in `choose`. Any `marginals` get each word's likely tags.
        """
        found = np.empty(batch.n_tokens) if confidence else None
        cdef double* probabilities = <double*>data_of(found) if confidence else NULL
        cdef EncodedSentence sentence
        cdef size_t s, i
        with nogil:
            # Apart from the searches, the guesser's weights stay in the processor's cache.
            for s in range(batch.n_sentences if batch.n_sentences > 1 else 0):
                self.lattice.prepare(batch.sentence(s))
            for s in range(batch.n_sentences):
                sentence = batch.sentence(s)
                self.search(sentence, per_word or confidence or marginals is not None)
                self.choose(sentence, per_word)
                for i in range(sentence.length * (marginals is not None)):
                    marginals.add_word(self.lattice, self.posteriors, i + 1)
                for i in range(sentence.length * confidence):
                    probabilities[sentence.first_token + i] = min(
                        1.0, self.posteriors.of_node[self.path[i]]
                    )
        return found

    def columns(self, EncodedBatch batch):
        """Return each candidate's `(tag, probability, score)`, by word of the first sentence."""
        cdef size_t column, node
        cdef EncodedSentence sentence = batch.sentence(0)
        with nogil:
            self.search(sentence, True)
        cdef Node* nodes = self.lattice.nodes
        return [
            [
                (nodes[node].tag, min(1.0, self.posteriors.of_node[node]), nodes[node].score)
                for node in range(self.lattice.starts[column], self.lattice.starts[column + 1])
            ]
            for column in range(1, sentence.length + 1)
        ]

    def steps(self, EncodedBatch batch, tags):
        """Return `(node's score, pair score, transition)` for each step of a path.

        The path is `tags`, in the first sentence. Its last step is the one into the boundary.
        """
        cdef size_t column, node
        cdef const Node* right
        self.lattice.fill(batch.sentence(0))
        cdef const Node* left = self.lattice.nodes
        cdef uint32_t before = left.tag
        cdef NextTags next_tags
        steps = []
        for column, tag in enumerate([*tags, left.tag], 1):
            for node in range(self.lattice.starts[column], self.lattice.starts[column + 1]):
                right = self.lattice.nodes + node
                if right.tag == tag:
                    break
            else:
                raise ValueError(f"Tag {tag} is no candidate in column {column}.")
            pair_score = self.lattice.pair_score(column, left, right)
            self.lattice.transitions_after(before, left.tag, &next_tags)
            transition = transition_to(&next_tags, right.tag)
            if transition > -INFINITY:
                transition *= self.lattice.transition_weight
            steps.append((right.score, pair_score, transition))
            before, left = left.tag, right
        return steps

    cdef double sum_paths(self, EncodedSentence sentence) except? 1 nogil:
        """Return log Z of equation 12, the sum over all paths, or -inf if there is no path."""
        self.lattice.fill(sentence)
        if not self.trellis.search(self.lattice, True):
            return -INFINITY
        self.posteriors.run_forward(self.trellis)
        return self.posteriors.log_total

    def log_total(self, EncodedBatch batch, size_t index):
        """Return log Z of equation 12 for the sentence at `index`."""
        cdef double total
        with nogil:
            total = self.sum_paths(batch.sentence(index))
        return total

    def log_totals(self, EncodedBatch batch):
        """Return log Z of equation 12 for each sentence."""
        cdef double[::1] totals = np.empty(batch.n_sentences)
        cdef size_t s
        with nogil:
            for s in range(batch.n_sentences):
                totals[s] = self.sum_paths(batch.sentence(s))
        return totals.base

    def nbest(self, EncodedBatch batch, size_t n):
        """Return `(tags, score)` for up to `n` best paths of the first sentence (equation 13)."""
        cdef bint found
        with nogil:
            self.lattice.fill(batch.sentence(0))
            found = self.trellis.search(self.lattice, True)
        if not found:
            return []
        paths = best_paths(self.trellis.states, self.trellis.arcs, self.trellis.n_states, n)
        return [([self.lattice.nodes[<size_t>i].tag for i in path], score) for path, score in paths]
