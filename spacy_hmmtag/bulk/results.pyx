"""Makes the `Sentence` and `Word` objects of a batch. Plain Python would double the time."""

from cpython.object cimport Py_TYPE, descrsetfunc
from libc.stdint cimport int64_t

from spacy_hmmtag.sentence import Sentence, Word


cdef extern from "Python.h":
    void PyObject_GC_UnTrack(void* instance)

FIELDS = ("form", "tag", "upos", "feats", "lemma", "head", "start", "end", "confidence")


def make_words(dict columns):
    """Return the words whose fields have these lists of values. Other fields are None."""
    cdef list words = [], nothing = [None] * len(columns["form"])
    cdef list lists = [columns.get(name, nothing) for name in FIELDS]
    cdef list slots = [getattr(Word, name) for name in FIELDS]
    cdef descrsetfunc set_slot = Py_TYPE(slots[0]).tp_descr_set
    cdef type word_type = Word
    cdef Py_ssize_t i, field
    if any([type(values) is not list or len(values) != len(nothing) for values in lists]):
        raise ValueError("A column needs a list with one value for each word.")
    for i in range(len(nothing)):
        word = word_type.__new__(word_type)
        for field in range(len(lists)):
            set_slot(slots[field], word, (<list>lists[field])[i])
        # Strings and numbers make no cycles, so the collector need not keep searching the word.
        PyObject_GC_UnTrack(<void*>word)
        words.append(word)
    return words


def set_columns(list words, dict columns):
    """Give the words these lists of values, each under the name of a field."""
    cdef list values
    cdef Py_ssize_t i
    for name, values in columns.items():
        if len(values) != len(words):
            raise ValueError("A column needs one value for each word.")
        for i in range(len(words)):
            setattr(words[i], name, values[i])


def make_sentences(list words, const int64_t[::1] lengths, spacing):
    """Group the words into sentences, which get their text from `spacing` unless it is None."""
    cdef list sentences = [], own, numbers = None
    cdef Py_ssize_t s, start, end, after, first = 0
    cdef str text
    if spacing is not None:
        numbers = spacing.text_of_sentence.tolist()
    for s in range(len(lengths)):
        own, first = words[first:first + lengths[s]], first + lengths[s]
        if spacing is None:
            sentences.append(Sentence(own))
            continue
        text, start, end = spacing.texts[numbers[s]], own[0].start, own[len(own) - 1].end
        after = end
        while after < len(text) and text[after].isspace():
            after += 1
        before = "" if s and numbers[s] == numbers[s - 1] else text[:start]
        sentences.append(Sentence(own, text[start:end], start, text[end:after], before))
    return sentences
