"""Tagging in a second tag set, which the word's tags from earlier stages guide.

Equation 29 of docs/models.md. A *guide* is a factor for each tag, by which the word's lexicon
estimate is multiplied. A factor of 0 rules the tag out.
"""

from libc.stdint cimport int64_t, uint32_t
from libc.string cimport memset

from spacy_hmmtag.core.kernels cimport (
    ABSENT,
    GUIDE,
    UNIT,
    Decoder,
    EncodedSentence,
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
    """Reads the number of each word's guide from the column GUIDE. Subclasses write the guides."""

    def __init__(self, scorer, words, size_t n_guides):
        cdef size_t size = n_guides * sizeof(Guide)
        self.guides, self.n_guides = <Guide*>memset(grow(NULL, size), 0, size), n_guides
        super().__init__(scorer, words, scorer.lexicon_beam(scorer.statistics.settings.beam))
        self.condition = GUIDE

    def follow(self, statistics):
        super().follow(statistics)
        self.version += 1

    def __dealloc__(self):
        cdef size_t i
        for i in range(self.n_guides):
            release(self.guides[i].factors)
        release(self.guides)

    cdef void write_guide(self, size_t number, TagList tags, float* factors) noexcept nogil:
        """Write the factors of these tags. A correction must not change which are 0."""

    cdef const Guide* guide(self, size_t number) except NULL nogil:
        cdef Guide* guide = self.guides + number
        cdef size_t i, n_tags = self.ranks.shape[0], size = 2 * n_tags * sizeof(float)
        cdef uint32_t* allowed
        if not guide.factors:
            guide.factors = <float*>memset(grow(NULL, size), 0, size)
            self.write_guide(
                number, TagList(&self.live_tags[0], self.live_tags.shape[0]), guide.factors
            )
            allowed = <uint32_t*>guide.factors + n_tags
            guide.allowed = TagList(allowed, 0)
            for i in range(self.live_tags.shape[0]):
                allowed[guide.allowed.size] = self.live_tags[i]
                guide.allowed.size += guide.factors[self.live_tags[i]] > 0
        elif guide.version != self.version:
            self.write_guide(number, guide.allowed, guide.factors)
        guide.version = self.version
        return guide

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
        cdef const Guide* guide = self.guide(line[<int>GUIDE])
        self.factors, self.unknown.allowed = guide.factors, guide.allowed
        clear(&self.joint)
        if guide.allowed.size == 1:
            add_mass(&self.joint, guide.allowed.items[0], 1)
            return 0
        self.estimate(word_at(line), case_evidence(line), self.beam)
        for i in range(self.joint.size):
            tag = self.joint.tags[i]
            self.joint.mass[tag] *= self.factors[tag] * (self.ranks[tag] != ABSENT)
        drop_zeros(&self.joint)
        self.is_fleeting |= self.joint.size != 1  # a correction may change the factors
        for i in range(0 if self.joint.size else guide.allowed.size):
            tag = guide.allowed.items[i]
            add_mass(&self.joint, tag, self.prior[tag] * self.factors[tag])
        sort_tags(&self.joint, &self.ranks[0])
        return 0


cdef int tag_uncertain(Decoder decoder, EncodedSentence sentence, uint32_t* tags) except -1 nogil:
    """Replace each ABSENT among the words' `tags`. Any other must be its word's only candidate.

    No term reaches past two certain tags in a row, so only the stretches between are searched.
    """
    cdef size_t first, end, word, i = 0
    while i < sentence.length:
        if tags[i] != ABSENT:
            i += 1
            continue
        first, end = i - min(i, <size_t>REACH), i + 1
        while i < sentence.length and i < end + REACH:
            end, i = end if tags[i] != ABSENT else i + 1, i + 1
        decoder.search(EncodedSentence(line_of(sentence, first), i - first, 0), False)
        decoder.trellis.trace(tags + first)
        for word in range(first, i):
            tags[word] = decoder.lattice.nodes[tags[word]].tag
    return 0
