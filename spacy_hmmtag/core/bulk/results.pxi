"""Makes the `Sentence` and `Word` objects of a batch. Plain Python would double the time."""

from cpython.object cimport PyObject
from cpython.ref cimport Py_INCREF
from libc.stdint cimport int64_t, uint32_t

from spacy_hmmtag.util.memory cimport data_of

from spacy_hmmtag.sentence import Sentence, Word


cdef extern from *:
    """
    #include <structmember.h>
    #define hmmtag_slot_offset(slot) (((PyMemberDescrObject*)(slot))->d_member->offset)
    """
    Py_ssize_t slot_offset "hmmtag_slot_offset"(object slot)
    int PyGC_Disable()
    int PyGC_Enable()
    object PyType_GenericAlloc(type kind, Py_ssize_t n_items)


cdef enum:
    N_FIELDS = 9  # of a `Word`, and at most of a `Sentence`
    N_SHARED_OFFSETS = 1 << 16

WORD_FIELDS = ("form", "tag", "upos", "feats", "lemma", "head", "start", "end", "confidence")
SENTENCE_FIELDS = ("words", "text", "start", "space_after", "space_before", "ends_known")
# A word's two offsets would be a third of its memory, so all words share the smaller ones.
cdef list shared_offsets = []


cdef class Slots:
    """Makes instances of a dataclass with slots, without running any Python code."""

    cdef type kind
    cdef Py_ssize_t offsets[N_FIELDS]

    def __init__(self, kind, fields):
        self.kind = kind
        for i, name in enumerate(fields):
            self.offsets[i] = slot_offset(getattr(kind, name))

    cdef inline void set(self, instance, size_t field, value) noexcept:
        """Fill a slot that is still empty."""
        Py_INCREF(value)
        (<PyObject**>(<char*><PyObject*>instance + self.offsets[field]))[0] = <PyObject*>value


cdef Slots words_slots = Slots(Word, WORD_FIELDS), sentence_slots = Slots(Sentence, SENTENCE_FIELDS)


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
        word = PyType_GenericAlloc(words_slots.kind, 0)
        for field in range(N_FIELDS):
            if offsets[field]:
                words_slots.set(word, field, offset_of(offsets[field][i]))
            elif lists[field] is None:
                words_slots.set(word, field, None)
            else:
                words_slots.set(
                    word, field, (<list>lists[field])[ids[field][i] if ids[field] else i]
                )
        words.append(word)
    return words


def make_sentences(dict columns, lengths, spacing):
    """Do what `make_words` does, and group the words into sentences of these `lengths`."""
    # The collector would search the new objects dozens of times, and could free none of them.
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
        sentence = PyType_GenericAlloc(sentence_slots.kind, 0)
        for field in range(len(values)):
            sentence_slots.set(sentence, field, values[field])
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
