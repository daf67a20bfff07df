"""Edit rules: how the known words change at either end, counted once for each word.

Equation 33 of docs/models.md. These counts are derived from the analyses, and are kept up to date
as those come and go, so that a correction does not rebuild them.
"""

from libc.math cimport pow
from libc.stdint cimport int64_t, uint32_t, uint64_t

from spacy_hmmtag.core.kernels cimport (
    Key,
    Row,
    Table,
    add_count,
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

from spacy_hmmtag.stages.lemmas import tables


cdef enum:
    # A word's *labels* are its full tag, its own tag, its class, and one that all words have.
    FULL_TAG, OWN_TAG, CLASS, ANY, N_LABELS


cdef struct Labels:
    uint64_t of[N_LABELS]  # hashes, or 0 for one that is unknown


cdef enum:
    MAX_SUFFIX = 7
    MAX_PREFIX = 6
    MAX_CHANGES = 512  # at one end of one word
    ENDING = 3  # characters at the end of a lemma, which show whether it is a likely one

cdef double[N_LABELS] LABEL_WEIGHTS = [0.5, 0.2, 0.25, 0.05]
cdef double NEGLIGIBLE = 0.002  # a weight left for shorter affixes, at which they are not read
cdef double PREFIX_BEAM = 0.1, SUFFIX_BEAM = 0.002  # of the likeliest change at that end
cdef double KNOWN_IN_CLASS = 50, KNOWN_LEMMA = 15  # factors for a result that is some word's lemma
cdef double ENDING_WEIGHT = 0.25


cdef inline uint64_t hash_string(str text, Py_ssize_t start, uint64_t code) noexcept:
    """Return the hash `code` with the text from `start` on mixed into it."""
    cdef Py_ssize_t i
    for i in range(max(start, 0), len(text)):
        code = mix(code, text[i])
    return code


cdef inline Key key_of(uint64_t label, uint64_t code) noexcept:
    code = mix(mix(label, code >> 32), code << 32)
    return Key(code >> 40, <uint32_t>code, 0, 0)


cdef inline Key ending_key(uint64_t label, str lemma, Py_ssize_t length) noexcept:
    return key_of(label, hash_string(lemma, len(lemma) - length, length << 32))


cdef Py_ssize_t hash_affixes(str word, bint at_end, uint64_t* codes) noexcept:
    """Write the hashes of the word's prefixes or suffixes, from the empty one up.

    Return the length of the longest.
    """
    cdef Py_ssize_t i, longest = min(len(word), MAX_SUFFIX if at_end else MAX_PREFIX)
    codes[0] = <uint64_t>(1 + at_end) << 32
    for i in range(longest):
        codes[i + 1] = mix(codes[i], word[len(word) - 1 - i if at_end else i])
    return longest


cdef Labels labels_of(str word_class, str tag, str feats) noexcept:
    """Return the labels of a word with these fields of an `Analysis`."""
    cdef Labels labels = Labels([0, 0, 0, 1])
    if word_class:
        labels.of[CLASS] = hash_string(word_class, 0, 1ULL << 32)
        labels.of[OWN_TAG] = hash_string(tag or word_class, 0, 2ULL << 32)
        labels.of[FULL_TAG] = hash_string(feats, 0, labels.of[CLASS] + 1) * (feats != "?")
    return labels


cdef class EditRules:
    """The changes and the lemmas of all analyses in `counts`. Its methods need the GIL."""

    cdef object counts
    cdef Table changes, casings, lemmas, endings
    cdef dict parsed, numbers
    cdef list listed  # the changes by number: what one end of a word loses, and what it gains
    cdef TagVector shares  # by the number of a change

    def __init__(self, counts):
        self.counts, self.parsed, self.numbers, self.listed = counts, {}, {}, []
        self.changes, self.casings, self.lemmas, self.endings = Table(), Table(), Table(), Table()
        for name in (tables.ANALYSES, tables.LISTED_ANALYSES):
            self.add_cells(counts.cells(name).fields, 1)

    def __dealloc__(self):
        release(self.shares.mass)
        release(self.shares.tags)

    def follow(self, update):
        """Count the analyses that an `Update` has brought, or take out those that are gone."""
        for name in (tables.ANALYSES, tables.LISTED_ANALYSES):
            if name in update.cells:
                self.add_cells(update.turned_over(name), update.sign)
        return True

    cpdef Analysis analysis(self, uint32_t symbol):
        """Return the analysis that a symbol spells."""
        if symbol not in self.parsed:
            (text,) = self.counts.symbols.strings(np.array([symbol], np.uint32))
            self.parsed[symbol] = Analysis(text)
        return self.parsed[symbol]

    cdef add_cells(self, fields, int64_t sign):
        words = self.counts.symbols.strings(fields[:, 0].copy())
        for word, symbol in zip(words, fields[:, 1].tolist()):
            self.add(plain(word), self.analysis(symbol), sign)

    cdef int add(self, str word, Analysis analysis, int64_t sign) except -1:
        """Count a `plain` word's analysis, or with a negative sign take it out."""
        cdef uint64_t codes[2][MAX_SUFFIX + 1]
        cdef uint64_t label
        cdef Py_ssize_t i
        cdef Edit edit = analysis.edit
        cdef str lemma = plain(edit.apply(word, word))
        cdef Py_ssize_t prefix = hash_affixes(word, False, codes[0])
        cdef Py_ssize_t suffix = hash_affixes(word, True, codes[1])
        cdef bint has_stem = len(edit.lost_prefix) + len(edit.lost_suffix) < len(word)
        cdef uint32_t start = self.number_of(edit.lost_prefix, edit.new_prefix) if has_stem else 0
        cdef uint32_t end = self.number_of(edit.lost_suffix, edit.new_suffix) if has_stem else 0
        cdef Labels labels = labels_of(analysis.word_class, analysis.tag, analysis.feats)
        for label in labels.of:
            if label and label != labels.of[FULL_TAG]:
                add_count(&self.lemmas.store, key_of(label, hash_string(lemma, 0, 1)), 0, sign)
            for i in range(ENDING + 1 if label and label == labels.of[CLASS] else 0):
                add_count(&self.endings.store, ending_key(label, lemma, i), 0, sign)
            if label and has_stem:  # "went" for "go" makes no rule
                key = key_of(label, analysis.spelling % <int>N_CASINGS)
                add_count(&self.casings.store, key, edit.casing, sign)
                for i in range(len(edit.lost_prefix), prefix + 1):
                    add_count(&self.changes.store, key_of(label, codes[0][i]), start, sign)
                for i in range(len(edit.lost_suffix), suffix + 1):
                    add_count(&self.changes.store, key_of(label, codes[1][i]), end, sign)
        return 0

    cdef uint32_t number_of(self, str lost, str gained) except? 0:
        cdef size_t size = len(self.listed)
        number = self.numbers.setdefault((lost, gained), size)
        if number == size:
            self.shares.mass = <double*>grow(self.shares.mass, (size + 1) * sizeof(double))
            self.shares.tags = <uint32_t*>grow(self.shares.tags, (size + 2) * sizeof(uint32_t))
            self.shares.mass[size] = 0
            self.listed.append((lost, gained))
        return number

    cdef Edit best_edit(self, str word, int spelling, Labels labels):
        """Return the likeliest edit of a `plain` word, or None if none fits it."""
        cdef str lost_prefix, new_prefix, lost_suffix, new_suffix, lemma, best_lemma = ""
        cdef double start_share, end_share, score, best = 0
        cdef Edit edit = None
        cdef Casing casing = self.likely_casing(spelling, labels)
        cdef list starts = self.likely_changes(word, False, labels, PREFIX_BEAM)
        cdef list ends = self.likely_changes(word, True, labels, SUFFIX_BEAM)
        cdef bint has_choice = len(starts) * len(ends) > 1
        for start_share, (lost_prefix, new_prefix) in starts:
            for end_share, (lost_suffix, new_suffix) in ends:
                score, stem_end = start_share * end_share, len(word) - len(lost_suffix)
                if score * KNOWN_IN_CLASS < best or stem_end <= len(lost_prefix):
                    continue
                lemma = new_prefix + word[len(lost_prefix):stem_end] + new_suffix
                score *= self.plausibility(plain(lemma), labels) if has_choice else 1
                if score > best or score == best and lemma > best_lemma:
                    best, best_lemma = score, lemma
                    edit = make_edit(lost_prefix, new_prefix, lost_suffix, new_suffix, casing)
        return edit

    cdef list likely_changes(self, str word, bint at_end, Labels labels, double beam):
        """Return `(probability, change)` for one end of the word, within `beam` of the best."""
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
        return [(shares[i], self.listed[numbers[i]]) for i in range(size)]

    cdef Casing likely_casing(self, int spelling, Labels labels) noexcept:
        """Return the commonest casing of the lemmas of words that are spelled and labelled so."""
        cdef const Row* row
        cdef double[<int>N_CASINGS] scores = [0, 0, 0, 0]
        cdef size_t i, casing, best = KEEP
        spelling %= <int>N_CASINGS
        for i in range(0 if spelling == LOWER_CASED else N_LABELS):
            row = find_key(&self.casings.store, key_of(labels.of[i], spelling))
            for casing in range(<int>N_CASINGS):
                scores[casing] += LABEL_WEIGHTS[i] * count_of(row, casing) / (row.total + 1.0)
        for casing in range(<int>N_CASINGS):
            best = casing if scores[casing] > scores[best] else best
        return <Casing>best

    cdef double plausibility(self, str lemma, Labels labels) noexcept:
        """Return a factor for how like the known lemmas a `plain` one is, up to KNOWN_IN_CLASS."""
        cdef uint64_t code = hash_string(lemma, 0, 1)
        cdef double factor = 1, share = 1, shorter = 0, count
        cdef Py_ssize_t length
        if find_key(&self.lemmas.store, key_of(labels.of[ANY], code)).size:
            factor = KNOWN_IN_CLASS if (
                find_key(&self.lemmas.store, key_of(labels.of[CLASS], code)).size
                or find_key(&self.lemmas.store, key_of(labels.of[OWN_TAG], code)).size
            ) else KNOWN_LEMMA
        for length in range(ENDING + 1):
            count = find_key(&self.endings.store, ending_key(labels.of[CLASS], lemma, length)).total
            share *= (count + 0.3) / (shorter + 3) if length else 1
            shorter = count
        return factor * pow(share, ENDING_WEIGHT)
