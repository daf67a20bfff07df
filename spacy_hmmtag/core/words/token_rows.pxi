"""A host's documents as one matrix of string ids, and as the batch of words that the model reads.

It is compiled because a host calls it for every document, however short.
"""

cimport cython
from libc.stdint cimport int64_t, uint32_t, uint64_t, uint8_t
from libc.string cimport memset

from spacy_hmmtag.util.memory cimport data_of, grow, release
from spacy_hmmtag.util.strings cimport as_string

import numpy as np


cdef enum:
    SPELLING = 0  # the first three columns
    STARTS_SENTENCE = 1  # 1 if the token does, 0 if that is unknown, and anything else if not
    HAS_SPACE = 2  # after it
    MAX_RECENT_LENGTH = 32


@cython.final
cdef class RecentWords:
    """A cache of `size` words by id, and of tags' ids. An id means the same in every store."""

    cdef uint64_t* ids
    cdef list forms
    cdef dict tag_ids

    def __cinit__(self, size_t size):
        self.tag_ids = {}
        self.ids, self.forms = <uint64_t*>grow(NULL, size * sizeof(uint64_t)), [None] * size

    def __dealloc__(self):
        release(self.ids)

    cdef str form_of(self, uint64_t spelling, store):
        """Return the string with this id, or None if it is whitespace."""
        cdef size_t slot = <uint32_t>spelling % <uint32_t>len(self.forms)
        if self.forms[slot] is not None and self.ids[slot] == spelling:
            return self.forms[slot]
        cdef str form = store[spelling]
        if form.isspace():
            return None
        if len(form) <= MAX_RECENT_LENGTH:
            self.ids[slot], self.forms[slot] = spelling, form
        return form

    def tag_id(self, list stores, tag):
        """Return a tag's id, after adding the tag for good to each store that lacks it."""
        key = self.tag_ids.get(tag)
        for store in stores:
            if key is None or key not in store:
                key = self.tag_ids[tag] = store.add(tag, allow_transient=False)
        return key


cdef class TokenRows:
    """The tokens of some documents, end to end. The *words* are those that are not whitespace.

    `arrays` has a matrix for each document, with a row for each token and a column for each of
    `attrs`. `stores` has each document's mapping from ids to strings, and `recent` may keep them
    for the next call.
    """

    cdef readonly object values  # the joined matrix
    cdef readonly list doc_lengths
    cdef bytearray place_memory, open_memory  # quicker to make than arrays, which few calls need
    cdef list attrs, forms
    cdef uint64_t* rows
    cdef int64_t* places
    cdef uint8_t* opens
    cdef size_t n_tokens, width
    cdef void* scratch

    def __init__(self, list arrays, list stores, list attrs, RecentWords recent=None):
        self.values = arrays[0] if len(arrays) == 1 else np.concatenate(arrays)
        self.doc_lengths = [len(array) for array in arrays]
        self.attrs, self.width, self.n_tokens = attrs, len(attrs), len(self.values)
        self.place_memory = bytearray(self.n_tokens * sizeof(int64_t))
        self.open_memory = bytearray(self.n_tokens)
        self.rows, self.places = <uint64_t*>data_of(self.values), <int64_t*><char*>self.place_memory
        self.opens = <uint8_t*><char*>self.open_memory
        self.read(stores, RecentWords(self.n_tokens + 1) if recent is None else recent)

    def __dealloc__(self):
        release(self.scratch)

    @property
    def words(self):
        """Their places among the tokens."""
        return np.frombuffer(self.place_memory, np.int64, len(self.forms))

    @property
    def opens_sentence(self):
        """A flag for each token, which the caller may change."""
        return np.frombuffer(self.open_memory, np.bool_)

    cdef void* zeros(self, size_t size) except NULL:
        """Return that many bytes of zeros, which are valid until the next call."""
        self.scratch = grow(self.scratch, size)
        return memset(self.scratch, 0, size)

    cdef int read(self, list stores, RecentWords recent) except -1:
        """Fill `forms`, `places` and `opens`."""
        cdef size_t number, token, length, first = 0
        cdef const uint64_t* row
        self.forms = []
        for number in range(len(stores)):
            store, length = stores[number], self.doc_lengths[number]
            for token in range(first, first + length):
                row = self.rows + token * self.width
                self.opens[token] = token == first or row[<int>STARTS_SENTENCE] == 1
                form = recent.form_of(row[<int>SPELLING], store)
                if form is not None:
                    self.places[len(self.forms)] = token
                    self.forms.append(form)
            first += length
        return 0

    def __len__(self):
        return self.n_tokens

    def __getitem__(self, attr):
        """Return a view of one column."""
        return self.values[:, self.attrs.index(attr)]

    def has(self, attr):
        """Return whether any token has a value in this column."""
        cdef size_t token, column = self.attrs.index(attr)
        for token in range(self.n_tokens):
            if self.rows[token * self.width + column]:
                return True
        return False

    def sentences(self):
        """Return the words, and their sentences' lengths. One of only whitespace is left out."""
        cdef list lengths = []
        cdef size_t token, word = 0, first = 0, n_words = len(self.forms)
        for token in range(1, self.n_tokens + 1):
            word += word < n_words and self.places[word] < token
            if word > first and (token == self.n_tokens or self.opens[token]):
                lengths.append(word - first)
                first = word
        return self.forms, np.array(lengths, np.int64)

    def unsplit_docs(self):
        """Return the documents that could have more than the one sentence that they mark.

        The result is as from `sentences`, with a sentence for each, and then those words' places
        among the tokens. It is None if there are none.
        """
        cdef list forms = [], lengths = [], places = []
        cdef size_t token, length, first_word, word = 0, first = 0, n_words = len(self.forms)
        cdef bint is_split, is_open
        for length in self.doc_lengths:
            is_split = is_open = False
            for token in range(first + 1, first + length):
                is_split |= self.opens[token]
                is_open |= self.rows[token * self.width + STARTS_SENTENCE] == 0
            first, first_word = first + length, word
            while word < n_words and self.places[word] < first:
                word += 1
            if is_open and not is_split and word > first_word:
                forms += self.forms[first_word:word]
                lengths.append(word - first_word)
                places.append(slice(first_word, word))
        if not forms:
            return None
        runs = forms, np.array(lengths, np.int64)
        if len(forms) == n_words:
            return runs, self.words
        return runs, np.concatenate([self.words[span] for span in places])

    def open_sentences(self, places, run_lengths, list lengths):
        """Divide runs of words, at these `places` among the tokens, into sentences.

        A token that is marked as not starting one is left alone.
        """
        cdef Py_ssize_t length, word = 0, run_end = 0
        cdef size_t token
        runs = iter(run_lengths.tolist())
        for length in lengths:
            if word == run_end:
                run_end += next(runs)
            else:
                token = places[word]
                if token < self.n_tokens and not self.rows[token * self.width + STARTS_SENTENCE]:
                    self.opens[token] = True
            word += length

    def lay_out(self, list forms, lengths, places):
        """Return the fields of a `Spacing` in which each run of words is a text of its own.

        The runs have these `lengths`, and `places` has the words' places among the tokens.
        """
        cdef Py_ssize_t i, length, at, first = 0, size = len(forms)
        if not len(places) == size == sum(lengths.tolist()):
            raise ValueError("The runs need one place for each word.")
        arrays = np.empty(size, np.int64), np.empty(size, np.int64)
        cdef int64_t* starts = <int64_t*>data_of(arrays[0])
        cdef int64_t* ends = <int64_t*>data_of(arrays[1])
        cdef const int64_t* tokens = <int64_t*>data_of(places)
        cdef list texts = []
        for length in lengths.tolist():
            at = 0
            for i in range(first, first + length):
                if i > first and (  # a token of whitespace may lie between
                    self.rows[tokens[i - 1] * self.width + HAS_SPACE]
                    or tokens[i] > tokens[i - 1] + 1
                ):
                    self.scratch, at = write_text(" ", <uint32_t*>self.scratch, at), at + 1
                self.scratch = write_text(<str>forms[i], <uint32_t*>self.scratch, at)
                starts[i], ends[i] = at, at + len(<str>forms[i])
                at = ends[i]
            texts.append(as_string(<uint32_t*>self.scratch, at))
            first += length
        return texts, np.arange(len(texts), dtype=np.int64), arrays[0], arrays[1]

    def write(self, attr, choices, names, id_of, space, bint keep):
        """Give word i the value `names[choices[i]]`, or `names[i]` if `choices` is None.

        `id_of` turns a value into its id. An id of 0 changes nothing, and with `keep`, a token that
        has a value keeps it. Whitespace gets the value `space`, or if that is None, its spelling.
        """
        cdef size_t token, choice, word = 0, column = self.attrs.index(attr)
        cdef size_t n_words = len(self.forms)
        cdef const uint32_t* chosen = NULL if choices is None else <uint32_t*>data_of(choices)
        cdef uint64_t* ids = <uint64_t*>self.zeros(len(names) * sizeof(uint64_t))
        cdef uint64_t* row
        cdef uint64_t value
        for token in range(self.n_tokens):
            row = self.rows + token * self.width
            if word < n_words and self.places[word] == token:
                choice = word if chosen == NULL else chosen[word]
                if not ids[choice]:
                    ids[choice] = id_of(names[choice])
                value, word = ids[choice], word + 1
            else:
                value = row[<int>SPELLING] if space is None else id_of(space)
            if value and not (keep and row[column]):
                row[column] = value
