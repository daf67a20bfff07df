"""Finds words in the text that they were cut from."""

from unicodedata import is_normalized, normalize

from spacy_hmmtag.core.bulk.spacing import SpacedSentence
from spacy_hmmtag.util.scripts import attaches


cdef inline Py_ssize_t skip_spaces(str text, Py_ssize_t at) noexcept:
    while at < len(text) and text[at].isspace():
        at += 1
    return at


cdef Py_ssize_t end_of(str token, str text, Py_ssize_t at) noexcept:
    """Return where the token ends if it stands at `at`, or else -1. Whitespace may differ."""
    cdef Py_UCS4 character
    cdef Py_ssize_t start = at
    cdef bint may_skip = False
    for character in token:
        if character.isspace():
            may_skip = True
            continue
        if may_skip:
            at, may_skip = skip_spaces(text, at), False
        if at >= len(text) or text[at] != character:
            return -1
        at += 1
    return at if at > start else -1


def find_tokens(list tokens, str text):
    """Return each token's start and end as two lists, or None unless the tokens spell the text."""
    cdef list starts = [], ends = []
    cdef Py_ssize_t at = 0
    for token in tokens:
        at = skip_spaces(text, at)
        starts.append(at)
        at = end_of(token, text, at)
        if at < 0:
            return None
        ends.append(at)
    return (starts, ends) if skip_spaces(text, at) == len(text) else None


def set_offsets(list words, list starts, list ends, sizes):
    """Give the words their tokens' offsets. `sizes` has each token's number of words."""
    cdef Py_ssize_t i, size, first = 0
    for start, end, size in zip(starts, ends, sizes):
        for i in range(first, min(first + size, len(words))):
            words[i].start, words[i].end = start, end
        first += size


def spaced_sentence(sentence):
    """Return a `Sentence` that has text as a `SpacedSentence`, or None if it has no words.

    Words are found by their forms, so those of a corrected sentence need no offsets. Offsets are
    read only for words that share them, or that are not spelled as in the text.
    """
    if not isinstance(sentence.text, str):
        raise TypeError(f"A sentence's text must be a string or None, not {sentence.text!r:.60}.")
    cdef str text = str(sentence.text)
    cdef list words = list(sentence.words), ends = []
    cdef dict expansions = {}
    cdef Py_ssize_t end, after, i = 0, at = skip_spaces(text, 0)
    check_offsets(words, text)
    while i < len(words):
        word, after = words[i], i + 1
        while after < len(words) and word.start is not None and words[after].start == word.start:
            after += 1
        end = end_of(str(word.form), text, at)
        if after > i + 1 or end < 0:
            if str(word.form).isspace():
                i += 1
                continue
            end = token_end(sentence, word, text, at)
            add_words(text, at, end, [str(each.form) for each in words[i:after]], ends, expansions)
        ends.append(end)
        i, at = after, skip_spaces(text, end)
    if at < len(text):
        raise mismatch(f"No word covers {text[at:]!r:.40}", text)
    if not ends:
        return None
    is_split = is_plainly_split(text, ends, expansions)
    if not is_normalized("NFC", text):
        text, ends = composed(text, ends)
    return SpacedSentence(text, ends, expansions, sentence.ends_known, is_split)


cdef int check_offsets(list words, str text) except -1:
    """Raise ValueError unless the words' offsets can all lie in the text.

    They may be counted from the start of a longer text, even if the sentence's `start` is not.
    """
    first = None
    for word in words:
        start, end = word.start, word.end
        if start is None and end is None:
            continue
        start, end = end if start is None else start, start if end is None else end
        first = start if first is None else first
        if not (0 <= start <= end and end - first <= len(text)):
            raise ValueError(
                f"The word {word.form!r:.40} has start={word.start} and end={word.end}, which do "
                f"not fit the sentence {text!r:.60}. Correct them, or set both to None."
            )
    return 0


cdef Py_ssize_t token_end(sentence, word, str text, Py_ssize_t at) except -1:
    """Return where the word's token ends in the sentence's text, if its offsets start at `at`."""
    if word.start is not None and word.end is not None and word.start - sentence.start == at:
        token = text[at:max(at, word.end - sentence.start)]
        if token and len(token) == word.end - word.start:
            return at + len(token.rstrip())
    raise mismatch(f"The word {word.form!r:.40} does not come next at {text[at:]!r:.40}", text)


cdef mismatch(str problem, str text):
    return ValueError(
        f"{problem} in the sentence {text!r:.60}. Make its words spell its text, give the words "
        "of a token such as 'au' that token's start and end, or set the sentence's text to None."
    )


cdef int add_words(
    str text, Py_ssize_t start, Py_ssize_t end, list forms, list ends, dict expansions
) except -1:
    """Record the words of one token: as cuts if they spell it, and otherwise as an expansion."""
    if not all(map(str.strip, forms)):
        return 0
    if "".join(forms) == text[start:end] and not any([attaches(form[0]) for form in forms[1:]]):
        for form in forms[:len(forms) - 1]:
            start += len(form)
            ends.append(start - len(form) + len(form.rstrip()))
    elif len(forms) > 1:
        expansions[len(ends)] = tuple([normalize("NFC", form) for form in forms])
    return 0


cdef bint is_plainly_split(str text, list ends, dict expansions) noexcept:
    """Return whether the text is only the words with spaces put between them, as in `Hi , you`."""
    cdef Py_ssize_t end
    cdef bint has_lone_mark = False
    for end in ends:
        if end < len(text) and not text[end].isspace():
            return False
        has_lone_mark |= end > 2 and text[end - 1] in ".," and text[end - 2].isspace()
    return has_lone_mark and not expansions


cdef tuple composed(str text, list ends):
    """Return the text and its tokens' ends with each token in NFC, as text is when it is split."""
    cdef list pieces = [], new_ends = []
    cdef Py_ssize_t end, start = 0, length = 0
    for end in ends:
        pieces.append(normalize("NFC", text[start:end]))
        start, length = end, length + len(pieces[len(pieces) - 1])
        new_ends.append(length)
    return "".join(pieces), new_ends
