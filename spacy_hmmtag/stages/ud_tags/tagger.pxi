"""Gives each word a UD tag, from its own tag and from the tables that count UD tags directly.

Equations 11, 29 and 30 of docs/models.md.
"""

cimport cython
from libc.stdint cimport int64_t, uint32_t, uint8_t

from spacy_hmmtag.core.counts.smoothing cimport smoothed
from spacy_hmmtag.core.kernels cimport (
    ABSENT,
    GUIDE,
    IS_CLEAR,
    LOWER,
    TAG,
    UNIT,
    UPOS,
    WORD,
    Decoder,
    EncodedBatch,
    EncodedSentence,
    Pattern,
    Row,
    Store,
    as_pattern,
    count_of,
    find1,
    find2,
    find_key,
    key_at,
    line_of,
    store_of,
)
from spacy_hmmtag.core.tagger.kernels cimport GuidedLexicon, tag_uncertain
from spacy_hmmtag.core.tagger.tag_vector cimport TagList
from spacy_hmmtag.util.memory cimport data_of, grow, release

import numpy as np

from spacy_hmmtag.core.counts import schema
from spacy_hmmtag.core.counts.counting import upos_ids
from spacy_hmmtag.stages.ud_tags import tables
from spacy_hmmtag.stages.ud_tags.counting import WordsOfTags
from spacy_hmmtag.util.tag_sets import UD_TAGS


cdef enum:
    NO_UPOS = 17  # after the UD tags
    N_CORRECTION_TABLES = 3
    ENOUGH_WORDS = 2000  # to tag by, for a model whose own tags imply no UD tags

cdef double IMPLIED_FACTOR = 2.5  # in favour of the UD tag that the word's own tag implies
cdef double CORRECTION_STRENGTH = 0.5 * UNIT  # below 1, so that one correction wins


def ud_ids(tags):
    return upos_ids([name if name in UD_TAGS else None for name in tags], NO_UPOS)


@cython.final
cdef class UdLexicon(GuidedLexicon):
    """A guide's number is the word's implied UD tag, plus NO_UPOS + 1 if that must be kept."""

    cdef const uint32_t[::1] to_direct
    cdef float factor

    def __init__(self, scorer, words, to_direct):
        super().__init__(scorer, words, 2 * (NO_UPOS + 1))
        self.to_direct = to_direct

    cdef void write_guide(self, size_t number, TagList tags, float* factors) noexcept nogil:
        cdef uint32_t implied = self.to_direct[number % (NO_UPOS + 1)]
        cdef size_t i
        for i in range(tags.size):
            factors[tags.items[i]] = number <= NO_UPOS or implied == ABSENT
        if implied != ABSENT:
            factors[implied] = self.factor


@cython.final
cdef class UdTagger:
    """Predicts UD tags for one thread."""

    cdef readonly Decoder decoder  # None if the direct tables are too small to tag by
    cdef UdLexicon lexicon
    cdef object counts
    cdef ImpliedTags from_tags
    cdef const uint32_t[::1] of_own, of_direct, to_direct  # between tag ids and UD tags
    cdef Store* own_words
    cdef Store* own_caseless
    cdef Store* direct_words
    cdef Store* dictionary
    cdef Store* paired
    cdef Store* corrections[N_CORRECTION_TABLES]
    cdef Pattern patterns[N_CORRECTION_TABLES]
    cdef uint32_t* direct_tags  # of one sentence

    def __init__(self, workspace):
        direct = workspace.scorers[schema.UPOS]
        own, other = self.counts = workspace.counts, direct.statistics.counts
        self.from_tags = ImpliedTags(own, workspace.shared(WordsOfTags).table)
        self.of_own, self.of_direct = ud_ids(own.tags), ud_ids(other.tags)
        self.to_direct = np.append(direct.statistics.live_ids(UD_TAGS), np.uint32(ABSENT))
        self.own_words = store_of(own, schema.LEXICON)
        self.own_caseless = store_of(own, schema.CASELESS)
        self.direct_words = store_of(other, schema.LEXICON)
        self.dictionary = store_of(own, schema.DICTIONARY + schema.LEXICON)
        self.paired = store_of(own, schema.UPOS_OF_WORD)
        for i, name in enumerate(tables.CORRECTION_TABLES):
            self.corrections[i] = store_of(other, name)
            self.patterns[i] = as_pattern(schema.offsets(name))

        factor = self.guiding_factor(workspace.statistics)
        if factor:
            self.lexicon = UdLexicon(direct, workspace.words, self.to_direct)
            self.lexicon.factor, self.decoder = factor, direct.decoder_over(self.lexicon)

    def follow(self, workspace, update):
        factor = self.guiding_factor(workspace.statistics)
        if factor and self.decoder is not None:
            self.lexicon.factor = factor
            self.decoder.lattice.follow(workspace.scorers[schema.UPOS].statistics)
        return bool(factor) == (self.decoder is not None)

    def __dealloc__(self):
        release(self.direct_tags)

    cdef guiding_factor(self, statistics):
        """Return the factor for the implied tag, or 0 if the direct tables cannot tag alone."""
        cdef object n_own = self.own_words.total, n_direct = self.direct_words.total
        n_paired = n_own if statistics.has_ud_tags else statistics.counts[schema.UPOS_OF_TAG].total
        # Tables that hold much less than the own tags' do are corrections.
        is_enough = 2 * n_direct >= max(n_paired, min(n_own, <int64_t>ENOUGH_WORDS * UNIT), 1)
        if is_enough and (statistics.settings.scoring == "context" or 2 * n_paired < n_direct):
            return IMPLIED_FACTOR ** <double>min(1, n_paired / n_direct)
        return 0

    def tag(self, EncodedBatch encoded, has_fixed_tag):
        """Return each word's index in `UPOS_NAMES`, given the column TAG and any of UPOS.

        It may overwrite the column TAG.
        """
        result = encoded.column(UPOS)
        cdef uint32_t* found = <uint32_t*>data_of(result)
        cdef const uint8_t* fixed = NULL
        cdef EncodedSentence sentence
        cdef uint32_t* line
        cdef uint32_t implied
        cdef bint is_kept
        cdef size_t s, i
        if has_fixed_tag is not None:
            fixed = <uint8_t*>data_of(has_fixed_tag)
        with nogil:
            self.from_tags.fill(encoded)
            for s in range(encoded.n_sentences):
                sentence = encoded.sentence(s)
                for i in range(sentence.first_token, sentence.first_token + sentence.length):
                    line = line_of(sentence, i - sentence.first_token)
                    implied = line[<int>UPOS]
                    if implied == ABSENT:  # the word's tag may be a UD tag itself
                        implied = self.of_own[line[<int>TAG]]
                    is_kept = implied != NO_UPOS and (found[i] != ABSENT or fixed and fixed[i])
                    if self.decoder is None:
                        found[i] = implied if is_kept else self.corrected(line, implied)
                    else:
                        is_kept = is_kept or implied != NO_UPOS and self.is_settled(line)
                        found[i] = implied if is_kept else <uint32_t>ABSENT
                        line[<int>GUIDE] = implied + is_kept * (NO_UPOS + 1)
                        line[<int>TAG] = ABSENT
                if self.decoder is not None:
                    self.search(sentence, found + sentence.first_token)
        return result

    cdef int search(self, EncodedSentence sentence, uint32_t* found) except -1 nogil:
        """Replace each ABSENT among the sentence's UD tags in `found` with the second search's."""
        cdef size_t i
        self.direct_tags = <uint32_t*>grow(self.direct_tags, sentence.length * sizeof(uint32_t))
        for i in range(sentence.length):
            self.direct_tags[i] = self.to_direct[min(found[i], <uint32_t>NO_UPOS)]
        tag_uncertain(self.decoder, sentence, self.direct_tags)
        for i in range(sentence.length):
            if found[i] == ABSENT:
                found[i] = self.of_direct[self.direct_tags[i]]
        return 0

    cdef bint is_settled(self, const uint32_t* line) noexcept nogil:
        """Return whether the direct tables have nothing to add to the word's implied tag."""
        cdef uint32_t word = line[<int>WORD], lower = line[<int>LOWER]
        # A correction in one column alone tells that tag set what the other lacks.
        cdef int64_t lead = find1(self.own_words, word).total - find1(self.direct_words, word).total
        if lead:
            return lead > 0
        if self.dictionary.n_rows:
            if find1(self.dictionary, word).size or find1(self.dictionary, lower).size:
                return True
        return line[<int>IS_CLEAR] and find2(self.paired, line[<int>TAG], lower).size == 1

    cdef uint32_t corrected(self, const uint32_t* line, uint32_t implied) noexcept nogil:
        """Return the implied tag, or another if the direct tables outweigh it (equation 30)."""
        if not (self.corrections[0].n_rows and find1(self.corrections[0], line[<int>LOWER]).size):
            return implied
        cdef double shares[NO_UPOS]
        cdef double count, strength = find1(self.own_caseless, line[<int>LOWER]).total
        cdef const Row* row
        cdef size_t table, upos, best = 0
        for upos in range(NO_UPOS):
            shares[upos] = upos == implied
        for table in range(N_CORRECTION_TABLES):
            row = find_key(self.corrections[table], key_at(self.patterns + table, line))
            strength = CORRECTION_STRENGTH + strength * (table == 0)
            for upos in range(NO_UPOS):
                count = count_of(row, self.to_direct[upos])
                shares[upos] = smoothed(count, <double>row.total, shares[upos], strength)
        for upos in range(NO_UPOS):
            best = upos if shares[upos] > shares[best] else best
        return best
