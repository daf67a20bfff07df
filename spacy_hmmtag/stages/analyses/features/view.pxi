"""Gives each of a word's classes its full tags, and searches among those of all classes.

Equation 19 of docs/models.md.
"""

cimport cython
from libc.math cimport sqrtf
from libc.stdint cimport int64_t, uint32_t, uint8_t

from spacy_hmmtag.core.kernels cimport (
    ABSENT,
    BOUNDARY,
    GUIDE,
    LOWER,
    TAG,
    UNIT,
    UPOS,
    Decoder,
    EncodedBatch,
    EncodedSentence,
    Marginals,
    Row,
    Store,
    cell_at,
    count_of,
    empty_row,
    find1,
    first_fact,
    line_of,
    store_of,
    word_at,
)
from spacy_hmmtag.core.tagger.kernels cimport (
    FREQUENT,
    Entry,
    GuidedLexicon,
    TagCandidate,
    candidates_of,
    entry_at,
    search_uncertain,
)
from spacy_hmmtag.core.tagger.tag_vector cimport TagList
from spacy_hmmtag.util.logarithm cimport quick_log
from spacy_hmmtag.util.memory cimport data_of, grow, prefetch, release

import numpy as np

from spacy_hmmtag.core.bulk.tagged import UPOS_NAMES
from spacy_hmmtag.core.counts import schema
from spacy_hmmtag.stages.analyses.features import tables as feature_tables
from spacy_hmmtag.util.features import TYPO, sorted_features, split_full_tag


cdef enum:
    MAX_SEARCHED = 12  # full tags of one word

# What votes and the own tags add to a full tag's probability in the lexicon, and the least that
# makes either of them propose one.
cdef float ADDED_VOTES = 0.15, ADDED_OWN = 0.05, MIN_PROPOSED = 0.1
cdef float MIN_OF_OWN_TAG = 0.3
cdef float OWN_FLOOR = 0.01  # added to what the own tags say, so that they have no veto
cdef float FULL_TAG_BEAM = 0.004  # the share of the best that a full tag needs, to be searched


cdef struct SearchedTags:
    # An `Entry` with the full tags of all of one word's classes.
    Entry entry
    TagCandidate more[MAX_SEARCHED - 1]


cdef class ClassLexicon(GuidedLexicon):
    """A guide's number is a class: a UD tag's index, or N_CLASSES plus an own tag's id."""

    cdef const uint32_t[::1] classes  # of each full tag, or ABSENT if it was learned without
    cdef const uint8_t[::1] is_used  # whether a class has any full tag
    cdef bint has_classless

    def __init__(self, scorer, words, list own_tags):
        super().__init__(scorer, words, N_CLASSES + len(own_tags))
        numbers = {name: N_CLASSES + tag for tag, name in enumerate(own_tags)}
        numbers |= {name: upos for upos, name in enumerate(UPOS_NAMES)} | {"": ABSENT}
        names = [split_full_tag(tag)[0] for tag in scorer.statistics.counts.tags]
        classes = self.classes = np.array([numbers.get(each, NO_UPOS) for each in names], np.uint32)
        self.is_used = np.isin(np.arange(self.n_guides), classes[self.live_tags]).view(np.uint8)
        self.has_classless = ABSENT in classes[self.live_tags]

    cdef bint allows(self, size_t number, uint32_t tag) noexcept nogil:
        if not (self.is_used[number] or self.has_classless):
            return True  # it has no features, but the search needs a tag there
        return self.classes[tag] in (number, ABSENT)

    cdef inline uint32_t class_of(self, uint32_t upos, uint32_t own_tag) noexcept nogil:
        """Return the guide of a word: its UD tag, unless only its own tag has had features."""
        if not self.is_used[upos] and N_CLASSES + own_tag < self.n_guides:
            return N_CLASSES + own_tag if self.is_used[N_CLASSES + own_tag] else upos
        return upos

    def guide_by(self, EncodedBatch encoded, tagged):
        """Set GUIDE to each word's class, given its tags. Return whether that has any full tag."""
        cdef uint32_t[::1] guides = tagged.upos_ids().copy(), tags = tagged.tags
        cdef size_t i
        for i in range(len(guides)):
            guides[i] = self.class_of(guides[i], tags[i])
        encoded.set_column(GUIDE, guides.base)
        encoded.set_column(UPOS, ABSENT)
        return self.is_used.base[guides.base] > 0


@cython.final
cdef class FeatureLexicon(ClassLexicon):
    """Gives the search the `options` of all of a word's classes, at the index in GUIDE."""

    cdef SearchedTags* options

    def __dealloc__(self):
        release(self.options)

    cdef int look_up(self, EncodedSentence sentence) except -1 nogil:
        cdef size_t i
        self.entries = <const Entry**>grow(self.entries, sentence.length * sizeof(Entry*))
        for i in range(sentence.length):
            self.entries[i] = &self.options[line_of(sentence, i)[<int>GUIDE]].entry
        return 0


@cython.final
cdef class FeatureView:
    """Finds the candidates for one thread. `features` has each full tag's features, by id."""

    cdef readonly Decoder decoder
    cdef readonly list features
    cdef FeatureLexicon lexicon
    cdef Candidates candidates
    cdef Marginals marginals
    cdef object counts
    cdef Store* with_own_tag
    cdef const Row** rows  # of each own tag in that table, until the next correction
    cdef size_t n_own_tags
    cdef Store* words[3]  # the own tags', the UD tags' and the full tags' tables
    cdef dict numbers  # one for each distinct set of features
    cdef const uint32_t[::1] number_of_tag
    cdef Store* raw_words
    cdef const uint8_t[::1] is_typo  # by full tag
    cdef uint8_t* is_certain

    def __init__(self, workspace):
        scorer, self.counts = workspace.scorers[schema.FEATURES], workspace.counts
        self.lexicon = FeatureLexicon(scorer, workspace.words, workspace.tag_names)
        self.decoder, self.marginals = scorer.decoder_over(self.lexicon), Marginals()
        self.candidates = workspace.part(Candidates)
        self.features = [split_full_tag(tag)[1] for tag in scorer.statistics.counts.tags]
        self.numbers = {features: tag for tag, features in enumerate(self.features)}
        self.number_of_tag = np.array([self.numbers[each] for each in self.features], np.uint32)
        self.is_typo = bytearray([TYPO in each for each in self.features])
        self.raw_words = store_of(self.counts, schema.RAW + schema.CASELESS)
        self.with_own_tag = store_of(scorer.statistics.counts, feature_tables.OWN_TAG)
        for i, prefix in enumerate(("", schema.UPOS, schema.FEATURES)):
            self.words[i] = store_of(self.counts, prefix + schema.CASELESS)
        self.find_rows(workspace.tag_names)

    def follow(self, workspace, update):
        self.decoder.lattice.follow(workspace.scorers[schema.FEATURES].statistics)
        self.find_rows(workspace.tag_names)
        return True

    def __dealloc__(self):
        release(self.is_certain)
        release(self.rows)

    cdef int find_rows(self, list own_tags) except -1:
        cdef const uint32_t[::1] symbols = self.counts.symbols.ids(own_tags)
        cdef size_t tag
        self.n_own_tags = len(symbols)
        self.rows = <const Row**>grow(self.rows, (self.n_own_tags + 1) * sizeof(Row*))
        for tag in range(self.n_own_tags):
            self.rows[tag] = find1(self.with_own_tag, symbols[tag])
        self.rows[self.n_own_tags] = empty_row(self.with_own_tag)
        return 0

    def fill(self, EncodedBatch encoded, given):
        """Add each word's candidates. `given` is None, or has each word's features or None.

        The columns TAG and GUIDE are overwritten.
        """
        cdef EncodedSentence sentence
        cdef size_t s, i
        numbers = given and self.numbers_of(given)
        cdef const uint32_t* fixed = <uint32_t*>data_of(numbers) if given else NULL
        cdef bint has_doubts
        if encoded.n_tokens != self.candidates.n_tokens:
            raise ValueError("A column needs one value for each word.")
        self.candidates.has_features = True
        with nogil:
            for s in range(encoded.n_sentences):
                sentence, has_doubts = encoded.sentence(s), False
                self.is_certain = <uint8_t*>grow(self.is_certain, sentence.length)
                self.lexicon.options = <SearchedTags*>grow(
                    self.lexicon.options, sentence.length * sizeof(SearchedTags)
                )
                for i in range(sentence.length):
                    prefetch(first_fact(word_at(line_of(sentence, i)), self.lexicon.slot))
                for i in range(sentence.length):
                    self.add_word(sentence, i, fixed)
                    has_doubts |= self.candidates.tokens[sentence.first_token + i].n_candidates > 1
                if has_doubts:
                    self.search(sentence)

    cdef int search(self, EncodedSentence sentence) except -1 nogil:
        cdef Entry* options
        cdef size_t i
        for i in range(sentence.length):
            options = &self.lexicon.options[i].entry
            self.write_options(self.candidates.tokens + sentence.first_token + i, options)
            self.is_certain[i] = options.size == 1
        search_uncertain(self.decoder, sentence, self.is_certain, self.marginals)
        self.take_marginals(sentence)
        return 0

    cdef numbers_of(self, given):
        """Return the number of each word's features, or ABSENT if they are unknown or new."""
        return np.array(
            [self.numbers.get(each and sorted_features(each), ABSENT) for each in given], np.uint32
        )

    cdef inline const Row* row_of(self, uint32_t own_tag) noexcept nogil:
        """Return the counts of the full tags that were seen with an own tag."""
        return self.rows[min(<size_t>own_tag, self.n_own_tags)]

    cdef float by_own_tags(self, OwnTagList tags, uint32_t full_tag) noexcept nogil:
        """Return the full tag's probability given the own tags', or -1 if those say nothing."""
        cdef const Row* row
        cdef float total = 0, known = 0
        cdef size_t i
        for i in range(tags.size):
            row = self.row_of(tags.items[i].tag)
            if row.size:
                total += tags.items[i].probability * count_of(row, full_tag) / row.total
                known += tags.items[i].probability
        return total if known > 0.5 else -1

    cdef int add_word(
        self, EncodedSentence sentence, size_t i, const uint32_t* fixed
    ) except -1 nogil:
        """Add a word's candidates, and start its options for the search."""
        cdef size_t c, word = sentence.first_token + i
        cdef uint32_t* line = line_of(sentence, i)
        cdef Token* token = self.candidates.tokens + word
        cdef Entry* options = &self.lexicon.options[i].entry
        cdef const Entry* entry
        token.first_candidate = self.candidates.size
        for c in range(token.first_class, token.first_class + token.n_classes):
            line[<int>GUIDE] = self.lexicon.class_of(
                self.candidates.classes[c].upos, token.best_tag.tag
            )
            entry = entry_at(self.lexicon, line)
            if not (fixed and self.add_given(c, line[<int>GUIDE], fixed[word])):
                self.add_class(line, word, c, entry)
        options.word, options.band, line[<int>GUIDE] = entry.word, entry.band, i
        token.n_candidates = self.candidates.size - token.first_candidate
        if token.n_candidates > 1:
            self.drop_unlikely(token)
        return 0

    cdef bint add_given(self, size_t c, uint32_t guide, uint32_t number) except -1 nogil:
        """Add the class's full tag with these features, and return whether there is one."""
        cdef TagList tags = self.lexicon.guide(guide).allowed
        cdef size_t i
        for i in range(tags.size * (number != ABSENT)):
            if self.number_of_tag[tags.items[i]] == number:
                self.candidates.add(
                    Reading(c, tags.items[i], self.candidates.classes[c].share, 1, 0, False, 1)
                )
                return True
        return False

    cdef int add_class(
        self, const uint32_t* line, size_t word, size_t c, const Entry* entry
    ) except -1 nogil:
        """Add the full tags of one of a word's classes, given the word's entry for that class."""
        cdef Token* token = self.candidates.tokens + word
        cdef const TagCandidate* found = candidates_of(entry)
        cdef float share = self.candidates.classes[c].share
        cdef size_t i, first = self.candidates.size
        if not (self.lexicon.is_used[line[<int>GUIDE]] or self.lexicon.has_classless):
            return self.candidates.add(Reading(c, BOUNDARY, share, 1, -1, False, 1))
        for i in range(entry.size * self.lexicon.has_classless):
            if found[i].is_seen and self.lexicon.classes[found[i].tag] == ABSENT:
                token.keeps_features = True
        if entry.size > 1 and self.candidates.marginals is not None and not token.keeps_features:
            token.keeps_features = self.has_more_features(line[<int>LOWER])
        cdef bint is_free = token.keeps_class or token.keeps_features
        if token.keeps_tag and not is_free and self.row_of(token.best_tag.tag).size:
            self.add_fitting(line, token.best_tag.tag, c, entry)
        else:
            self.add_likely(line, word, c, entry, is_free)
        for i in range(entry.size * (self.candidates.size == first)):  # there is nothing better
            self.add_found(c, found + i, 0)
        return 0

    cdef inline int add_found(self, size_t c, const TagCandidate* found, float fit) except -1 nogil:
        cdef float probability = self.candidates.classes[c].share * found.probability
        return self.candidates.add(
            Reading(c, found.tag, probability, found.probability, fit, found.is_seen, 1)
        )

    cdef int add_fitting(
        self, const uint32_t* line, uint32_t own_tag, size_t c, const Entry* entry
    ) except -1 nogil:
        """Add the entry's full tags that were seen with this own tag, or else any that were."""
        cdef const Row* row = self.row_of(own_tag)
        cdef const TagCandidate* found = candidates_of(entry)
        cdef size_t i, first = self.candidates.size
        cdef Reading* item
        for i in range(entry.size):
            if count_of(row, found[i].tag) and self.is_allowed(line, found[i].tag):
                self.add_found(c, found + i, 1)
        if self.candidates.size == first:
            self.propose_for(own_tag, first, c, line[<int>GUIDE], 0)
        if self.candidates.size == first + 1 and self.candidates.classes[c].share == 1:
            return 0  # it has no rival
        for i in range(first, self.candidates.size):
            item = self.candidates.items + i
            self.weigh(item, count_of(row, item.full_tag) / <float>row.total, 0)
        return 0

    cdef int add_likely(
        self, const uint32_t* line, size_t word, size_t c, const Entry* entry, bint is_free
    ) except -1 nogil:
        """Add the entry's full tags, and those that votes or the own tags propose.

        If the word `is_free`, its own tags have no say.
        """
        cdef Class own = self.candidates.classes[c]
        cdef OwnTagList tags = self.candidates.own_tags(word)
        cdef const TagCandidate* found = candidates_of(entry)
        cdef const Votes* votes = &NO_VOTES
        cdef const Vote* vote
        cdef Reading* item
        cdef size_t i, first = self.candidates.size
        for i in range(entry.size):
            if self.is_allowed(line, found[i].tag):
                self.add_found(c, found + i, -1)
        if self.candidates.size - first == self.candidates.tokens[word].n_classes == 1 and (
            entry.band == FREQUENT and self.by_own_tags(tags, self.candidates.items[first].full_tag)
        ):
            return 0
        if self.candidates.voter is not None and entry.band != FREQUENT:
            votes = self.candidates.voter.votes_for(word_at(line))
        for i in range(votes.size):
            vote = &votes.items[0] + i
            if vote.label & CLASS_MASK == own.upos and highest_share(vote) >= MIN_PROPOSED:
                self.propose(first, c, line[<int>GUIDE], vote.label >> CLASS_BITS)
        for i in range(tags.size * (not is_free)):
            if tags.items[i].probability >= MIN_PROPOSED * own.by_own_tags:
                self.propose_for(tags.items[i].tag, first, c, line[<int>GUIDE], MIN_OF_OWN_TAG)
        for i in range(first, self.candidates.size):
            item = self.candidates.items + i
            vote = vote_for(votes, item.full_tag << CLASS_BITS | own.upos)
            self.weigh(
                item, -1 if is_free else self.by_own_tags(tags, item.full_tag), highest_share(vote)
            )
        return 0

    cdef inline void weigh(self, Reading* item, float by_own_tags, float vote) noexcept nogil:
        """Give a candidate its probability for the search, by equation 19."""
        cdef const Class* own = self.candidates.classes + item.class_index
        item.probability = own.share * (item.in_lexicon + ADDED_VOTES * vote)
        if by_own_tags >= 0:
            item.by_own_tags = min(<float>1, by_own_tags / (own.by_own_tags + <float>1e-6))
            item.probability += own.share * ADDED_OWN * item.by_own_tags
            item.probability *= sqrtf(sqrtf(item.by_own_tags + OWN_FLOOR))

    cdef inline bint is_allowed(self, const uint32_t* line, uint32_t tag) noexcept nogil:
        """Return False for a typo's full tag, unless this word has often been that typo.

        That is more than once, and more often than it has stood in text without features.
        """
        if not self.is_typo[tag]:
            return True
        cdef uint32_t lower = line[<int>LOWER]
        cdef const Row* row = find1(self.words[2], lower)
        cdef int64_t elsewhere = find1(self.words[0], lower).total - row.total
        elsewhere += find1(self.raw_words, lower).total
        return count_of(row, tag) > max(elsewhere, <int64_t>UNIT)

    cdef inline bint has_more_features(self, uint32_t lower) noexcept nogil:
        cdef int64_t count = find1(self.words[2], lower).total
        return count > max(find1(self.words[0], lower).total, find1(self.words[1], lower).total)

    cdef int propose(self, size_t first, size_t c, uint32_t guide, uint32_t tag) except -1 nogil:
        """Add a live full tag of this class, unless it is among the candidates from `first` on."""
        cdef size_t i
        if not 0 < tag < self.lexicon.classes.shape[0] or self.lexicon.classes[tag] != guide:
            return 0
        for i in range(first, self.candidates.size):
            if self.candidates.items[i].full_tag == tag:
                return 0
        if self.lexicon.ranks[tag] != ABSENT and not self.is_typo[tag]:
            self.candidates.add(Reading(c, tag, 0, 0, -1, False, 1))
        return 0

    cdef int propose_for(
        self, uint32_t own_tag, size_t first, size_t c, uint32_t guide, double floor
    ) except -1 nogil:
        """Propose the full tags that have more than this share of an own tag's count."""
        cdef const Row* row = self.row_of(own_tag)
        cdef size_t i
        for i in range(row.size):
            if cell_at(row, i).count > floor * row.total:
                self.propose(first, c, guide, cell_at(row, i).outcome)
        return 0

    cdef void drop_unlikely(self, Token* token) noexcept nogil:
        """Keep the word's likeliest candidates, the best first, and make their sum 1."""
        cdef Reading* items = self.candidates.items + token.first_candidate
        cdef Reading item
        cdef size_t i, j, size = 0
        cdef float total = 0
        for i in range(1, token.n_candidates):
            item, j = items[i], i
            while j and self.comes_before(&item, items + j - 1):
                items[j], j = items[j - 1], j - 1
            items[j] = item
        while size < min(<size_t>token.n_candidates, <size_t>MAX_SEARCHED) and (
            items[size].probability >= FULL_TAG_BEAM * items[0].probability
        ):
            total, size = total + items[size].probability, size + 1
        for i in range(size):
            items[i].probability = items[i].probability / total if total else 1.0 / size
        token.n_candidates, self.candidates.size = size, token.first_candidate + size

    cdef inline bint comes_before(self, const Reading* a, const Reading* b) noexcept nogil:
        if a.probability != b.probability:
            return a.probability > b.probability
        return self.lexicon.ranks[a.full_tag] < self.lexicon.ranks[b.full_tag]

    cdef inline uint32_t searched_tag(self, const Reading* item) noexcept nogil:
        """Return a candidate's full tag. The search has some tag in place of none."""
        return item.full_tag if item.full_tag else self.lexicon.live_tags[0]

    cdef void write_options(self, const Token* token, Entry* options) noexcept nogil:
        """Write each distinct full tag of the word's candidates."""
        cdef const Reading* item
        cdef TagCandidate* found = candidates_of(options)
        cdef size_t i, at
        options.size = 0
        for i in range(token.n_candidates):
            item, at = self.candidates.items + token.first_candidate + i, 0
            while at < options.size and found[at].tag != self.searched_tag(item):
                at += 1
            if at == options.size:
                found[at] = TagCandidate(self.searched_tag(item), item.is_seen, 0, 0)
                options.size += 1
            found[at].probability += item.probability if token.n_candidates > 1 else 1
        for at in range(options.size * (options.size > 1)):
            found[at].log_probability = quick_log(max(found[at].probability, 1e-30))

    cdef void take_marginals(self, EncodedSentence sentence) noexcept nogil:
        """Give each candidate its probability after the search."""
        cdef const Token* token
        cdef const TagCandidate* found
        cdef Reading* item
        cdef float probability
        cdef size_t i, c, at
        for i in range(sentence.length):
            token = self.candidates.tokens + sentence.first_token + i
            for c in range(token.n_candidates * (not self.is_certain[i])):
                item, probability = self.candidates.items + token.first_candidate + c, 0
                for at in range(self.marginals.starts[i], self.marginals.starts[i + 1]):
                    if self.marginals.items[at].tag == self.searched_tag(item):
                        probability = self.marginals.items[at].probability
                found = candidates_of(&self.lexicon.options[i].entry)
                while found.tag != self.searched_tag(item):
                    found += 1
                item.before_search = item.probability
                item.probability *= probability / max(found.probability, 1e-30)
