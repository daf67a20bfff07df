"""A word's candidate tags, and how likely each is before any context is seen."""

from libc.math cimport log
from libc.string cimport memset

from spacy_hmmtag.counts.batch cimport FIRST, FORM, LOWER, PLACE, TAG, UPOS, WORD
from spacy_hmmtag.counts.forms cimport ALL_CAPITALS, UNCAPITALISED
from spacy_hmmtag.counts.symbols cimport ABSENT
from spacy_hmmtag.counts.table cimport UNIT, Cell, cell_at, count_of, find1, find2, store_of
from spacy_hmmtag.memory cimport grow, release

import numpy as np

from spacy_hmmtag.counts import schema

cdef double[16] X
def _set(i, v):
    X[i] = v
X[0] = 0.7; X[1] = 2; X[2] = 0; X[3] = 2; X[4] = 100; X[5] = 25; X[6] = 5; X[7] = 0.1

cdef double TINY = 1e-30


cdef class Lexicon:
    """Subclasses estimate P(word, tag). Each word's entry is worked out once and kept."""

    def __init__(self, statistics, Forms forms, UnknownWords unknown, double beam):
        self.forms, self.unknown, self.beam = forms, unknown, beam
        counts = self.counts = statistics.counts
        self.gold = store_of(counts, schema.LEXICON)
        self.raw = store_of(counts, schema.RAW + schema.LEXICON)
        self.dictionary = store_of(counts, schema.DICTIONARY + schema.LEXICON)
        self.before = store_of(counts, schema.TAG_BEFORE)
        self.after = store_of(counts, schema.TAG_AFTER)
        self.upos = store_of(counts, schema.UPOS_OF_TAG)
        self.live_tags, self.n_tokens = statistics.live_tags, statistics.n_tokens
        self.prior, self.log_prior = statistics.prior, np.log(statistics.prior)
        self.joint = np.zeros(len(statistics.prior))
        self.raw_weight = statistics.settings.raw_weight
        self.dictionary_weight = statistics.settings.dictionary_weight

    def __dealloc__(self):
        release(self.entries)
        release(self.candidates)

    cdef int estimate(self, const Form* form, bint initial) except -1 nogil:
        """Add to `joint`, which starts at zero, P(word, tag) times the number of tokens."""
        return 0

    cdef void add_row(self, const Row* row, double weight) noexcept nogil:
        cdef size_t i
        for i in range(row.size):
            self.joint[cell_at(row, i).outcome] += weight * cell_at(row, i).count / <double>UNIT

    cdef int guess(self, const Form* form, double mass) except -1 nogil:
        """Set `joint` to the guess for this spelling, times `mass`."""
        cdef Py_ssize_t tag
        self.unknown.guess(form, &self.joint[0])
        for tag in range(self.joint.shape[0]):
            self.joint[tag] *= mass
        return 0

    cdef void restrict(self, const Row* allowed) noexcept nogil:
        cdef Py_ssize_t tag
        for tag in range(self.joint.shape[0]):
            self.joint[tag] = max(self.joint[tag], TINY) if count_of(allowed, tag) else 0

    cdef void restrict_to_upos(self, uint32_t upos) noexcept nogil:
        cdef Py_ssize_t tag
        cdef bint possible = False
        for tag in range(self.joint.shape[0]):
            possible |= count_of(find1(self.upos, tag), upos) > 0
        if not possible:
            return
        for tag in range(self.joint.shape[0]):
            if count_of(find1(self.upos, tag), upos):
                self.joint[tag] = max(self.joint[tag], TINY * self.prior[tag])
            else:
                self.joint[tag] = 0

    cdef int look_up(self, const uint32_t* line, Entry* entry) except -1 nogil:
        if line[<int>TAG] != ABSENT or line[<int>UPOS] != ABSENT:
            return self.build(line, entry)
        cdef size_t needed = 2 * self.forms.size
        if self.n_entries < needed:
            self.entries = <Entry*>grow(self.entries, needed * sizeof(Entry))
            memset(self.entries + self.n_entries, 0, (needed - self.n_entries) * sizeof(Entry))
            self.n_entries = needed
        # A capital means less at the start of a sentence, so it gets an entry of its own there.
        cdef size_t index = 2 * line[<int>FORM]
        if line[<int>PLACE] & FIRST and self.forms.items[line[<int>FORM]].case != UNCAPITALISED:
            index += 1
        if not self.entries[index].size:
            self.build(line, entry)
            self.entries[index] = entry[0]
        entry[0] = self.entries[index]
        return 0

    cdef int build(self, const uint32_t* line, Entry* entry) except -1 nogil:
        cdef uint32_t tag, word = line[<int>WORD], fixed = line[<int>TAG]
        cdef Py_ssize_t i, n_tags = self.live_tags.shape[0]
        cdef double total = 0, best = 0, seen = find1(self.gold, word).total / <double>UNIT
        cdef const Row* allowed = find1(self.dictionary, word)
        self.joint[:] = 0
        self.estimate(self.forms.items + line[<int>FORM], line[<int>PLACE] & FIRST)
        if allowed.size:
            self.restrict(allowed)
        if line[<int>UPOS] != ABSENT and fixed == ABSENT:
            self.restrict_to_upos(line[<int>UPOS])
        for i in range(n_tags):
            total += self.joint[self.live_tags[i]]
            best = max(best, self.joint[self.live_tags[i]])

        entry[0] = Entry(
            self.n_candidates,
            0,
            UNKNOWN if seen == 0 else RARE if seen <= X[6] else FREQUENT,
            log(total / self.n_tokens),
        )
        if not total:  # an impossible word still needs a tag
            for i in range(n_tags):
                self.joint[self.live_tags[i]] = self.prior[self.live_tags[i]]
            total = 1
        self.candidates = <Candidate*>grow(
            self.candidates, (self.n_candidates + n_tags) * sizeof(Candidate)
        )
        cdef Candidate* candidate
        cdef double floor = max(best * self.beam, 1e-300)
        for i in range(n_tags if fixed == ABSENT else 1):
            tag = self.live_tags[i] if fixed == ABSENT else fixed
            if self.joint[tag] >= floor or tag == fixed:
                candidate = self.candidates + entry.start + entry.size
                candidate.tag, candidate.probability = tag, self.joint[tag] / total
                candidate.log_probability = log(candidate.probability)
                candidate.tags_before = find2(self.before, word, tag) if seen else NULL
                candidate.tags_after = find2(self.after, word, tag) if seen else NULL
                entry.size += 1
        self.n_candidates += entry.size
        return 0


cdef class EmissionLexicon(Lexicon):
    """The textbook P(word | tag). An unknown word is as likely as a word seen once."""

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

    cdef int estimate(self, const Form* form, bint initial) except -1 nogil:
        cdef uint32_t tag, word = form.spellings[<int>WORD]
        cdef const Row* gold = find1(self.gold, word)
        cdef const Row* raw = find1(self.raw, word)
        cdef const Row* listed = find1(self.dictionary, word)
        cdef double emission, total
        cdef Py_ssize_t i
        if self.guesses and not (gold.size or raw.size and self.raw_weight or listed.size):
            return self.guess(form, 1)
        self.add_row(gold, 1)
        self.add_row(raw, self.raw_weight)
        self.add_row(listed, self.dictionary_weight)
        for i in range(self.live_tags.shape[0]):
            tag = self.live_tags[i]
            total = self.totals[tag] + self.k * self.n_words
            if total:
                emission = (self.joint[tag] + self.k) / total
            else:  # with no counts yet, a tag emits its dictionary words alike
                emission = 1 / self.listed[tag] if count_of(listed, tag) else 0
            self.joint[tag] = emission * self.prior[tag] * self.n_tokens
        return 0


cdef class SmoothedLexicon(Lexicon):
    """The default model's: a word's own counts, topped up from every other source."""

    cdef Store* caseless

    def __init__(self, statistics, forms, unknown, beam):
        super().__init__(statistics, forms, unknown, beam)
        self.caseless = store_of(self.counts, schema.CASELESS)

    cdef int estimate(self, const Form* form, bint initial) except -1 nogil:
        cdef uint32_t word = form.spellings[<int>WORD]
        cdef const Row* gold = find1(self.gold, word)
        cdef const Row* raw = find1(self.raw, word)
        cdef const Row* casings = find1(self.caseless, form.spellings[<int>LOWER])
        cdef double seen = gold.total / <double>UNIT, borrowed = X[2], weight
        cdef Cell cell
        cdef size_t i
        if seen <= X[4]:
            self.guess(form, X[0])
        self.add_row(gold, 1)
        self.add_row(find1(self.dictionary, word), self.dictionary_weight)
        if raw.size and seen <= X[5]:
            self.add_row(raw, self.raw_weight * min(1.0, X[3] * UNIT / raw.total))
        if form.case == ALL_CAPITALS or initial and form.case != UNCAPITALISED:
            borrowed = X[1]
        if casings.total > gold.total:
            weight = min(1.0, borrowed * UNIT / (casings.total - gold.total)) / <double>UNIT
            for i in range(casings.size):
                cell = cell_at(casings, i)
                self.joint[cell.outcome] += weight * max(0, cell.count - count_of(gold, cell.outcome))
        return 0
