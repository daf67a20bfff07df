"""Tagging in a second tag set, in which a word's *guide* says which tags it may have.

Equation 18 of docs/models.md.
"""

from libc.stdint cimport int64_t, uint32_t, uint8_t
from libc.string cimport memset

from spacy_hmmtag.core.kernels cimport (
    ABSENT,
    GUIDE,
    UNIT,
    Decoder,
    EncodedSentence,
    Marginals,
    Row,
    cell_at,
    line_of,
    word_at,
)
from spacy_hmmtag.core.tagger.tag_vector cimport TagList, add_mass, clear, drop_zeros, sort_tags
from spacy_hmmtag.util.memory cimport grow, release


cdef enum:
    REACH = 2  # how many words back a transition looks


cdef class GuidedLexicon(SmoothedLexicon):
    """Reads the number of each word's guide from the column GUIDE. Subclasses supply `allows`."""

    def __init__(self, scorer, words, size_t n_guides):
        cdef size_t size = n_guides * sizeof(Guide)
        self.guides, self.n_guides = <Guide*>memset(grow(NULL, size), 0, size), n_guides
        super().__init__(scorer, words, scorer.lexicon_beam(scorer.statistics.settings.beam))
        self.condition = GUIDE

    def __dealloc__(self):
        cdef size_t i
        for i in range(self.n_guides):
            release(<void*>self.guides[i].allowed.items)
        release(self.guides)

    cdef bint allows(self, size_t number, uint32_t tag) noexcept nogil:
        """Return whether a guide allows a live tag. A correction must not change the answer."""
        return True

    cdef const Guide* guide(self, size_t number) except NULL nogil:
        cdef Guide* guide = self.guides + number
        if guide.allows:
            return guide
        cdef size_t i, n_tags = self.ranks.shape[0]
        cdef uint32_t* allowed = <uint32_t*>grow(NULL, n_tags * (sizeof(uint32_t) + 1))
        guide.allows = <uint8_t*>memset(allowed + n_tags, 0, n_tags)
        guide.allowed = TagList(allowed, 0)
        for i in range(self.live_tags.shape[0]):
            if self.allows(number, self.live_tags[i]):
                allowed[guide.allowed.size], guide.allows[self.live_tags[i]] = self.live_tags[i], 1
                guide.allowed.size += 1
        return guide

    cdef double seen(self, const Row* gold) noexcept nogil:
        cdef int64_t total = 0
        cdef size_t i
        for i in range(gold.size):
            total += cell_at(gold, i).count * self.is_allowed[cell_at(gold, i).outcome]
        return total / <double>UNIT

    cdef int fill_joint(self, const uint32_t* line) except -1 nogil:
        """Fill `joint` with the word's estimate for the allowed tags, or else with their prior."""
        cdef size_t i
        cdef const Guide* guide = self.guide(line[<int>GUIDE])
        self.is_allowed, self.unknown.allowed = guide.allows, guide.allowed
        clear(&self.joint)
        if guide.allowed.size == 1:
            add_mass(&self.joint, guide.allowed.items[0], 1)
            return 0
        self.estimate(word_at(line), case_evidence(line), self.beam)
        for i in range(self.joint.size):
            self.joint.mass[self.joint.tags[i]] *= guide.allows[self.joint.tags[i]]
        drop_zeros(&self.joint)
        self.is_fleeting |= not self.joint.size
        for i in range(0 if self.joint.size else guide.allowed.size):
            add_mass(&self.joint, guide.allowed.items[i], self.prior[guide.allowed.items[i]])
        sort_tags(&self.joint, &self.ranks[0])
        return 0


cdef int search_uncertain(
    Decoder decoder, EncodedSentence sentence, const uint8_t* is_certain, Marginals marginals
) except -1 nogil:
    """Replace `marginals` by the sentence's. A word that `is_certain` must have one candidate.

    No term reaches past two such words in a row, so only the stretches between are searched. The
    words outside those get no marginals.
    """
    cdef size_t first, end, word, i = 0
    marginals.clear()
    while i < sentence.length:
        if is_certain[i]:
            marginals.skip_word()
            i += 1
            continue
        first, end = i - min(i, <size_t>REACH), i + 1
        while i < sentence.length and i < end + REACH:
            end, i = end if is_certain[i] else i + 1, i + 1
        decoder.search(EncodedSentence(line_of(sentence, first), i - first, 0), True)
        for word in range(marginals.n_words, i):
            marginals.add_word(decoder.lattice, decoder.posteriors, word - first + 1)
    return 0
