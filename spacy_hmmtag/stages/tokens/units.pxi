"""Cuts the chunks of running text into *units*, at every gap that may end a word.

Equation 25 of docs/models.md gives each gap its probability. Each distinct chunk is cut
once, and the word store keeps the result.
"""

cimport cython
from cpython.ref cimport PyObject
from libc.stdint cimport int64_t
from libc.string cimport memmove

from spacy_hmmtag.core.kernels cimport (
    ATTACHES,
    LETTER,
    Character,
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
from spacy_hmmtag.core.limits import MAX_FOUND_TOKEN, MAX_SEGMENTED
from spacy_hmmtag.stages.tokens import tables
from spacy_hmmtag.stages.tokens.kinds import FLOORS, spaced_kind
from spacy_hmmtag.util.scripts import is_mostly_unspaced


cdef enum:
    LOOK_AHEAD = 8  # chunks
    # Characters after which a doubtful gap is made sure: inside a chunk, and at a space.
    MAX_DOUBTFUL_CHUNK = 60
    MAX_DOUBTFUL_RUN = 1000


cdef struct Unit:
    int64_t start, end
    # The probability that a word starts here, if the word before spans 1, 2, or more chunks.
    float cuts[MAX_PHRASE]
    bint follows_space
    bint is_doubtful  # it may not be one word as it stands


cdef enum ChunkEnd:
    GOES_ON, ENDS_SENTENCE, ABBREVIATED, N_CHUNK_ENDS


cdef struct ChunkUnit:
    PyObject* form
    float cut


cdef struct ChunkUnits:
    # The key of this fact holds its `ChunkEnd`, and whether the model has no tags.
    Fact fact
    size_t size
    ChunkUnit items[1]


@cython.final
cdef class Units:
    """The units of some texts, in the sentences that they are likely to form."""

    cdef readonly list forms
    cdef list lengths, text_numbers
    cdef Unit* items
    cdef bint has_doubts

    def __cinit__(self):
        self.forms, self.lengths, self.text_numbers = [], [], []

    def __dealloc__(self):
        release(self.items)

    @staticmethod
    def of_tokens(batch):
        """Return a batch's tokens as units with sure gaps, and with any spacing that it has."""
        cdef Units units = Units()
        cdef Py_ssize_t i
        for form in batch.words:
            units.append(str.__str__(form), 0, 1, True)
        units.lengths = batch.lengths.tolist()
        if (spacing := batch.spacing) is not None:
            units.text_numbers = spacing.text_of_sentence.tolist()
            for i, place in enumerate(zip(spacing.starts.tolist(), spacing.ends.tolist())):
                units.items[i].start, units.items[i].end = place
                units.items[i].follows_space = i and units.items[i].start > units.items[i - 1].end
        return units

    cdef inline int64_t append(self, str form, int64_t start, float cut, bint spaced) except -1:
        """Append the unit that starts here, and return its end."""
        cdef Py_ssize_t size = len(self.forms)
        self.items = <Unit*>grow(self.items, (size + 1) * sizeof(Unit))
        self.items[size] = Unit(start, start + len(form), [cut, cut, cut], spaced, False)
        self.forms.append(form)
        if cut < 1:
            self.doubt(size)
        return start + len(form)

    cdef inline void doubt(self, Py_ssize_t i) noexcept:
        """Note that the gap before this unit may lie inside a word."""
        self.items[i - 1].is_doubtful = self.items[i].is_doubtful = self.has_doubts = True

    def batch(self, list texts):
        """Return the units as the words of a batch."""
        cdef Py_ssize_t i, size = len(self.forms)
        arrays = np.empty(size, np.int64), np.empty(size, np.int64)
        cdef int64_t* starts = <int64_t*>data_of(arrays[0])
        cdef int64_t* ends = <int64_t*>data_of(arrays[1])
        for i in range(size):
            starts[i], ends[i] = self.items[i].start, self.items[i].end
        spacing = Spacing(texts, np.array(self.text_numbers, np.int64), *arrays)
        return Batch(self.forms, np.array(self.lengths, np.int64), spacing=spacing)

    def join(self, list runs):
        """Make one unit of each run, given as its first unit and its end, in rising order."""
        cdef Py_ssize_t first, end, i, done = 0, size = 0, sentence = -1, sentence_end = 0
        cdef list forms = []
        for first, end in [*runs, (len(self.forms), -1)]:
            forms += self.forms[done:first]
            memmove(self.items + size, self.items + done, (first - done) * sizeof(Unit))
            size, done = size + first - done, end
            if end < 0:
                break
            while sentence_end <= first:
                sentence += 1
                sentence_end += self.lengths[sentence]
            self.lengths[sentence] -= end - first - 1
            pieces = [self.forms[first]]
            for i in range(first + 1, end):
                pieces += (" ", self.forms[i]) if self.items[i].follows_space else (self.forms[i],)
            forms.append("".join(pieces))
            self.items[size] = self.items[first]
            self.items[size].end = self.items[end - 1].end
            size += 1
        self.forms = forms


cdef inline ChunkEnd end_of_chunk(const Chunk* chunk) noexcept:
    if chunk.end_odds > 0:
        return ENDS_SENTENCE
    return ABBREVIATED if chunk.is_abbreviation else GOES_ON


def kind_of(CutModel cuts, JoinModel joins):
    """Return the name of the weights that suit the model's spaced text."""
    return spaced_kind(
        joins.count_spaces(),
        joins.count_joins(),
        cuts.count_between_letters(CATEGORIES),
        cuts.count_between_letters(FOUR_CLASSES),
        cuts.counts[tables.MULTIWORD_RULES].total,
    )


@cython.final
cdef class UnitCutter:
    """Finds units as the model's gold text had them, for one thread."""

    cdef WordStore words
    cdef size_t slot
    cdef CutModel cuts
    cdef JoinModel joins
    cdef bint segments_all, has_joins, has_no_clitics
    cdef bint is_fleeting  # the latest chunk's units
    cdef bint is_split  # the present sentence's text
    cdef double letter_floor, mark_floor, space_floor  # as in FLOORS
    cdef Py_ssize_t max_token

    def __init__(self, workspace):
        self.words, self.slot = workspace.words, workspace.words.slot(tables.TOKEN_FACTS)
        self.cuts, self.joins = CutModel(workspace.counts), JoinModel(workspace.counts)
        self.segments_all, self.max_token = workspace.settings.segmentation, MAX_FOUND_TOKEN
        self.follow(workspace, None)

    def follow(self, workspace, update):
        forget_ruled_out(&self.cuts.model)
        forget_ruled_out(&self.joins.model)
        self.has_joins = self.joins.count_joins() > 0
        kind = kind_of(self.cuts, self.joins) if len(workspace.statistics.live_tags) else None
        self.has_no_clitics = kind == "words of chunks"
        floors = FLOORS[kind] if kind else (0.5, 0.5, 0.5)  # with no tags there is no lattice
        self.letter_floor, self.mark_floor, self.space_floor = floors
        return True

    def split(self, Chunks chunks, list is_split, segment):
        """Return the chunks' `Units`. Those of a text that `is_split` are not cut.

        `segment`, if given, turns a sentence in a script without spaces into its words and
        whitespace. Those words are units with sure gaps.
        """
        cdef Units units = Units()
        cdef size_t end, first = 0
        cdef Py_ssize_t done = 0
        for end in range(1, chunks.size + 1):
            if chunks.items[end - 1].end_odds <= 0:
                continue
            if segment is None or not self.add_segmented(units, chunks, first, end, segment):
                self.is_split = is_split[chunks.items[first].text_number]
                self.add_sentence(units, chunks, first, end)
            units.lengths.append(len(units.forms) - done)
            units.text_numbers.append(chunks.items[first].text_number)
            first, done = end, len(units.forms)
        return units

    cdef bint add_segmented(
        self, Units units, Chunks chunks, size_t first, size_t end, segment
    ) except -1:
        """Append the words that `segment` finds in these chunks, or return False to decline."""
        cdef Py_ssize_t start = chunks.items[first].start, last_end = -1
        cdef str text = chunks.texts[chunks.items[first].text_number]
        cdef str piece, sentence = text[start:chunks.items[end - 1].end]
        if not (self.segments_all or is_mostly_unspaced(sentence)):
            return False
        for offset in range(0, len(sentence), MAX_SEGMENTED):
            for piece in segment(sentence[offset:offset + MAX_SEGMENTED]):
                if not piece.isspace():
                    last_end = units.append(piece, start, 1, last_end < start)
                start += len(piece)
        return True

    cdef int add_sentence(self, Units units, Chunks chunks, size_t first, size_t end) except -1:
        """Append the units of the chunks from `first` up to `end`."""
        cdef const Chunk* chunk
        cdef const ChunkUnits* found
        cdef const ChunkUnit* unit
        cdef size_t i, j, run = first  # the chunk after the latest sure space
        cdef Py_ssize_t start, number
        cdef bint spaced
        for i in range(first, end):
            if i + 2 * LOOK_AHEAD < chunks.size:
                prefetch(&chunks.items[i + 2 * LOOK_AHEAD].word.facts[0] + self.slot)
                prefetch(first_fact(chunks.items[i + LOOK_AHEAD].word, self.slot))
            chunk, number = chunks.items + i, len(units.forms)
            start = chunk.start
            spaced = i == first or (chunk - 1).end < start
            if self.is_split and chunk.end - start <= self.max_token:
                units.append(<str>chunk.word.string, start, 1, spaced)
            else:
                found = self.units_of(chunks, chunk.word, end_of_chunk(chunk))
                for j in range(found.size):
                    unit = &found.items[0] + j
                    start = units.append(<str>unit.form, start, unit.cut, spaced and j == 0)
            if (
                self.has_joins and i > first and spaced
                and chunk.end - chunks.items[run].start <= MAX_DOUBTFUL_RUN
                and self.weigh_space(chunks, run, i - 1, units.items[number].cuts)
            ):
                units.doubt(number)
            else:
                run = i
        return 0

    cdef bint weigh_space(self, Chunks chunks, size_t run, size_t i, float* cuts) noexcept:
        """Write the `cuts` of the space after chunk `i`, and return whether it is doubtful."""
        cdef bint is_doubtful = False
        cdef double joined
        cdef size_t n
        for n in range(min(i + 1 - run, <size_t>MAX_PHRASE)):
            joined = self.joins.probability_above(chunks, i - n, i, self.space_floor)
            cuts[n] = 1 - joined
            is_doubtful |= cuts[n] < 1
        return is_doubtful

    cdef const ChunkUnits* units_of(
        self, Chunks chunks, WordType* word, ChunkEnd ending
    ) except NULL:
        """Return a chunk's units. A new chunk is cut first."""
        cdef int key = ending + <int>N_CHUNK_ENDS * (self.mark_floor == 0.5)
        cdef ChunkUnits* found = <ChunkUnits*>find_fact(word, self.slot, key)
        if found:
            return found
        cdef str chunk = <str>word.string
        cdef Py_ssize_t i, start, end = len(chunk)
        cdef list starts = self.cut(chunks, chunk, ending)
        cdef ChunkUnit* unit
        found = <ChunkUnits*>self.words.allocate(
            sizeof(ChunkUnits) + (len(starts) - 1) * sizeof(ChunkUnit)
        )
        found.size = len(starts)
        for i in reversed(range(len(starts))):
            unit = &found.items[0] + i
            start, unit.cut = starts[i]
            unit.form = self.words.find(
                chunk, start, end, code_of_slice(as_text(chunk), start, end)
            ).string
            end = start
        add_fact(word, self.slot, key, &found.fact, self.is_fleeting)
        return found

    cdef list cut(self, Chunks chunks, str chunk, ChunkEnd ending):
        """Return where each of the chunk's units starts, with the probability of a cut there."""
        cdef list starts = [(0, 1)]
        cdef Py_ssize_t gap, start = 0, sure = 0
        cdef double floor, cut = 0
        cdef const Character* at
        self.is_fleeting = False
        self.cuts.open(chunks, chunk, ending == ENDS_SENTENCE)
        for gap in range(1, len(chunk)):
            at = self.cuts.chunk.text + gap
            if is_inner_stop(at, ending == ENDS_SENTENCE) or (
                ending == ABBREVIATED and gap == len(chunk) - 1
            ):
                self.cuts.keep_stop(gap)
            floor = self.letter_floor if (at - 1).kind == at.kind == LETTER else self.mark_floor
            # A cut waits for any accents of an address.
            cut = max(cut, self.cuts.probability_above(gap, floor))
            if cut and self.has_no_clitics and (at - 1).kind == at.kind == LETTER:
                cut, self.is_fleeting = self.cuts.given_whole_word(cut), True
            if gap == start + self.max_token:
                cut = 1
            elif not cut or at.flags & ATTACHES:
                continue
            if cut >= 1 - floor or gap - sure > MAX_DOUBTFUL_CHUNK:
                cut, sure = 1, gap
            starts.append((gap, cut))
            start, cut = gap, 0
        return starts
