"""A word's candidate tags, and how likely each is before any context is seen.

The default model's estimate is Equation 7 of docs/models.md.
"""

from libc.stdint cimport uint32_t, uint64_t
from libc.string cimport memset

from spacy_hmmtag.core.kernels cimport (
    ABSENT,
    ALL_CAPITALS,
    LOWER,
    TAG,
    UNIT,
    UPOS,
    WORD,
    Cell,
    EncodedSentence,
    Key,
    Row,
    WordStore,
    WordType,
    add_fact,
    cell_at,
    count_of,
    find1,
    first_fact,
    home,
    line_of,
    store_of,
    take,
    word_at,
)
from spacy_hmmtag.core.tagger.tag_vector cimport add_mass, clear, drop_zeros, sort_tags
from spacy_hmmtag.util.logarithm cimport quick_log
from spacy_hmmtag.util.memory cimport grow, prefetch, release

import numpy as np

from spacy_hmmtag.core.counts import schema
from spacy_hmmtag.core.tagger import tables

cdef double RARE_BAND_MAX_COUNT = 5  # a known word seen at most this often is in the band RARE

# The most pseudo-counts that a word gets from the guesser, raw text and its other casings.
cdef double GUESSED = 1, FROM_RAW = 1, BORROWED = 2
cdef double CAPITALISED_SHARE = 0.35  # of the guess for an unknown word whose case is no evidence
# Above these gold counts, the guess and the raw counts matter too little to be computed.
cdef double GUESS_LIMIT = 10, RAW_LIMIT = 25
cdef size_t MAX_CANDIDATES = 12  # for a word, when the search is pruned

# A tag is established when other words have had it this often, or in this share of all tokens.
cdef double ESTABLISHED_COUNT = 10, ESTABLISHED_SHARE = 0.001
cdef double TINY = 1e-30  # a mass that keeps a tag possible without making it likely


cdef class Lexicon:
    """Gives each word's candidates. Subclasses supply `estimate`.

    A word's entry is computed once, and kept in the word store. Tags below `beam` times the best
    are left out.
    """

    def __init__(self, scorer, WordStore words, double beam):
        statistics = scorer.statistics
        self.words, self.slot, self.kind = words, words.slot(scorer.slot), beam > 0
        self.unknown, self.beam, self.condition = scorer.unknown_words(), beam, UPOS
        counts = self.counts = statistics.counts
        self.gold = store_of(counts, schema.LEXICON)
        self.raw = store_of(counts, schema.RAW + schema.LEXICON)
        self.dictionary = store_of(counts, schema.DICTIONARY + schema.LEXICON)
        self.upos = store_of(counts, schema.UPOS_OF_TAG)
        self.live_tags, self.ranks = statistics.live_tags, statistics.ranks
        cdef size_t size = (len(self.ranks) + 1) * sizeof(double)
        self.joint.mass = <double*>memset(grow(NULL, size), 0, size)
        self.joint.tags = <uint32_t*>grow(NULL, size)
        self.ranking = <double*>grow(NULL, size)
        self.raw_weight, self.folds = statistics.settings.raw_weight, statistics.settings.fold
        self.dictionary_weight = statistics.settings.dictionary_weight
        self.follow(statistics)

    def follow(self, statistics):
        """Take the totals after a correction that left the tags and the guessers as they were."""
        self.prior, self.log_prior = statistics.prior, np.log(statistics.prior).astype(np.float32)
        self.n_tokens = statistics.n_tokens
        self.self_trained_weight = statistics.self_trained_weight

    def __dealloc__(self):
        release(self.ranking)
        release(self.entries)
        release(self.joint.mass)
        release(self.joint.tags)

    cdef int look_up(self, EncodedSentence sentence) except -1 nogil:
        """Fill `entries` with each word's entry, building those that the store lacks."""
        cdef const uint32_t* line
        cdef const Entry* entry
        cdef size_t i
        self.entries = <const Entry**>grow(self.entries, sentence.length * sizeof(Entry*))
        for i in range(sentence.length):
            line = line_of(sentence, i)
            entry = <Entry*>first_fact(word_at(line), self.slot)
            prefetch(<void*>entry if entry else home(self.gold, Key(line[<int>WORD], 0, 0, 0)))
        for i in range(sentence.length):
            self.entries[i] = entry_at(self, line_of(sentence, i))
        return 0

    cdef const Entry* build(self, const uint32_t* line, uint64_t key) except NULL nogil:
        """Compute the entry of the word at this line, and add it to the store."""
        cdef uint32_t tag, word = line[<int>WORD], fixed = line[<int>TAG]
        cdef const Row* gold = find1(self.gold, word)
        cdef double mass = 0, best = 0
        cdef TagCandidate* candidate
        cdef size_t i, size = 0
        # A word's contexts in raw text make it better known.
        cdef const Row* raw = find1(self.raw, word if self.self_trained_weight else ABSENT)
        cdef double seen = gold.total + self.self_trained_weight * raw.total
        self.is_fleeting = raw.size or not self.unknown.reads_word_alone
        self.fill_joint(line)
        for i in range(self.joint.size):
            mass += self.joint.mass[self.joint.tags[i]]
            best = max(best, self.joint.mass[self.joint.tags[i]])
        if not mass:  # an impossible word still needs a tag
            self.is_fleeting = True
            for i in range(self.live_tags.shape[0]):
                add_mass(&self.joint, self.live_tags[i], self.prior[self.live_tags[i]])
        cdef double floor = self.lowest_kept(best * self.beam)
        for i in range(self.joint.size if fixed == ABSENT else 0):
            size += self.joint.mass[self.joint.tags[i]] >= floor
        cdef Entry* entry = <Entry*>take(
            self.words, &self.arena, sizeof(Entry) + (size - (size > 0)) * sizeof(TagCandidate)
        )
        entry.mass, entry.word, entry.size = mass, word, 0
        entry.band = (
            UNKNOWN if not gold.size and 2 * seen < UNIT
            else RARE if seen <= RARE_BAND_MAX_COUNT * UNIT
            else FREQUENT
        )
        for i in range(self.joint.size if fixed == ABSENT else 1):
            tag = self.joint.tags[i] if fixed == ABSENT else fixed
            if self.joint.mass[tag] >= floor or tag == fixed:
                candidate = candidates_of(entry) + entry.size
                candidate.tag, candidate.probability = tag, self.joint.mass[tag] / (mass or 1)
                candidate.log_probability = quick_log(max(candidate.probability, TINY))
                candidate.is_seen = count_of(gold, tag) > 0 or count_of(raw, tag) > 0
                entry.size += 1
        if not entry.size:
            with gil:
                raise ValueError("The model's counts give a word no tag. Restore it from a backup.")
        add_fact(word_at(line), self.slot, key, &entry.fact, self.is_fleeting)
        return entry

    cdef int estimate(
        self, const WordType* form, CaseEvidence evidence, double beam
    ) except -1 nogil:
        """Add P(word, tag) times the number of tokens to `joint`, which starts empty.

        Guessed tags below `beam` times the best may be left out.
        """
        return 0

    cdef void add_row(self, const Row* row, double weight) noexcept nogil:
        """Add the row's counts, times `weight`, to `joint`."""
        cdef Cell cell
        cdef size_t i
        for i in range(row.size):
            cell = cell_at(row, i)
            add_mass(&self.joint, cell.outcome, weight * cell.count / <double>UNIT)

    cdef const Row* listed_tags(self, const uint32_t* line) noexcept nogil:
        """Return the word's row in the dictionary.

        Where capitals say little, a word without one takes that of its lower case.
        """
        cdef const Row* row = find1(self.dictionary, line[<int>WORD])
        if row.size or not (self.dictionary.n_rows and self.folds):
            return row
        if case_evidence(line) == OWN_CASE:
            if word_at(line).case != ALL_CAPITALS:
                return row
        return find1(self.dictionary, line[<int>LOWER])

    cdef void restrict(self, const uint32_t* line, const Row* allowed) noexcept nogil:
        """Make the tags in `joint` those of the dictionary's row `allowed`.

        If the row is of the word's lower case, a tag that only the capitalised word has had stays.
        """
        cdef const Row* lower = find1(self.gold, line[<int>LOWER])
        cdef const Row* own = find1(self.gold, line[<int>WORD])
        cdef uint32_t tag
        cdef size_t i
        if allowed == find1(self.dictionary, line[<int>WORD]):
            own = lower
        else:
            self.add_row(allowed, self.dictionary_weight)
        for i in range(self.joint.size):
            tag = self.joint.tags[i]
            if not (count_of(allowed, tag) or count_of(own, tag) and not count_of(lower, tag)):
                self.joint.mass[tag] = 0
        drop_zeros(&self.joint)
        for i in range(allowed.size):
            add_mass(&self.joint, cell_at(allowed, i).outcome, TINY)

    cdef void restrict_to_upos(self, uint32_t upos) noexcept nogil:
        """Make the tags in `joint` those that were seen with this UD tag, if there are any."""
        cdef uint32_t tag
        cdef bint possible = False
        cdef size_t i
        self.is_fleeting = True
        for i in range(self.live_tags.shape[0]):
            tag = self.live_tags[i]
            if count_of(find1(self.upos, tag), upos):
                add_mass(&self.joint, tag, TINY * self.prior[tag])
                possible = True
        for i in range(self.joint.size * possible):
            tag = self.joint.tags[i]
            self.joint.mass[tag] *= count_of(find1(self.upos, tag), upos) > 0
        drop_zeros(&self.joint)

    cdef int fill_joint(self, const uint32_t* line) except -1 nogil:
        """Fill `joint` with the tags that the token may have, in the order of their names."""
        cdef const Row* allowed = self.listed_tags(line)
        cdef bint unrestricted = (
            line[<int>TAG] == ABSENT and line[<int>UPOS] == ABSENT and not allowed.size
        )
        clear(&self.joint)
        self.estimate(
            word_at(line),
            case_evidence(line),
            self.beam if unrestricted else 0,
        )
        if allowed.size:
            self.restrict(line, allowed)
        if line[<int>UPOS] != ABSENT and line[<int>TAG] == ABSENT:
            self.restrict_to_upos(line[<int>UPOS])
        sort_tags(&self.joint, &self.ranks[0])
        while self.joint.size and self.ranks[self.joint.tags[self.joint.size - 1]] == ABSENT:
            self.joint.size -= 1
            self.joint.mass[self.joint.tags[self.joint.size]] = 0
        return 0

    cdef double lowest_kept(self, double floor) noexcept nogil:
        """Return the mass that a tag needs: `floor`, or more if too many tags have that."""
        cdef size_t i, j, size = 0
        cdef double mass
        for i in range(self.joint.size if 0 < self.max_candidates < self.joint.size else 0):
            size += self.joint.mass[self.joint.tags[i]] > floor
        if size <= self.max_candidates:
            return floor
        size = 0
        for i in range(self.joint.size):  # an insertion sort that keeps the highest
            mass = self.joint.mass[self.joint.tags[i]]
            if mass > floor:
                j = min(size, self.max_candidates - 1)
                while j and self.ranking[j - 1] < mass:
                    self.ranking[j], j = self.ranking[j - 1], j - 1
                self.ranking[j], size = mass, min(size + 1, self.max_candidates)
                floor = self.ranking[size - 1] if size == self.max_candidates else floor
        return floor


cdef class SmoothedLexicon(Lexicon):
    """The default model's lexicon: a word's gold counts, plus a few from other sources."""

    def __init__(self, scorer, words, beam):
        super().__init__(scorer, words, beam)
        self.caseless = store_of(self.counts, schema.CASELESS)
        self.raw_caseless = store_of(self.counts, tables.RAW_CASELESS)
        for side, name in enumerate(tables.NEIGHBOUR_TAGS):
            self.neighbour_tags[side] = store_of(self.counts, name)
        self.max_candidates = MAX_CANDIDATES if beam else 0

    def follow(self, statistics):
        super().follow(statistics)
        self.totals = statistics.gold
        self.established = min(ESTABLISHED_COUNT, ESTABLISHED_SHARE * self.n_tokens)

    cdef bint has_new_tag(self, const Row* gold) noexcept nogil:
        """Return whether all of a known word's tags are new to the model.

        Such a word gets no guess, because the context terms would prefer a guessed tag to a new
        one.
        """
        cdef double others = -1
        cdef Cell cell
        cdef size_t i
        for i in range(gold.size):
            cell = cell_at(gold, i)
            others = max(others, self.totals[cell.outcome] - cell.count / <double>UNIT)
        self.is_fleeting |= others < ESTABLISHED_COUNT  # a correction only raises totals
        return others < self.established

    cdef int estimate(
        self, const WordType* form, CaseEvidence evidence, double beam
    ) except -1 nogil:
        """Fill `joint` with m(t) of equation 7."""
        cdef uint32_t word = form.spellings[<int>WORD]
        cdef const Row* gold = find1(self.gold, word)
        cdef const Row* casings
        if evidence == ANY_CASE:
            self.is_fleeting = True  # its usual case may change
            gold = find1(self.caseless, form.spellings[<int>LOWER])
        cdef double seen = self.seen(gold), mass = GUESSED
        cdef const Row* raw = find1(self.raw, word if self.raw.n_rows else ABSENT)
        cdef double raw_seen = self.self_trained_weight * self.seen(raw)
        if seen + raw_seen <= GUESS_LIMIT and not (seen and self.has_new_tag(gold)):
            beam = min(0.01, beam * max(1.0, seen))
            if evidence == ANY_CASE and form.capitalised:
                mass = GUESSED * CAPITALISED_SHARE
                self.unknown.guess(form.capitalised, &self.joint, mass, beam)
                mass = GUESSED - mass
            self.unknown.guess(form, &self.joint, mass, beam)
        self.add_row(gold, 1)
        self.add_row(find1(self.dictionary, word), self.dictionary_weight)
        if seen <= RAW_LIMIT and self.raw.n_rows:
            self.add_raw(word)
        if evidence == OPENING_CAPITAL or evidence == OWN_CASE and form.case == ALL_CAPITALS:
            casings = find1(self.caseless, form.spellings[<int>LOWER])
            if not casings.size and self.self_trained_weight:
                casings = find1(self.raw_caseless, form.spellings[<int>LOWER])
                gold = find1(self.raw, word)
            self.borrow(casings, gold)
        return 0

    cdef double seen(self, const Row* gold) noexcept nogil:
        """Return how often the gold text has the word with a tag that it may take here."""
        return gold.total / <double>UNIT

    cdef void add_raw(self, uint32_t word) noexcept nogil:
        """Add raw(t) of equation 7.

        Expected counts only repeat what the word's contexts suggested, so they are trusted as far
        as those contexts vary, or as far as the raw text's other counts are.
        """
        cdef const Row* raw = find1(self.raw, word)
        cdef double variety = neighbour_variety(self.neighbour_tags, word)
        cdef double mass = FROM_RAW * (variety / (variety + 2) if variety >= 0 else 1)
        if raw.size:
            mass = self.raw_weight * min(1.0, mass * UNIT / raw.total)
            self.add_row(raw, max(mass, self.self_trained_weight))

    cdef void borrow(self, const Row* casings, const Row* gold) noexcept nogil:
        """Add borrowed(t) of equation 7: the counts of all `casings`, less the word's own."""
        cdef double others = casings.total - gold.total
        cdef Cell cell
        cdef size_t i
        for i in range(casings.size if others > 0 else 0):
            cell = cell_at(casings, i)
            cell.count = max(0, cell.count - count_of(gold, cell.outcome))
            add_mass(&self.joint, cell.outcome, cell.count * min(1.0 / UNIT, BORROWED / others))
