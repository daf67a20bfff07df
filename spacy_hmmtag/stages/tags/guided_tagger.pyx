"""Tags an encoded batch in a second tag set, with a guide for each word.

Equation 29 of docs/models.md.
"""

from libc.stdint cimport int64_t
from libc.string cimport memset

from spacy_hmmtag.counts.encoded cimport GUIDE, TAG, EncodedBatch, EncodedSentence, line_of
from spacy_hmmtag.counts.symbols cimport ABSENT
from spacy_hmmtag.util.memory cimport grow, release

from spacy_hmmtag.decoding.trellis import Trellis


cdef class GuidedTagger:
    """The default model over one tag set's tables, for one thread.

    `guide_of` takes a *key*: a small number that stands for what earlier stages said of a word. It
    returns a factor for each tag id.
    """

    def __init__(self, scorer, forms, guide_of):
        self.scorer, self.guide_of, settings = scorer, guide_of, scorer.statistics.settings
        self.lexicon, lattice = scorer.guided_lattice(forms)
        self.decoder = Decoder(lattice, Trellis(settings.beam, settings.max_states, strict=False))

    def __dealloc__(self):
        release(self.numbers)

    cdef int set_guide(self, uint32_t* line, size_t key) except -1 nogil:
        """Give the word at this line the key's guide, and clear its column TAG."""
        if key >= self.n_keys:
            self.numbers = <uint32_t*>grow(self.numbers, (key + 1) * sizeof(uint32_t))
            memset(self.numbers + self.n_keys, 0, (key + 1 - self.n_keys) * sizeof(uint32_t))
            self.n_keys = key + 1
        if not self.numbers[key]:
            with gil:
                self.numbers[key] = self.lexicon.add_guide(self.guide_of(key)) + 1
        line[<int>GUIDE], line[<int>TAG] = self.numbers[key] - 1, ABSENT
        return 0

    def tag(self, EncodedBatch encoded, const int64_t[::1] keys, fixed=None):
        """Return the words' tag ids, given their keys and any `fixed` ids. It overwrites TAG."""
        cdef EncodedSentence sentence
        cdef size_t s, i
        for s in range(encoded.n_sentences):
            sentence = encoded.sentence(s)
            for i in range(sentence.length):
                self.set_guide(line_of(sentence, i), keys[sentence.first_token + i])
        if fixed is not None:
            encoded.set_column(TAG, fixed)
        self.decoder.tag(encoded)
        return encoded.column(TAG)
