"""Each distinct word's folded spelling, lower case, suffix and shape, computed once."""

cimport cython
from libc.string cimport memcpy

from spacy_hmmtag.counts.symbols cimport write_text
from spacy_hmmtag.counts.table cimport find1
from spacy_hmmtag.util.hashing cimport hash_text, mix
from spacy_hmmtag.util.memory cimport grow, release
from spacy_hmmtag.util.strings cimport as_string, as_text, character_at, copy_codes

from spacy_hmmtag.counts import folding
from spacy_hmmtag.limits import MAX_WORD_LENGTH


cdef extern from "Python.h" nogil:
    # These only read Unicode's constant tables.
    uint32_t Py_UNICODE_TOLOWER(uint32_t)
    bint Py_UNICODE_ISUPPER(uint32_t)
    bint Py_UNICODE_ISLOWER(uint32_t)
    bint Py_UNICODE_ISALPHA(uint32_t)
    bint Py_UNICODE_ISALNUM(uint32_t)
    bint Py_UNICODE_ISDECIMAL(uint32_t)
    bint Py_UNICODE_ISNUMERIC(uint32_t)


cdef enum:
    MAX_SHAPE = 6
    GROUP = 32  # words whose symbols are prefetched together

cdef int LONG_NUMBER_DIGITS = folding.LONG_NUMBER_DIGITS
cdef Py_ssize_t MAX_LENGTH = MAX_WORD_LENGTH


cdef uint32_t character_class(uint32_t character) noexcept nogil:
    """Return the character's class, or the character itself if it is in none.

    The classes are X (capital), x (small letter), d (digit), n (other numeral, such as a Han one)
    and h (letter without case).
    """
    if c"a" <= character <= c"z":
        return c"x"
    if 0x4E00 <= character <= 0x9FA5:  # most Han characters
        return c"n" if Py_UNICODE_ISNUMERIC(character) else c"h"
    if Py_UNICODE_ISLOWER(character):
        return c"x"
    if Py_UNICODE_ISUPPER(character):
        return c"X"
    if Py_UNICODE_ISDECIMAL(character):
        return c"d"
    if Py_UNICODE_ISNUMERIC(character):
        return c"n"
    return c"h" if Py_UNICODE_ISALPHA(character) else character


cdef size_t write_shape(const uint32_t* text, size_t length, uint32_t* shape) noexcept nogil:
    """Write the word's shape, such as Xx, XX, d.d or hhh, and return the shape's length.

    The shape is the characters' classes with their runs cut short.
    """
    cdef size_t i, size = 0, run = 0
    cdef uint32_t kind
    for i in range(length):
        kind = character_class(text[i])
        run = run + 1 if size and kind == shape[size - 1] else 1
        if run <= (4 if is_wide(text[i]) or kind == c"d" else 2 if kind == c"X" else 1):
            size = min(size + 1, <size_t>MAX_SHAPE)
            shape[size - 1] = kind
    return size


cdef bint may_need_folding(const uint32_t* word, size_t length) noexcept nogil:
    """Return False if `folding.fold` is sure to leave the word as it is. This is a quick test."""
    cdef uint32_t character, previous = 0
    cdef int digits = 0
    for character in word[:length]:
        if character >= 0x300 and not 0x4E00 <= character <= 0x9FFF:
            return True
        if character == c"@" or previous == c"." or previous == c":":
            return True
        digits += c"0" <= character <= c"9"
        previous = character
    return digits >= LONG_NUMBER_DIGITS


cdef Text checked_word(word) except *:
    if not isinstance(word, str):
        raise TypeError(
            f"A word must be a string, not {word!r:.60}. A sentence to tag looks like "
            "['dogs', 'bark'], and one to learn like [('dogs', 'NNS'), ('bark', 'VBP')]."
        )
    cdef Text text = as_text(<str>word)
    if text.length > MAX_LENGTH:
        raise ValueError(
            f"The word {word[:20]!r}... has {len(word):,} characters and the limit is "
            f"{MAX_LENGTH:,}. Split the text into words first."
        )
    return text


cdef size_t hash_words(const Text* words, size_t size, uint64_t* codes) noexcept nogil:
    """Write the hashes of the first GROUP of the words, or of fewer, and return how many."""
    cdef size_t i
    cdef Py_ssize_t j
    for i in range(min(size, <size_t>GROUP)):
        codes[i] = hash_text(NULL, 0)
        for j in range(words[i].length):
            codes[i] = mix(codes[i], character_at(words[i], j))
    return min(size, <size_t>GROUP)


@cython.final
cdef class Forms:
    """Numbers distinct words, and keeps a `Form` for each.

    With `add`, new spellings are added to `symbols`, as counting needs. Without it they are ABSENT.
    `respell`, if given, turns a folded mark or Han word that is not in the table `lexicon` into
    the one to score in its place.
    """

    def __init__(self, Symbols symbols, *, bint fold, bint add=False, respell=None, lexicon=None):
        self.symbols, self.folds, self.adds_symbols = symbols, fold, add
        self.given, self.respell, self.lexicon = Symbols(), respell, lexicon

    def __dealloc__(self):
        release(self.words)
        release(self.codes)
        release(self.items)
        release(self.text)

    def __len__(self):
        return self.size

    cdef int number_all(self, list words, uint32_t* numbers) except -1:
        """Write each word's number. A new word's `Form` is incomplete until `describe_new`."""
        cdef size_t i, n_words = len(words)
        cdef uint64_t codes[GROUP]
        cdef Text word
        self.words = <Text*>grow(self.words, n_words * sizeof(Text))
        for i in range(n_words):
            self.words[i] = checked_word(words[i])
        with nogil:
            for i in range(n_words):
                if i % GROUP == 0:
                    self.given.fetch(codes, hash_words(self.words + i, n_words - i, codes))
                word = self.words[i]
                self.codes = <uint32_t*>grow(self.codes, word.length * sizeof(uint32_t))
                copy_codes(word, 0, word.length, self.codes)
                numbers[i] = self.given.add_hashed(self.codes, word.length, codes[i % GROUP]) - 1
        return self.add_new()

    cdef uint32_t number(self, word) except? 0:
        """Do what `number_all` does, for one word."""
        cdef uint32_t number
        self.number_all([word], &number)
        return number

    cdef int add_new(self) except -1:
        """Start a `Form` for each given word that has none."""
        cdef const size_t* span
        cdef size_t length
        while self.size + 1 < self.given.size:
            span = self.given.starts + self.size + 1
            length = self.write_folded(self.given.text + span[0], span[1] - span[0])
            self.items = <Form*>grow(self.items, (self.size + 1) * sizeof(Form))
            self.text = <uint32_t*>grow(self.text, (self.text_size + 2 * length) * sizeof(uint32_t))
            memcpy(self.text + self.text_size, self.codes, length * sizeof(uint32_t))
            self.items[self.size].start, self.items[self.size].length = self.text_size, length
            self.items[self.size].capitalised = self.items[self.size].usual = 0
            self.text_size += 2 * length
            self.size += 1
        return 0

    cdef size_t write_folded(self, const uint32_t* word, size_t length) except? 0:
        """Write the spelling to count or score the word by to `codes`, and return its length."""
        self.codes = <uint32_t*>grow(self.codes, length * sizeof(uint32_t))
        memcpy(self.codes, word, length * sizeof(uint32_t))
        if may_need_folding(word, length):
            folded = (folding.fold if self.folds else folding.compose)(as_string(word, length))
            self.codes, length = write_text(folded, self.codes, 0), len(folded)
        if self.needs_respelling(self.codes, length):
            folded = self.respell(as_string(self.codes, length))
            self.codes, length = write_text(folded, self.codes, 0), len(folded)
        return length

    cdef bint needs_respelling(self, const uint32_t* word, size_t length) noexcept:
        """Return whether the word starts with a mark or may be Han, and is not in the lexicon."""
        if self.respell is None or not length:
            return False
        if Py_UNICODE_ISALNUM(word[0]) and not (is_wide(word[0]) or is_wide(word[length - 1])):
            return False
        return not find1(&self.lexicon.store, self.symbols.find(word, length)).size

    cdef str spelling(self, uint32_t form):
        """Return a form's folded word."""
        return as_string(self.text + self.items[form].start, self.items[form].length)

    cdef int describe_new(self) except -1 nogil:
        """Complete the forms of the words that were numbered since the last call."""
        cdef uint64_t codes[GROUP]
        cdef const Form* forms
        cdef size_t i, size
        while self.n_described < self.size:
            forms, size = self.items + self.n_described, self.size - self.n_described
            size = min(size, <size_t>GROUP)
            for i in range(size):
                codes[i] = hash_text(self.text + forms[i].start, forms[i].length)
            self.symbols.fetch(codes, size)
            for _ in range(size):
                self.describe(self.items + self.n_described)
                self.n_described += 1
        return 0

    cdef int describe(self, Form* form) except -1 nogil:
        """Fill in one form's lower case, casing, shape and symbols."""
        cdef uint32_t shape[MAX_SHAPE]
        cdef size_t i, shape_size, suffix, length = form.length
        cdef uint32_t* word = self.text + form.start
        cdef uint32_t* lower = word + length
        cdef bint changed = False
        for i in range(length):
            lower[i] = word[i] if c"a" <= word[i] <= c"z" else Py_UNICODE_TOLOWER(word[i])
            changed |= lower[i] != word[i]
        shape_size = write_shape(word, length, shape)
        form.shape_hash = hash_text(shape, shape_size)
        form.case, form.starts_small = UNCAPITALISED, length and shape[0] == c"x"
        if length and shape[0] == c"X":
            form.case = ALL_CAPITALS if length > 1 and shape[1] == c"X" else CAPITALISED
        suffix = length and (1 if is_wide(word[length - 1]) else min(length, <size_t>2))
        form.spellings[0] = form.spellings[1] = self.symbol(word, length)
        if changed:
            form.spellings[1] = self.symbol(lower, length)
        form.spellings[2] = self.symbol(lower + length - suffix, suffix)
        form.spellings[3] = self.symbol(shape, shape_size)
        return 0

    cdef uint32_t symbol(self, const uint32_t* text, size_t length) except 0 nogil:
        if self.adds_symbols:
            return self.symbols.add(text, length)
        return self.symbols.find(text, length)
