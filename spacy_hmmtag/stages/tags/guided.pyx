"""A lexicon for a second tag set, which the word's tags from earlier stages guide.

Equation 29 of docs/models.md. A *guide* is a factor for each tag, by which the word's lexicon
estimate is multiplied. A factor of 0 rules the tag out.
"""

from libc.stdint cimport int64_t, uint32_t

from spacy_hmmtag.counts.encoded cimport FORM, GUIDE, TAG
from spacy_hmmtag.counts.symbols cimport ABSENT
from spacy_hmmtag.counts.table cimport UNIT, Key, Row, Table, add_count, cell_at, find_key
from spacy_hmmtag.stages.tags.lexicon cimport Entry, SmoothedLexicon, case_evidence
from spacy_hmmtag.stages.tags.tag_vector cimport TagList, add_mass, clear, drop_zeros, sort_tags
from spacy_hmmtag.util.memory cimport data_of, grow, release

import numpy as np


cdef class GuidedLexicon(SmoothedLexicon):
    """Reads each word's guide from the column GUIDE, as a number that `add_guide` has returned."""

    cdef float[:, ::1] guides
    cdef size_t n_guides
    cdef TagList* allowed  # for each guide, the live tags that it does not rule out
    cdef list owned  # the arrays that those point to
    cdef const float* factors  # the present word's guide
    cdef Table cached  # for a form and a guide, its total is 1 + an index of `entries`

    def __init__(self, statistics, forms, unknown, beam):
        super().__init__(statistics, forms, unknown, beam)
        self.guides, self.cached = np.empty((16, len(self.prior)), np.float32), Table(3)
        self.owned = []

    def __dealloc__(self):
        release(self.allowed)

    def add_guide(self, factors):
        """Keep a guide that allows at least one live tag, and return its number."""
        if self.n_guides == <size_t>self.guides.shape[0]:
            self.guides = np.concatenate([self.guides, self.guides])
        np.asarray(self.guides)[self.n_guides] = factors
        live = np.asarray(self.live_tags)
        self.owned.append(tags := live[factors[live] > 0])
        self.allowed = <TagList*>grow(self.allowed, (self.n_guides + 1) * sizeof(TagList))
        self.allowed[self.n_guides] = TagList(<uint32_t*>data_of(tags), len(tags))
        self.n_guides += 1
        return self.n_guides - 1

    cdef int look_up(self, const uint32_t* line, Entry* entry) except -1 nogil:
        if line[<int>TAG] != ABSENT:
            return self.build(line, entry)
        cdef Key key = Key(line[<int>FORM], line[<int>GUIDE], case_evidence(self, line), 0)
        cdef int64_t place = find_key(&self.cached.store, key).total
        if not place:
            self.entries = <Entry*>grow(self.entries, (self.n_entries + 1) * sizeof(Entry))
            self.build(line, self.entries + self.n_entries)
            place = self.n_entries = self.n_entries + 1
            add_count(&self.cached.store, key, 0, place)
        entry[0] = self.entries[place - 1]
        return 0

    cdef double seen(self, const Row* gold) noexcept nogil:
        cdef int64_t total = 0
        cdef size_t i
        for i in range(gold.size):
            total += cell_at(gold, i).count * (self.factors[cell_at(gold, i).outcome] > 0)
        return total / <double>UNIT

    cdef int fill_joint(self, const uint32_t* line) except -1 nogil:
        """Fill `joint` with the word's estimate times its guide, or else the prior times it."""
        cdef size_t i
        cdef uint32_t tag
        cdef TagList allowed = self.allowed[line[<int>GUIDE]]
        self.factors, self.unknown.allowed = &self.guides[line[<int>GUIDE], 0], allowed
        clear(&self.joint)
        if allowed.size == 1:
            add_mass(&self.joint, allowed.items[0], 1)
            return 0
        self.estimate(self.forms.items + line[<int>FORM], case_evidence(self, line), self.beam)
        for i in range(self.joint.size):
            tag = self.joint.tags[i]
            self.joint.mass[tag] *= self.factors[tag] * (self.ranks[tag] != ABSENT)
        drop_zeros(&self.joint)
        for i in range(0 if self.joint.size else allowed.size):
            tag = allowed.items[i]
            add_mass(&self.joint, tag, self.prior[tag] * self.factors[tag])
        sort_tags(&self.joint, &self.ranks[0])
        return 0
