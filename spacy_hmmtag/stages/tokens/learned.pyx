"""Splits running text into sentences and tokens, by equations 24 to 26.

The text is divided into chunks, and the chunks are grouped into sentences. Each distinct chunk is
cut into tokens once, and the result is kept.
"""

from cpython.list cimport PyList_GET_ITEM
from cpython.sequence cimport PySequence_Fast_ITEMS
from libc.stdint cimport int64_t, uint32_t

from spacy_hmmtag.stages.sentences.ends cimport EndModel
from spacy_hmmtag.stages.text.chunks cimport Chunk, Chunks
from spacy_hmmtag.stages.tokens.cuts cimport CutModel
from spacy_hmmtag.stages.tokens.joins cimport JoinModel
from spacy_hmmtag.util.memory cimport grow, prefetch, release

import numpy as np

from spacy_hmmtag.bulk.batch import Batch, Spacing
from spacy_hmmtag.limits import MAX_FOUND_SENTENCE, MAX_FOUND_TOKEN, MAX_SEGMENTED
from spacy_hmmtag.util.scripts import is_mostly_unspaced


cdef enum:
    LOOK_AHEAD = 6  # chunks


cdef struct Extent:
    int64_t start, end


cdef class TokenList:
    """A growing list of tokens, with their extents."""

    cdef list forms
    cdef Extent* extents

    def __cinit__(self):
        self.forms = []

    def __dealloc__(self):
        release(self.extents)

    cdef inline int append(self, form, int64_t start, int64_t end) except -1:
        self.extents = <Extent*>grow(self.extents, (len(self.forms) + 1) * sizeof(Extent))
        self.extents[len(self.forms)] = Extent(start, end)
        self.forms.append(form)
        return 0

    cdef tuple offsets(self):
        """Return the starts and the ends as two arrays."""
        cdef int64_t[:, ::1] out = np.empty((2, len(self.forms)), np.int64)
        cdef Py_ssize_t i
        for i in range(len(self.forms)):
            out[0, i], out[1, i] = self.extents[i].start, self.extents[i].end
        return tuple(out.base)


cdef class LearnedSplitter:
    """Splits texts as the model's gold text was split. It is valid until the counts change."""

    cdef Chunks chunks
    cdef EndModel ends
    cdef CutModel cuts
    cdef JoinModel joins
    cdef bint segments_all
    cdef TokenList known  # the tokens of the chunks cut so far, with offsets in their chunk
    # Two for each type of chunk, inside a sentence and at its end: a range of `known`, or 0 to 0.
    cdef Extent* ranges
    cdef size_t n_ranges
    cdef Py_ssize_t max_token, max_sentence

    def __init__(self, statistics):
        counts = statistics.counts
        self.chunks, self.known = Chunks(), TokenList()
        self.ends, self.cuts, self.joins = EndModel(counts), CutModel(counts), JoinModel(counts)
        self.segments_all = statistics.settings.segmentation
        self.max_token, self.max_sentence = MAX_FOUND_TOKEN, MAX_FOUND_SENTENCE

    def __dealloc__(self):
        release(self.ranges)

    @property
    def n_characters(self):
        """The total length of the chunks that it has kept."""
        return self.chunks.n_characters

    def split(self, list texts, segment, bint find_ends):
        """Return the texts' sentences and tokens as a batch, with their spacing.

        A line break always ends a sentence, and without `find_ends` nothing else does. `segment`,
        if given, turns a sentence in a script without spaces into its tokens and whitespace.
        """
        cdef TokenList tokens = TokenList()
        cdef list lengths = [], text_numbers = []
        cdef size_t end, first = 0
        cdef Py_ssize_t done = 0, length
        cdef str text
        self.chunks.scan_all(texts)
        if find_ends:
            with nogil:
                self.ends.mark_ends(self.chunks)
        for end in range(1, self.chunks.size + 1):
            if not self.chunks.items[end - 1].ends_sentence:
                continue
            number = self.chunks.items[first].text_number
            text = texts[number]
            if segment is None or not self.add_segmented(tokens, text, first, end, segment):
                self.add_sentence(tokens, first, end)
            while done < len(tokens.forms):
                length = min(len(tokens.forms) - done, self.max_sentence)
                lengths.append(length)
                text_numbers.append(number)
                done += length
            first = end
        spacing = Spacing(texts, np.array(text_numbers, np.int64), *tokens.offsets())
        return Batch(tokens.forms, np.array(lengths, np.int64), spacing=spacing)

    cdef bint add_segmented(
        self, TokenList tokens, str text, size_t first, size_t end, segment
    ) except -1:
        """Append the tokens that `segment` finds in these chunks, or return False to decline."""
        cdef Py_ssize_t start = self.chunks.items[first].start
        cdef str piece, sentence = text[start:self.chunks.items[end - 1].end]
        if not (self.segments_all or is_mostly_unspaced(sentence)):
            return False
        for offset in range(0, len(sentence), MAX_SEGMENTED):
            for piece in segment(sentence[offset:offset + MAX_SEGMENTED]):
                if not piece.isspace():
                    tokens.append(piece, start, start + len(piece))
                start += len(piece)
        return True

    cdef int add_sentence(self, TokenList tokens, size_t first, size_t end) except -1:
        """Append the tokens of the chunks from `first` up to `end`."""
        cdef Chunk chunk
        cdef Extent found, extent
        cdef size_t i, token_first = first  # the chunk in which the latest token began
        cdef Py_ssize_t j
        for i in range(first, end):
            chunk = self.chunks.items[i]
            self.fetch_ahead(i)
            found = self.tokens_of(chunk.type, i + 1 == end)
            if i > first and self.may_join(tokens, chunk) and self.joins.joins(
                self.chunks, token_first, i - 1, end
            ):
                j = len(tokens.forms) - 1
                tokens.forms[j] += " " + self.known.forms[found.start]
                tokens.extents[j].end = chunk.start + self.known.extents[found.start].end
                found.start += 1
            for j in range(found.start, found.end):
                extent, token_first = self.known.extents[j], i
                tokens.append(
                    self.known.forms[j], chunk.start + extent.start, chunk.start + extent.end
                )
        return 0

    cdef inline void fetch_ahead(self, size_t i) noexcept:
        """Prefetch what `add_sentence` will read for the chunks that follow this one."""
        cdef Extent found
        if i + 3 * LOOK_AHEAD < self.chunks.size:
            prefetch(self.ranges + 2 * self.chunks.items[i + 3 * LOOK_AHEAD].type)
            found = self.range_at(i + 2 * LOOK_AHEAD)
            prefetch(self.known.extents + found.start)
            prefetch(PySequence_Fast_ITEMS(self.known.forms) + found.start)
            found = self.range_at(i + LOOK_AHEAD)
            if found.end:
                prefetch(PyList_GET_ITEM(self.known.forms, found.start))

    cdef inline Extent range_at(self, size_t i) noexcept:
        """Return the range of `known` for the chunk at this index, or 0 to 0 if it is not cut."""
        cdef size_t slot = 2 * self.chunks.items[i].type + self.chunks.items[i].ends_sentence
        return self.ranges[slot] if slot < self.n_ranges else Extent(0, 0)

    cdef bint may_join(self, TokenList tokens, Chunk chunk) noexcept:
        """Return whether the latest token can take in the chunk's first one, across a space."""
        cdef Extent last = tokens.extents[len(tokens.forms) - 1]
        return (
            self.joins.has_joins
            and last.end < chunk.start
            and chunk.end - last.start <= self.max_token
        )

    cdef Extent tokens_of(self, uint32_t type, bint ends_sentence) except *:
        """Return the range of `known` that holds a chunk's tokens. A new chunk is cut first."""
        cdef size_t slot = 2 * type + ends_sentence
        cdef Py_ssize_t gap, start = 0
        while self.n_ranges <= slot:
            self.ranges = <Extent*>grow(self.ranges, (self.n_ranges + 1) * sizeof(Extent))
            self.ranges[self.n_ranges] = Extent(0, 0)
            self.n_ranges += 1
        if self.ranges[slot].end:
            return self.ranges[slot]
        cdef str chunk = self.chunks.spelling_of(type)
        cdef Py_ssize_t first = len(self.known.forms)
        self.cuts.open(self.chunks, type, ends_sentence)
        for gap in range(1, len(chunk) + 1):
            if gap in (len(chunk), start + self.max_token) or self.cuts.is_cut(gap):
                self.known.append(chunk[start:gap], start, gap)
                start = gap
        self.ranges[slot] = Extent(first, len(self.known.forms))
        return self.ranges[slot]
