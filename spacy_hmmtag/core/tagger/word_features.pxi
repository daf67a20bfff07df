"""The features of a word that the guesser reads: F(w) in Equation 8 of docs/models.md.

Each feature is a hash. Saved weights are keyed on these hashes, so they must never change.
"""

cimport cython
from libc.math cimport sqrt
from libc.stdint cimport int64_t, uint32_t, uint64_t
from libc.stdlib cimport qsort

from spacy_hmmtag.core.kernels cimport (
    ABSENT,
    LOWER,
    MAX_CUT,
    UNIT,
    WORD,
    Cell,
    EncodedBatch,
    EncodedSentence,
    Key,
    Row,
    Store,
    Symbols,
    WordType,
    cell_at,
    count_cuts,
    count_of,
    fetch_symbol,
    find1,
    home,
    is_wide,
    last_part,
    line_of,
    lower_of,
    store_of,
    symbol_of,
    word_at,
)
from spacy_hmmtag.core.tagger.entries cimport MAX_ENTRIES, EntryTables, find_entries
from spacy_hmmtag.util.hashing cimport hash_text, hash_two, mix
from spacy_hmmtag.util.logarithm cimport quick_log
from spacy_hmmtag.util.memory cimport grow, prefetch, release

import zlib

import numpy as np

from spacy_hmmtag.core.counts import schema
from spacy_hmmtag.core.tagger import tables


cdef enum RawTable:
    # These numbers are part of the features' saved hashes.
    WORDS_BEFORE, WORDS_AFTER, TAGS_BEFORE, TAGS_AFTER, CASINGS, ENDINGS, N_RAW_TABLES


cdef struct Feature:
    uint32_t code  # a hash of the feature's kind and content
    float value


cdef inline double neighbour_variety(Store** neighbour_tags, uint32_t word) noexcept nogil:
    """Return v of equation 7: the distinct tags before and after the word in raw text, minus 2."""
    return find1(neighbour_tags[0], word).size + find1(neighbour_tags[1], word).size - 2.0


cdef enum FeatureKind:
    # These numbers are part of the features' saved hashes.
    BIAS, WORD_SHAPE, LENGTH, SUFFIX, PREFIX, CASED_SUFFIX
    CHARACTER, SIZED_FIRST, SIZED_LAST, REPEATS
    OTHER_CASING, STEM, STEM_AND_SUFFIX, TAIL, LAST_PART, STEM_AND_TAIL, INNER, LONGEST_STEM
    RAW  # and a number after it for each `RawTable`
    HINT = 32, NO_HINT, LISTED_TAGS, LISTED_EDIT, LISTED_LEMMA


cdef enum:
    MAX_OWN_FEATURES = 96  # room for all but the raw-text features
    FEW_FEATURES = 16
    MAX_AFFIX = 6
    N_INNER = 3  # inner trigrams
    MAX_CHARACTERS = 6
    N_LEMMA_ENDINGS = 3
    N_CACHED_HINTS = 251
    MAX_ENDINGS = 50  # a stem with more says nothing of a word

# The norm of one raw-text table's features, at most. A spelling feature has the value 1.
cdef double RAW_VECTOR_LENGTH = 2
cdef double HINT_WEIGHT = 0.9  # the same for one word's hints, as a share of that


cdef int by_code(const void* left, const void* right) noexcept nogil:
    cdef uint32_t a = (<Feature*>left).code, b = (<Feature*>right).code
    return (a > b) - (a < b)


cdef inline void sort_features(Feature* features, size_t size) noexcept nogil:
    """Sort by code: by insertion, if there are as few as usual."""
    cdef size_t i, j
    if size > FEW_FEATURES:
        qsort(features, size, sizeof(Feature), by_code)
    for i in range(1, size):
        feature, j = features[i], i
        while j and features[j - 1].code > feature.code:
            features[j], j = features[j - 1], j - 1
        features[j] = feature


@cython.final
cdef class WordFeatures:
    """Extracts the features of one word at a time, into the first `size` places of `items`."""

    cdef object counts
    cdef Symbols symbols
    cdef Store* lexicon
    cdef Store* caseless
    cdef Store* hints  # NULL if it reads neither hints nor lexicons
    cdef EntryTables entries
    cdef Store* raw_tables[<int>N_RAW_TABLES]
    cdef size_t longest_ending, n_ending_codes
    cdef const uint32_t[::1] tag_codes
    cdef uint32_t cached_hints[N_CACHED_HINTS]  # few labels serve all words
    cdef uint64_t hint_hashes[N_CACHED_HINTS]
    cdef Feature* items
    cdef size_t size

    def __init__(self, counts, bint with_hints=True):
        self.counts, self.symbols = counts, counts.symbols
        self.lexicon = store_of(counts, schema.LEXICON)
        self.caseless = store_of(counts, schema.CASELESS)
        if with_hints:
            self.hints = store_of(counts, schema.HINTS)
            self.entries.spelled = store_of(counts, schema.LISTED_ANALYSES)
            self.entries.hashed = store_of(counts, schema.HASHED_ANALYSES)
        self.raw_tables[<int>WORDS_BEFORE] = store_of(counts, tables.WORDS_BEFORE)
        self.raw_tables[<int>WORDS_AFTER] = store_of(counts, tables.WORDS_AFTER)
        self.raw_tables[<int>TAGS_BEFORE] = store_of(counts, tables.TAGS_BEFORE)
        self.raw_tables[<int>TAGS_AFTER] = store_of(counts, tables.TAGS_AFTER)
        self.raw_tables[<int>CASINGS] = store_of(counts, tables.CASINGS)
        self.raw_tables[<int>ENDINGS] = store_of(counts, tables.ENDINGS)
        self.longest_ending, self.n_ending_codes = tables.LONGEST_ENDING, schema.N_ENDING_CODES
        self.tag_codes = np.array(
            [zlib.crc32(tag.encode("utf-8", "surrogatepass")) for tag in counts.tags], np.uint32
        )
        self.items = <Feature*>grow(NULL, MAX_OWN_FEATURES * sizeof(Feature))

    def __dealloc__(self):
        release(self.items)

    cdef int extract(self, const WordType* form) except -1 nogil:
        """Replace `items` with the word's features for the gold guesser."""
        self.size = 0
        self.add_spelling(form)
        self.add_relatives(form)
        if self.hints and self.hints.n_rows:
            self.add_hints(form)
        return self.add_entries(form) if self.hints else 0

    cdef int add_raw_features(self, const WordType* form) except -1 nogil:
        """Append the word's raw-text features, after `extract`."""
        self.add_neighbours(form)
        return self.add_endings(form)

    cdef double raw_reliability(self, const WordType* form) noexcept nogil:
        """Return v / (v + 1), which rises from 0 as the tags beside the word in raw text vary.

        A single context adds nothing to what the tagger sees anyway, however often it recurs.
        """
        cdef uint32_t word = form.spellings[<int>WORD]
        cdef double variety = max(0.0, neighbour_variety(&self.raw_tables[<int>TAGS_BEFORE], word))
        return variety / (variety + 1)

    cdef void add(self, uint64_t kind, uint64_t value) noexcept nogil:
        """Append the feature that `kind` and `value` hash to. There must be room for it."""
        self.items[self.size] = Feature(<uint32_t>mix(mix(1, kind), value), 1)
        self.size += 1

    cdef void add_spelling(self, const WordType* form) noexcept nogil:
        """Append the features of the word's own characters, such as its shape and affixes."""
        cdef size_t i, j, length = form.length
        cdef const uint32_t* lower = lower_of(form)
        cdef uint64_t suffix = 1, prefix = 1, repeats = 1
        self.add(BIAS, 0)
        self.add(WORD_SHAPE, form.shape_hash)
        self.add(LENGTH, mix(min(length, <size_t>12), form.case + 2))
        for i in range(min(length, <size_t>MAX_AFFIX)):
            suffix = mix(suffix, lower[length - 1 - i])
            prefix = mix(prefix, lower[i])
            self.add(SUFFIX, suffix)
            if i < 4:
                self.add(PREFIX, prefix)
            if i < 3 and not is_wide(lower[length - 1]):
                self.add(CASED_SUFFIX, mix(suffix, form.case))
        for i in range(4, min(length, <size_t>4 + N_INNER)):  # a suffix may lie before others
            self.add(INNER, hash_text(lower + length - i, 3))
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

    cdef void add_relatives(self, const WordType* form) noexcept nogil:
        """Append the tags of related known words: its other casings, its stems and its tails."""
        cdef size_t cut, length = form.length
        cdef const uint32_t* lower = lower_of(form)
        cdef bint has_stem = False, wide = length and is_wide(lower[length - 1])
        cdef uint32_t stem, tail
        cdef uint32_t casing = self.commonest_tag(
            find1(self.caseless, form.spellings[<int>LOWER]),
            find1(self.lexicon, form.spellings[<int>WORD]),
        )
        self.add(OTHER_CASING, mix(casing, <uint64_t>form.case << 32))
        cdef size_t n_cuts = count_cuts(lower, length)
        cdef uint32_t tags[2 * MAX_CUT]
        self.find_relatives(lower, length, n_cuts, tags)
        for cut in range(1, n_cuts + 1):
            stem, tail = tags[2 * cut - 2], tags[2 * cut - 1]
            if stem and not has_stem:
                self.add(LONGEST_STEM, mix(stem, <uint64_t>form.case << 32))
                has_stem = True
            if stem:
                self.add(STEM, mix(stem, (cut + 8 * form.case + 32 * length * wide) << 32))
                self.add(STEM_AND_SUFFIX, mix(stem, hash_text(lower + length - cut, cut)))
            if tail:
                self.add(TAIL, mix(tail, (cut + 8 * form.case + 32 * length * wide) << 32))
            if wide and stem:
                tail = self.tag_of(lower + length - cut, cut)
                self.add(STEM_AND_TAIL, mix(mix(stem, cut << 32), tail))
        cut = last_part(lower, length)
        if cut:
            self.add(LAST_PART, self.tag_of(lower + cut, length - cut))

    cdef void find_relatives(
        self, const uint32_t* lower, size_t length, size_t n_cuts, uint32_t* tags
    ) noexcept nogil:
        """Write `tag_of` the stem and of the tail for each cut. Their waits for memory overlap."""
        cdef uint64_t codes[2 * MAX_CUT]
        cdef const Row* rows[2 * MAX_CUT]
        cdef size_t i, cut
        for cut in range(1, n_cuts + 1):
            hash_two(lower, lower + cut, length - cut, codes + 2 * cut - 2)
            fetch_symbol(self.symbols, codes[2 * cut - 2])
            fetch_symbol(self.symbols, codes[2 * cut - 1])
        for i in range(2 * n_cuts):
            tags[i] = symbol_of(self.symbols, codes[i])
            prefetch(home(self.caseless, Key(tags[i], 0, 0, 0)))
        for i in range(2 * n_cuts):
            rows[i] = find1(self.caseless, tags[i])
            prefetch(rows[i])
        for i in range(2 * n_cuts):
            tags[i] = self.commonest_tag(rows[i], NULL)

    cdef uint32_t tag_of(self, const uint32_t* text, size_t length) noexcept nogil:
        """Return the code of a lower-cased string's commonest tag, or 0 if it is no known word."""
        cdef uint32_t symbol = self.symbols.find(text, length)
        return 0 if symbol == ABSENT else self.commonest_tag(find1(self.caseless, symbol), NULL)

    cdef uint32_t commonest_tag(self, const Row* row, const Row* without) noexcept nogil:
        """Return the code of the row's commonest tag, or 0 if there is none.

        The counts in `without`, which may be NULL, are subtracted first.
        """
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

    cdef int add_hints(self, const WordType* form) except -1 nogil:
        """Append the hints of the word, of its lower case and of its stems."""
        cdef size_t cut, length = form.length
        cdef const uint32_t* lower = lower_of(form)
        cdef uint32_t stems[MAX_CUT + 1]
        cdef size_t n_cuts = 0
        stems[0] = form.spellings[<int>LOWER]
        if length:
            n_cuts = min(length - min(length, <size_t>(1 if is_wide(lower[0]) else 3)), MAX_CUT)
        for cut in range(n_cuts + 1):
            stems[cut] = self.symbols.find(lower, length - cut) if cut else stems[0]
            prefetch(home(self.hints, Key(stems[cut], 0, 0, 0)))
        cdef bint found = self.add_hints_of(form.spellings[<int>WORD], 1 + (form.case > 0))
        if stems[0] != form.spellings[<int>WORD]:
            found |= self.add_hints_of(stems[0], 3)
        for cut in range(1, n_cuts + 1):
            found |= self.add_hints_of(stems[cut], hash_text(lower + length - cut, cut))
        self.make_room(1)
        if not found:
            self.add(NO_HINT, form.case)
        return 0

    cdef bint add_hints_of(self, uint32_t word, uint64_t relation) except -1 nogil:
        """Append a symbol's hints, marked with its relation to the word. Return if it has any."""
        cdef const Row* row = find1(self.hints, word)
        if not row.size:
            return False
        cdef size_t i, first = self.make_room(row.size)
        for i in range(row.size):
            self.add(HINT, mix(relation << 32, self.hash_of_hint(cell_at(row, i).outcome)))
        self.scale(first, HINT_WEIGHT)
        return True

    cdef inline uint64_t hash_of_hint(self, uint32_t symbol) noexcept nogil:
        cdef size_t place = symbol % N_CACHED_HINTS
        if self.cached_hints[place] != symbol:
            self.cached_hints[place], self.hint_hashes[place] = symbol, self.symbols.hash_of(symbol)
        return self.hint_hashes[place]

    cdef int add_entries(self, const WordType* form) except -1 nogil:
        """Append what the lexicons list for the word."""
        cdef const Row* rows[2]
        cdef size_t table, i, size = find_entries(
            self.entries, self.symbols, hash_text(lower_of(form), form.length), rows
        )
        if not 0 < size <= MAX_ENTRIES:
            return 0
        cdef size_t first = self.make_room(size * (N_LEMMA_ENDINGS + 3))
        for table in range(2):
            for i in range(rows[table].size):
                self.add_entry(form, cell_at(rows[table], i).outcome)
        self.scale(first, 1)
        return 0

    cdef void add_entry(self, const WordType* form, uint32_t symbol) noexcept nogil:
        """Append an entry's tags, its edit, and its lemma with that lemma's endings.

        Its text has nine fields between tabs: three of tags, and last the suffixes that the word
        loses and gains.
        """
        cdef const uint32_t* text = self.symbols.text + self.symbols.starts[symbol]
        cdef size_t i, n_tabs = 0
        cdef size_t size = self.symbols.starts[symbol + 1] - self.symbols.starts[symbol]
        cdef size_t tabs[8]
        for i in range(size):
            if text[i] == 9 and n_tabs < 8:
                tabs[n_tabs], n_tabs = i, n_tabs + 1
        if n_tabs < 8:
            return  # from a damaged file
        cdef size_t gained = size - tabs[7] - 1
        cdef size_t stem = form.length - min(<size_t>form.length, tabs[7] - tabs[6] - 1)
        cdef uint64_t code = hash_text(text, tabs[0])
        self.add(LISTED_TAGS, hash_text(text, tabs[2]))
        self.add(LISTED_EDIT, hash_text(text + tabs[2], size - tabs[2]))
        for i in range(1, gained + stem + 1):
            code = mix(code, text[size - i] if i <= gained else lower_of(form)[stem + gained - i])
            if i <= N_LEMMA_ENDINGS or i == gained + stem:
                self.add(LISTED_LEMMA, code)

    cdef int add_neighbours(self, const WordType* form) except -1 nogil:
        """Append the word's neighbouring words and tags, and its casings, in raw text."""
        cdef uint32_t word = form.spellings[<int>WORD], lower = form.spellings[<int>LOWER]
        cdef double reliability = self.raw_reliability(form)
        cdef size_t table, i, first
        cdef uint64_t outcome
        cdef const Row* row
        cdef Cell cell
        for table in range(<int>CASINGS + 1):
            row = find1(self.raw_tables[table], lower if table == CASINGS else word)
            first = self.make_room(row.size)
            for i in range(row.size):
                cell = cell_at(row, i)
                if table == TAGS_BEFORE or table == TAGS_AFTER:
                    outcome = self.tag_codes[cell.outcome]
                else:
                    outcome = self.symbols.hash_of(cell.outcome)
                self.add(RAW + table, mix(outcome, form.case if table == CASINGS else 0))
                self.items[first + i].value = quick_log(1 + cell.count / <double>UNIT)
            self.scale(first, 1 if table == CASINGS else reliability)
        return 0

    cdef int add_endings(self, const WordType* form) except -1 nogil:
        """Append the other endings that its stems take in raw text, such as -s beside -ed."""
        cdef size_t cut, i, first, length = form.length
        cdef const uint32_t* lower = lower_of(form)
        cdef uint64_t own, other
        cdef const Row* row
        for cut in range(self.longest_ending + 1):
            if length == 0 or length < cut + (1 if is_wide(lower[0]) else 3):
                break
            row = find1(self.raw_tables[<int>ENDINGS], self.symbols.find(lower, length - cut))
            own = hash_text(lower + length - cut, cut) % self.n_ending_codes
            first = self.make_room(row.size)
            for i in range(row.size if row.size <= MAX_ENDINGS else 0):
                other = cell_at(row, i).outcome
                if other != own:
                    self.add(RAW + <int>ENDINGS, own << 32 | other)
            self.scale(first, 1)
        return 0

    cdef Py_ssize_t make_room(self, size_t extra) except -1 nogil:
        """Make room for `extra` more features, and return the index of the next one."""
        self.items = <Feature*>grow(self.items, (self.size + extra) * sizeof(Feature))
        return self.size

    cdef void scale(self, size_t first, double reliability) noexcept nogil:
        """Normalise the features from `first` on, and multiply them by `reliability`.

        They are sorted by code first, so that no sum depends on the order of ids.
        """
        cdef double norm = 1
        cdef size_t i
        sort_features(self.items + first, self.size - first)
        for i in range(first, self.size):
            norm += self.items[i].value * self.items[i].value
        for i in range(first, self.size):
            self.items[i].value *= RAW_VECTOR_LENGTH * reliability / sqrt(norm)

    def of_words(self, EncodedBatch batch, bint with_raw_features):
        """Return the feature codes and values of one sentence's words, and each word's end."""
        cdef EncodedSentence sentence = batch.sentence(0)
        cdef int64_t[::1] ends = np.empty(sentence.length, np.int64)
        cdef size_t i, size = 0
        found = bytearray()
        for i in range(sentence.length):
            self.extract(word_at(line_of(sentence, i)))
            if with_raw_features:
                self.add_raw_features(word_at(line_of(sentence, i)))
            found += (<char*>self.items)[:self.size * sizeof(Feature)]
            size += self.size
            ends[i] = size
        pairs = np.frombuffer(found, [("code", np.uint32), ("value", np.float32)])
        return pairs["code"].copy(), pairs["value"].copy(), ends.base
