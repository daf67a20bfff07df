"""Makes the `Sentence` and `Word` objects of a batch. Plain Python would double the time."""

cimport cython
from cpython.object cimport Py_TYPE, PyObject
from cpython.ref cimport Py_INCREF
from libc.stdint cimport int64_t, uint32_t

from spacy_hmmtag.util.memory cimport data_of

from dataclasses import fields

from spacy_hmmtag.sentence import Sentence, Word


cdef extern from *:
    """
    #include <structmember.h>
    #define hmmtag_slot_offset(slot) (((PyMemberDescrObject*)(slot))->d_member->offset)
    """
    Py_ssize_t slot_offset "hmmtag_slot_offset"(object slot)
    bint PyObject_IS_GC(object value)
    bint PyObject_GC_IsTracked(object instance)
    void PyObject_GC_Track(void* instance)
    void PyObject_GC_UnTrack(void* instance)
    int PyGC_Disable()
    int PyGC_Enable()
    object PyType_GenericAlloc(type kind, Py_ssize_t n_items)


cdef enum:
    N_FIELDS = 11  # of a `Word`, and at most of a `Sentence`
    N_SHARED_OFFSETS = 1 << 16

WORD_FIELDS = tuple([each.name for each in fields(Word)])
SENTENCE_FIELDS = ("words", "text", "start", "space_after", "space_before", "ends_known")
# A word's two offsets would be a third of its memory, so all words share the smaller ones.
cdef list shared_offsets = []


cdef inline PyObject** slot_at(instance, Py_ssize_t offset) noexcept:
    return <PyObject**>(<char*><PyObject*>instance + offset)


cdef inline void fill_slot(instance, Py_ssize_t offset, value) noexcept:
    """Give a new instance one value, without running any Python code."""
    Py_INCREF(value)
    slot_at(instance, offset)[0] = <PyObject*>value


@cython.final
cdef class WordField:
    """Stands in for one of `Word`'s slots, and shows a word to the collector once it may matter.

    Strings and numbers make no cycles, so new words are hidden from the collector, which would
    otherwise take a tenth of our time. Python does the same for its dicts.
    """

    cdef object slot
    cdef Py_ssize_t offset

    def __init__(self, slot):
        self.slot, self.offset = slot, slot_offset(slot)

    def __get__(self, word, owner):
        if word is None:
            return self
        if type(word) is WORD and slot_at(word, self.offset)[0]:
            return <object>slot_at(word, self.offset)[0]
        return self.slot.__get__(word, owner)

    def __set__(self, word, value):
        Py_TYPE(self.slot).tp_descr_set(self.slot, word, value)
        if PyObject_IS_GC(value) and not PyObject_GC_IsTracked(word):
            PyObject_GC_Track(<void*>word)

    def __delete__(self, word):
        self.slot.__delete__(word)


cdef type WORD = Word, SENTENCE = Sentence
cdef Py_ssize_t word_offsets[N_FIELDS]
cdef Py_ssize_t sentence_offsets[N_FIELDS]
for number, field_name in enumerate(WORD_FIELDS):
    word_offsets[number] = slot_offset(getattr(Word, field_name))
    setattr(Word, field_name, WordField(getattr(Word, field_name)))
for number, field_name in enumerate(SENTENCE_FIELDS):
    sentence_offsets[number] = slot_offset(getattr(Sentence, field_name))


cdef list values_of(column, Py_ssize_t size):
    """Return a column's list: as it is, or the names of an `(ids, names)` pair."""
    if len(column[0] if type(column) is tuple else column) != size:
        raise ValueError("A column needs one value for each word.")
    return column[1] if type(column) is tuple else column


cdef inline offset_of(int64_t offset):
    if not 0 <= offset < N_SHARED_OFFSETS:
        return offset
    while len(shared_offsets) <= offset:
        shared_offsets.append(len(shared_offsets))
    return shared_offsets[offset]


def make_words(dict columns, spacing=None):
    """Return new words, which get their offsets from any `spacing`.

    `columns` has the values of each field that is not None: a list, or `(ids, names)`.
    """
    cdef Py_ssize_t i, field, size = len(columns["form"])
    cdef list words = [], lists = [None] * N_FIELDS
    cdef const uint32_t* ids[N_FIELDS]
    cdef const int64_t* offsets[N_FIELDS]
    for field, name in enumerate(WORD_FIELDS):
        ids[field], offsets[field], column = NULL, NULL, columns.get(name)
        if column is not None:
            lists[field] = values_of(column, size)
            ids[field] = <uint32_t*>data_of(column[0]) if type(column) is tuple else NULL
        elif spacing is not None and name in ("start", "end"):
            column = spacing.starts if name == "start" else spacing.ends
            offsets[field] = <int64_t*>data_of(column) if len(column) == size else NULL
    for i in range(size):
        word = PyType_GenericAlloc(WORD, 0)
        PyObject_GC_UnTrack(<void*>word)
        for field in range(N_FIELDS):
            if offsets[field]:
                value = offset_of(offsets[field][i])
            elif lists[field] is None:
                value = None
            else:
                value = (<list>lists[field])[ids[field][i] if ids[field] else i]
            fill_slot(word, word_offsets[field], value)
        words.append(word)
    return words


def make_sentences(dict columns, lengths, spacing):
    """Do what `make_words` does, and group the words into sentences of these `lengths`."""
    # The collector would search the new lists dozens of times, and could free none of them.
    cdef bint was_enabled = PyGC_Disable()
    try:
        return group_words(make_words(columns, spacing), lengths.tolist(), spacing)
    finally:
        if was_enabled:
            PyGC_Enable()


cdef list group_words(list words, list lengths, spacing):
    cdef list sentences = [], own, numbers = None
    cdef Py_ssize_t s, field, start, end, after, length, first = 0
    cdef str text
    if spacing is not None:
        numbers = spacing.text_of_sentence.tolist()
    for s in range(len(lengths)):
        length = lengths[s]
        own, first = words[first:first + length], first + length
        values = own, None, 0, " ", "", True
        if spacing is not None:
            text, start, end = spacing.texts[numbers[s]], own[0].start, own[length - 1].end
            after = end
            while after < len(text) and text[after].isspace():
                after += 1
            before = "" if s and numbers[s] == numbers[s - 1] else text[:start]
            values = own, text[start:end], own[0].start, text[end:after], before, True
        sentence = PyType_GenericAlloc(SENTENCE, 0)
        for field in range(len(values)):
            fill_slot(sentence, sentence_offsets[field], values[field])
        sentences.append(sentence)
    return sentences


def set_columns(list words, dict columns):
    """Give the words the values in `columns`, which is as for `make_words`."""
    cdef list values
    cdef Py_ssize_t i
    for name, column in columns.items():
        values = values_of(column, len(words))
        values = names_of(column[0], values) if type(column) is tuple else values
        for i in range(len(words)):
            setattr(words[i], name, values[i])
