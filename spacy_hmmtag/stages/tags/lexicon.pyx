"""A word's candidate tags, and how likely each is before any context is seen.

The default model uses Equation 7 of docs/models.md, and the textbook models use the emission of
Equation 1.
"""

from libc.string cimport memset

from spacy_hmmtag.counts.encoded cimport FORM, LOWER, TAG, UPOS, WORD
from spacy_hmmtag.counts.forms cimport ALL_CAPITALS
from spacy_hmmtag.counts.symbols cimport ABSENT
from spacy_hmmtag.counts.table cimport UNIT, Cell, cell_at, count_of, find1, store_of
from spacy_hmmtag.util.logarithm cimport quick_log
from spacy_hmmtag.util.memory cimport grow, release
from spacy_hmmtag.stages.tags.word_features cimport neighbour_variety
from spacy_hmmtag.stages.tags.tag_vector cimport add_mass, clear, drop_zeros, sort_tags

import numpy as np

from spacy_hmmtag.counts import schema
from spacy_hmmtag.stages.tags import tables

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

    A word's entry is computed once and cached. Tags below `beam` times the best are left out.
    """

    def __init__(self, statistics, Forms forms, UnknownWords unknown, double beam):
        self.forms, self.unknown, self.beam = forms, unknown, beam
        counts = self.counts = statistics.counts
        self.gold = store_of(counts, schema.LEXICON)
        self.raw = store_of(counts, schema.RAW + schema.LEXICON)
        self.dictionary = store_of(counts, schema.DICTIONARY + schema.LEXICON)
        self.upos = store_of(counts, schema.UPOS_OF_TAG)
        self.live_tags, self.n_tokens = statistics.live_tags, statistics.n_tokens
        self.prior, self.log_prior = statistics.prior, np.log(statistics.prior)
        self.ranks, self.folds = statistics.ranks, statistics.settings.fold
        cdef size_t size = (len(self.ranks) + 1) * sizeof(double)
        self.joint.mass = <double*>memset(grow(NULL, size), 0, size)
        self.joint.tags = <uint32_t*>grow(NULL, size)
        self.ranking = <double*>grow(NULL, size)
        self.raw_weight = statistics.settings.raw_weight
        self.self_trained_weight = statistics.self_trained_weight
        self.dictionary_weight = statistics.settings.dictionary_weight

    def __dealloc__(self):
        release(self.ranking)
        release(self.entries)
        release(self.candidates)
        release(self.joint.mass)
        release(self.joint.tags)

    cdef int estimate(self, const Form* form, CaseEvidence evidence, double beam) except -1 nogil:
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
        if case_evidence(self, line) == OWN_CASE:
            if self.forms.items[line[<int>FORM]].case != ALL_CAPITALS:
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
        for i in range(self.live_tags.shape[0]):
            tag = self.live_tags[i]
            if count_of(find1(self.upos, tag), upos):
                add_mass(&self.joint, tag, TINY * self.prior[tag])
                possible = True
        for i in range(self.joint.size * possible):
            tag = self.joint.tags[i]
            self.joint.mass[tag] *= count_of(find1(self.upos, tag), upos) > 0
        drop_zeros(&self.joint)

    cdef int look_up(self, const uint32_t* line, Entry* entry) except -1 nogil:
        """Write the entry of the word at this line. It is cached unless a tag is fixed."""
        if line[<int>TAG] != ABSENT or line[<int>UPOS] != ABSENT:
            return self.build(line, entry)
        cdef size_t needed = <int>N_CASE_EVIDENCES * self.forms.size
        if self.n_entries < needed:
            self.entries = <Entry*>grow(self.entries, needed * sizeof(Entry))
            memset(self.entries + self.n_entries, 0, (needed - self.n_entries) * sizeof(Entry))
            self.n_entries = needed
        cdef size_t index = <size_t>N_CASE_EVIDENCES * line[<int>FORM] + case_evidence(self, line)
        if not self.entries[index].size:
            self.build(line, entry)
            self.entries[index] = entry[0]
        entry[0] = self.entries[index]
        return 0

    cdef int fill_joint(self, const uint32_t* line) except -1 nogil:
        """Fill `joint` with the tags that the token may have, in the order of their names."""
        cdef const Row* allowed = self.listed_tags(line)
        cdef bint unrestricted = (
            line[<int>TAG] == ABSENT and line[<int>UPOS] == ABSENT and not allowed.size
        )
        clear(&self.joint)
        self.estimate(
            self.forms.items + line[<int>FORM],
            case_evidence(self, line),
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
        if not 0 < self.max_candidates < self.joint.size:
            return floor
        for i in range(self.joint.size):  # an insertion sort that keeps the highest
            mass = self.joint.mass[self.joint.tags[i]]
            if mass > floor:
                j = min(size, self.max_candidates - 1)
                while j and self.ranking[j - 1] < mass:
                    self.ranking[j], j = self.ranking[j - 1], j - 1
                self.ranking[j], size = mass, min(size + 1, self.max_candidates)
                floor = self.ranking[size - 1] if size == self.max_candidates else floor
        return floor

    cdef int build(self, const uint32_t* line, Entry* entry) except -1 nogil:
        """Compute the word's entry, and append its candidates to `candidates`."""
        cdef uint32_t tag, word = line[<int>WORD], fixed = line[<int>TAG]
        cdef const Row* gold = find1(self.gold, word)
        cdef double total = 0, best = 0
        cdef TagCandidate* candidate
        cdef bint is_seen
        cdef size_t i
        # A word's contexts in raw text make it better known.
        cdef const Row* raw = find1(self.raw, word if self.self_trained_weight else ABSENT)
        cdef double seen = gold.total + self.self_trained_weight * raw.total
        self.fill_joint(line)
        for i in range(self.joint.size):
            total += self.joint.mass[self.joint.tags[i]]
            best = max(best, self.joint.mass[self.joint.tags[i]])
        entry[0] = Entry(
            self.n_candidates,
            0,
            UNKNOWN if not gold.size and 2 * seen < UNIT
            else RARE if seen <= RARE_BAND_MAX_COUNT * UNIT
            else FREQUENT,
            total / self.n_tokens,
        )
        if not total:  # an impossible word still needs a tag
            for i in range(self.live_tags.shape[0]):
                add_mass(&self.joint, self.live_tags[i], self.prior[self.live_tags[i]])
            total = 1
        self.candidates = <TagCandidate*>grow(
            self.candidates, (self.n_candidates + self.joint.size) * sizeof(TagCandidate)
        )
        cdef double floor = self.lowest_kept(best * self.beam)
        for i in range(self.joint.size if fixed == ABSENT else 1):
            tag = self.joint.tags[i] if fixed == ABSENT else fixed
            if self.joint.mass[tag] >= floor or tag == fixed:
                candidate = self.candidates + entry.start + entry.size
                candidate.tag, candidate.probability = tag, self.joint.mass[tag] / total
                candidate.log_probability = quick_log(max(candidate.probability, TINY))
                candidate.log_prior = self.log_prior[tag]
                is_seen = count_of(gold, tag) or count_of(raw, tag)
                candidate.word = word if is_seen else <uint32_t>ABSENT
                entry.size += 1
        self.n_candidates += entry.size
        return 0


cdef class EmissionLexicon(Lexicon):
    """The textbook P(word | tag) of equation 1. An unknown word is as likely as one seen once."""

    cdef const double[::1] totals, listed
    cdef double k, n_words
    cdef bint guesses

    def __init__(self, statistics, forms, unknown, beam):
        super().__init__(statistics, forms, unknown, beam)
        settings = statistics.settings
        self.raw_weight = statistics.raw_weight
        self.totals, self.listed = statistics.totals, statistics.dictionary
        self.guesses = True
        if settings.emission_smoothing == "add_k":
            self.k, self.n_words = settings.emission_k, statistics.n_words
            self.guesses = settings.unknown != "all"

    cdef int estimate(self, const Form* form, CaseEvidence evidence, double beam) except -1 nogil:
        """Fill `joint` with P(word | tag) P(tag) times the number of tokens."""
        cdef uint32_t tag, word = form.spellings[<int>WORD]
        cdef const Row* gold = find1(self.gold, word)
        cdef const Row* raw = find1(self.raw, word)
        cdef const Row* listed = find1(self.dictionary, word)
        cdef double emission, total
        cdef Py_ssize_t i
        if self.guesses and not (gold.size or raw.size and self.raw_weight or listed.size):
            return self.unknown.guess(form, &self.joint, 1, beam)
        self.add_row(gold, 1)
        self.add_row(raw, self.raw_weight)
        self.add_row(listed, self.dictionary_weight)
        for i in range(self.live_tags.shape[0]):
            tag = self.live_tags[i]
            total = self.totals[tag] + self.k * self.n_words
            if total:
                emission = (self.joint.mass[tag] + self.k) / total
            else:  # with no counts yet, a tag emits its dictionary words equally often
                emission = 1 / self.listed[tag] if count_of(listed, tag) else 0
            self.joint.mass[tag] = emission * self.prior[tag] * self.n_tokens
            self.joint.tags[i] = tag
        self.joint.size = self.live_tags.shape[0]
        drop_zeros(&self.joint)
        return 0


cdef class SmoothedLexicon(Lexicon):
    """The default model's lexicon: a word's gold counts, plus a few from other sources."""

    def __init__(self, statistics, forms, unknown, beam):
        super().__init__(statistics, forms, unknown, beam)
        self.caseless = store_of(self.counts, schema.CASELESS)
        self.raw_caseless = store_of(self.counts, tables.RAW_CASELESS)
        for side, name in enumerate(tables.NEIGHBOUR_TAGS):
            self.neighbour_tags[side] = store_of(self.counts, name)
        self.totals = statistics.gold
        self.max_candidates = MAX_CANDIDATES if beam else 0
        self.established = min(ESTABLISHED_COUNT, ESTABLISHED_SHARE * self.n_tokens)

    cdef bint has_new_tag(self, const Row* gold) noexcept nogil:
        """Return whether the word is known, and all of its tags are new to the model.

        Such a word gets no guess, because the context terms would prefer a guessed tag to a new
        one.
        """
        cdef Cell cell
        cdef size_t i
        for i in range(gold.size):
            cell = cell_at(gold, i)
            if self.totals[cell.outcome] - cell.count / <double>UNIT >= self.established:
                return False
        return gold.size > 0

    cdef int estimate(self, const Form* form, CaseEvidence evidence, double beam) except -1 nogil:
        """Fill `joint` with m(t) of equation 7."""
        cdef uint32_t word = form.spellings[<int>WORD]
        cdef const Row* gold = find1(self.gold, word)
        cdef const Row* casings
        if evidence == ANY_CASE:
            gold = find1(self.caseless, form.spellings[<int>LOWER])
        cdef double seen = self.seen(gold), mass = GUESSED
        cdef const Row* raw = find1(self.raw, word if self.raw.n_rows else ABSENT)
        cdef double raw_seen = self.self_trained_weight * self.seen(raw)
        if seen + raw_seen <= GUESS_LIMIT and not (seen and self.has_new_tag(gold)):
            beam = min(0.01, beam * max(1.0, seen))
            if evidence == ANY_CASE and form.capitalised:
                mass = GUESSED * CAPITALISED_SHARE
                self.unknown.guess(self.forms.items + form.capitalised - 1, &self.joint, mass, beam)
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
