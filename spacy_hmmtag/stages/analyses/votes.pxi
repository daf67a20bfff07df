"""What paradigms, raw text and lexicons say of one word: equation 20 of docs/models.md."""

cimport cython
from libc.stdint cimport int64_t, uint32_t, uint64_t
from libc.string cimport memset

from spacy_hmmtag.core.kernels cimport (
    LOWER,
    UNIT,
    Arena,
    EncodedBatch,
    EncodedSentence,
    Fact,
    Key,
    Row,
    Store,
    WordStore,
    WordType,
    add_fact,
    cell_at,
    find1,
    find_key,
    first_fact,
    home,
    line_of,
    lower_of,
    store_of,
    take,
    word_at,
)
from spacy_hmmtag.util.memory cimport grow, prefetch, release

from spacy_hmmtag.core.counts import schema
from spacy_hmmtag.stages.analyses import tables as analysis_tables
from spacy_hmmtag.stages.analyses.lemmas import tables as lemma_tables

SOURCE_NAMES = (
    *("lemma", "like lemma", "sibling"),
    *("entry", "exact entry", "entry's ending", "entry's lemma", "listed"),
)


cdef enum:
    LISTED = 7  # after the cues' sources: a lexicon's own tags, as they stand
    N_SOURCES = 8
    FULL_STEM = 6  # letters; a shorter stem may match by chance, and counts for less
    MAX_VOTED_COUNT = 10  # a word that was seen more often has only a lexicon's votes

cdef float MIN_VOTE = 0.02
cdef double MIN_FEATURE_TRUST = 0.9  # the share of listed gold words whose features must agree


cdef struct Vote:
    uint32_t label  # with no full tag, it is for the whole class
    float shares[N_SOURCES]


cdef struct Votes:
    Fact fact
    float weights[N_SOURCES]  # of all the word's cues from each source
    size_t size
    Vote items[1]


cdef struct VoteSums:
    # Sums are whole millionths, so that the order of ids cannot matter.
    uint32_t label
    int64_t sums[N_SOURCES]


cdef Votes NO_VOTES
cdef Vote NO_VOTE


cdef inline const Vote* vote_for(const Votes* votes, uint32_t label) noexcept nogil:
    cdef size_t i
    for i in range(votes.size):
        if (&votes.items[0])[i].label == label:
            return &votes.items[0] + i
    return &NO_VOTE


cdef inline float highest_share(const Vote* vote) noexcept nogil:
    cdef float best = 0
    cdef size_t source
    for source in range(N_SOURCES):
        best = max(best, vote.shares[source])
    return best


cdef void write_class_votes(const Votes* votes, float* shares) noexcept nogil:
    cdef size_t i
    for i in range(votes.size):
        if (&votes.items[0])[i].label < N_CLASSES:
            shares[(&votes.items[0])[i].label] = highest_share(&votes.items[0] + i)


def paradigms_of(workspace):
    rules = workspace.shared(EditRules)
    return workspace.shared(Paradigms, rules)


@cython.final
cdef class Voter:
    """Tallies words' votes for one thread, and keeps them in the word store."""

    cdef object counts
    cdef Paradigms paradigms
    cdef ImpliedTags implied
    cdef WordStore words
    cdef Arena arena
    cdef size_t slot
    cdef Store* gold
    cdef VoteSums* tallies  # the first N_CLASSES are the classes'
    cdef size_t size
    cdef uint32_t* places  # of each full tag among the tallies, or 0
    cdef int64_t weights[N_SOURCES]

    def __init__(self, workspace):
        self.counts, self.words = workspace.counts, workspace.words
        self.slot = self.words.slot(analysis_tables.VOTE_FACTS)
        self.gold = store_of(self.counts, lemma_tables.ANALYSES)
        self.implied = workspace.part(ImpliedTags)
        self.follow(workspace, None)

    def follow(self, workspace, update):
        self.paradigms = paradigms_of(workspace)
        cdef size_t size = self.paradigms.n_full_tags
        self.places = <uint32_t*>memset(grow(self.places, 4 * size), 0, 4 * size)
        self.tallies = <VoteSums*>grow(self.tallies, (N_CLASSES + size) * sizeof(VoteSums))
        return True

    def __dealloc__(self):
        release(self.tallies)
        release(self.places)

    def new_features(
        self, EncodedBatch encoded, const uint32_t[::1] upos, const uint32_t[::1] chosen
    ):
        """Return the words that a trusted lexicon has features for, which gold text never had.

        Each new word whose `chosen` full tag is not listed is mapped to those of its class.
        """
        cdef Trust trust = self.paradigms.trust
        cdef EncodedSentence sentence
        cdef Analysis entry
        cdef uint32_t symbol, label
        cdef size_t s, i, word
        found = {}
        if trust.n_same_features < MIN_FEATURE_TRUST * trust.n_with_features:
            return found
        for s in range(encoded.n_sentences):
            sentence = encoded.sentence(s)
            for i in range(sentence.length):
                symbol, word = line_of(sentence, i)[<int>LOWER], sentence.first_token + i
                if find1(self.gold, symbol).size:
                    continue
                features = []
                code = code_of_word(word_at(line_of(sentence, i)))
                for entry in self.paradigms.lexicons.entries_of(code):
                    label = self.paradigms.label_of(entry)
                    if label == chosen[word] << CLASS_BITS | upos[word]:
                        break
                    if label == upos[word] and entry.feats != "?":
                        features.append(entry.feats)
                else:
                    if features:
                        found[word] = min(features)
        return found

    cdef inline const Votes* votes_for(self, WordType* word) except NULL nogil:
        cdef const Votes* votes = <Votes*>first_fact(word, self.slot)
        return votes if votes else self.tally(word)

    cdef const Votes* tally(self, WordType* word) except NULL nogil:
        cdef Cue cues[MAX_CUES]
        cdef uint32_t symbol = word.spellings[<int>LOWER]
        cdef size_t i
        memset(self.weights, 0, sizeof(self.weights))
        memset(self.tallies, 0, N_CLASSES * sizeof(VoteSums))
        for i in range(N_CLASSES):
            self.tallies[i].label = i
        self.size = N_CLASSES
        if find1(self.gold, symbol).total <= MAX_VOTED_COUNT * UNIT:
            self.add_lemmas(lower_of(word), word.length)
            self.add_cues(cues, self.paradigms.write_siblings(lower_of(word), word.length, cues))
        if self.paradigms.lexicons.has(code_of_word(word)):
            with gil:
                self.add_entries(word, cues)
        return self.keep(word)

    cdef void add_lemmas(self, const uint32_t* word, size_t length) noexcept nogil:
        """Add the votes of each rule that turns the word into a known lemma."""
        cdef Store* stems = &self.paradigms.stems.store
        cdef Store* labels = &self.paradigms.labels.store
        cdef Key keys[MAX_LOST + 1]
        cdef uint64_t codes[MAX_LOST + 1]
        cdef const Row* row
        cdef size_t lost, i, shortest = max(<size_t>MIN_STEM, (length + 2) // 3)
        cdef size_t n_stems = min(length + 1 - min(length + 1, shortest), <size_t>MAX_LOST + 1)
        n_stems *= length <= MAX_INFLECTED
        for lost in range(n_stems):
            keys[lost] = stem_key(word, length - lost)
            codes[lost] = rule_code(word, length, length - lost, 0)
            prefetch(home(stems, keys[lost]))
            prefetch(home(labels, key_of(codes[lost], 0)))
        for lost in range(n_stems):
            if find_key(labels, key_of(codes[lost], 0)).size:
                row = find_key(stems, keys[lost])
                for i in range(row.size):
                    prefetch(home(labels, rule_key(codes[lost], cell_at(row, i).outcome, LEMMA)))
                for i in range(row.size):
                    self.add_rule(word, length, length - lost, codes[lost], cell_at(row, i).outcome)

    cdef inline void add_rule(
        self, const uint32_t* word, size_t length, size_t stem, uint64_t code, uint32_t ending
    ) noexcept nogil:
        """Add the votes for one lemma's `ending`, with ever more of the stem as context."""
        cdef Store* labels = &self.paradigms.labels.store
        cdef double weight = min(stem, <size_t>FULL_STEM) / <double>FULL_STEM
        cdef size_t context
        weight *= weight * weight
        for context in range(N_STEM_CONTEXTS):
            code = rule_code(word, length, stem, context) if context else code
            if not self.add_row(find_key(labels, rule_key(code, ending, LEMMA)), LEMMA, weight):
                return
            self.add_row(find_key(labels, rule_key(code, ending, LIKE_LEMMA)), LIKE_LEMMA, weight)

    cdef void add_cues(self, const Cue* cues, size_t size) noexcept nogil:
        cdef size_t i
        for i in range(size):
            self.add_row(
                find_key(&self.paradigms.labels.store, key_of(cues[i].source, cues[i].code)),
                cues[i].source,
                1,
            )

    cdef bint add_row(self, const Row* row, int source, double weight) noexcept nogil:
        """Share out a cue's weight among its labels, and return whether it has any.

        A cue that few gold words have had counts for less.
        """
        cdef double rate = UNIT * weight / (row.total + 2)
        cdef size_t i
        for i in range(row.size):
            self.add(cell_at(row, i).outcome, source, <int64_t>(rate * cell_at(row, i).count))
        return row.size > 0

    cdef inline void add(self, uint32_t label, int source, int64_t amount) noexcept nogil:
        cdef uint32_t* place = self.places + (label >> CLASS_BITS)
        self.weights[source] += amount
        self.tallies[label & CLASS_MASK].sums[source] += amount
        if place != self.places:
            if not place[0]:
                memset(self.tallies + self.size, 0, sizeof(VoteSums))
                self.tallies[self.size].label, place[0] = label, self.size
                self.size += 1
            self.tallies[place[0]].sums[source] += amount

    cdef int add_entries(self, const WordType* word, Cue* cues) except -1:
        """Add what the word's entries are cues of, and then their own votes."""
        cdef list entries = self.paradigms.lexicons.entries_of(code_of_word(word))
        size = self.paradigms.write_entries(lower_of(word), word.length, entries, cues)
        self.add_cues(cues, size)
        for entry in entries:
            self.add_entry(entry)
        return 0

    cdef int add_entry(self, Analysis entry) except -1:
        """Add a lexicon's own vote. An own tag votes for the UD tag that it mostly implies."""
        cdef uint32_t upos, best = 0, label = self.paradigms.label_of(entry)
        if label & CLASS_MASK == NO_UPOS:
            tag = self.counts.tag_ids([entry.word_class or None])[0]
            if tag >= len(self.implied.as_ud_tag):
                return 0
            for upos in range(N_CLASSES):
                if self.implied.prior(tag, upos) > self.implied.prior(tag, best):
                    best = upos
            label = label - NO_UPOS + best if label == NO_UPOS else label
        self.add(label, LISTED, UNIT)
        return 0

    cdef const Votes* keep(self, WordType* word) except NULL nogil:
        """Add the tallies that matter to the word store, as shares of their sources' weights."""
        cdef Vote vote
        cdef size_t i, source, size = 0
        for i in range(self.size):
            self.places[self.tallies[i].label >> CLASS_BITS] = 0
            for source in range(N_SOURCES):
                if self.tallies[i].sums[source] > MIN_VOTE * self.weights[source]:
                    self.tallies[size], size = self.tallies[i], size + 1
                    break
        cdef size_t n_bytes = sizeof(Votes) + size * sizeof(Vote)
        cdef Votes* votes = <Votes*>take(self.words, &self.arena, n_bytes)
        votes.size = size
        for source in range(N_SOURCES):
            votes.weights[source] = self.weights[source] / <double>UNIT
        for i in range(size):
            vote.label = self.tallies[i].label
            for source in range(N_SOURCES):
                vote.shares[source] = self.tallies[i].sums[source] / (self.weights[source] + 1.0)
            (&votes.items[0])[i] = vote
        add_fact(word, self.slot, 0, &votes.fact, True)
        return votes
