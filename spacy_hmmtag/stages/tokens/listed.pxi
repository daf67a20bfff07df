"""Finds the runs of tokens that together spell a word of the user's dictionary.

In the lattice of equation 27 of docs/models.md, a listed word is an arc that is weighed against
the words that it overlaps. This makes it beat its own parts, whoever has cut them.
"""

from libc.stdint cimport int64_t, uint32_t, uint8_t

from spacy_hmmtag.core.kernels cimport Store, Symbols, find1, find2, store_of, write_text
from spacy_hmmtag.util.memory cimport data_of, grow, release
from spacy_hmmtag.util.strings cimport lower_case

from spacy_hmmtag.core.counts import schema
from spacy_hmmtag.core.words.folding import NARROW, compose


cdef enum:
    MAX_TOKENS = 10  # in one listed word
    MAX_LISTED_LENGTH = 100


cdef class ListedWords:
    """Looks tokens up in the dictionary, for one thread."""

    cdef object counts
    cdef Symbols symbols
    cdef Store* listed
    cdef Store* whole
    cdef Store* gold
    cdef Store* pairs
    cdef bint folds
    cdef uint32_t* text  # the sentence's tokens, with a space wherever there was whitespace
    cdef uint32_t* lower  # the same in lower case
    cdef size_t* starts
    cdef size_t* ends
    # Whether some listed word has this length and last letter, which rules out most runs at once.
    cdef uint8_t has_shape[<int>MAX_LISTED_LENGTH + 1][256]

    def __init__(self, workspace):
        counts = self.counts = workspace.counts
        self.symbols, self.folds = counts.symbols, workspace.settings.fold
        self.listed = store_of(counts, schema.DICTIONARY + schema.LEXICON)
        self.whole = store_of(counts, schema.WHOLE_WORDS)
        self.gold = store_of(counts, schema.CASELESS)
        self.pairs = store_of(counts, schema.WORD_PAIR)
        for name in (schema.DICTIONARY + schema.LEXICON, schema.WHOLE_WORDS):
            self.note_shapes(counts.cells(name).fields)

    cdef void note_shapes(self, const uint32_t[:, :] fields) noexcept:
        cdef size_t i, end, length
        for i in range(fields.shape[0]):
            end = self.symbols.starts[fields[i, 0] + 1]
            length = end - self.symbols.starts[fields[i, 0]]
            if 0 < length <= MAX_LISTED_LENGTH:
                self.has_shape[length][lower_case(self.symbols.text[end - 1]) & 255] = True

    def follow(self, workspace, update):
        return True

    def __dealloc__(self):
        release(self.text)
        release(self.lower)
        release(self.starts)
        release(self.ends)

    def find(self, batch):
        """Return the first token and the end of each run, the longest from the left."""
        spacing = batch.checked_spacing()
        cdef list words = batch.words
        cdef const int64_t* lengths = <int64_t*>data_of(batch.lengths)
        cdef const int64_t* starts = <int64_t*>data_of(spacing.starts)
        cdef const int64_t* ends = <int64_t*>data_of(spacing.ends)
        cdef Py_ssize_t s, first, end, size, base = 0
        runs = []
        for s in range(len(batch.lengths)):
            size = lengths[s]
            self.spell(words, starts, ends, base, size)
            size -= size > 0 and words[base + size - 1] == "."  # a final full stop is no word's
            first = 0
            while first + 1 < size:
                end = min(first + MAX_TOKENS, size)
                while end > first + 1 and not self.is_kept_whole(first, end):
                    end -= 1
                if end > first + 1:
                    runs.append((base + first, base + end))
                first = end
            base += lengths[s]
        return runs

    cdef int spell(
        self, list words, const int64_t* starts, const int64_t* ends, size_t base, size_t size
    ) except -1:
        """Fill `text`, `lower`, `starts` and `ends` for the `size` words from `base` on."""
        cdef size_t i, length = 0
        cdef str word
        self.starts = <size_t*>grow(self.starts, size * sizeof(size_t))
        self.ends = <size_t*>grow(self.ends, size * sizeof(size_t))
        for i in range(size):
            word = words[base + i]
            if not word.isascii():
                word = compose(word).translate(NARROW) if self.folds else compose(word)
            if i and starts[base + i] > ends[base + i - 1]:
                self.text = write_text(" ", self.text, length)
                length += 1
            self.text = write_text(word, self.text, length)
            self.starts[i], self.ends[i] = length, length + len(word)
            length += len(word)
        self.lower = <uint32_t*>grow(self.lower, length * sizeof(uint32_t))
        for i in range(length):
            self.lower[i] = lower_case(self.text[i])
        return 0

    cdef bint is_one_word(self, str token) except -1:
        """Return whether the token is listed. With a tag, it must be new to the gold text."""
        if not (self.whole.n_rows or self.listed.n_rows):
            return False
        cdef uint32_t word = self.symbols.of_string(compose(token).translate(NARROW))
        cdef uint32_t lower = self.symbols.of_string(compose(token).translate(NARROW).lower())
        if find1(self.whole, word).size or find1(self.whole, lower).size:
            return True
        if find1(self.gold, lower).size:
            return False
        return find1(self.listed, word).size or find1(self.listed, lower).size

    cdef bint is_kept_whole(self, size_t first, size_t end) noexcept:
        """Return whether the run is listed. With a tag, gold text must not have it both ways."""
        cdef size_t length = self.ends[end - 1] - self.starts[first]
        if not 0 < length <= MAX_LISTED_LENGTH:
            return False
        if not self.has_shape[length][self.lower[self.ends[end - 1] - 1] & 255]:
            return False
        cdef uint32_t word = self.symbol(self.text, first, end)
        cdef uint32_t lower = self.symbol(self.lower, first, end)
        cdef uint32_t other = lower if self.folds else word
        if find1(self.whole, word).size or find1(self.whole, other).size:
            return True
        if not (find1(self.listed, word).size or find1(self.listed, other).size):
            return False
        return not find1(self.gold, lower).size or not find2(
            self.pairs,
            self.symbol(self.lower, first, first + 1),
            self.symbol(self.lower, first + 1, first + 2),
        ).size

    cdef uint32_t symbol(self, const uint32_t* text, size_t first, size_t end) noexcept:
        cdef size_t start = self.starts[first]
        return self.symbols.find(text + start, self.ends[end - 1] - start)
