"""Counts trees as events: each head's modifiers in turn, and each pair of nearby words.

These are the counts that Equation 32 of docs/models.md reads.
"""

from libc.stdint cimport int64_t, uint32_t

from spacy_hmmtag.core.kernels cimport (
    ABSENT,
    LOWER,
    TAG,
    EncodedBatch,
    EncodedSentence,
    WordType,
    character_class,
    line_of,
    word_at,
)
from spacy_hmmtag.util.memory cimport grow, release

import numpy as np

from spacy_hmmtag.core.counts import schema
from spacy_hmmtag.core.kernels import add_lines
from spacy_hmmtag.stages.heads import tables


cdef enum Side:
    LEFT, RIGHT


cdef enum ArcKind:
    NO_ARC, LEFT_HEADS, RIGHT_HEADS, N_ARC_KINDS


cdef enum:
    WINDOW = 20  # pairs further apart are not counted, which keeps counting linear


cdef struct Event:
    # The fields that the tables name, in the order of `tables.COLUMNS`. There, `arc_kind` has
    # its saved name, `bond`.
    uint32_t head_word, head_tag, side, sibling_word, sibling_tag, word, tag
    uint32_t left_word, left_tag, before_left_tag, after_left_tag
    uint32_t right_word, right_tag, before_right_tag, after_right_tag
    uint32_t between, arc_kind


cdef uint32_t* count_punctuation(uint32_t* punctuation, EncodedSentence sentence) except NULL:
    """Fill and return a growable array with the number of punctuation marks before each word."""
    cdef const WordType* form
    cdef size_t word
    punctuation = <uint32_t*>grow(punctuation, (sentence.length + 1) * sizeof(uint32_t))
    punctuation[0] = 0
    for word in range(sentence.length):
        form = word_at(line_of(sentence, word))
        punctuation[word + 1] = punctuation[word] + (
            form.length and character_class(form.text[0]) not in b"Xxdnh"
        )
    return punctuation


cdef void describe_pair(
    Event* event, EncodedSentence sentence, Py_ssize_t left, Py_ssize_t right, uint32_t left_tag,
    uint32_t right_tag, const uint32_t* punctuation,
) noexcept nogil:
    """Fill the event's fields for the words at `left` and `right`. The root is at -1.

    `between` encodes the punctuation between the words, whether either's tag occurs between them,
    and their distance. `arc_kind` is set to N_ARC_KINDS times the class of the distance (1, 2, 3 to
    5, or more), and the caller adds an `ArcKind` to it.
    """
    cdef Py_ssize_t word, distance = right - left
    cdef uint32_t tag, n_like_left = 0, n_like_right = 0
    event.left_word, event.left_tag = line_of(sentence, left)[<int>LOWER], left_tag
    event.right_word, event.right_tag = line_of(sentence, right)[<int>LOWER], right_tag
    event.before_left_tag = line_of(sentence, left - 1)[<int>TAG]
    event.after_left_tag = right_tag if distance == 1 else line_of(sentence, left + 1)[<int>TAG]
    event.before_right_tag = left_tag if distance == 1 else line_of(sentence, right - 1)[<int>TAG]
    event.after_right_tag = line_of(sentence, right + 1)[<int>TAG]
    for word in range(left + 1, right):
        tag = line_of(sentence, word)[<int>TAG]
        n_like_left += tag == left_tag
        n_like_right += tag == right_tag
    event.between = (
        min(punctuation[right] - punctuation[left + 1], 2U)
        + 3 * (n_like_left > 0)
        + 6 * (n_like_right > 0)
    )
    event.between += 12 * ((distance > 3) + (distance > 4) + (distance > 7) + (distance > 11))
    event.arc_kind = <int>N_ARC_KINDS * ((distance > 1) + (distance > 2) + (distance > 5))


cdef class Events:
    """A growable list of events, which `add_lines` reads as the lines of a matrix."""

    cdef Event* items
    cdef size_t size

    def __dealloc__(self):
        release(self.items)

    cdef int append(self, const Event* event) except -1:
        self.items = <Event*>grow(self.items, (self.size + 1) * sizeof(Event))
        self.items[self.size] = event[0]
        self.size += 1
        return 0

    cdef flush(self, counts, names, int64_t amount):
        """Add `amount` to the named tables for each event, and empty the list."""
        if self.size:
            matrix = <uint32_t[:self.size, :sizeof(Event) // sizeof(uint32_t)]><uint32_t*>self.items
            targets = [(counts[name], schema.offsets(name, tables.COLUMNS)) for name in names]
            add_lines(targets, matrix, np.arange(self.size, dtype=np.int64), amount)
        self.size = 0


cdef int add_modifiers(Events events, EncodedSentence sentence, const int64_t* heads) except -1:
    """Append an event for each modifier, outward from its head, and a stop for each side.

    The stop's tag is the boundary. Crossing arcs need no special treatment.
    """
    cdef Py_ssize_t word, head, length = sentence.length
    cdef Event event
    cdef int side
    cdef int64_t[::1] last_modifier = np.empty(length + 1, np.int64)
    for side in (LEFT, RIGHT):
        last_modifier[:] = -1
        for word in range(length):
            word = word if side == RIGHT else length - 1 - word
            head = heads[word] - 1
            if (head < word) == (side == RIGHT):
                describe_modifier(&event, sentence, head, side, last_modifier[head + 1], word)
                events.append(&event)
                last_modifier[head + 1] = word
        for head in range(length):
            describe_modifier(&event, sentence, head, side, last_modifier[head + 1], -1)
            event.word = ABSENT  # a stop has no word
            events.append(&event)
    return 0


cdef void describe_modifier(
    Event* event, EncodedSentence sentence, Py_ssize_t head, int side, Py_ssize_t sibling,
    Py_ssize_t word,
) noexcept:
    """Fill the event's fields for the modifier at `word`, given its head and previous sibling.

    Position -1 is the boundary, which stands for the root, for no sibling, and for the stop.
    """
    event.side = side
    event.head_word = line_of(sentence, head)[<int>LOWER]
    event.head_tag = line_of(sentence, head)[<int>TAG]
    event.sibling_word = line_of(sentence, sibling)[<int>LOWER] if sibling >= 0 else <int>ABSENT
    event.sibling_tag = line_of(sentence, sibling)[<int>TAG]
    event.word, event.tag = line_of(sentence, word)[<int>LOWER], line_of(sentence, word)[<int>TAG]


cdef int add_pairs(
    Events events, EncodedSentence sentence, const int64_t* heads, const uint32_t* punctuation
) except -1:
    """Append an event for each pair of words up to WINDOW apart, with the kind of their arc."""
    cdef Py_ssize_t left, right
    cdef Event event
    for right in range(<Py_ssize_t>sentence.length):
        for left in range(max(-1, right - WINDOW), right):
            describe_pair(
                &event, sentence, left, right, line_of(sentence, left)[<int>TAG],
                line_of(sentence, right)[<int>TAG], punctuation,
            )
            if heads[right] == left + 1:
                event.arc_kind += LEFT_HEADS
            elif left >= 0 and heads[left] == right + 1:
                event.arc_kind += RIGHT_HEADS
            events.append(&event)
    return 0


def count_events(counts, EncodedBatch batch, const int64_t[::1] heads, sentences, int64_t amount):
    """Add `amount` for each event of the sentences with these indices. `heads` must be valid."""
    cdef Events modifiers = Events(), pairs = Events()
    cdef EncodedSentence sentence
    cdef uint32_t* punctuation = NULL
    try:
        for index in sentences:
            sentence = batch.sentence(index)
            punctuation = count_punctuation(punctuation, sentence)
            add_modifiers(modifiers, sentence, &heads[sentence.first_token])
            add_pairs(pairs, sentence, &heads[sentence.first_token], punctuation)
    finally:
        release(punctuation)
    modifiers.flush(counts, tables.MODIFIER_TABLES, amount)
    pairs.flush(counts, tables.PAIR_WEIGHTS, amount)
