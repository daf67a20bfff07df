"""The lemmas of all analyses, and how like them a string is: for equation 23 of docs/models.md."""

cimport cython
from libc.stdint cimport int64_t, uint32_t, uint64_t

from spacy_hmmtag.core.kernels cimport Key, Row, Table, count_of, find_key
from spacy_hmmtag.util.hashing cimport mix
from spacy_hmmtag.util.logarithm cimport quick_log

# What `write_terms` computes.
KNOWN_LEMMA_TERMS = (
    *("known", "known in its class", "forms in its class", "known in its case"),
    *("known with its gender or aspect", "ends in a known lemma", "length of that lemma"),
    *(f"{side} {size}" for side in ("last", "first") for size in (1, 2, 3, 4)),
)


cdef enum:
    N_EDGES = 4  # letters at either end of a lemma, which show whether it is a likely one
    N_KNOWN_LEMMA_TERMS = 7 + 2 * N_EDGES
    MAX_INFLECTED = 40  # letters
    MIN_PART = 3  # letters of either part of a compound


cdef enum:
    # A word's *labels* are its full tag, its own tag, its class, and one that all words have.
    FULL_TAG, OWN_TAG, CLASS, ANY, N_LABELS


cdef struct Labels:
    uint64_t of[N_LABELS]  # hashes, or 0 for one that is unknown


cdef inline Key key_of(uint64_t label, uint64_t code) noexcept nogil:
    code = mix(mix(label, code >> 32), code << 32)
    return Key(code >> 40, <uint32_t>code, 0, 0)


cdef Labels labels_of(str word_class, str tag, str feats) noexcept:
    """Return the labels of a word with these fields of an `Analysis`."""
    cdef Labels labels = Labels([0, 0, 0, 1])
    if word_class:
        labels.of[CLASS] = hash_string(word_class, 0, 1ULL << 32)
        labels.of[OWN_TAG] = hash_string(tag or word_class, 0, 2ULL << 32)
        labels.of[FULL_TAG] = hash_string(feats, 0, labels.of[CLASS] + 1) * (feats != "?")
    return labels


@cython.final
cdef class KnownLemmas:
    """Counts each lemma once for each of its distinct analyses."""

    cdef Table kinds  # a label and a lemma -> its kind, as in `Analysis`
    cdef Table edges  # a class, a side and the letters there

    def __init__(self):
        self.kinds, self.edges = Table(2), Table(2)

    cdef int add(
        self, CountQueue queue, str written, Labels labels, uint32_t kind, int64_t sign
    ) except -1:
        cdef str lemma = plain(written)
        cdef uint64_t code = hash_string(lemma, 0, 1)
        cdef Key keys[2 * N_EDGES + 2]
        cdef size_t i
        queue.add(&self.kinds.store, key_of(0, hash_string(written, 0, 1)), 0, sign)
        queue.add(&self.kinds.store, key_of(labels.of[ANY], code), 0, sign)
        if labels.of[CLASS]:
            queue.add(&self.kinds.store, key_of(labels.of[CLASS], code), kind, sign)
        write_edge_keys(lemma, labels.of[CLASS], keys)
        for i in range(2 * N_EDGES + 2):
            queue.add(&self.edges.store, keys[i], 0, sign)
        return 0

    cdef inline const Row* row_of(self, uint64_t label, str lemma, Py_ssize_t start) noexcept:
        return find_key(&self.kinds.store, key_of(label, hash_string(lemma, start, 1)))

    cdef void write_terms(
        self, str written, str lemma, Labels labels, uint32_t kind, float* terms
    ) noexcept:
        """Write the KNOWN_LEMMA_TERMS of a lemma, given as it is written and as it is `plain`."""
        cdef const Row* in_class = self.row_of(labels.of[CLASS], lemma, 0)
        cdef Key keys[2 * N_EDGES + 2]
        cdef Py_ssize_t i, side, start
        cdef float count, shorter
        terms[0], terms[1] = self.row_of(labels.of[ANY], lemma, 0).size > 0, in_class.size > 0
        terms[2], terms[3] = quick_log(1 + in_class.total), self.row_of(0, written, 0).size > 0
        terms[4], terms[5], terms[6] = count_of(in_class, kind) > 0, 0, 0
        for start in range(max(2, len(lemma) - MAX_INFLECTED), len(lemma) - MIN_PART + 1):
            if self.row_of(labels.of[CLASS], lemma, start).size:
                terms[5], terms[6] = 1, quick_log(len(lemma) - start - MIN_PART + 1)
                break
        write_edge_keys(lemma, labels.of[CLASS], keys)
        for side in range(2):
            shorter = find_key(&self.edges.store, keys[side * (N_EDGES + 1)]).total
            for i in range(N_EDGES):
                count = find_key(&self.edges.store, keys[side * (N_EDGES + 1) + i + 1]).total
                terms[7 + side * N_EDGES + i] = quick_log((count + 0.3) / (shorter + 3))
                shorter = count


cdef void write_edge_keys(str lemma, uint64_t label, Key* keys) noexcept:
    """Write the keys of the lemma's last 0 to N_EDGES letters, and then those of its first."""
    cdef Py_ssize_t side, size, at
    cdef uint64_t code
    for side in range(2):
        code = 1 + side
        for size in range(N_EDGES + 1):
            keys[side * (N_EDGES + 1) + size] = key_of(label, code)
            at = size if side else len(lemma) - 1 - size
            code = mix(code << 1, lemma[at] if size < len(lemma) else <Py_UCS4>0)
