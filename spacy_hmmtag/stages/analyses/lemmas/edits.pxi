"""An *analysis*: a word's tags, and the edit that turns it into its lemma.

These are what equation 23 of docs/models.md counts. Tables hold analyses as strings, so
never change what `analysis_text` returns. The lemma itself is not stored.
"""

from libc.stdint cimport uint32_t, uint64_t

from spacy_hmmtag.util.hashing cimport mix

from spacy_hmmtag.core.words.folding import NARROW
from spacy_hmmtag.util.features import TYPO, inherent


cdef enum Casing:
    # What an edit does to the case of the stem. Saved analyses hold these numbers.
    KEEP, LOWER_CASED, TITLE_CASED, UPPER_CASED, N_CASINGS


CODES = "kltuKLTU"  # of a casing, or of a spelling


cdef enum:
    MIN_INNER_STEM = 3  # characters that a stem needs if it does not start the word and its lemma
    MAX_CHANGED_PREFIX = 6


cdef inline uint64_t hash_string(str text, Py_ssize_t start, uint64_t code) noexcept:
    """Return the hash `code` with the text from `start` on mixed into it."""
    cdef Py_ssize_t i
    for i in range(max(start, 0), len(text)):
        code = mix(code, text[i])
    return code


cdef uint32_t kind_of_lemma(str word_class, str feats) except? 0:
    """Return a small hash of the features that all forms of a word's lemma have."""
    return hash_string(inherent(word_class, feats), 0, 1) & 0xFF


cdef class Edit:
    """What a word loses and gains at either end, and the casing of the stem between.

    What it loses is in `plain` form.
    """

    cdef readonly str lost_prefix, new_prefix, lost_suffix, new_suffix
    cdef readonly Casing casing

    cpdef str apply(self, str word, str plain_word):
        """Return the word's lemma, or the empty string if the edit does not fit it."""
        cdef Py_ssize_t start = len(self.lost_prefix), end = len(word) - len(self.lost_suffix)
        if start > end or not (
            plain_word.endswith(self.lost_suffix) and plain_word.startswith(self.lost_prefix)
        ):
            return ""
        return self.new_prefix + cased(word[start:end], self.casing) + self.new_suffix


cdef Edit make_edit(
    str lost_prefix, str new_prefix, str lost_suffix, str new_suffix, Casing casing
):
    cdef Edit edit = Edit.__new__(Edit)
    edit.lost_prefix, edit.new_prefix, edit.casing = lost_prefix, new_prefix, casing
    edit.lost_suffix, edit.new_suffix = lost_suffix, new_suffix
    return edit


cdef class Analysis:
    """One reading of a word, parsed from what `analysis_text` returned.

    `word_class` is its UD tag or, if it has none, its own tag. `tag` is its own tag if it has both.
    An empty one is unknown, and so are the features `?`. `spelling` is from `spelling_of`.
    """

    cdef readonly str word_class, tag, feats
    cdef readonly int spelling
    cdef readonly Edit edit
    cdef bint is_typo
    cdef uint32_t kind  # from `kind_of_lemma`
    cdef uint64_t class_code, tags_code, edit_code  # hashes

    def __init__(self, str text):
        fields = [*text.split("\t"), *[""] * 9]  # a damaged file may have fewer
        self.word_class, self.tag, self.feats = fields[:3]
        self.spelling, casing = [max(0, CODES.find(each)) for each in fields[3:5]]
        self.edit = make_edit(fields[5], fields[6], fields[7], fields[8], casing % <int>N_CASINGS)
        self.is_typo = TYPO in self.feats
        self.kind = kind_of_lemma(self.word_class, self.feats)
        self.class_code = hash_string(self.word_class, 0, 1)
        self.tags_code = hash_string("\t".join(fields[:3]), 0, 1)
        self.edit_code = hash_string("\t".join(fields[3:9]), 0, 1)


def analysis_text(str word, str lemma, str word_class, str tag, str feats):
    """Return a word's analysis as a string. No argument but the word may hold a tab."""
    cdef Edit edit = find_edit(word, lemma)
    return (
        f"{word_class}\t{tag}\t{feats}\t{CODES[spelling_of(word)]}\t{CODES[edit.casing]}\t"
        f"{edit.lost_prefix}\t{edit.new_prefix}\t{edit.lost_suffix}\t{edit.new_suffix}"
    )


cpdef str plain(str word):
    """Return the word in lower case, half-width and with straight apostrophes, at its length."""
    cdef Py_UCS4 character
    cdef str lower = word.lower()
    if len(lower) != len(word):
        lower = "".join([each.lower()[0] for each in word])
    for character in lower:
        if character in "’ς" or character >= 0xFF01:
            return lower.replace("ς", "σ").translate(NARROW)
    return lower


cpdef int spelling_of(str word) except -1:
    """Return what `plain` hides: the word's `Casing`, plus 4 if it has a curly apostrophe."""
    cdef Py_UCS4 character
    cdef Py_ssize_t capitals = 0, small = 0
    cdef int casing = KEEP, is_curly = False
    for character in word:
        capitals, small = capitals + character.isupper(), small + character.islower()
        is_curly |= character == "’"
    if not capitals:
        casing = LOWER_CASED
    elif len(word) > 1 and not small:
        casing = UPPER_CASED
    elif word[0].isupper():
        casing = TITLE_CASED
    return casing + <int>N_CASINGS * is_curly


cdef Edit find_edit(str word, str lemma):
    """Return an edit that turns the word into the lemma, and keeps as long a stem as it can."""
    cdef str source = plain(word), target = plain(lemma)
    cdef Py_ssize_t i, j, start = 0, new_start = 0, size = match_length(source, 0, target, 0)
    cdef Py_ssize_t shared = size, longest = MIN_INNER_STEM - 1
    if size < min(len(source), len(target)):  # the stem may lie after a prefix that changes
        for i in range(shared, min(len(source), MAX_CHANGED_PREFIX + 1)):
            for j in range(shared, min(len(target), MAX_CHANGED_PREFIX + 1)):
                if match_length(source, i, target, j) > longest:
                    size = longest = match_length(source, i, target, j)
                    start, new_start = i, j
    stem, new_stem = word[start:start + size], lemma[new_start:new_start + size]
    # A word in lower case cannot show whether capitals are kept.
    for casing in (LOWER_CASED, KEEP, TITLE_CASED, UPPER_CASED):
        if size and cased(stem, casing) == new_stem:
            lost, gained = source[start + size:], lemma[new_start + size:]
            return make_edit(source[:start], lemma[:new_start], lost, gained, casing)
    return make_edit("", "", source, lemma, KEEP)


cdef Py_ssize_t match_length(str left, Py_ssize_t i, str right, Py_ssize_t j) noexcept:
    """Return how many characters agree from `left[i]` and `right[j]` on."""
    cdef Py_ssize_t size = 0
    while i + size < len(left) and j + size < len(right) and left[i + size] == right[j + size]:
        size += 1
    return size


cdef str cased(str stem, Casing casing):
    if casing == KEEP:
        return stem
    if casing == UPPER_CASED:
        return stem.upper()
    cdef str lower = (stem.replace("İ", "i") if "İ" in stem else stem).lower()
    return lower if casing == LOWER_CASED else stem[:1].upper() + lower[1:]


cdef str as_spelled(str word, Analysis analysis):
    """Return a `plain` word in the case that it had in this analysis, if that keeps its length."""
    cdef str spelled = cased(word, <Casing>(analysis.spelling % <int>N_CASINGS))
    return spelled if len(spelled) == len(word) else word
