"""Chooses each word's features, once its tag and its UD tag are known.

Equation 31 of docs/models.md.
"""

cimport cython
from libc.math cimport pow
from libc.stdint cimport int64_t, uint32_t

from spacy_hmmtag.core.kernels cimport (
    ABSENT,
    BOUNDARY,
    GUIDE,
    TAG,
    UNIT,
    Decoder,
    EncodedBatch,
    EncodedSentence,
    Row,
    Store,
    count_of,
    find1,
    line_of,
    store_of,
)
from spacy_hmmtag.core.tagger.kernels cimport Entry, GuidedLexicon, tag_uncertain
from spacy_hmmtag.core.tagger.tag_vector cimport TagList
from spacy_hmmtag.util.memory cimport data_of

import numpy as np

from spacy_hmmtag.core.bulk.tagged import UPOS_NAMES
from spacy_hmmtag.core.counts import schema
from spacy_hmmtag.stages.features import tables
from spacy_hmmtag.util.features import split_full_tag

cdef double OWN_TAG_WEIGHT = 0.3
cdef double OWN_TAG_STRENGTH = 3  # pseudo-counts
cdef double MIN_FACTOR = 0.1  # so that a correction can still outweigh the word's own tag
cdef size_t N_UPOS = len(UPOS_NAMES)


@cython.final
cdef class FeatureLexicon(GuidedLexicon):
    """A guide's number is the word's own tag times N_UPOS, plus its index in UPOS_NAMES."""

    cdef list own_tags
    # The number of the class that each full tag has, and that each own tag and UD tag is. That of
    # a full tag without a class is 0, and that of any other tag ABSENT.
    cdef const uint32_t[::1] classes, class_of_own, class_of_upos
    cdef bint has_classless
    cdef const uint32_t[::1] symbols  # of the own tags
    cdef uint32_t[::1] members  # room for one class's full tags
    cdef Store* with_own_tag
    cdef Store* unigrams

    def __init__(self, scorer, words, list own_tags):
        counts, live_tags = scorer.statistics.counts, scorer.statistics.live_tags.tolist()
        self.own_tags = own_tags
        super().__init__(scorer, words, len(own_tags) * N_UPOS)
        names = [split_full_tag(tag)[0] for tag in counts.tags]
        numbers = {names[tag]: tag for tag in live_tags}
        self.has_classless = numbers.pop("", None) is not None
        self.classes = np.array([numbers.get(name, 0) for name in names], np.uint32)
        self.class_of_own = np.array([numbers.get(name, ABSENT) for name in own_tags], np.uint32)
        self.class_of_upos = np.array([numbers.get(name, ABSENT) for name in UPOS_NAMES], np.uint32)
        self.members = np.empty(len(names), np.uint32)
        self.with_own_tag = store_of(counts, tables.OWN_TAG)
        self.unigrams = store_of(counts, schema.UNIGRAMS)

    def follow(self, statistics):
        super().follow(statistics)
        self.symbols = statistics.counts.symbols.ids(self.own_tags)

    cdef inline bint is_of_class(self, uint32_t tag, size_t number) noexcept nogil:
        """Return whether the full tag's class is either tag of the guide with this number."""
        return self.classes[tag] in (
            self.class_of_own[number // N_UPOS], self.class_of_upos[number % N_UPOS]
        )

    cdef inline bint has_no_tags(self, size_t number) noexcept nogil:
        """Return whether no full tag suits the guide with this number."""
        return not self.has_classless and (
            self.class_of_own[number // N_UPOS] == self.class_of_upos[number % N_UPOS] == ABSENT
        )

    cdef void write_guide(self, size_t number, TagList tags, float* factors) noexcept nogil:
        """Allow the class's full tags, each by how much the word's own tag favours it."""
        cdef const Row* row = find1(self.with_own_tag, self.symbols[number // N_UPOS])
        cdef const Row* unigrams = find1(self.unigrams, 0)
        cdef bint allows_all = self.has_no_tags(number)
        cdef uint32_t* members = &self.members[0]
        cdef int64_t total = 0
        cdef double best = 0
        cdef uint32_t tag
        cdef size_t i, size = 0
        for i in range(tags.size):
            members[size] = tag = tags.items[i]
            factors[tag] = allows_all or not self.classes[tag]
            size += self.is_of_class(tag, number)
        for i in range(size):
            total += count_of(unigrams, members[i])
        for i in range(size):
            best = max(best, self.ratio(row, members[i], total))
        for i in range(size):
            factors[members[i]] = max(
                pow(self.ratio(row, members[i], total) / best, OWN_TAG_WEIGHT), MIN_FACTOR
            )

    cdef inline double ratio(self, const Row* row, uint32_t tag, int64_t total) noexcept nogil:
        """Return the full tag's smoothed share with the own tag, over its share of the class."""
        cdef double count = count_of(row, tag) / <double>UNIT
        return count * (total / <double>UNIT) / max(self.totals[tag], 1e-6) + OWN_TAG_STRENGTH


@cython.final
cdef class FeatureTagger:
    """Predicts full tags for one thread. `features` has each one's features, by id."""

    cdef readonly Decoder decoder
    cdef readonly list features
    cdef FeatureLexicon lexicon

    def __init__(self, workspace):
        scorer = workspace.scorers[schema.FEATURES]
        self.lexicon = FeatureLexicon(scorer, workspace.words, workspace.tag_names)
        self.decoder = scorer.decoder_over(self.lexicon)
        self.features = [split_full_tag(tag)[1] for tag in scorer.statistics.counts.tags]

    def follow(self, workspace, update):
        self.decoder.lattice.follow(workspace.scorers[schema.FEATURES].statistics)
        return True

    def tag(self, EncodedBatch encoded, own_tags, upos, fixed):
        """Return the words' full tags, given their own tags, their UD tags and any `fixed` ids.

        A word whose class has none gets the boundary. The columns TAG and GUIDE are overwritten.
        """
        if not len(own_tags) == len(upos) == encoded.n_tokens:
            raise ValueError("A column needs one value for each word.")
        result = np.empty(encoded.n_tokens, np.uint32)
        cdef uint32_t* found = <uint32_t*>data_of(result)
        cdef const uint32_t* own = <uint32_t*>data_of(own_tags)
        cdef const uint32_t* classes = <uint32_t*>data_of(upos)
        cdef EncodedSentence sentence
        cdef size_t s, i, token, n_own = len(self.lexicon.own_tags)
        encoded.set_column(TAG, ABSENT if fixed is None else fixed)
        with nogil:
            for s in range(encoded.n_sentences):
                sentence = encoded.sentence(s)
                for i in range(sentence.length):
                    token = sentence.first_token + i
                    line_of(sentence, i)[<int>GUIDE] = (
                        own[token] * (own[token] < n_own) * N_UPOS + classes[token]
                    )
                self.search(sentence, found + sentence.first_token)
        return result

    cdef int search(self, EncodedSentence sentence, uint32_t* found) except -1 nogil:
        cdef const Entry* entry
        cdef size_t i
        self.lexicon.look_up(sentence)
        for i in range(sentence.length):
            entry = self.lexicon.entries[i]
            found[i] = entry.candidates[0].tag if entry.size == 1 else <uint32_t>ABSENT
        tag_uncertain(self.decoder, sentence, found)
        for i in range(sentence.length):
            if self.lexicon.has_no_tags(line_of(sentence, i)[<int>GUIDE]):
                found[i] = BOUNDARY
        return 0
