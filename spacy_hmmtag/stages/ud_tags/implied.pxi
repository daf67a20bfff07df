"""Gives each word a UD tag, once the sentence's own tags are chosen.

Equation 11 of docs/models.md.
"""

cimport cython
from libc.stdint cimport uint32_t

from spacy_hmmtag.core.kernels cimport (
    ABSENT,
    LOWER,
    TAG,
    UNIT,
    UPOS,
    EncodedBatch,
    EncodedSentence,
    Key,
    Node,
    Row,
    Store,
    Table,
    cell_at,
    count_of,
    find1,
    find_key,
    home,
    line_of,
    store_of,
)
from spacy_hmmtag.core.tagger.kernels cimport ContextTerms
from spacy_hmmtag.util.logarithm cimport quick_log
from spacy_hmmtag.util.memory cimport prefetch

import numpy as np

from spacy_hmmtag.core.counts import schema
from spacy_hmmtag.stages.ud_tags import tables


cdef enum:
    N_UD_TAGS = 17
    GROUP = 64  # words whose rows are prefetched together


cdef inline Key word_key(const uint32_t* line) noexcept nogil:
    return Key(line[<int>TAG], line[<int>LOWER], 0, 0)


@cython.final
cdef class ImpliedTags:
    """Predicts a word's UD tag from the word, its tag and its neighbours' tags."""

    cdef Table of_tag
    cdef Store* of_word
    cdef ContextTerms context_terms
    cdef const double[::1] weights

    def __init__(self, counts, Table of_tag):
        """`of_tag` is P₀ of equation 11, as a table from tag to UD tag."""
        self.of_tag, self.of_word = of_tag, store_of(counts, schema.UPOS_OF_WORD)
        self.weights = np.array(list(tables.IMPLIED_WEIGHTS.values()), np.float64)
        self.context_terms = ContextTerms(
            counts, (schema.UPOS_OF_TAG,), tables.IMPLYING_TABLES, tables.IMPLIED_WEIGHTS
        )

    cdef int fill(self, EncodedBatch batch) except -1 nogil:
        """Write the UD tags that are ABSENT, except where the tag was never seen with one."""
        cdef EncodedSentence sentence
        cdef uint32_t* ambiguous[GROUP]
        cdef uint32_t* line
        cdef size_t s, i, size = 0
        for s in range(batch.n_sentences):
            sentence = batch.sentence(s)
            for i in range(sentence.length):
                prefetch(home(self.of_word, word_key(line_of(sentence, i))))
            for i in range(sentence.length):
                line = line_of(sentence, i)
                if line[<int>UPOS] == ABSENT and not self.is_plain(line):
                    self.context_terms.prefetch_rows(line)
                    ambiguous[size] = line
                    size += 1
                if size == GROUP:
                    self.choose_all(ambiguous, size)
                    size = 0
        return self.choose_all(ambiguous, size)

    cdef inline bint is_plain(self, uint32_t* line) noexcept nogil:
        """Write the word's UD tag and return True, if its neighbours cannot change that.

        They cannot if the word has had its tag with one UD tag alone, and more than once.
        That outweighs any prior, and the neighbours' tables hold no other UD tag.
        """
        cdef const Row* row = find1(&self.of_tag.store, line[<int>TAG])
        if row.size <= 1:
            line[<int>UPOS] = row.only if row.size else <uint32_t>ABSENT
            return True
        cdef const Row* own = find_key(self.of_word, word_key(line))
        if own.size != 1 or own.total < 1.01 * UNIT or not count_of(row, own.only):
            return False
        line[<int>UPOS] = own.only
        return True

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
        cdef float prior[N_UD_TAGS]
        prior[0] = 0  # the compiler cannot see that the row has cells
        for i in range(size):
            prior[i] = cell_at(row, i).count / <double>row.total
            nodes[i] = Node(cell_at(row, i).outcome, 0, quick_log(prior[i]))
        self.context_terms.add_scores(nodes, size, prior, &self.weights[0], NULL)
        for i in range(size):
            if nodes[i].score > nodes[best].score:
                best = i
        return nodes[best].tag
