"""What a tree is counted as: each head's modifiers in turn, and each near pair of words."""

from libc.stdint cimport int64_t

from spacy_hmmtag.counts.encoded cimport FORM, LOWER, TAG, EncodedBatch, line_of
from spacy_hmmtag.counts.forms cimport Form, Forms, character_class
from spacy_hmmtag.counts.symbols cimport ABSENT
from spacy_hmmtag.util.memory cimport grow, release

import numpy as np

from spacy_hmmtag.counts import schema
from spacy_hmmtag.stages.heads import tables


cdef uint32_t* count_marks(uint32_t* marks, EncodedSentence sentence, forms) except NULL:
    """Fill a growable array with the number of punctuation marks before each word."""
    cdef Forms described = forms
    cdef const Form* form
    cdef size_t word
    marks = <uint32_t*>grow(marks, (sentence.length + 1) * sizeof(uint32_t))
    marks[0] = 0
    for word in range(sentence.length):
        form = described.items + line_of(sentence, word)[<int>FORM]
        marks[word + 1] = marks[word] + (
            form.length and character_class(described.text[form.start]) not in b"Xxdnh"
        )
    return marks


cdef void describe_pair(
    Event* event, EncodedSentence sentence, Py_ssize_t left, Py_ssize_t right, uint32_t left_tag,
    uint32_t right_tag, const uint32_t* marks,
) noexcept nogil:
    """The root is word -1. `arc_kind` gets the pair's reach, to which a ArcKind is then added."""
    cdef Py_ssize_t word, distance = right - left
    cdef uint32_t tag, lefts = 0, rights = 0
    event.left_word, event.left_tag = line_of(sentence, left)[<int>LOWER], left_tag
    event.right_word, event.right_tag = line_of(sentence, right)[<int>LOWER], right_tag
    event.before_left_tag = line_of(sentence, left - 1)[<int>TAG]
    event.after_left_tag = right_tag if distance == 1 else line_of(sentence, left + 1)[<int>TAG]
    event.before_right_tag = left_tag if distance == 1 else line_of(sentence, right - 1)[<int>TAG]
    event.after_right_tag = line_of(sentence, right + 1)[<int>TAG]
    for word in range(left + 1, right):
        tag = line_of(sentence, word)[<int>TAG]
        lefts += tag == left_tag
        rights += tag == right_tag
    event.between = min(marks[right] - marks[left + 1], 2U) + 3 * (lefts > 0) + 6 * (rights > 0)
    event.between += 12 * ((distance > 3) + (distance > 4) + (distance > 7) + (distance > 11))
    event.arc_kind = <int>N_ARC_KINDS * ((distance > 1) + (distance > 2) + (distance > 5))


cdef class Events:
    """Events are gathered as the lines of a matrix, for `Table.add_lines`."""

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
        if self.size:
            matrix = <uint32_t[:self.size, :sizeof(Event) // sizeof(uint32_t)]><uint32_t*>self.items
            for name in names:
                offsets = schema.offsets(name, tables.COLUMNS)
                counts[name].add_lines(matrix, np.arange(self.size), offsets, amount)
        self.size = 0


cdef int add_modifiers(Events events, EncodedSentence sentence, const int64_t* heads) except -1:
    """Outward from each head, then a stop, which is the boundary. Crossing arcs change nothing."""
    cdef Py_ssize_t word, head, length = sentence.length
    cdef Event event
    cdef int side
    cdef int64_t[::1] latest = np.empty(length + 1, np.int64)
    for side in (LEFT, RIGHT):
        latest[:] = -1
        for word in range(length):
            word = word if side == RIGHT else length - 1 - word
            head = heads[word] - 1
            if (head < word) == (side == RIGHT):
                describe_modifier(&event, sentence, head, side, latest[head + 1], word)
                events.append(&event)
                latest[head + 1] = word
        for head in range(length):
            describe_modifier(&event, sentence, head, side, latest[head + 1], -1)
            event.word = ABSENT  # a stop has no word
            events.append(&event)
    return 0


cdef void describe_modifier(
    Event* event, EncodedSentence sentence, Py_ssize_t head, int side, Py_ssize_t sibling, Py_ssize_t word
) noexcept:
    """TaggedWord -1 is the boundary, which stands for the root, for no sibling, and for the stop."""
    event.side = side
    event.head_word = line_of(sentence, head)[<int>LOWER]
    event.head_tag = line_of(sentence, head)[<int>TAG]
    event.sibling_word = line_of(sentence, sibling)[<int>LOWER] if sibling >= 0 else <int>ABSENT
    event.sibling_tag = line_of(sentence, sibling)[<int>TAG]
    event.word, event.tag = line_of(sentence, word)[<int>LOWER], line_of(sentence, word)[<int>TAG]


cdef int add_pairs(
    Events events, EncodedSentence sentence, const int64_t* heads, const uint32_t* marks
) except -1:
    cdef Py_ssize_t left, right
    cdef Event event
    for right in range(<Py_ssize_t>sentence.length):
        for left in range(max(-1, right - WINDOW), right):
            describe_pair(
                &event, sentence, left, right, line_of(sentence, left)[<int>TAG],
                line_of(sentence, right)[<int>TAG], marks,
            )
            if heads[right] == left + 1:
                event.arc_kind += LEFT_HEADS
            elif left >= 0 and heads[left] == right + 1:
                event.arc_kind += RIGHT_HEADS
            events.append(&event)
    return 0


def count_events(counts, EncodedBatch batch, const int64_t[::1] heads, sentences, int64_t amount):
    """Count these sentences of the batch, whose heads must be valid."""
    cdef Events modifiers = Events(), pairs = Events()
    cdef EncodedSentence sentence
    cdef uint32_t* marks = NULL
    try:
        for index in sentences:
            sentence = batch.sentence(index)
            marks = count_marks(marks, sentence, batch.forms)
            add_modifiers(modifiers, sentence, &heads[sentence.first_token])
            add_pairs(pairs, sentence, &heads[sentence.first_token], marks)
    finally:
        release(marks)
    modifiers.flush(counts, tables.MODIFIER_TABLES, amount)
    pairs.flush(counts, tables.PAIR_WEIGHTS, amount)
