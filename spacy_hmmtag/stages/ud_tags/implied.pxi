"""Gives each word a UD tag, once the sentence's own tags are chosen.

Equation 11 of docs/models.md.
"""

from libc.stdint cimport uint32_t

from spacy_hmmtag.core.kernels cimport (
    ABSENT,
    TAG,
    UPOS,
    EncodedBatch,
    EncodedSentence,
    Node,
    Row,
    Table,
    cell_at,
    find1,
    line_of,
)
from spacy_hmmtag.core.tagger.kernels cimport ContextTerms, root_of
from spacy_hmmtag.util.logarithm cimport quick_log

import numpy as np

from spacy_hmmtag.core.counts import schema
from spacy_hmmtag.stages.ud_tags import tables


cdef enum:
    N_UD_TAGS = 17
    GROUP = 64  # words whose rows are prefetched together


cdef class ImpliedTags:
    """Predicts a word's UD tag from the word, its tag and its neighbours' tags."""

    cdef Table of_tag
    cdef ContextTerms context_terms
    cdef const double[::1] weights

    def __init__(self, counts, Table of_tag):
        """`of_tag` is P₀ of equation 11, as a table from tag to UD tag."""
        self.of_tag = of_tag
        self.weights = np.array(list(tables.IMPLIED_WEIGHTS.values()), np.float64)
        self.context_terms = ContextTerms(
            counts, (schema.UPOS_OF_TAG,), tables.IMPLYING_TABLES, tables.IMPLIED_WEIGHTS
        )

    cdef int fill(self, EncodedBatch batch) except -1 nogil:
        """Write the UD tags that are ABSENT, except where the tag was never seen with one."""
        cdef EncodedSentence sentence
        cdef uint32_t* ambiguous[GROUP]
        cdef uint32_t* line
        cdef const Row* row
        cdef size_t s, i, size = 0
        for s in range(batch.n_sentences):
            sentence = batch.sentence(s)
            for i in range(sentence.length):
                line = line_of(sentence, i)
                row = find1(&self.of_tag.store, line[<int>TAG])
                if line[<int>UPOS] == ABSENT and row.size == 1:
                    line[<int>UPOS] = cell_at(row, 0).outcome
                elif line[<int>UPOS] == ABSENT and row.size:
                    self.context_terms.prefetch_rows(line)
                    ambiguous[size] = line
                    size += 1
                if size == GROUP:
                    self.choose_all(ambiguous, size)
                    size = 0
        return self.choose_all(ambiguous, size)

    cdef int choose_all(self, uint32_t** lines, size_t size) except -1 nogil:
        """Write the UD tags of the words whose rows were prefetched."""
        cdef size_t i
        self.context_terms.find_rows()
        for i in range(size):
            lines[i][<int>UPOS] = self.choose(lines[i])
        return 0

    cdef uint32_t choose(self, const uint32_t* line) except? 0 nogil:
        """Return the best UD tag by equation 11, for the next word whose rows were prefetched."""
        cdef const Row* row = find1(&self.of_tag.store, line[<int>TAG])
        cdef Node nodes[N_UD_TAGS]
        cdef size_t i, best = 0, size = min(row.size, <size_t>N_UD_TAGS)
        self.context_terms.make_room(size)
        cdef float* prior = root_of(self.context_terms, 0)
        for i in range(size):
            prior[i] = cell_at(row, i).count / <double>row.total
            nodes[i] = Node(cell_at(row, i).outcome, 0, quick_log(prior[i]))
        self.context_terms.add_scores(nodes, size, &self.weights[0], NULL)
        for i in range(size):
            if nodes[i].score > nodes[best].score:
                best = i
        return nodes[best].tag
