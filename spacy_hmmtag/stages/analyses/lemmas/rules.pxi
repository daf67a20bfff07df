"""Edit rules: how the known words change at either end, counted once for each word.

Equation 23 of docs/models.md. These counts are derived from the analyses, and are kept up to date
as those come and go, so that a correction does not rebuild them.
"""

from libc.stdint cimport int64_t, uint32_t, uint64_t, uint8_t

from spacy_hmmtag.core.kernels cimport (
    Key,
    Row,
    Symbols,
    Table,
    cell_at,
    count_of,
    fetch_cells,
    find_key,
    home,
)
from spacy_hmmtag.core.tagger.tag_vector cimport TagVector, add_mass, clear
from spacy_hmmtag.util.hashing cimport mix
from spacy_hmmtag.util.memory cimport grow, prefetch, release

import numpy as np

from spacy_hmmtag.core.counts import schema
from spacy_hmmtag.stages.analyses.lemmas import tables as lemma_tables


cdef enum:
    MAX_SUFFIX = 7
    MAX_PREFIX = 6
    MAX_LISTED = 8_000  # entries of lexicons, that teach rules
    NO_CHANGE = 0
    MAX_ACRONYM = 4
    MAX_CHANGES = 512  # at one end of one word

cdef double[N_LABELS] LABEL_WEIGHTS = [0.5, 0.2, 0.25, 0.05]
cdef double NEGLIGIBLE = 0.002  # a weight left for shorter affixes, at which they are not read
cdef double BASE_SHARE = 0.98
cdef double PREFIX_BEAM = 0.1, SUFFIX_BEAM = 0.002  # of the likeliest change at that end


cdef inline Key casing_key(uint64_t label, int spelling, Py_ssize_t length) noexcept:
    spelling %= <int>N_CASINGS
    return key_of(label, 2 * spelling + (spelling == UPPER_CASED and length <= MAX_ACRONYM))


cdef Py_ssize_t hash_affixes(str word, bint at_end, uint64_t* codes) noexcept:
    """Write the hashes of the word's prefixes or suffixes, from the empty one up.

    Return the length of the longest.
    """
    cdef Py_ssize_t i, longest = min(len(word), MAX_SUFFIX if at_end else MAX_PREFIX)
    codes[0] = <uint64_t>(1 + at_end) << 32
    for i in range(longest):
        codes[i + 1] = mix(codes[i], word[len(word) - 1 - i if at_end else i])
    return longest


def sampled(Symbols symbols, fields):
    """Return about MAX_LISTED of a large lexicon's cells, chosen by their words' hashes."""
    cdef const uint32_t[:] words = fields[:, 0]
    cdef size_t i, step = 1 + len(words) // MAX_LISTED
    cdef uint8_t[::1] is_chosen = np.empty(len(words), np.uint8)
    for i in range(len(words)):
        prefetch(symbols.starts + words[min(i + 16, <size_t>len(words) - 1)])
        prefetch(symbols.text + symbols.starts[words[min(i + 8, <size_t>len(words) - 1)]])
        is_chosen[i] = symbols.hash_of(words[i]) % step == 0
    return fields[is_chosen.base.view(np.bool_)]


cdef class EditRules:
    """The changes and the lemmas of all analyses in `counts`. Its methods need the GIL."""

    cdef object counts
    cdef Table changes, casings, base_forms
    cdef KnownLemmas lemmas
    cdef CountQueue queue
    cdef dict parsed, numbers
    cdef list listed  # the changes by number: what one end of a word loses, and what it gains
    cdef TagVector shares  # by the number of a change

    def __init__(self, counts):
        self.counts, self.parsed, self.numbers, self.listed = counts, {}, {}, []
        self.changes, self.casings, self.base_forms = Table(2), Table(2), Table(2)
        self.lemmas, self.queue = KnownLemmas(), CountQueue()
        self.number_of("", "")  # so that NO_CHANGE is its number
        self.add_cells(counts.cells(lemma_tables.ANALYSES).fields, 1)
        listed = counts.cells(schema.LISTED_ANALYSES).fields
        self.add_cells(sampled(counts.symbols, listed), 1)

    def __dealloc__(self):
        release(self.shares.mass)
        release(self.shares.tags)

    def follow(self, update):
        """Count the analyses that an `Update` has brought, or take out those that are gone."""
        if lemma_tables.ANALYSES in update.cells:
            self.add_cells(update.turned_over(lemma_tables.ANALYSES), update.sign)
        return schema.LISTED_ANALYSES not in update.cells

    cpdef Analysis analysis(self, uint32_t symbol):
        """Return the analysis that a symbol spells."""
        found = self.parsed.get(symbol)
        if found is None:
            (text,) = self.counts.symbols.strings(np.array([symbol], np.uint32))
            found = self.parsed[symbol] = Analysis(text)
        return found

    cdef add_cells(self, fields, int64_t sign):
        words = self.counts.symbols.strings(fields[:, 0].copy())
        for word, symbol in zip(words, fields[:, 1].tolist()):
            analysis = self.analysis(symbol)
            if not analysis.is_typo:
                self.add(plain(word), analysis, sign)
        self.queue.flush()

    cdef int add(self, str word, Analysis analysis, int64_t sign) except -1:
        """Count a `plain` word's analysis, or with a negative sign take it out."""
        cdef uint64_t codes[2][MAX_SUFFIX + 1]
        cdef uint64_t label
        cdef Py_ssize_t i
        cdef Edit edit = analysis.edit
        cdef str written = edit.apply(as_spelled(word, analysis), word)
        cdef Py_ssize_t prefix = hash_affixes(word, False, codes[0])
        cdef Py_ssize_t suffix = hash_affixes(word, True, codes[1])
        cdef bint has_stem = len(edit.lost_prefix) + len(edit.lost_suffix) < len(word)
        cdef uint32_t start = self.number_of(edit.lost_prefix, edit.new_prefix) if has_stem else 0
        cdef uint32_t end = self.number_of(edit.lost_suffix, edit.new_suffix) if has_stem else 0
        cdef Labels labels = labels_of(analysis.word_class, analysis.tag, analysis.feats)
        self.lemmas.add(self.queue, written, labels, analysis.kind, sign)
        # A change that undoes a doubled letter, as in `nodded`, applies only after that letter.
        cdef Py_ssize_t shortest = len(edit.lost_suffix), cut = len(word) - shortest
        shortest += has_stem and shortest and word[cut] == word[cut - 1]
        cdef bint is_base = has_stem and end == NO_CHANGE
        self.queue.add(&self.base_forms.store, key_of(labels.of[OWN_TAG], 0), is_base, sign)
        for label in labels.of:
            if label and has_stem:  # "went" for "go" makes no rule
                key = casing_key(label, analysis.spelling, len(word))
                self.queue.add(&self.casings.store, key, edit.casing, sign)
                for i in range(len(edit.lost_prefix), prefix + 1):
                    self.queue.add(&self.changes.store, key_of(label, codes[0][i]), start, sign)
                for i in range(shortest, suffix + 1):
                    self.queue.add(&self.changes.store, key_of(label, codes[1][i]), end, sign)
        return 0

    cdef uint32_t number_of(self, str lost, str gained) except? 0:
        cdef size_t size = len(self.listed)
        if size and not (lost or gained):
            return NO_CHANGE
        number = self.numbers.setdefault((lost, gained), size)
        if number == size:
            self.shares.mass = <double*>grow(self.shares.mass, (size + 1) * sizeof(double))
            self.shares.tags = <uint32_t*>grow(self.shares.tags, (size + 2) * sizeof(uint32_t))
            self.shares.mass[size] = 0
            self.listed.append((lost, gained))
        return number

    cdef list likely_changes(self, str word, bint at_end, Labels labels, double beam):
        """Return `(probability, change)` for one end of a word, from the best to `beam` of it."""
        cdef uint64_t codes[MAX_SUFFIX + 1]
        cdef const Row* row
        cdef Key keys[N_LABELS][MAX_SUFFIX + 1]
        cdef const Row* rows[N_LABELS][MAX_SUFFIX + 1]
        cdef double left, rate, best = 0
        cdef size_t i, j
        cdef Py_ssize_t length, longest = hash_affixes(word, at_end, codes)
        for i in range(N_LABELS):
            for length in range(longest + 1):
                keys[i][length] = key_of(labels.of[i], codes[length])
                prefetch(home(&self.changes.store, keys[i][length]))
        for i in range(N_LABELS):
            for length in range(longest + 1):
                rows[i][length] = find_key(&self.changes.store, keys[i][length])
                fetch_cells(rows[i][length])
        for i in range(N_LABELS):
            left, length = LABEL_WEIGHTS[i] * (labels.of[i] != 0), longest
            while length >= 0 and left >= NEGLIGIBLE:  # Witten-Bell, from the longest affix down
                row = rows[i][length]
                rate = left / max(row.total + row.size, 1)
                for j in range(row.size):
                    cell = cell_at(row, j)
                    add_mass(&self.shares, cell.outcome, rate * cell.count)
                left, length = rate * row.size if row.size else left, length - 1
        for i in range(self.shares.size):
            best = max(best, self.shares.mass[self.shares.tags[i]])
        # Python may switch threads as it allocates, so the shared vector is emptied first.
        cdef uint32_t numbers[MAX_CHANGES]
        cdef double shares[MAX_CHANGES]
        cdef size_t size = 0
        for i in range(self.shares.size):
            j = self.shares.tags[i]
            if size < MAX_CHANGES and self.shares.mass[j] >= beam * best:
                numbers[size], shares[size] = j, self.shares.mass[j]
                size += 1
        clear(&self.shares)
        return sorted([(shares[i], self.listed[numbers[i]]) for i in range(size)], reverse=True)

    cdef void write_casings(
        self, int spelling, Py_ssize_t length, Labels labels, double* shares
    ) noexcept:
        """Write how often the lemmas of words that are spelled and labelled so had each casing."""
        cdef const Row* row
        cdef size_t i, casing
        cdef double total = 1e-6
        shares[:4] = [1e-6, 0, 0, 0]
        for i in range(0 if spelling % <int>N_CASINGS == LOWER_CASED else N_LABELS):
            row = find_key(&self.casings.store, casing_key(labels.of[i], spelling, length))
            total += LABEL_WEIGHTS[i] * row.total / (row.total + 1.0)
            for casing in range(<int>N_CASINGS):
                shares[casing] += LABEL_WEIGHTS[i] * count_of(row, casing) / (row.total + 1.0)
        for casing in range(<int>N_CASINGS):
            shares[casing] /= total

    cdef bint is_base_form(self, Labels labels) noexcept:
        """Return whether words with this own tag nearly always end as their lemmas do, as VB's."""
        cdef const Row* row = find_key(&self.base_forms.store, key_of(labels.of[OWN_TAG], 0))
        return count_of(row, True) > BASE_SHARE * (row.total + 1)

    cdef double share_of(self, uint32_t change, str word, bint at_end, uint64_t label) noexcept:
        """Return the probability of a change at one end of a word, under one label alone."""
        cdef uint64_t codes[MAX_SUFFIX + 1]
        cdef double share = 0.5 if change == NO_CHANGE else 0.01
        cdef const Row* row
        cdef Py_ssize_t length
        for length in range(hash_affixes(word, at_end, codes) + 1):
            row = find_key(&self.changes.store, key_of(label, codes[length]))
            if not row.size and length:
                break
            share = (count_of(row, change) + share * (row.size + 1)) / (row.total + row.size + 1)
        return share
