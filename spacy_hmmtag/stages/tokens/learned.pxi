"""Cuts the chunks of running text into tokens, by equations 25 and 26 of docs/models.md.

Each distinct chunk is cut once, and the word store keeps the result.
"""

cimport cython
from cpython.ref cimport PyObject
from libc.stdint cimport int64_t

from spacy_hmmtag.core.kernels cimport (
    ATTACHES,
    Chunk,
    Chunks,
    Fact,
    WordStore,
    WordType,
    add_fact,
    code_of_slice,
    find_fact,
    first_fact,
    forget_ruled_out,
)
from spacy_hmmtag.util.memory cimport data_of, grow, prefetch, release
from spacy_hmmtag.util.strings cimport as_text

import numpy as np

from spacy_hmmtag.core.bulk.batch import Batch, Spacing
from spacy_hmmtag.core.limits import MAX_FOUND_SENTENCE, MAX_FOUND_TOKEN, MAX_SEGMENTED
from spacy_hmmtag.stages.tokens import tables
from spacy_hmmtag.util.scripts import is_mostly_unspaced


cdef enum:
    LOOK_AHEAD = 8  # chunks


cdef struct Extent:
    int64_t start, end


cdef struct ChunkTokens:
    # The strings of a chunk's tokens. Its key says whether the chunk ends a sentence.
    Fact fact
    size_t size
    PyObject* forms[1]


@cython.final
cdef class TokenList:
    """A growing list of tokens, with their extents."""

    cdef list forms
    cdef Extent* extents

    def __cinit__(self):
        self.forms = []

    def __dealloc__(self):
        release(self.extents)

    cdef inline int64_t append(self, str form, int64_t start) except -1:
        """Append the token that starts here, and return its end."""
        self.extents = <Extent*>grow(self.extents, (len(self.forms) + 1) * sizeof(Extent))
        self.extents[len(self.forms)] = Extent(start, start + len(form))
        self.forms.append(form)
        return start + len(form)

    cdef tuple offsets(self):
        """Return the starts and the ends as two arrays."""
        cdef Py_ssize_t i, size = len(self.forms)
        arrays = np.empty(size, np.int64), np.empty(size, np.int64)
        cdef int64_t* starts = <int64_t*>data_of(arrays[0])
        cdef int64_t* ends = <int64_t*>data_of(arrays[1])
        for i in range(size):
            starts[i], ends[i] = self.extents[i].start, self.extents[i].end
        return arrays


@cython.final
cdef class LearnedSplitter:
    """Finds tokens as the model's gold text had them, for one thread."""

    cdef WordStore words
    cdef size_t slot
    cdef CutModel cuts
    cdef JoinModel joins
    cdef bint segments_all, has_joins
    cdef Py_ssize_t max_token, max_sentence

    def __init__(self, workspace):
        self.words, self.slot = workspace.words, workspace.words.slot(tables.TOKEN_FACTS)
        self.cuts, self.joins = CutModel(workspace.counts), JoinModel(workspace.counts)
        self.segments_all = workspace.settings.segmentation
        self.max_token, self.max_sentence = MAX_FOUND_TOKEN, MAX_FOUND_SENTENCE
        self.follow(workspace, None)

    def follow(self, workspace, update):
        forget_ruled_out(&self.cuts.model)
        forget_ruled_out(&self.joins.model)
        self.has_joins = self.joins.has_joins
        return True

    def split(self, Chunks chunks, segment):
        """Return the sentences that the chunks mark, as a batch of tokens with their spacing.

        `segment`, if given, turns a sentence in a script without spaces into its tokens and
        whitespace.
        """
        cdef TokenList tokens = TokenList()
        cdef list lengths = [], text_numbers = []
        cdef size_t end, first = 0
        cdef Py_ssize_t done = 0, length
        for end in range(1, chunks.size + 1):
            if not chunks.items[end - 1].ends_sentence:
                continue
            if segment is None or not self.add_segmented(tokens, chunks, first, end, segment):
                self.add_sentence(tokens, chunks, first, end)
            while done < len(tokens.forms):
                length = min(len(tokens.forms) - done, self.max_sentence)
                lengths.append(length)
                text_numbers.append(chunks.items[first].text_number)
                done += length
            first = end
        spacing = Spacing(chunks.texts, np.array(text_numbers, np.int64), *tokens.offsets())
        return Batch(tokens.forms, np.array(lengths, np.int64), spacing=spacing)

    cdef bint add_segmented(
        self, TokenList tokens, Chunks chunks, size_t first, size_t end, segment
    ) except -1:
        """Append the tokens that `segment` finds in these chunks, or return False to decline."""
        cdef Py_ssize_t start = chunks.items[first].start
        cdef str text = chunks.texts[chunks.items[first].text_number]
        cdef str piece, sentence = text[start:chunks.items[end - 1].end]
        if not (self.segments_all or is_mostly_unspaced(sentence)):
            return False
        for offset in range(0, len(sentence), MAX_SEGMENTED):
            for piece in segment(sentence[offset:offset + MAX_SEGMENTED]):
                if not piece.isspace():
                    tokens.append(piece, start)
                start += len(piece)
        return True

    cdef int add_sentence(
        self, TokenList tokens, Chunks chunks, size_t first, size_t end
    ) except -1:
        """Append the tokens of the chunks from `first` up to `end`."""
        cdef const Chunk* chunk
        cdef const ChunkTokens* found
        cdef size_t i, j, token_first = first  # the chunk in which the latest token began
        cdef Py_ssize_t last, start
        cdef bint is_joined
        cdef str form
        for i in range(first, end):
            if i + 2 * LOOK_AHEAD < chunks.size:
                prefetch(&chunks.items[i + 2 * LOOK_AHEAD].word.facts[0] + self.slot)
                prefetch(first_fact(chunks.items[i + LOOK_AHEAD].word, self.slot))
            chunk = chunks.items + i
            found, start = self.tokens_of(chunks, chunk.word, i + 1 == end), chunk.start
            is_joined = i > first and self.may_join(tokens, chunk) and self.joins.joins(
                chunks, token_first, i - 1, end
            )
            if is_joined:
                last, form = len(tokens.forms) - 1, <str>found.forms[0]
                tokens.forms[last] += " " + form
                start = tokens.extents[last].end = start + len(form)
            for j in range(is_joined, found.size):
                start, token_first = tokens.append(<str>(&found.forms[0])[j], start), i
        return 0

    cdef inline bint may_join(self, TokenList tokens, const Chunk* chunk) noexcept:
        """Return whether the latest token can take in the chunk's first one, across a space."""
        cdef Extent last = tokens.extents[len(tokens.forms) - 1]
        return (
            self.has_joins and last.end < chunk.start and chunk.end - last.start <= self.max_token
        )

    cdef const ChunkTokens* tokens_of(
        self, Chunks chunks, WordType* word, bint ends_sentence
    ) except NULL:
        """Return a chunk's tokens. A new chunk is cut first."""
        cdef ChunkTokens* found = <ChunkTokens*>find_fact(word, self.slot, ends_sentence)
        if found:
            return found
        cdef str chunk = <str>word.string
        cdef Py_ssize_t i, start = 0, end
        cdef list ends = self.cut(chunks, chunk, ends_sentence)
        found = <ChunkTokens*>self.words.allocate(
            sizeof(ChunkTokens) + (len(ends) - 1) * sizeof(PyObject*)
        )
        found.size = len(ends)
        for i in range(len(ends)):
            end = ends[i]
            (&found.forms[0])[i] = self.words.find(
                chunk, start, end, code_of_slice(as_text(chunk), start, end)
            ).string
            start = end
        add_fact(word, self.slot, ends_sentence, &found.fact, False)
        return found

    cdef list cut(self, Chunks chunks, str chunk, bint ends_sentence):
        """Return where each of the chunk's tokens ends."""
        cdef list ends = []
        cdef Py_ssize_t gap, start = 0
        cdef bint is_due = False
        self.cuts.open(chunks, chunk, ends_sentence)
        for gap in range(1, len(chunk)):
            is_due = is_due or self.cuts.is_cut(gap)  # it waits for any accents of an address
            if gap == start + self.max_token or (
                is_due and not self.cuts.chunk.text[gap].flags & ATTACHES
            ):
                ends.append(gap)
                start, is_due = gap, False
        ends.append(len(chunk))
        return ends
