from libc.stdint cimport uint16_t, uint32_t, uint64_t

from spacy_hmmtag.core.kernels cimport (
    FIRST,
    PLACE,
    RECASED,
    TAG,
    UNCAPITALISED,
    Arena,
    EncodedSentence,
    Fact,
    Row,
    Store,
    WordStore,
    WordType,
    find_fact,
    word_at,
)
from spacy_hmmtag.core.tagger.tag_vector cimport TagVector


cdef enum FrequencyBand:
    UNKNOWN, RARE, FREQUENT, N_BANDS


cdef enum CaseEvidence:
    # What a word's case says: all that it can, little as it opens a sentence, or nothing.
    OWN_CASE, OPENING_CAPITAL, ANY_CASE


cdef struct TagCandidate:
    uint16_t tag
    uint16_t is_seen  # whether the text has the word with this tag
    float log_probability
    double probability  # P(tag | word)


cdef struct Entry:
    # One word's candidates, as the word store keeps them. Priors are applied when they are read.
    Fact fact
    double mass  # P(word) times the number of tokens
    uint32_t word  # its symbol
    uint16_t size
    uint16_t band
    TagCandidate candidates[1]


cdef class Lexicon:
    cdef WordStore words
    cdef Arena arena
    cdef size_t slot
    cdef uint64_t kind  # tells its entries from those of the tag set's other lexicons
    cdef size_t condition  # the column that restricts a word's tags
    cdef UnknownWords unknown
    cdef object counts
    cdef Store* gold
    cdef Store* raw
    cdef Store* dictionary
    cdef Store* upos
    cdef bint folds
    cdef const uint32_t[::1] live_tags, ranks
    cdef const double[::1] prior
    cdef const float[::1] log_prior
    cdef TagVector joint  # the present word's smoothed count with each tag
    cdef bint is_fleeting  # whether that depends on the counts of unrelated words
    cdef double self_trained_weight
    cdef double beam, raw_weight, dictionary_weight, n_tokens
    cdef size_t max_candidates
    cdef double* ranking  # room to sort the masses of `joint`
    cdef const Entry** entries  # of the latest sentence's words

    cdef int look_up(self, EncodedSentence sentence) except -1 nogil
    cdef const Entry* build(self, const uint32_t* line, uint64_t key) except NULL nogil
    cdef int fill_joint(self, const uint32_t* line) except -1 nogil
    cdef int estimate(
        self, const WordType* form, CaseEvidence evidence, double beam
    ) except -1 nogil
    cdef void add_row(self, const Row* row, double weight) noexcept nogil
    cdef const Row* listed_tags(self, const uint32_t* line) noexcept nogil
    cdef void restrict(self, const uint32_t* line, const Row* allowed) noexcept nogil
    cdef void restrict_to_upos(self, uint32_t upos) noexcept nogil
    cdef double lowest_kept(self, double floor) noexcept nogil


cdef class SmoothedLexicon(Lexicon):
    cdef Store* caseless
    cdef Store* raw_caseless
    cdef Store* neighbour_tags[2]
    cdef const double[::1] totals
    cdef double established

    cdef bint has_new_tag(self, const Row* gold) noexcept nogil
    cdef double seen(self, const Row* gold) noexcept nogil
    cdef void add_raw(self, uint32_t word) noexcept nogil
    cdef void borrow(self, const Row* casings, const Row* gold) noexcept nogil


cdef inline CaseEvidence case_evidence(const uint32_t* line) noexcept nogil:
    if line[<int>PLACE] & RECASED:
        return ANY_CASE
    if line[<int>PLACE] & FIRST and word_at(line).case != UNCAPITALISED:
        return OPENING_CAPITAL
    return OWN_CASE


cdef inline const Entry* entry_at(Lexicon lexicon, const uint32_t* line) except NULL nogil:
    """Return the entry of the word at this line, from the word store if it is there."""
    cdef uint64_t key = <uint64_t>line[lexicon.condition] << 32 | (line[<int>TAG] & 0xFFFF) << 4
    key |= lexicon.kind << 2 | case_evidence(line)
    cdef const Entry* entry = <Entry*>find_fact(word_at(line), lexicon.slot, key)
    return entry if entry else lexicon.build(line, key)


cdef inline TagCandidate* candidates_of(const Entry* entry) noexcept nogil:
    return <TagCandidate*>&entry.candidates[0]
