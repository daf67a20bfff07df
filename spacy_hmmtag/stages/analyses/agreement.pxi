"""Counts each class and feature against the sentence around it: equation 21 of docs/models.md."""

cimport cython
from libc.stdint cimport int64_t, uint32_t, uint64_t
from libc.string cimport memset

from spacy_hmmtag.core.counts.smoothing cimport smoothed
from spacy_hmmtag.core.kernels cimport (
    ABSENT,
    UNIT,
    EncodedBatch,
    EncodedSentence,
    Key,
    Row,
    Store,
    WordType,
    add_count,
    count_of,
    fetch_cells,
    find_key,
    home,
    line_of,
    lower_of,
    store_of,
    witten_bell,
    word_at,
)
from spacy_hmmtag.util.hashing cimport hash_text, mix
from spacy_hmmtag.util.logarithm cimport quick_log
from spacy_hmmtag.util.memory cimport grow, prefetch, release

from spacy_hmmtag.stages.analyses import tables as analysis_tables
from spacy_hmmtag.util.features import split_full_tag

# Saved keys hold each context's number, so add only at the end.
CLASS_CONTEXTS = ("finite verbs", "finite verbs and ending", "full tag before", "full tag after")
FEATURE_CONTEXTS = (
    *("value before", "value after", "noun before", "noun after", "finite verb"),
    *("adposition", "verb", "word before", "classes"),
)


cdef enum:
    N_CLASS_CONTEXTS = 4
    N_FEATURE_CONTEXTS = 9
    MAX_FEATURES = 12  # of one word, that are read
    NEAR = 6  # words
    FAR = 25
    N_VALUES = 4096  # hashes


cdef enum:  # what a word is to its neighbours
    IS_FINITE = 1
    IS_VERB = 2
    IS_NOUN = 4
    IS_ADPOSITION = 8
    ENDS_CLAUSE = 16

ROLE_OF_CLASS = {"VERB": IS_VERB, "ADP": IS_ADPOSITION}
ROLE_OF_CLASS |= dict.fromkeys(("NOUN", "PROPN", "PRON"), IS_NOUN)
ROLE_OF_CLASS |= dict.fromkeys(("PUNCT", "SCONJ", "CCONJ"), ENDS_CLAUSE)
cdef float AGREEMENT_STRENGTH = 3 * UNIT
cdef double FIRST_PARENT = 0.05


cdef struct FullTag:
    # Its parts, as hashes. All are 0 for a word that has none.
    uint64_t code
    uint32_t word_class, roles, size
    uint32_t names[MAX_FEATURES]
    uint32_t values[MAX_FEATURES]  # from 1 to below N_VALUES


cdef struct Neighbour:
    const FullTag* tag
    uint32_t word, ending


cdef struct Subject:
    # A feature of one class, among the present word's candidates.
    uint32_t word_class, name
    uint32_t value, n_same  # the first value that it had, and how many candidates have that
    Key keys[N_FEATURE_CONTEXTS + 1]
    const Row* rows[N_FEATURE_CONTEXTS + 1]  # the first is NULL until they are needed


cdef FullTag NO_FULL_TAG
cdef Neighbour NO_NEIGHBOUR = Neighbour(&NO_FULL_TAG, 0, 0)


cdef FullTag parsed(str name) except *:
    cdef FullTag tag
    word_class, feats = split_full_tag(name)
    memset(&tag, 0, sizeof(tag))
    tag.code, tag.word_class = hash_string(name, 0, 1), 1 + hash_string(word_class, 0, 1) % 4095
    tag.roles = ROLE_OF_CLASS.get(word_class, 0)
    if word_class in ("VERB", "AUX") and (not feats or "VerbForm=Fin" in feats or "Mood=" in feats):
        tag.roles |= IS_FINITE
    for pair in feats.split("|")[:MAX_FEATURES] if feats else ():
        tag.names[tag.size] = hash_string(pair.partition("=")[0], 0, 1) | 1
        tag.values[tag.size] = 1 + hash_string(pair, 0, 1) % (N_VALUES - 1)
        tag.size += 1
    return tag


cdef inline uint32_t value_of(const FullTag* tag, uint32_t name) noexcept nogil:
    cdef size_t i
    for i in range(tag.size):
        if tag.names[i] == name:
            return tag.values[i]
    return 0


cdef inline uint64_t mix_two(uint64_t a, uint64_t b) noexcept nogil:
    return mix(mix(1, a), b)


cdef inline Key context_key(size_t number, uint64_t subject, uint64_t context) noexcept nogil:
    return Key(mix(mix(subject, number << 32), context) * 0xD6E8FEB86659FD93ULL >> 33, 0, 0, 0)


@cython.final
cdef class Agreement:
    """Reads and writes the table of agreement in `counts`, for one sentence at a time.

    `full_tags` names the ids that it is given.
    """

    cdef object counts
    cdef Store* table
    cdef FullTag* tags
    cdef Neighbour* words  # of the sentence, with FAR empty places on either side
    cdef const Neighbour* at  # the present word
    # From the present word, the nearest with each role that its features' contexts read.
    cdef const Neighbour* adposition
    cdef const Neighbour* finite
    cdef const Neighbour* verb
    cdef uint64_t class_contexts[N_CLASS_CONTEXTS]
    cdef Subject subjects[MAX_SEARCHED * MAX_FEATURES]
    cdef size_t n_subjects, n_expected

    def __init__(self, counts, list full_tags):
        self.counts, self.table = counts, store_of(counts, analysis_tables.AGREEMENT)
        self.tags = <FullTag*>grow(NULL, len(full_tags) * sizeof(FullTag))
        for i, name in enumerate(full_tags):
            self.tags[i] = parsed(name) if i else NO_FULL_TAG

    def __dealloc__(self):
        release(self.tags)
        release(self.words)

    def count(self, EncodedBatch encoded, const uint32_t[::1] full_tags, int64_t amount):
        """Add `amount` for each class and feature, given each word's full tag or ABSENT."""
        cdef EncodedSentence sentence
        cdef size_t s, i
        cdef uint32_t tag
        if len(full_tags) != encoded.n_tokens:
            raise ValueError("A column needs one value for each word.")
        with nogil:
            for s in range(encoded.n_sentences):
                sentence = encoded.sentence(s)
                self.open(sentence)
                for i in range(sentence.length):
                    tag = full_tags[sentence.first_token + i]
                    self.set_tag(i, 0 if tag == ABSENT else tag)
                for i in range(sentence.length):
                    if self.words[FAR + i].tag.code:
                        self.move_to(i)
                        self.add(self.at.tag, amount)

    cdef int add(self, const FullTag* tag, int64_t amount) except -1 nogil:
        cdef Key keys[N_FEATURE_CONTEXTS + 1]
        cdef size_t i, c
        self.write_class_keys(keys)
        for c in range(N_CLASS_CONTEXTS + 1):
            add_count(self.table, keys[c], tag.word_class, amount)
        for i in range(tag.size):
            self.write_feature_keys(tag.word_class, tag.names[i], keys)
            for c in range(N_FEATURE_CONTEXTS + 1):
                add_count(self.table, keys[c], tag.values[i], amount)
        return 0

    cdef int open(self, EncodedSentence sentence) except -1 nogil:
        """Start a sentence. `set_tag` must then give each word a full tag."""
        cdef const WordType* word
        cdef size_t i, ending
        self.words = <Neighbour*>grow(self.words, (sentence.length + 2 * FAR) * sizeof(Neighbour))
        for i in range(FAR):
            self.words[i] = self.words[FAR + sentence.length + i] = NO_NEIGHBOUR
        for i in range(sentence.length):
            word = word_at(line_of(sentence, i))
            ending = min(word.length, <uint32_t>2)
            self.words[FAR + i].word = hash_text(lower_of(word), word.length)
            self.words[FAR + i].ending = hash_text(lower_of(word) + word.length - ending, ending)
        return 0

    cdef inline void set_tag(self, size_t i, uint32_t full_tag) noexcept nogil:
        self.words[FAR + i].tag = self.tags + full_tag

    cdef inline const Neighbour* nearest(
        self, Py_ssize_t step, size_t reach, uint32_t role, uint32_t barrier
    ) noexcept nogil:
        """Return the nearest word on one side with this role, unless a `barrier` comes first."""
        cdef const Neighbour* word = self.at
        for _ in range(reach):
            word += step
            if word.tag.roles & role:
                return word
            if word.tag.roles & barrier or not word.word:
                break
        return &NO_NEIGHBOUR

    cdef inline const Neighbour* nearer(
        self, const Neighbour* a, const Neighbour* b
    ) noexcept nogil:
        """Return the nearer of a word before the present one and a word after it."""
        return b if not a.word or b.word and b - self.at < self.at - a else a

    cdef void move_to(self, size_t i) noexcept nogil:
        """Make this the present word."""
        cdef const Neighbour* at = self.words + FAR + i
        self.at, self.n_subjects, self.n_expected = at, 0, 0
        cdef const Neighbour* before = self.nearest(-1, FAR, IS_FINITE, ENDS_CLAUSE)
        cdef const Neighbour* after = self.nearest(1, FAR, IS_FINITE, ENDS_CLAUSE)
        cdef uint64_t in_clause = (before.word != 0) + 2 * (after.word != 0)
        cdef uint64_t in_sentence = in_clause | (
            (self.nearest(-1, FAR, IS_FINITE, 0).word != 0)
            + 2 * (self.nearest(1, FAR, IS_FINITE, 0).word != 0)
        ) << 2
        self.finite = self.nearer(before, after)
        self.verb = self.nearer(
            self.nearest(-1, FAR, IS_VERB, ENDS_CLAUSE), self.nearest(1, FAR, IS_VERB, ENDS_CLAUSE)
        )
        self.adposition = self.nearest(-1, NEAR, IS_ADPOSITION, IS_VERB | IS_FINITE | ENDS_CLAUSE)
        self.class_contexts = [
            in_sentence, mix_two(in_clause, at.ending), (at - 1).tag.code, at[1].tag.code
        ]

    cdef inline void write_class_keys(self, Key* keys) noexcept nogil:
        """Write the key of each of CLASS_CONTEXTS, and last that of their parent."""
        cdef size_t c
        for c in range(N_CLASS_CONTEXTS + 1):
            keys[c] = context_key(c, 2, self.class_contexts[c] if c < N_CLASS_CONTEXTS else 0)
            prefetch(home(self.table, keys[c]))

    cdef inline uint64_t nearest_value(
        self, Py_ssize_t step, uint32_t name, uint32_t role
    ) noexcept nogil:
        """Return the nearest value of a feature on one side, with its word's class and distance.

        Unless `role` is 0, the word must have that role.
        """
        cdef const FullTag* tag
        cdef size_t distance
        for distance in range(1, NEAR + 1):
            tag = self.at[step * <Py_ssize_t>distance].tag
            if (tag.roles & role or not role) and value_of(tag, name):
                return value_of(tag, name) | tag.word_class << 12 | min(distance, <size_t>3) << 24
        return 0

    cdef void write_feature_keys(
        self, uint32_t word_class, uint32_t name, Key* keys
    ) noexcept nogil:
        """Do what `write_class_keys` does, for one feature of a word of this class."""
        cdef const Neighbour* at = self.at
        cdef uint64_t contexts[N_FEATURE_CONTEXTS + 1]
        contexts = [
            self.nearest_value(-1, name, 0),
            self.nearest_value(1, name, 0),
            self.nearest_value(-1, name, IS_NOUN),
            self.nearest_value(1, name, IS_NOUN),
            mix_two(value_of(self.finite.tag, name), self.finite.word and self.finite < at),
            self.adposition.word,
            mix_two(self.verb.word, self.adposition.word != 0),
            (at - 1).word,
            mix_two((at - 1).tag.word_class, at[1].tag.word_class),
            0,
        ]
        cdef size_t c
        for c in range(N_FEATURE_CONTEXTS + 1):
            keys[c] = context_key(c, <uint64_t>word_class << 32 | name, contexts[c])
            prefetch(home(self.table, keys[c]))

    cdef void weigh_class(self, uint32_t full_tag, float* terms) noexcept nogil:
        """Write the terms of CLASS_CONTEXTS, were the present word to have this full tag."""
        cdef Key keys[N_CLASS_CONTEXTS + 1]
        cdef const Row* rows[N_CLASS_CONTEXTS + 1]
        cdef size_t c
        self.write_class_keys(keys)
        for c in range(N_CLASS_CONTEXTS + 1):
            rows[c] = find_key(self.table, keys[c])
        add_agreement(rows, N_CLASS_CONTEXTS, self.tags[full_tag].word_class, terms)

    cdef void expect(self, uint32_t full_tag) noexcept nogil:
        """Note that the present word may have this full tag, and prefetch its features' rows."""
        cdef const FullTag* tag = self.tags + full_tag
        cdef Subject* subject
        cdef size_t i
        self.n_expected += 1
        for i in range(tag.size):
            subject = self.subject_of(tag, i)
            if subject == self.subjects + self.n_subjects:
                subject.word_class, subject.name = tag.word_class, tag.names[i]
                subject.value, subject.n_same, subject.rows[0] = tag.values[i], 0, NULL
                self.write_feature_keys(tag.word_class, tag.names[i], subject.keys)
                self.n_subjects += 1
            subject.n_same += subject.value == tag.values[i]

    cdef inline Subject* subject_of(self, const FullTag* tag, size_t i) noexcept nogil:
        """Return the subject of one of a tag's features, or the first free one."""
        cdef Subject* subject = self.subjects
        while subject < self.subjects + self.n_subjects and (
            subject.name != tag.names[i] or subject.word_class != tag.word_class
        ):
            subject += 1
        return subject

    cdef void weigh_features(self, uint32_t full_tag, float* terms) noexcept nogil:
        """Add the terms of FEATURE_CONTEXTS for an expected tag, less those that all such share."""
        cdef const FullTag* tag = self.tags + full_tag
        cdef Subject* subject
        cdef size_t i, c
        for i in range(tag.size):
            subject = self.subject_of(tag, i)
            if subject.n_same == self.n_expected:
                continue
            for c in range((N_FEATURE_CONTEXTS + 1) * (subject.rows[0] == NULL)):
                subject.rows[c] = find_key(self.table, subject.keys[c])
                fetch_cells(subject.rows[c])
            add_agreement(subject.rows, N_FEATURE_CONTEXTS, tag.values[i], terms)


cdef inline void add_agreement(
    const Row** rows, size_t size, uint32_t outcome, float* terms
) noexcept nogil:
    """Add how much likelier each row makes the outcome than the one after them all does."""
    cdef float parent = witten_bell(rows[size], outcome, FIRST_PARENT, 1)
    cdef float counts[N_FEATURE_CONTEXTS]
    cdef float totals[N_FEATURE_CONTEXTS]
    cdef float strengths[N_FEATURE_CONTEXTS]
    cdef size_t c
    for c in range(size):
        counts[c], totals[c] = count_of(rows[c], outcome), rows[c].total
        strengths[c] = AGREEMENT_STRENGTH * max(rows[c].size, 1)
    for c in range(size):  # apart, so that the compiler vectorises it
        terms[c] += quick_log(smoothed(counts[c] / parent, totals[c], <float>1, strengths[c]))
