"""What the guesser knows of a word. Saved weights are keyed on these hashes: keep them stable."""

from libc.math cimport log, sqrt
from libc.stdint cimport int64_t
from libc.stdlib cimport qsort

from spacy_hmmtag.counts.batch cimport FORM, LOWER, WORD, Batch
from spacy_hmmtag.counts.forms cimport is_wide
from spacy_hmmtag.counts.symbols cimport ABSENT
from spacy_hmmtag.counts.table cimport UNIT, Cell, cell_at, count_of, find1, store_of
from spacy_hmmtag.hashing cimport hash_text, mix
from spacy_hmmtag.memory cimport grow, release

import zlib

import numpy as np

from spacy_hmmtag.counts import schema


cdef double[16] X
def _set(i, v):
    X[i] = v
X[0] = X[1] = X[2] = X[3] = X[4] = X[5] = X[6] = 2; X[7] = 1; X[9] = 1; X[8] = 0.5

cdef enum Kind:
    BIAS, SHAPE, LENGTH, SUFFIX, PREFIX, CASED_SUFFIX, CHARACTER, SIZED_FIRST, SIZED_LAST, REPEATS
    OTHER_CASING, STEM, STEM_AND_SUFFIX, TAIL, LAST_PART, STEM_AND_TAIL, PROFILE


cdef enum:
    MAX_OWN_FEATURES = 96
    MAX_AFFIX = 5
    MAX_CHARACTERS = 6


cdef int by_code(const void* left, const void* right) noexcept nogil:
    cdef uint32_t a = (<Feature*>left).code, b = (<Feature*>right).code
    return (a > b) - (a < b)


cdef class Features:
    def __init__(self, Forms forms, counts):
        self.forms, self.counts = forms, counts
        self.lexicon = store_of(counts, schema.LEXICON)
        self.caseless = store_of(counts, schema.CASELESS)
        self.raw = store_of(counts, schema.RAW + schema.LEXICON)
        for i, name in enumerate(schema.PROFILES):
            self.profiles[i] = store_of(counts, name)
        self.tag_codes = np.array(
            [zlib.crc32(tag.encode("utf-8", "surrogatepass")) for tag in counts.tags], np.uint32
        )
        self.items = <Feature*>grow(NULL, MAX_OWN_FEATURES * sizeof(Feature))

    def __dealloc__(self):
        release(self.items)

    cdef int extract(self, const Form* form, bint with_profile) except -1 nogil:
        self.size, self.reads_raw = 0, with_profile and X[10]
        self.add_spelling(form)
        self.add_relatives(form)
        return self.add_profile(form) if with_profile else 0

    cdef void add(self, uint64_t kind, uint64_t value) noexcept nogil:
        self.items[self.size] = Feature(<uint32_t>mix(mix(1, kind), value), 1)
        self.size += 1

    cdef void add_spelling(self, const Form* form) noexcept nogil:
        cdef size_t i, j, length = form.length
        cdef const uint32_t* lower = self.forms.text + form.start + length
        cdef uint64_t suffix = 1, prefix = 1, repeats = 1
        self.add(BIAS, 0)
        self.add(SHAPE, form.shape_hash)
        self.add(LENGTH, mix(min(length, <size_t>12), form.case + 2))
        for i in range(min(length, <size_t>MAX_AFFIX)):
            suffix = mix(suffix, lower[length - 1 - i])
            prefix = mix(prefix, lower[i])
            self.add(SUFFIX, suffix)
            if i < 4:
                self.add(PREFIX, prefix)
            if i < 3 and not is_wide(lower[length - 1]):
                self.add(CASED_SUFFIX, mix(suffix, form.case))
        if length and is_wide(lower[length - 1]):
            self.add(SIZED_FIRST, mix(lower[0], length << 32))
            self.add(SIZED_LAST, mix(lower[length - 1], length << 32))
            for i in range(min(length, <size_t>MAX_CHARACTERS)):
                self.add(CHARACTER, lower[i])
                j = 0
                while lower[j] != lower[i]:
                    j += 1
                repeats = mix(repeats, j)
            self.add(REPEATS, repeats)  # AABB, ABAB

    cdef void add_relatives(self, const Form* form) noexcept nogil:
        """The tags of the known words that this one resembles or contains."""
        cdef size_t cut, length = form.length
        cdef const uint32_t* lower = self.forms.text + form.start + length
        cdef bint wide = length and is_wide(lower[length - 1])
        cdef size_t shortest = 1 if wide else 3
        cdef uint32_t stem, tail
        cdef uint32_t casing = self.commonest_tag(
            find1(self.caseless, form.spellings[<int>LOWER]),
            find1(self.lexicon, form.spellings[<int>WORD]),
        )
        if self.reads_raw and not casing and form.spellings[<int>LOWER] != form.spellings[<int>WORD]:
            casing = self.tag_of(lower, length)
        self.add(OTHER_CASING, mix(casing, <uint64_t>form.case << 32))
        for cut in range(1, 5):
            if length < cut + shortest:
                break
            stem = self.tag_of(lower, length - cut)
            if stem:
                self.add(STEM, mix(stem, (cut + 8 * form.case + 32 * length * wide) << 32))
                self.add(STEM_AND_SUFFIX, mix(stem, hash_text(lower + length - cut, cut)))
            tail = self.tag_of(lower + cut, length - cut)
            if tail:
                self.add(TAIL, mix(tail, (cut + 8 * form.case + 32 * length * wide) << 32))
            if wide and stem:
                tail = self.tag_of(lower + length - cut, cut)
                self.add(STEM_AND_TAIL, mix(mix(stem, cut << 32), tail))
        for cut in reversed(range(1, length)):
            if lower[cut - 1] == c"-":
                self.add(LAST_PART, self.tag_of(lower + cut, length - cut))
                break

    cdef uint32_t tag_of(self, const uint32_t* text, size_t length) noexcept nogil:
        cdef uint32_t symbol = self.forms.symbols.find(text, length)
        if symbol == ABSENT:
            return 0
        cdef const Row* row = find1(self.caseless, symbol)
        if self.reads_raw and not row.size:
            row = find1(self.raw, symbol)
        return self.commonest_tag(row, NULL)

    cdef uint32_t commonest_tag(self, const Row* row, const Row* without) noexcept nogil:
        """The tag's code, or 0 if there is none."""
        cdef int64_t count, most = 0
        cdef uint32_t code, best = 0
        cdef Cell cell
        cdef size_t i
        for i in range(row.size):
            cell = cell_at(row, i)
            count = cell.count - (count_of(without, cell.outcome) if without != NULL else 0)
            code = self.tag_codes[cell.outcome]
            if count > most or count == most and code < best:
                most, best = count, code
        return best

    cdef bint has_profile(self, const Form* form) noexcept nogil:
        return self.profiles[2].n_rows and (X[9] or find1(self.profiles[2], form.spellings[<int>WORD]).size)

    cdef int add_profile(self, const Form* form) except -1 nogil:
        """The word's neighbours and casings in raw text, each table as a vector of length 1."""
        cdef size_t table, i, first
        cdef uint64_t outcome
        cdef double norm
        cdef Row* row
        cdef Cell cell
        cdef double variety = find1(self.profiles[2], form.spellings[<int>WORD]).size + find1(self.profiles[3], form.spellings[<int>WORD]).size
        cdef double trust = (variety - 2) / (variety - 2 + X[7]) if X[7] and variety >= 2 else 1
        for table in range(5):
            row = find1(self.profiles[table], form.spellings[<int>(LOWER if table == 4 else WORD)])
            first = self.size
            self.items = <Feature*>grow(self.items, (first + row.size) * sizeof(Feature))
            for i in range(row.size):
                cell = cell_at(row, i)
                if table == 2 or table == 3:
                    outcome = self.tag_codes[cell.outcome]
                else:
                    outcome = self.forms.symbols.hash_of(cell.outcome)
                self.add(PROFILE + table, mix(outcome, form.case if table == 4 else 0))
                self.items[first + i].value = log(1 + cell.count / <double>UNIT)
            # Sums must not run in the order of ids.
            qsort(self.items + first, row.size, sizeof(Feature), by_code)
            norm = 1
            for i in range(first, self.size):
                norm += self.items[i].value ** 2
            for i in range(first, self.size):
                self.items[i].value *= X[table] * (trust if table < 4 else 1) / sqrt(norm)
        cdef size_t cut, length = form.length
        cdef const uint32_t* lower = self.forms.text + form.start + length
        cdef uint32_t stem
        for cut in range(4):
            if length < cut + (1 if is_wide(lower[0]) else 3):
                break
            row = find1(self.profiles[5], self.forms.symbols.find(lower, length - cut))
            first = self.size
            self.items = <Feature*>grow(self.items, (first + row.size) * sizeof(Feature))
            for i in range(row.size):
                outcome = self.forms.symbols.hash_of(cell_at(row, i).outcome)
                if outcome != hash_text(lower + length - cut, cut):
                    self.add(PROFILE + 5, mix(outcome, hash_text(lower + length - cut, cut) + 1))
                    self.items[self.size - 1].value = X[5] / sqrt(row.size)
        return 0

    def of_words(self, Batch batch, bint with_profile):
        """Every token's feature codes and values laid end to end, and where each token's end."""
        cdef const uint32_t[::1] numbers = batch.column(FORM)
        cdef int64_t[::1] ends = np.empty(len(numbers), np.int64)
        cdef Py_ssize_t i, size = 0
        found = bytearray()
        for i in range(len(numbers)):
            self.extract(self.forms.items + numbers[i], with_profile)
            found += (<char*>self.items)[:self.size * sizeof(Feature)]
            size += self.size
            ends[i] = size
        pairs = np.frombuffer(found, [("code", np.uint32), ("value", np.float32)])
        return pairs["code"].copy(), pairs["value"].copy(), ends.base
