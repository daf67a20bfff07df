"""Decides where the sentences of a batch of words end, by equations 30 and 31 of docs/models.md.

Call `read`, tag the windows that it returns, call `weigh` with them, and then `choose`.
"""

cimport cython
from libc.math cimport INFINITY, exp, fabs, log1p
from libc.stdint cimport int64_t

from spacy_hmmtag.core.kernels cimport Chunk, Chunks, EncodedBatch, EncodedSentence
from spacy_hmmtag.util.memory cimport data_of, grow, release

from itertools import product

import numpy as np

from spacy_hmmtag.core.bulk.batch import Batch
from spacy_hmmtag.core.limits import MAX_FOUND_SENTENCE
from spacy_hmmtag.core.text.weights import WEIGHTS
from spacy_hmmtag.stages.sentences.habits import BARE, MARKED, WEAK, end_weights, habits_of

GAP_KINDS = list(product((False, True), repeat=2))  # whether it is counted, and has a stop
END_WEIGHTS = sorted(
    {end_weights(marking, *kind) for marking in (MARKED, WEAK, BARE) for kind in GAP_KINDS} - {None}
)


cdef struct WordGap:
    # The place after a word.
    float odds  # of an end, as a logarithm
    int kind  # an index of END_WEIGHTS
    bint is_doubtful, has_stop


cdef enum:
    N_END_WEIGHTS = 7
    FINAL = -1  # in place of an index of END_WEIGHTS
    WINDOW = 4  # words that are tagged on each side of a doubtful gap
    MARKED_WINDOW = 3
    MIN_LONG_CHUNK = 4  # words

cdef double DOUBT = 4.5, MARKED_DOUBT = 2  # first log odds further than this from 0 are final
cdef double FEW_SENTENCES = 30  # whose first odds are too rough to be final
cdef double LONG_CHUNK = 2  # standard deviations above the sentences' mean length, in logarithms
cdef double MIN_SHARE = 0.75


@cython.final
cdef class EndFinder:
    """The gaps of one batch at a time, for one thread."""

    cdef EndModel ends
    cdef WordEnds words
    cdef Lengths lengths
    cdef double weights[N_END_WEIGHTS][N_WORD_END_TERMS]
    cdef object statistics, habits  # the second is None until it is needed
    cdef bint has_sentences, is_marked
    cdef double marked_doubt
    cdef double long_chunk  # the words from which a chunk may hold several sentences
    cdef double caution  # against an end with no stop, in a model of few sentences
    cdef int kinds[2][2]  # an index of END_WEIGHTS for each of GAP_KINDS
    cdef int unspaced_kind  # the same inside a chunk
    cdef WordGap* gaps
    cdef Py_ssize_t size
    cdef bint has_doubts
    cdef list window_starts

    def __init__(self, workspace):
        self.ends, self.words = (<Stops>workspace.part(Stops)).ends, WordEnds(workspace)
        self.weights = [[WEIGHTS[each][name] for name in WORD_END_TERMS] for each in END_WEIGHTS]
        self.unspaced_kind = END_WEIGHTS.index(end_weights(BARE, False, False))
        self.follow(workspace, None)

    def __dealloc__(self):
        release(self.gaps)

    def follow(self, workspace, update):
        self.words.follow()
        self.statistics, self.habits = workspace.statistics, None
        # Where marks are clear, words help only if their counts are from the same sentences.
        cdef double n_texts = self.ends.count_sentences()
        cdef double share = min(n_texts / (self.words.n_sentences or 1), self.words.coverage)
        self.marked_doubt = MARKED_DOUBT * (share >= MIN_SHARE or n_texts < FEW_SENTENCES)
        return True

    cdef int find_habits(self) except -1:
        if self.habits is None:
            habits = self.habits = habits_of(self.statistics)
            self.caution = log1p(WEIGHTS["few sentences"]["caution"] / habits.n_sentences)
            self.has_sentences, self.is_marked = habits.has_sentences, habits.marking == MARKED
            self.long_chunk = habits.mean_length * exp(LONG_CHUNK * habits.spread)
            for is_counted, has_stop in GAP_KINDS:
                name = end_weights(habits.marking, is_counted, has_stop)
                self.kinds[is_counted][has_stop] = END_WEIGHTS.index(name) if name else FINAL
            weights = WEIGHTS[f"{habits.marking} lengths"]
            self.lengths = Lengths(habits.mean_length, habits.spread, weights)
        return 0

    def read(self, Chunks chunks, batch):
        """Take each gap's first odds from the chunks that the batch's words were found in.

        Return the words around the doubtful gaps as a batch, or None if there are none.
        """
        cdef list words = batch.words
        cdef const int64_t* numbers = <int64_t*>data_of(batch.spacing.text_of_sentence)
        cdef const int64_t* lengths = <int64_t*>data_of(batch.lengths)
        cdef const int64_t* ends = <int64_t*>data_of(batch.spacing.ends)
        cdef const Chunk* chunk = chunks.items
        cdef const Chunk* last = chunks.items + chunks.size - 1
        cdef Py_ssize_t s, w, first = 0, end = 0, n_sentences = len(batch.lengths)
        self.size, self.has_doubts = len(words), False
        self.gaps = <WordGap*>grow(self.gaps, self.size * sizeof(WordGap))
        for s in range(n_sentences):
            end += lengths[s]
            for w in range(end - lengths[s], end):
                self.gaps[w] = WordGap(-INFINITY, 0, False, False)
                while chunk < last and (
                    chunk.text_number < numbers[s]
                    or chunk.text_number == numbers[s] and chunk.end < ends[w]
                ):
                    chunk, first = chunk + 1, w
                if w + 1 == end and (s + 1 == n_sentences or numbers[s + 1] != numbers[s]):
                    self.gaps[w].odds = INFINITY
                elif not (chunks.size and chunk.end == ends[w] < ends[w + 1]):
                    continue
                elif fabs(chunk.end_odds) < (DOUBT if chunk.is_counted else SURE):
                    self.doubt(words, w, chunk.end_odds, chunk.is_counted, chunk.type.has_stop)
                else:
                    self.gaps[w].odds = chunk.end_odds
                if w - first >= MIN_LONG_CHUNK and chunks.size and chunk.type.is_unspaced:
                    self.doubt_inside(words, ends, first, w)
        return self.windows(words) if self.has_doubts else None

    cdef int doubt(
        self, list words, Py_ssize_t w, double odds, bint is_counted, bint has_stop
    ) except -1:
        """Give the gap after word `w` its first odds, and say if words and tags may change them."""
        self.find_habits()
        cdef WordGap gap = WordGap(odds, self.kinds[is_counted][has_stop], False, has_stop)
        if gap.kind == FINAL or not self.has_sentences:
            pass
        elif is_counted:
            gap.is_doubtful = not self.is_marked or fabs(odds) < self.marked_doubt
        elif has_stop:
            gap.is_doubtful = not self.is_marked or self.words.quick_odds(words, w) < MARKED_DOUBT
        else:
            gap.is_doubtful = self.words.quick_odds(words, w) > -DOUBT
        self.gaps[w] = gap
        self.has_doubts |= gap.is_doubtful
        return 0

    cdef int doubt_inside(
        self, list words, const int64_t* ends, Py_ssize_t first, Py_ssize_t last
    ) except -1:
        """Open the gaps of a chunk without spaces, if it is too long to be one sentence."""
        cdef Py_ssize_t w
        self.find_habits()
        if not self.is_marked and last - first >= self.long_chunk:
            for w in range(first, last):
                if ends[w] < ends[w + 1]:  # and not between the words of one token
                    self.doubt(words, w, logit(PRIOR_ELSEWHERE), False, False)
                    self.gaps[w].kind = self.unspaced_kind
        return 0

    cdef windows(self, list words):
        """Return the stretches around each doubtful gap. None crosses a sure end."""
        cdef list forms = [], lengths = []
        cdef Py_ssize_t w, first = 0, end = 0, sentence = 0
        cdef Py_ssize_t reach = MARKED_WINDOW if self.is_marked else WINDOW
        self.window_starts = []
        for w in range(self.size + 1):
            if end > first and (w == self.size or w == sentence or w >= end + reach - 1):
                forms += words[first:min(end, w)]
                lengths.append(min(end, w) - first)
                self.window_starts.append(first)
                first = end = 0
            if w < self.size and self.gaps[w].is_doubtful:
                first, end = first if end else max(w + 1 - reach, sentence), w + 1 + reach
            elif w < self.size and self.gaps[w].odds > 0:
                sentence = w + 1
        return Batch(forms, np.array(lengths, np.int64))

    def weigh(self, EncodedBatch windows, list examples=None):
        """Give each doubtful gap the odds of equation 30, given the tagged windows.

        For fitting, the name of its weights, its word's index and its terms go to any `examples`.
        """
        cdef double terms[N_WORD_END_TERMS]
        cdef EncodedSentence window
        cdef WordGap* gap
        cdef size_t s, i, first
        for s in range(windows.n_sentences):
            window, first = windows.sentence(s), self.window_starts[s]
            for i in range(window.length - 1):
                gap = self.gaps + first + i
                if gap.is_doubtful:
                    self.words.write_terms(window, i, gap.odds, terms)
                    gap.odds = weighted_sum(self.weights[gap.kind], terms, N_WORD_END_TERMS)
                    gap.odds -= self.caution * (not gap.has_stop)
                    if examples is not None:
                        examples.append((END_WEIGHTS[gap.kind], first + i, terms))

    def choose(self):
        """Return a list of the sentences' lengths."""
        cdef list lengths = []
        cdef Py_ssize_t w, first = 0, longest = MAX_FOUND_SENTENCE
        cdef bint has_doubts = False
        for w in range(self.size):
            has_doubts |= self.gaps[w].is_doubtful
            if self.gaps[w].odds > 0 and not self.gaps[w].is_doubtful:
                if has_doubts:
                    self.settle(first, w + 1)
                first, has_doubts = w + 1, False
        first = 0
        for w in range(self.size):
            if self.gaps[w].odds > 0 or w + 1 - first == longest:
                lengths.append(w + 1 - first)
                first = w + 1
        return lengths

    cdef int settle(self, Py_ssize_t first, Py_ssize_t end) except -1:
        """Make the odds of each doubtful gap between two sure ends infinite, by equation 31."""
        cdef Lengths lengths = self.lengths
        cdef Py_ssize_t w
        cdef size_t i
        lengths.size = 0
        lengths.append(first, 0)
        for w in range(first, end):
            if self.gaps[w].is_doubtful:
                lengths.append(w + 1, self.gaps[w].odds)
                self.gaps[w].odds = -INFINITY
        lengths.append(end, 0)
        lengths.run()
        i = lengths.size - 1
        while i:
            self.gaps[lengths.doubts[i].place - 1].odds, i = INFINITY, lengths.doubts[i].back
        return 0
