"""Converts the caller's nested sentences to flat lists and back, and checks their form."""

from libc.stdint cimport int64_t, uint32_t

import warnings

from spacy_hmmtag.sentence import Sentence, Word
from spacy_hmmtag.util.tag_sets import UD_TAGS

TAGGED_EXAMPLE = "[[('dogs', 'NNS'), ('bark', 'VBP')], ...]"


cpdef list as_list(sentence, str example):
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


def take_tagged(sents, Py_ssize_t limit, str upos_as_tag):
    """Take tagged sentences from an iterator until they have `limit` words.

    Return flat lists: the words, each sentence's length and `SpacedSentence`, and the words' tags,
    UD tags, heads, features, lemmas and noun chunks. A value that is not given is None, and empty
    sentences are left out. `tagged_batches` describes `upos_as_tag`.
    """
    cdef list words = [], tags = [], upos = [], heads = [], feats = [], lemmas = [], chunks = []
    cdef list lengths = [], spaced = [], sentence
    cdef tuple token
    cdef bint has_text, only_words
    for item in sents:
        has_text = isinstance(item, Sentence) and item.text is not None
        sentence = as_list(item.words if isinstance(item, Sentence) else item, TAGGED_EXAMPLE)
        only_words = True
        for value in sentence:
            if type(value) is not tuple and isinstance(value, Word):
                token = (
                    value.form, value.tag, value.upos, value.head,
                    value.feats, value.lemma, value.noun_chunk,
                )
            elif isinstance(value, (tuple, list)) and 2 <= len(value) <= 4:
                token, only_words = tuple(value), False
            else:
                raise TypeError(
                    f"Expected a list of tagged sentences such as {TAGGED_EXAMPLE}, but one "
                    f"token is {value!r:.60}. Put a single sentence in a list of its own; "
                    "give text without tags to adapt()."
                )
            words.append(token[0])
            tags.append(token[1])
            upos.append(token[2] if len(token) > 2 else None)
            heads.append(token[3] if len(token) > 3 else None)
            feats.append(token[4] if len(token) > 4 else None)
            lemmas.append(token[5] if len(token) > 4 else None)
            chunks.append(token[6] if len(token) > 4 else None)
        if has_text and not only_words:
            raise TypeError("A Sentence must hold Word objects, such as Word('dog', 'NN').")
        if sentence:
            lengths.append(len(sentence))
            spaced.append(spaced_sentence(item) if has_text else None)
            if only_words and upos_as_tag != "never":
                move_upos(tags, upos, len(words) - len(sentence), upos_as_tag == "always")
        if len(words) >= limit:
            break
    return words, lengths, spaced, tags, upos, heads, feats, lemmas, chunks


cdef int move_upos(list tags, list upos, Py_ssize_t first, bint always) except -1:
    """Make the UD tags from `first` on the words' own tags: always, or where they have none."""
    cdef Py_ssize_t i
    if not always:
        for i in range(first, len(tags)):
            tags[i] = upos[i] if tags[i] is None else tags[i]
    elif any(upos[first:]):
        if tags[first:] != upos[first:] and all([tag in UD_TAGS for tag in tags[first:]]):
            warn_of_disagreement(tags[first:], upos[first:])
        for i in range(first, len(tags)):
            if upos[i] is not None and upos[i] not in UD_TAGS:
                continue  # so that it is refused
            if upos[i] is not None or tags[i] not in UD_TAGS:
                tags[i], upos[i] = upos[i], None
    return 0


cdef warn_of_disagreement(list tags, list upos):
    if any([ud_tag is not None and ud_tag != tag for tag, ud_tag in zip(tags, upos)]):
        warnings.warn(
            "A word's tag and upos are two different UD tags. The model has only one column, so "
            "it takes upos. To correct a word, set its upos."
        )


def without_spaces(list words):
    """Return the words that are not whitespace. None may be empty."""
    cdef str word
    return [word for word in words if not (word[0].isspace() and word.isspace())]


def names_of(const uint32_t[::1] ids, list names):
    """Return `names[id]` for each id."""
    return [names[ids[i]] for i in range(len(ids))]


def pairs_of(list words, const uint32_t[::1] ids, list names):
    """Return `(word, names[id])` for each word and its id."""
    if len(words) != len(ids):
        raise ValueError("A column needs one value for each word.")
    return [(words[i], names[ids[i]]) for i in range(len(words))]


def nest(const uint32_t[::1] ids, list names, const int64_t[::1] lengths):
    """Return a list of strings for each sentence, with `names[id]` in place of each id."""
    cdef Py_ssize_t s, i, start = 0
    cdef list sents = []
    for s in range(len(lengths)):
        sents.append([names[ids[i]] for i in range(start, start + lengths[s])])
        start += lengths[s]
    return sents
