"""The word store: all that is known about each distinct string, for every stage and thread.

A string has one record, with its spellings and a *slot* of facts for each kind that the stages
keep. Threads find and check records under the GIL. After that they read and add facts without it.

A correction leaves a fact in place, unless it changes the counts of that word or of a *relative*:
a stem, a tail or a last part. A fact that depends on anything else must be added as *fleeting*,
which lasts until the next correction, or its stage must `drop` the slot when that changes.
"""

cimport cython
from cpython.pythread cimport (
    WAIT_LOCK,
    PyThread_acquire_lock,
    PyThread_allocate_lock,
    PyThread_free_lock,
    PyThread_release_lock,
)
from libc.stdint cimport uint32_t, uint64_t
from libc.stdlib cimport calloc, free, malloc
from libc.string cimport memset

from spacy_hmmtag.util.hashing cimport hash_text, hash_two
from spacy_hmmtag.util.memory cimport prefetch
from spacy_hmmtag.util.strings cimport (
    Text,
    as_string,
    as_text,
    character_at,
    exact,
    lower_case,
    size_of,
)

from spacy_hmmtag.core.limits import MAX_WORD_LENGTH
from spacy_hmmtag.core.words import folding


cdef enum:
    GROUP = 32  # words that are prefetched together
    FIRST_BLOCK_BYTES = 1 << 11
    MAX_BLOCK_BYTES = 1 << 16
    N_TOUCHED = 1 << 14  # strings that hash alike are touched together

cdef Py_ssize_t MAX_LENGTH = MAX_WORD_LENGTH


cdef inline str checked_word(word):
    is_usual = type(word) is str and len(<str>word) <= MAX_LENGTH
    return <str>word if is_usual else checked_unusual_word(word)


cdef str checked_unusual_word(word):
    if not isinstance(word, str):
        raise TypeError(
            f"A word must be a string, not {word!r:.60}. A sentence to tag looks like "
            "['dogs', 'bark'], and one to learn like [('dogs', 'NNS'), ('bark', 'VBP')]."
        )
    cdef str string = exact(word)
    if len(string) > MAX_LENGTH:
        raise ValueError(
            f"The word {string[:20]!r}... has {len(string):,} characters and the limit is "
            f"{MAX_LENGTH:,}. Split the text into words first."
        )
    return string


cdef inline bint has_all_spellings(const WordType* word) noexcept:
    """Return whether no correction can change the word's spellings, as one only adds symbols."""
    cdef size_t i
    for i in range(<int>N_SPELLINGS):
        if word.spellings[i] == ABSENT:
            return False
    return not word.may_be_respelled


cdef inline size_t place_of(uint64_t code, size_t mask) noexcept:
    return (code ^ code >> 29) * 0x9E3779B97F4A7C15ULL >> 32 & mask


cdef inline bint is_slice(Text word, Text text, Py_ssize_t start, Py_ssize_t end) noexcept:
    """Return whether the word is `text[start:end]`."""
    cdef Py_ssize_t i
    if word.length != end - start:
        return False
    for i in range(0 if word.data == text.data and not start else word.length):
        if character_at(word, i) != character_at(text, start + i):
            return False
    return True


@cython.final
cdef class WordStore:
    """The records of one model's word types. `slots` names the kinds of fact that it keeps.

    With `add`, new spellings are added to `symbols`, as counting needs. Without it they are ABSENT.
    A `Spelling` is applied to each word first.
    `respell`, if it is set, turns a folded mark or Han word that is not in the table `lexicon` into
    the one to score in its place.
    """

    def __cinit__(
        self, Symbols symbols, *, bint fold, spelling=None, bint add=False, slots=(), lexicon=None
    ):
        self.spelling, self.has_mapping = spelling, spelling is not None and bool(spelling.mapping)
        self.symbols, self.folds, self.adds_symbols, self.lexicon = symbols, fold, add, lexicon
        self.slots, self.kept, self.version = list(slots), [], 1
        self.record_bytes = sizeof(WordType) + (max(len(self.slots), 1) - 1) * sizeof(Fact*)
        self.dropped_at = <uint32_t*>calloc(len(self.slots) + 1, sizeof(uint32_t))
        self.memory_lock = PyThread_allocate_lock()
        if self.dropped_at == NULL or self.memory_lock == NULL:
            raise MemoryError()
        self.resize(64)

    def __dealloc__(self):
        cdef void* block
        while self.block:
            block, self.block = self.block, (<void**>self.block)[0]
            free(block)
        free(self.index)
        free(self.dropped_at)
        free(self.touched_at)
        if self.memory_lock:
            PyThread_free_lock(self.memory_lock)

    def __len__(self):
        return self.size

    def slot(self, str name):
        """Return the number of the slot with this name."""
        return self.slots.index(name)

    def count_facts(self, str name, str string):
        """Return how many facts about the string still hold in this slot."""
        cdef const Fact* fact = first_fact(self.find_word(string), self.slot(name))
        cdef size_t size = 0
        while fact:
            fact, size = fact.next, size + 1
        return size

    # Following the model's changes. No other thread may be using the store.

    def drop(self, str name):
        """Forget every word's facts in this slot."""
        self.version += 1
        self.dropped_at[<size_t>self.slot(name)] = self.version

    def touch(self, Symbols changed):
        """Note a correction, which has added counts for these strings and no others."""
        cdef uint32_t symbol
        if self.touched_at == NULL:
            self.touched_at = <uint32_t*>calloc(N_TOUCHED, sizeof(uint32_t))
            if self.touched_at == NULL:
                raise MemoryError()
        self.version += 1
        for symbol in range(1, changed.size):
            self.touched_at[changed.hash_of(symbol) % N_TOUCHED] = self.version

    cdef void check(self, WordType* word) noexcept:
        """Take out the word's facts that a change since its last use has made stale."""
        cdef bint is_touched = self.is_touched(word)
        cdef Fact** link
        cdef Py_ssize_t slot
        for slot in range(len(self.slots)):
            link = &word.facts[0] + slot
            if is_touched or self.dropped_at[slot] > word.version:
                link[0] = NULL
            while link[0]:
                if link[0].key & 1:
                    link[0] = link[0].next
                else:
                    link = &link[0].next
        word.usual = word.capitalised = NULL
        if word.described == word.version and has_all_spellings(word):
            word.described = self.version
        word.version = self.version

    cdef bint is_touched(self, const WordType* word) noexcept:
        """Return whether a correction since its last use may have had the word, or a relative."""
        if self.touched_at == NULL or word.text == NULL:
            return False
        cdef const uint32_t* lower = lower_of(word)
        cdef size_t cut = last_part(lower, word.length), length = word.length
        cdef uint32_t latest = self.touched_at[hash_text(lower, length) % N_TOUCHED]
        latest = max(latest, self.touched_at[hash_text(lower + cut, length - cut) % N_TOUCHED])
        for cut in range(1, count_cuts(lower, length) + 1):
            latest = max(
                latest,
                self.touched_at[hash_text(lower, length - cut) % N_TOUCHED],
                self.touched_at[hash_text(lower + cut, length - cut) % N_TOUCHED],
                self.touched_at[hash_text(lower + length - cut, cut) % N_TOUCHED]
                * is_wide(lower[length - 1]),
            )
        return latest > word.version

    # Memory, which is freed only with the store.

    cdef int refill(self, Arena* arena, size_t size) except -1 nogil:
        """Give the arena a new block, with room for `size` bytes."""
        arena.size = min(2 * arena.size + FIRST_BLOCK_BYTES, <size_t>MAX_BLOCK_BYTES)
        size = max(size, arena.size)
        cdef void** block = <void**>malloc(size + sizeof(void*))
        if block == NULL:
            with gil:
                raise MemoryError()
        PyThread_acquire_lock(self.memory_lock, WAIT_LOCK)
        block[0], self.block, self.allocated_bytes = self.block, block, self.allocated_bytes + size
        PyThread_release_lock(self.memory_lock)
        arena.next, arena.left = <char*>(block + 1), size
        return 0

    cdef void* allocate(self, size_t size) except NULL:
        """Do what `take` does, for a thread that holds the GIL."""
        return take(self, &self.arena, size)

    cdef PyObject* keep(self, value, size_t size) except NULL:
        """Keep an object of about this size alive as long as the store, and return its address."""
        self.kept.append(value)
        self.kept_bytes += size
        return <PyObject*>value

    @property
    def n_bytes(self):
        """About how much memory it takes."""
        return self.allocated_bytes + self.kept_bytes + (self.mask + 1) * sizeof(IndexEntry)

    # Finding records. No Python code runs in these, so no other thread can.

    cdef void fetch(self, const uint64_t* codes, size_t size) noexcept:
        """Prefetch what `find` will read for these codes, one step for all at a time."""
        cdef const WordType* word
        cdef size_t i
        for i in range(size):
            prefetch(self.index + (place_of(codes[i], self.mask)))
        for i in range(size):
            word = self.index[place_of(codes[i], self.mask)].word
            prefetch(word)
            prefetch(<char*>word + sizeof(WordType))

    cdef WordType* find(
        self, str text, Py_ssize_t start, Py_ssize_t end, uint64_t code
    ) except NULL:
        """Return the checked record of `text[start:end]`, whose `code_of_slice` is `code`."""
        cdef size_t place = place_of(code, self.mask)
        cdef WordType* word
        while self.index[place].word:
            word = self.index[place].word
            if self.index[place].code == code and (
                not code & 1 or is_slice(as_text(<str>word.string), as_text(text), start, end)
            ):
                return checked(self, word)
            place = (place + 1) & self.mask
        return self.add(text[start:end], code)

    cdef WordType* add(self, str string, uint64_t code) except NULL:
        """Return a new record for a string that has none."""
        if 2 * self.size > self.mask:
            self.resize(4 * (self.mask + 1))
        cdef WordType* word = <WordType*>self.allocate(self.record_bytes)
        memset(word, 0, self.record_bytes)
        word.string, word.version = self.keep(string, size_of(string)), self.version
        insert(self.index, self.mask, IndexEntry(code, word))
        self.size += 1
        return word

    cdef int resize(self, size_t capacity) except -1:
        """Rebuild the index with `capacity` entries, which must be a power of two."""
        cdef IndexEntry* index = <IndexEntry*>calloc(capacity, sizeof(IndexEntry))
        cdef size_t i
        if index == NULL:
            raise MemoryError()
        for i in range(self.mask + 1 if self.index else 0):
            if self.index[i].word:
                insert(index, capacity - 1, self.index[i])
        free(self.index)
        self.index, self.mask = index, capacity - 1
        return 0

    # Describing records as words.

    cdef int find_words(
        self, list words, Py_ssize_t first, size_t size, WordType** found
    ) except -1:
        """Write the described records of `size` words from `first` on, which is up to GROUP."""
        cdef uint64_t codes[GROUP]
        cdef WordType* stale[GROUP]
        cdef size_t i, n_stale = 0
        cdef str word
        for i in range(size):
            word = checked_word(words[first + i])
            codes[i] = code_of_slice(as_text(word), 0, len(word))
        self.fetch(codes, size)
        for i in range(size):
            word = exact(words[first + i])
            found[i] = stale[n_stale] = self.find(word, 0, len(word), codes[i])
            n_stale += found[i].described != self.version
        return self.describe(stale, n_stale) if n_stale else 0

    cdef WordType* find_word(self, word) except NULL:
        """Do what `find_words` does, for one word."""
        cdef WordType* found
        self.find_words([word], 0, 1, &found)
        return found

    cdef int describe(self, WordType** words, size_t size) except -1:
        """Bring the spellings of up to GROUP words up to date."""
        cdef uint64_t codes[2 * GROUP]  # of each word, and of its lower case
        cdef uint32_t shape[MAX_SHAPE]
        cdef WordType* word
        cdef const uint32_t* ending
        cdef size_t i, length, shape_size, suffix
        for i in range(size):
            if words[i].text == NULL or words[i].may_be_respelled:
                self.spell(words[i])
        for i in range(size):
            hash_two(words[i].text, lower_of(words[i]), words[i].length, codes + 2 * i)
            fetch_symbol(self.symbols, codes[2 * i])
            fetch_symbol(self.symbols, codes[2 * i + 1])
        for i in range(size):
            word, length = words[i], words[i].length
            if word.described == self.version:  # by another thread, while `spell` ran Python
                continue
            word.spellings[0] = word.spellings[1] = self.symbol(word.text, length, codes[2 * i])
            if codes[2 * i] != codes[2 * i + 1]:
                word.spellings[1] = self.symbol(lower_of(word), length, codes[2 * i + 1])
            suffix = length and (1 if is_wide(word.text[length - 1]) else min(length, <size_t>2))
            ending = lower_of(word) + length - suffix
            word.spellings[2] = self.symbol(ending, suffix, hash_text(ending, suffix))
            shape_size = write_shape(word.text, length, shape)
            word.shape_hash = hash_text(shape, shape_size)
            word.spellings[3] = self.symbol(shape, shape_size, word.shape_hash)
            word.case, word.starts_small = UNCAPITALISED, length and shape[0] == c"x"
            if length and shape[0] == c"X":
                word.case = ALL_CAPITALS if length > 1 and shape[1] == c"X" else CAPITALISED
            word.described = self.version
        return 0

    cdef str as_read(self, str word):
        """Return the word in its `Spelling`, unless it was counted before that applied."""
        if self.spelling is None or not (self.has_mapping or may_need_folding(as_text(word))):
            return word
        cdef str read = self.spelling(word)
        if read != word and self.lexicon is not None:
            if find1(&self.lexicon.store, self.symbols.of_string(folding.compose(word))).size:
                return word
        return read

    cdef int spell(self, WordType* word) except -1:
        """Set the text by which the word is counted or scored. Facts about another are dropped."""
        cdef str folded = self.as_read(<str>word.string)
        if may_need_folding(as_text(folded)):
            folded = (folding.fold if self.folds else folding.compose)(folded)
        cdef bint may_be_respelled = self.respell is not None and is_mark_or_wide(as_text(folded))
        if may_be_respelled:
            if not find1(&self.lexicon.store, self.symbols.of_string(folded)).size:
                folded = self.respell(folded)
        if word.text != NULL and as_string(word.text, word.length) == folded:
            return 0
        cdef size_t i, length = len(folded)
        cdef uint32_t* text = <uint32_t*>self.allocate(2 * length * sizeof(uint32_t) + 1)
        cdef Text source = as_text(folded)
        for i in range(length):
            text[i] = character_at(source, i)
            text[length + i] = lower_case(text[i])
        if word.text:
            memset(word.facts, 0, len(self.slots) * sizeof(Fact*))
        word.text, word.length, word.may_be_respelled = text, length, may_be_respelled
        return 0

    cdef uint32_t symbol(self, const uint32_t* text, size_t length, uint64_t code) except 0:
        if self.adds_symbols:
            return self.symbols.add_hashed(text, length, code)
        return symbol_of(self.symbols, code)


cdef inline void insert(IndexEntry* index, size_t mask, IndexEntry entry) noexcept:
    cdef size_t place = place_of(entry.code, mask)
    while index[place].word:
        place = (place + 1) & mask
    index[place] = entry
