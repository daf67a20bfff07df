"""Decides where the sentences of a batch of words end, by equations 34 and 38 of docs/models.md.

Call `read`, tag the windows that it returns, call `weigh` with them, and then `choose`.
"""

cimport cython
from libc.math cimport INFINITY, fabs, log1p
from libc.stdint cimport int64_t

from spacy_hmmtag.core.kernels cimport Chunk, Chunks, EncodedBatch, EncodedSentence
from spacy_hmmtag.util.memory cimport data_of, grow, release

import numpy as np

from spacy_hmmtag.core.bulk.batch import Batch
from spacy_hmmtag.core.limits import MAX_FOUND_SENTENCE
from spacy_hmmtag.core.text.weights import WEIGHTS
from spacy_hmmtag.stages.sentences.habits import BARE, MARKED, WEAK, habits_of

# A gap's weights depend on the language's marking, on its own mark, and on whether counts of
# running text apply to it.
END_WEIGHTS = [
    *(
        f"{MARKED} ends {place}{text}"
        for text in ("", ", in text")
        for place in ("elsewhere", "at stops")
    ),
    *(f"{WEAK} ends{text}" for text in ("", ", in text")),
    f"{BARE} ends",
]


cdef struct WordGap:
    # The place after a word.
    float odds  # of an end, as a logarithm
    int kind  # an index of END_WEIGHTS
    bint is_doubtful, has_stop


cdef enum:
    FIRST_WEAK = 4  # among END_WEIGHTS
    FIRST_BARE = 6
    N_END_WEIGHTS = 7
    WINDOW = 4  # words that are tagged on each side of a doubtful gap
    MARKED_WINDOW = 3

cdef double DOUBT = 4.5, MARKED_DOUBT = 2  # first log odds further than this from 0 are final
cdef double FEW_SENTENCES = 30
cdef double MIN_SHARE = 0.75


@cython.final
cdef class EndFinder:
    """The gaps of one batch at a time, for one thread."""

    cdef EndModel ends
    cdef WordEnds words
    cdef Lengths lengths
    cdef double weights[N_END_WEIGHTS][N_WORD_END_TERMS]
    cdef object statistics, habits  # the second is None until it is needed
    cdef bint has_sentences
    cdef double marked_doubt
    cdef double caution  # against an end with no stop, in a model of few sentences
    cdef int first_kind  # the language's first among END_WEIGHTS
    cdef WordGap* gaps
    cdef Py_ssize_t size
    cdef list window_starts

    def __init__(self, workspace):
        self.ends, self.words = (<Stops>workspace.part(Stops)).ends, WordEnds(workspace)
        self.weights = [[WEIGHTS[each][name] for name in WORD_END_TERMS] for each in END_WEIGHTS]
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
            self.caution = log1p(FEW_SENTENCES / habits.n_sentences)
            self.has_sentences = habits.has_sentences
            self.first_kind = {MARKED: 0, WEAK: FIRST_WEAK, BARE: FIRST_BARE}[habits.marking]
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
        cdef Py_ssize_t s, w, end = 0, n_sentences = len(batch.lengths)
        cdef bint has_doubts = False
        self.size = len(words)
        self.gaps = <WordGap*>grow(self.gaps, self.size * sizeof(WordGap))
        for s in range(n_sentences):
            end += lengths[s]
            for w in range(end - lengths[s], end):
                self.gaps[w] = WordGap(-INFINITY, 0, False, False)
                if w + 1 == end and (s + 1 == n_sentences or numbers[s + 1] != numbers[s]):
                    self.gaps[w].odds = INFINITY
                    continue
                while chunk < last and (
                    chunk.text_number < numbers[s]
                    or chunk.text_number == numbers[s] and chunk.end < ends[w]
                ):
                    chunk += 1
                if chunks.size and chunk.end == ends[w] < ends[w + 1]:
                    self.gaps[w] = self.gap_after(chunk, words, w)
                    has_doubts |= self.gaps[w].is_doubtful
        return self.windows(words) if has_doubts else None

    cdef inline WordGap gap_after(self, const Chunk* chunk, list words, Py_ssize_t w) except *:
        cdef WordGap gap = WordGap(chunk.end_odds, 0, False, chunk.type.has_stop)
        if fabs(gap.odds) >= (DOUBT if chunk.is_counted else SURE):
            return gap
        self.find_habits()
        if chunk.is_counted and not self.first_kind and fabs(gap.odds) >= self.marked_doubt:
            return gap
        gap.kind = self.first_kind
        if gap.kind == FIRST_BARE and chunk.type.has_stop:  # its gold text cannot say otherwise
            return gap
        if gap.kind != FIRST_BARE:
            gap.kind += chunk.is_counted if gap.kind else 2 * chunk.is_counted + chunk.type.has_stop
        if chunk.is_counted or not self.has_sentences:
            gap.is_doubtful = self.has_sentences
            return gap
        cdef double odds = self.words.quick_odds(words[w], words[w + 1])
        if gap.has_stop:
            gap.is_doubtful = self.first_kind or odds < MARKED_DOUBT
        else:
            gap.is_doubtful = odds > -DOUBT
        return gap

    cdef windows(self, list words):
        """Return the stretches around each doubtful gap. None crosses a sure end."""
        cdef list forms = [], lengths = []
        cdef Py_ssize_t w, first = 0, end = 0, sentence = 0
        cdef Py_ssize_t reach = WINDOW if self.first_kind else MARKED_WINDOW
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
        """Give each doubtful gap the odds of equation 34, given the tagged windows.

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
        """Make the odds of each doubtful gap between two sure ends infinite, by equation 38."""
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
