"""Gives each word its candidate classes, from its own tags and from the view of UD tags.

Equation 18 of docs/models.md.
"""

cimport cython
from libc.math cimport sqrtf
from libc.stdint cimport int64_t, uint32_t, uint8_t
from libc.string cimport memcpy, memset

from spacy_hmmtag.core.counts.smoothing cimport smoothed
from spacy_hmmtag.core.kernels cimport (
    ABSENT,
    FIRST,
    GUIDE,
    LOWER,
    PLACE,
    TAG,
    UNIT,
    UPOS,
    WORD,
    Decoder,
    EncodedBatch,
    EncodedSentence,
    Key,
    Marginal,
    Marginals,
    Pattern,
    Row,
    Store,
    as_pattern,
    cell_at,
    count_of,
    find1,
    find2,
    find_key,
    home,
    key_at,
    line_of,
    store_of,
    word_at,
)
from spacy_hmmtag.core.tagger.kernels cimport GuidedLexicon, search_uncertain
from spacy_hmmtag.util.memory cimport data_of, grow, prefetch, release

import numpy as np

from spacy_hmmtag.core.counts import schema
from spacy_hmmtag.stages.analyses.ud_tags import tables as ud_tables
from spacy_hmmtag.util.tag_sets import UD_TAGS


cdef enum:
    N_CORRECTION_TABLES = 3
    ENOUGH_WORDS = 2000  # to tag by, for a model whose own tags imply no UD tags

cdef double CORRECTION_STRENGTH = 0.5 * UNIT  # below 1, so that one correction wins
cdef double MIN_COVERAGE = 0.05  # below which a search would hardly count
# A class that the own tags give this probability has no rival, if the word has that count.
cdef float SURE_CLASS = 0.96, SURE_COUNT = 3
cdef float MIN_CLASS = 0.015  # the probability that a candidate needs, in some view
cdef float VOTE_SHARE = 0.05  # what a paradigm's or a lexicon's vote counts for in that
cdef float CLASS_FLOOR = 0.003  # added to each view's, so that none has a veto


cdef struct ClassDoubt:
    # What is known of a word of the present sentence, before the search.
    float by_own_tags[N_CLASSES]
    float own_count


@cython.final
cdef class UdLexicon(GuidedLexicon):
    """A guide's number is the word's UD tag if that is certain, and otherwise NO_UPOS."""

    cdef const uint32_t[::1] to_direct

    def __init__(self, scorer, words, to_direct):
        super().__init__(scorer, words, N_CLASSES)
        self.to_direct = to_direct

    cdef bint allows(self, size_t number, uint32_t tag) noexcept nogil:
        return self.to_direct[number] in (tag, ABSENT)


@cython.final
cdef class UdView:
    """Finds the classes for one thread. The *direct* tables are those that count UD tags."""

    cdef readonly Decoder decoder  # None if they are too small to be worth a search
    cdef readonly double coverage  # the share of the gold text that they have counted
    cdef bint counts_all  # whether they count every UD tag, and not only corrections
    cdef object counts
    cdef Candidates candidates
    cdef ImpliedTags implied
    cdef Marginals marginals
    cdef const uint32_t[::1] of_direct, to_direct  # between their tag ids and UD tags
    cdef Store* own_words
    cdef Store* feature_words  # NULL unless the own tags may be revised
    cdef Store* dictionary
    cdef Store* ud_dictionary
    cdef Store* corrections[N_CORRECTION_TABLES]  # the first has the words
    cdef Pattern patterns[N_CORRECTION_TABLES]
    cdef const uint32_t* allowed  # as `fill` was given it, or NULL
    cdef ClassDoubt* doubts
    cdef uint8_t* is_certain

    def __init__(self, workspace):
        direct = workspace.scorers[schema.UPOS]
        own, other = self.counts = workspace.counts, direct.statistics.counts
        self.candidates, self.implied = workspace.part(Candidates), workspace.part(ImpliedTags)
        self.of_direct, self.marginals = ud_ids(other.tags), Marginals()
        self.to_direct = np.append(direct.statistics.live_ids(UD_TAGS), np.uint32(ABSENT))
        self.counts_all = workspace.settings.upos_tagger
        self.own_words = store_of(own, schema.CASELESS)
        self.dictionary = store_of(own, schema.DICTIONARY + schema.LEXICON)
        self.ud_dictionary = store_of(own, ud_tables.LISTED_UD_TAGS)
        for i, name in enumerate(ud_tables.CORRECTION_TABLES):
            self.corrections[i] = store_of(other, name)
            self.patterns[i] = as_pattern(schema.offsets(name))
        self.find_coverage(workspace.statistics)
        if self.coverage:
            self.decoder = direct.decoder_over(UdLexicon(direct, workspace.words, self.to_direct))

    def follow(self, workspace, update):
        self.find_coverage(workspace.statistics)
        if self.decoder is not None:
            self.decoder.lattice.follow(workspace.scorers[schema.UPOS].statistics)
        return bool(self.coverage) == (self.decoder is not None)

    def __dealloc__(self):
        release(self.doubts)
        release(self.is_certain)

    cdef find_coverage(self, statistics):
        cdef double n_own = self.own_words.total, n_paired = n_own
        if not statistics.has_ud_tags:
            n_paired = statistics.counts[schema.UPOS_OF_TAG].total
        n_paired = max(n_paired, min(n_own, <double>ENOUGH_WORDS * UNIT), 1.0)
        self.coverage = min(1.0, self.corrections[0].total / n_paired)
        self.coverage *= self.coverage >= MIN_COVERAGE

    def fill(self, EncodedBatch encoded, has_fixed_tag=None, allowed=None):
        """Add the classes, given the column TAG and any of UPOS. It overwrites TAG and GUIDE.

        `allowed` has a bit for each class that a word may have, or 0 for any.
        """
        cdef const uint8_t* fixed = NULL
        cdef EncodedSentence sentence
        cdef size_t s, i, word
        cdef bint has_doubts
        if encoded.n_tokens != self.candidates.n_tokens:
            raise ValueError("A column needs one value for each word.")
        self.allowed = NULL if allowed is None else <uint32_t*>data_of(allowed)
        if has_fixed_tag is not None:
            fixed = <uint8_t*>data_of(has_fixed_tag)
        if self.candidates.marginals is not None and self.feature_words == NULL:
            self.feature_words = store_of(self.counts[0].tag_set(schema.FEATURES), schema.CASELESS)
        with nogil:
            for s in range(encoded.n_sentences):
                sentence, has_doubts = encoded.sentence(s), False
                self.start(sentence)
                for i in range(sentence.length):
                    word = sentence.first_token + i
                    self.is_certain[i] = self.read(
                        line_of(sentence, i), word, fixed and fixed[word], self.doubts + i
                    )
                    has_doubts |= not self.is_certain[i]
                for i in range(sentence.length):
                    line_of(sentence, i)[<int>TAG] = ABSENT
                if has_doubts and self.decoder is not None:
                    self.search(sentence)
                for i in range(sentence.length):
                    self.add_classes(sentence, i)

    cdef int start(self, EncodedSentence sentence) except -1 nogil:
        cdef const uint32_t* line
        cdef size_t i
        self.doubts = <ClassDoubt*>grow(self.doubts, sentence.length * sizeof(ClassDoubt))
        self.is_certain = <uint8_t*>grow(self.is_certain, 2 * sentence.length)
        for i in range(sentence.length):
            line = line_of(sentence, i)
            prefetch(home(self.implied.tables[0], Key(line[<int>TAG], line[<int>LOWER], 0, 0)))
            if self.corrections[0].n_rows:
                prefetch(home(self.own_words, Key(line[<int>LOWER], 0, 0, 0)))
                prefetch(home(self.corrections[0], Key(line[<int>LOWER], 0, 0, 0)))
        return 0

    cdef bint read(
        self, uint32_t* line, size_t word, bint is_fixed, ClassDoubt* doubt
    ) noexcept nogil:
        """Start a word's `Token`, and return whether its class is certain.

        If so, GUIDE has that class. Otherwise `doubt` is filled.
        """
        cdef Token* token = self.candidates.tokens + word
        cdef uint32_t upos, lower = line[<int>LOWER]
        cdef double n_direct = 0, n_own = 0, n_features
        cdef bint is_revised = self.candidates.marginals is not None and not is_fixed
        token[0] = Token(Marginal(line[<int>TAG], 1), 0, 0, 0, 0, True, False, False, False)
        if self.corrections[0].n_rows:
            n_direct = find1(self.corrections[0], lower).total
        if n_direct or is_revised:
            n_own = find1(self.own_words, lower).total
        if n_direct and not is_fixed and not (n_direct == n_own and self.counts_all):
            token.keeps_class = not self.counts_all or n_direct > self.count_paired(lower)
        if is_revised and not token.keeps_class:
            n_features = 0 if n_direct == n_own else find1(self.feature_words, lower).total
            token.keeps_tag = self.is_in_dictionary(line) or n_own > max(n_direct, n_features) and (
                self.counts_all or not self.is_in_lexicon(line)
            )
        cdef bint is_listed = not is_fixed and self.listed_classes(line, word)
        if is_listed:
            token.keeps_tag, token.keeps_class = not is_revised, False
        if line[<int>UPOS] != ABSENT:
            line[<int>GUIDE], token.keeps_class = line[<int>UPOS], False
            return True
        cdef OwnTagList tags = self.candidates.own_tags(word)
        cdef bint may_be_sure = not (token.keeps_class or is_listed) and (
            token.keeps_tag or n_own >= SURE_COUNT * UNIT
        )
        if may_be_sure and tags.size == 1:
            line[<int>GUIDE] = upos = self.implied.only_tag(line, tags.items[0].tag)
            if upos < NO_UPOS or upos == NO_UPOS and not self.coverage:
                return True
        cdef size_t i
        memset(doubt.by_own_tags, 0, sizeof(doubt.by_own_tags))
        for i in range(tags.size):
            self.implied.add(line, tags.items[i].tag, tags.items[i].probability, doubt.by_own_tags)
        for upos in range(NO_UPOS if may_be_sure else 0):
            if doubt.by_own_tags[upos] >= SURE_CLASS:
                line[<int>GUIDE] = upos
                return True
        line[<int>GUIDE], doubt.own_count = NO_UPOS, n_own
        return False

    cdef inline uint32_t listed_classes(self, const uint32_t* line, size_t word) noexcept nogil:
        """Return a bit for each class that its given features or a dictionary allow, or else 0."""
        cdef uint32_t bits = self.allowed[word] if self.allowed else 0
        if bits or not self.ud_dictionary.n_rows:
            return bits
        cdef const Row* row = find1(self.ud_dictionary, line[<int>WORD])
        cdef size_t i
        if not row.size and line[<int>PLACE] & FIRST:
            row = find1(self.ud_dictionary, line[<int>LOWER])
        for i in range(row.size):
            bits |= 1 << cell_at(row, i).outcome
        return bits

    cdef double count_paired(self, uint32_t lower) noexcept nogil:
        """Return how often the word was learned with both an own tag and a UD tag."""
        cdef const Row* row = find1(self.own_words, lower)
        cdef int64_t total = 0
        cdef size_t i
        for i in range(row.size):
            total += find2(self.implied.tables[0], cell_at(row, i).outcome, lower).total
        return total

    cdef inline bint is_in_lexicon(self, const uint32_t* line) noexcept nogil:
        if self.candidates.voter is None:
            return False
        return self.candidates.voter.paradigms.lexicons.has(code_of_word(word_at(line)))

    cdef inline bint is_in_dictionary(self, const uint32_t* line) noexcept nogil:
        return self.dictionary.n_rows and (
            find1(self.dictionary, line[<int>WORD]).size
            or find1(self.dictionary, line[<int>LOWER]).size
        )

    cdef int search(self, EncodedSentence sentence) except -1 nogil:
        """Fill `marginals`. A certain class that the direct tables lack is searched for too."""
        cdef uint8_t* has_one_tag = self.is_certain + sentence.length
        cdef size_t i
        for i in range(sentence.length):
            has_one_tag[i] = self.to_direct[line_of(sentence, i)[<int>GUIDE]] != ABSENT
        return search_uncertain(self.decoder, sentence, has_one_tag, self.marginals)

    cdef void estimate(self, EncodedSentence sentence, size_t i, float* shares) noexcept nogil:
        """Write each class's probability in this view, by equation 18."""
        cdef const uint32_t* line = line_of(sentence, i)
        cdef const Marginal* found
        cdef const Row* row
        cdef double count, strength
        cdef size_t table, upos, at
        memcpy(shares, self.doubts[i].by_own_tags, sizeof(float) * N_CLASSES)
        for table in range(N_CORRECTION_TABLES * (self.coverage < 1)):
            row = find_key(self.corrections[table], key_at(self.patterns + table, line))
            strength = CORRECTION_STRENGTH + self.doubts[i].own_count * (table == 0)
            for upos in range(N_CLASSES if row.size else 0):
                count = count_of(row, self.to_direct[upos])
                shares[upos] = smoothed(count, <double>row.total, <double>shares[upos], strength)
        if self.decoder is not None:
            for upos in range(N_CLASSES):
                shares[upos] *= 1 - self.coverage
            for at in range(self.marginals.starts[i], self.marginals.starts[i + 1]):
                found = self.marginals.items + at
                shares[self.of_direct[found.tag]] += self.coverage * found.probability

    cdef int add_classes(self, EncodedSentence sentence, size_t i) except -1 nogil:
        cdef const uint32_t* line = line_of(sentence, i)
        cdef Token* token = self.candidates.tokens + sentence.first_token + i
        token.first_class, token.n_classes = self.candidates.n_classes, 1
        if self.is_certain[i]:
            return self.candidates.add_class(Class(line[<int>GUIDE], 1, 1, 1))
        cdef const float* own = self.doubts[i].by_own_tags
        cdef uint32_t listed = self.listed_classes(line, sentence.first_token + i)
        cdef float direct[N_CLASSES]
        cdef float voted[N_CLASSES]
        cdef float share, total = 0
        cdef size_t upos, best = 0
        self.estimate(sentence, i, direct)
        for upos in range(N_CLASSES):
            best = upos if direct[upos] > direct[best] else best
        if token.keeps_class or own[NO_UPOS] > 0.5 and best == NO_UPOS:
            return self.candidates.add_class(Class(best, own[best], direct[best], 1))
        memset(voted, 0, sizeof(voted))
        if self.candidates.voter is not None and not token.keeps_tag:
            write_class_votes(self.candidates.voter.votes_for(word_at(line)), voted)
        if own[NO_UPOS] > 0.5:  # the own tags imply nothing
            own = direct
        token.n_classes = 0
        for upos in range(NO_UPOS):
            if token.keeps_tag and not own[upos]:
                continue
            share = max(own[upos], direct[upos], VOTE_SHARE * voted[upos])
            if listed >> upos & 1 or not listed and share >= MIN_CLASS:
                share = sqrtf((own[upos] + CLASS_FLOOR) * (direct[upos] + CLASS_FLOOR))
                self.candidates.add_class(Class(upos, own[upos], direct[upos], share))
                token.n_classes, total = token.n_classes + 1, total + share
        if not token.n_classes:
            token.n_classes = 1
            return self.candidates.add_class(Class(best, own[best], direct[best], 1))
        cdef Class* classes = self.candidates.classes + token.first_class
        for upos in range(token.n_classes):
            classes[upos].share /= total
        return 0
