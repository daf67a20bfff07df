"""Converts the caller's nested sentences to flat lists and back, and checks their form."""

from libc.stdint cimport int64_t, uint32_t

from spacy_hmmtag.sentence import Sentence, Word

TAGGED_EXAMPLE = "[[('dogs', 'NNS'), ('bark', 'VBP')], ...]"


cdef list as_list(sentence, str example):
    """Return one sentence as a list. `example` shows the right form in an error."""
    if type(sentence) is list:
        return sentence
    if isinstance(sentence, (str, bytes, dict, set)) or not (
        hasattr(sentence, "__iter__") or hasattr(sentence, "__getitem__")
    ):
        raise TypeError(
            f"Expected a list of sentences such as {example}, but one sentence is "
            f"{sentence!r:.60}. Put a single sentence in a list of its own."
        )
    return list(sentence)


def take_words(sents, Py_ssize_t limit):
    """Take sentences from an iterator, and return their words and their lengths as two lists.

    It stops once words and sentences together number `limit`, so that empty sentences count too.
    """
    cdef list words = [], lengths = [], sentence
    for item in sents:
        if isinstance(item, Sentence):
            item = item.forms
        sentence = as_list(item, "[['dogs', 'bark'], ...]")
        words += sentence
        lengths.append(len(sentence))
        if len(words) + len(lengths) >= limit:
            break
    return words, lengths


def take_tagged(sents, Py_ssize_t limit):
    """Take tagged sentences from an iterator until they have `limit` words.

    Return five flat lists: words, tags, UD tags, heads and the sentences' lengths. A value that is
    not given is None, and empty sentences are left out.
    """
    cdef list words = [], tags = [], upos = [], heads = [], lengths = [], sentence
    cdef tuple token
    for item in sents:
        sentence = as_list(item.words if isinstance(item, Sentence) else item, TAGGED_EXAMPLE)
        for value in sentence:
            if type(value) is not tuple and isinstance(value, Word):
                value = (value.form, value.tag, value.upos, value.head)
            if not isinstance(value, (tuple, list)) or not 2 <= len(value) <= 4:
                raise TypeError(
                    f"Expected a list of tagged sentences such as {TAGGED_EXAMPLE}, but one "
                    f"token is {value!r:.60}. Put a single sentence in a list of its own; "
                    "give text without tags to adapt()."
                )
            token = tuple(value)
            words.append(token[0])
            tags.append(token[1])
            upos.append(token[2] if len(token) > 2 else None)
            heads.append(token[3] if len(token) > 3 else None)
        if sentence:
            lengths.append(len(sentence))
        if len(words) >= limit:
            break
    return words, tags, upos, heads, lengths


def nest(const uint32_t[::1] ids, list names, const int64_t[::1] lengths):
    """Return a list of strings for each sentence, with `names[id]` in place of each id."""
    cdef Py_ssize_t s, i, start = 0
    cdef list sents = []
    for s in range(len(lengths)):
        sents.append([names[ids[i]] for i in range(start, start + lengths[s])])
        start += lengths[s]
    return sents
