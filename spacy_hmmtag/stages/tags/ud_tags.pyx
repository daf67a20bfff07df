"""Gives each word a UD tag, from its own tag and from the tables that count UD tags directly.

Equations 11, 29 and 30 of docs/models.md.
"""

cimport cython
from libc.stdint cimport int64_t, uint8_t, uint32_t

from spacy_hmmtag.counts.encoded cimport (
    IS_CLEAR,
    LOWER,
    TAG,
    UPOS,
    WORD,
    EncodedBatch,
    EncodedSentence,
    line_of,
)
from spacy_hmmtag.counts.symbols cimport ABSENT
from spacy_hmmtag.counts.table cimport (
    UNIT,
    Pattern,
    Row,
    Store,
    as_pattern,
    count_of,
    find1,
    find2,
    find_key,
    key_at,
    store_of,
)
from spacy_hmmtag.stages.tags.guided_tagger cimport GuidedTagger
from spacy_hmmtag.stages.tags.upos cimport UposTagger
from spacy_hmmtag.util.memory cimport data_of

from functools import partial

import numpy as np

from spacy_hmmtag.counts import schema
from spacy_hmmtag.counts.counting import upos_ids
from spacy_hmmtag.stages.tags import tables
from spacy_hmmtag.util.tag_sets import UD_TAGS


cdef enum:
    REACH = 2  # how many words back a transition looks
    NO_UPOS = 17  # after the UD tags
    N_CORRECTION_TABLES = 3
    ENOUGH_WORDS = 2000  # to tag by, for a model whose own tags imply no UD tags

cdef double IMPLIED_FACTOR = 2.5  # in favour of the UD tag that the word's own tag implies
cdef double CORRECTION_STRENGTH = 0.5 * UNIT  # below 1, so that one correction wins


def ud_ids(tags):
    return upos_ids([name if name in UD_TAGS else None for name in tags], NO_UPOS)


def guide_for(to_direct, n_tags, factor, key):
    """Return the factors for a word with the implied tag `key`. Past NO_UPOS, it is kept."""
    is_kept, implied = divmod(key, NO_UPOS + 1)
    factors = np.ones(n_tags)
    if to_direct[implied] != ABSENT:
        factors *= not is_kept
        factors[to_direct[implied]] = factor
    return factors


@cython.final
cdef class UdTagger:
    """Predicts UD tags for one thread. `direct` scores the tag set `schema.UPOS`."""

    cdef readonly GuidedTagger tagger  # None if the direct tables are too small to tag by
    cdef object counts
    cdef UposTagger from_tags
    cdef const uint32_t[::1] of_own, of_direct, to_direct  # between tag ids and UD tags
    cdef Store* own_words
    cdef Store* own_caseless
    cdef Store* direct_words
    cdef Store* dictionary
    cdef Store* paired
    cdef Store* corrections[N_CORRECTION_TABLES]
    cdef Pattern patterns[N_CORRECTION_TABLES]

    def __init__(self, statistics, direct, forms):
        own, other = self.counts = statistics.counts, direct.statistics.counts
        self.from_tags = UposTagger(statistics)
        self.of_own, self.of_direct = ud_ids(own.tags), ud_ids(other.tags)
        to_direct = np.append(direct.statistics.live_ids(UD_TAGS), np.uint32(ABSENT))
        self.to_direct = to_direct
        self.own_words = store_of(own, schema.LEXICON)
        self.own_caseless = store_of(own, schema.CASELESS)
        self.direct_words = store_of(other, schema.LEXICON)
        self.dictionary = store_of(own, schema.DICTIONARY + schema.LEXICON)
        self.paired = store_of(own, schema.UPOS_OF_WORD)
        for i, name in enumerate(tables.CORRECTION_TABLES):
            self.corrections[i] = store_of(other, name)
            self.patterns[i] = as_pattern(schema.offsets(name))

        n_own, n_direct = own[schema.LEXICON].total, other[schema.LEXICON].total
        n_paired = n_own if statistics.has_ud_tags else own[schema.UPOS_OF_TAG].total
        factor = IMPLIED_FACTOR ** <double>min(1, n_paired / (n_direct or 1))
        # Tables that hold much less than the own tags' do are corrections, and cannot tag alone.
        is_enough = 2 * n_direct >= max(n_paired, min(n_own, <int64_t>ENOUGH_WORDS * UNIT), 1)
        if is_enough and (statistics.settings.scoring == "context" or 2 * n_paired < n_direct):
            guide_of = partial(guide_for, to_direct, len(other.tags), factor)
            self.tagger = GuidedTagger(direct, forms, guide_of)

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
                    if self.tagger is None:
                        found[i] = implied if is_kept else self.corrected(line, implied)
                    else:
                        is_kept = is_kept or implied != NO_UPOS and self.is_settled(line)
                        found[i] = implied if is_kept else <uint32_t>ABSENT
                        self.tagger.set_guide(line, implied + is_kept * (NO_UPOS + 1))
                if self.tagger is not None:
                    self.search(sentence, found + sentence.first_token)
        return result

    cdef int search(self, EncodedSentence sentence, uint32_t* found) except -1 nogil:
        """Replace each ABSENT among the sentence's UD tags in `found` with the second search's.

        No term reaches past two certain tags in a row, so only the stretches between are searched.
        """
        cdef EncodedSentence stretch
        cdef size_t first, end, word, i = 0
        while i < sentence.length:
            if self.is_certain(found[i]):
                i += 1
                continue
            first, end = i - min(i, <size_t>REACH), i + 1
            while i < sentence.length and i < end + REACH:
                end, i = end if self.is_certain(found[i]) else i + 1, i + 1
            stretch = EncodedSentence(line_of(sentence, first), i - first, 0)
            self.tagger.decoder.search(stretch, False)
            self.tagger.decoder.choose(stretch, False)
            for word in range(first, i):
                if found[word] == ABSENT:
                    found[word] = self.of_direct[line_of(sentence, word)[<int>TAG]]
                line_of(sentence, word)[<int>TAG] = ABSENT  # the next stretch may overlap
        return 0

    cdef inline bint is_certain(self, uint32_t upos) noexcept nogil:
        """Return whether the word has one candidate: a kept tag that the direct tables know."""
        return upos != ABSENT and self.to_direct[upos] != ABSENT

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
        if not find1(self.corrections[0], line[<int>LOWER]).size:
            return implied
        cdef double shares[NO_UPOS]
        cdef double strength = find1(self.own_caseless, line[<int>LOWER]).total
        cdef const Row* row
        cdef size_t table, upos, best = 0
        for upos in range(NO_UPOS):
            shares[upos] = upos == implied
        for table in range(N_CORRECTION_TABLES):
            row = find_key(self.corrections[table], key_at(self.patterns + table, line))
            strength = CORRECTION_STRENGTH + strength * (table == 0)
            for upos in range(NO_UPOS):
                shares[upos] = count_of(row, self.to_direct[upos]) + strength * shares[upos]
                shares[upos] /= row.total + strength
        for upos in range(NO_UPOS):
            best = upos if shares[upos] > shares[best] else best
        return best
