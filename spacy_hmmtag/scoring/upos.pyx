"""The second column: each token's UD tag, once the sentence's own tags are chosen."""

from libc.math cimport log
from libc.stdint cimport uint32_t

from spacy_hmmtag.counts.batch cimport TAG, UPOS, Batch, Sentence, line_of
from spacy_hmmtag.counts.symbols cimport ABSENT
from spacy_hmmtag.counts.table cimport Row, Table, cell_at, find1
from spacy_hmmtag.decoding.lattice cimport Node
from spacy_hmmtag.scoring.clues cimport Clues

import numpy as np

from spacy_hmmtag.counts import schema


cdef enum:
    N_UD_TAGS = 17


cdef class UposTagger:
    cdef Table of_tag
    cdef Clues clues
    cdef const double[::1] weights

    def __init__(self, statistics):
        counts = statistics.counts
        self.of_tag = statistics.upos_types
        self.weights = np.array([clue.weight for clue in schema.UPOS_CLUES], np.float64)
        self.clues = Clues(counts, (schema.UPOS_OF_TAG,), schema.UPOS_CLUES, self.weights)

    def fill(self, Batch batch):
        """Fill the UD tags that are ABSENT, except for tags never seen with one."""
        cdef Sentence sentence
        cdef size_t s, word
        with nogil:
            for s in range(batch.n_sentences):
                sentence = batch.sentence(s)
                for word in range(sentence.length):
                    if line_of(sentence, word)[<int>UPOS] == ABSENT:
                        line_of(sentence, word)[<int>UPOS] = self.choose(line_of(sentence, word))

    cdef uint32_t choose(self, const uint32_t* line) except? 0 nogil:
        cdef const Row* row = find1(&self.of_tag.store, line[<int>TAG])
        if row.size <= 1:
            return cell_at(row, 0).outcome if row.size else <uint32_t>ABSENT
        cdef Node nodes[N_UD_TAGS]
        cdef size_t i, best = 0, size = min(row.size, <size_t>N_UD_TAGS)
        cdef float* prior = self.clues.roots(size)
        self.clues.fetch(line)
        for i in range(size):
            prior[i] = cell_at(row, i).count / <double>row.total
            nodes[i] = Node(cell_at(row, i).outcome, 0, log(prior[i]))
        self.clues.weigh(line, nodes, size, &self.weights[0], NULL)
        for i in range(size):
            if nodes[i].score > nodes[best].score:
                best = i
        return nodes[best].tag
