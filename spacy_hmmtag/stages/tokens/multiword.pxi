"""Counts and reads multiword tokens, such as the French `au` for `à le`.

Equation 27 of docs/models.md. A *rule* is a string of fields with tabs between them: the ending
that the token loses, the ending that it gains, and then the other words. Words that only need
cutting apart, such as `did` and `n't`, need no rule.
"""

from cpython.ref cimport PyObject
from libc.stdint cimport int64_t, uint32_t, uint64_t

from spacy_hmmtag.core.kernels cimport (
    BOUNDARY,
    Fact,
    Key,
    Row,
    Store,
    WordStore,
    WordType,
    add_count,
    add_fact,
    cell_at,
    classify,
    code_of_slice,
    count_of,
    find_key,
    first_fact,
    key_of,
    store_of,
    witten_bell,
)
from spacy_hmmtag.util.hashing cimport mix
from spacy_hmmtag.util.strings cimport as_text

from os.path import commonprefix
from unicodedata import normalize

import numpy as np

from spacy_hmmtag.stages.tokens import tables


cdef enum:
    MAX_SUFFIX = 8
    MIN_STEM = 2  # what must come before a suffix, so that a short word such as "du" makes no rule
    MAX_RULE = 48
    MAX_READINGS = 3
    READINGS_BYTES = 600  # that a token's readings take, about


cdef struct Readings:
    Fact fact
    PyObject* readings  # NULL for a token that is one word


cdef double SUFFIX_STRENGTH = 1
cdef double MIN_SHARE = 0.01  # of the best reading's probability


cdef Key hash_endings(str token, Key* suffixes) except *:
    """Write the keys of the token's suffixes, the shortest first, and return its own key."""
    cdef uint64_t code = 1
    cdef Py_ssize_t i
    for i in range(len(token)):
        code = mix(code, classify(token[len(token) - 1 - i]).folded)
        if i < MAX_SUFFIX:
            suffixes[i] = key_of(code, 0)
    return key_of(code, 0)


cdef inline Py_ssize_t count_suffixes(str token) noexcept:
    return max(0, min(len(token) - MIN_STEM, MAX_SUFFIX))


cdef str plain_text(str text):
    """Return the text in lower case and with straight apostrophes, at the same length."""
    return "".join([character.lower()[0] for character in text]).replace("’", "'")


cdef str rule_for(str token, tuple words):
    token, first = plain_text(token), plain_text(words[0])
    stem = len(commonprefix([token, first]))
    return "\t".join([token[stem:], first[stem:], *map(plain_text, words[1:])])


cdef tuple apply(str rule, str token):
    """Return the token's words in its own case, or None if the rule does not fit."""
    lost, *words = rule.split("\t")
    if len(words) < 2 or not plain_text(token).endswith(lost):
        return None
    stem = token[:len(token) - len(lost)]
    if len(token) > 1 and token.isupper():
        words = [word.upper() for word in words]
    elif not stem and token[0].isupper():
        words[0] = words[0].capitalize()
    words[0] = stem + words[0]
    return tuple(words) if all(words) else None


cdef int smooth(dict shares, const Row* row, double strength) except -1:
    """Replace `shares`, each rule's probability, with the row's estimate smoothed towards it."""
    cdef size_t i
    for i in range(row.size):
        shares.setdefault(cell_at(row, i).outcome, 0.0)
    for rule in shares:
        shares[rule] = witten_bell(row, rule, shares[rule], strength)
    return 0


cdef class MultiwordModel:
    """Reads and writes the tables of multiword tokens in `counts`."""

    cdef object counts
    cdef Store* tokens
    cdef Store* suffixes
    cdef Store* rules

    def __init__(self, counts):
        self.counts = counts
        self.tokens = store_of(counts, tables.EXPANSIONS)
        self.suffixes = store_of(counts, tables.SUFFIX_EXPANSIONS)
        self.rules = store_of(counts, tables.MULTIWORD_RULES)

    cpdef add(self, str token, tuple words, int64_t amount):
        """Count a token with its words, which are `()` if it is a single word."""
        cdef Key suffixes[MAX_SUFFIX]
        cdef Key key = hash_endings(token, suffixes)
        cdef uint32_t symbol = BOUNDARY
        cdef Py_ssize_t i, shortest = 0
        if words:
            rule = rule_for(token, words)
            if len(rule) > MAX_RULE:
                return
            symbol, shortest = self.counts.symbols.ids([rule], add=True)[0], rule.index("\t")
            add_count(self.rules, Key(symbol, 0, 0, 0), 1, amount)
        add_count(self.tokens, key, symbol, amount)
        for i in range(max(shortest - 1, 0), count_suffixes(token)):
            add_count(self.suffixes, suffixes[i], symbol, amount)

    cdef stored_readings(self, str token, WordStore words, size_t slot):
        """Return the token's `readings` from the word store, or None if it is one word."""
        cdef uint64_t code = code_of_slice(as_text(token), 0, len(token))
        cdef WordType* word = words.find(token, 0, len(token), code)
        cdef Readings* known = <Readings*>first_fact(word, slot)
        if known == NULL:
            readings = self.readings(token) if self.has_rule_for(token) else None
            known = <Readings*>words.allocate(sizeof(Readings))
            is_plain = not readings or len(readings) + len(readings[0][1]) == 2
            known.readings = NULL if is_plain else words.keep(readings, READINGS_BYTES)
            add_fact(word, slot, 0, &known.fact, False)
        return <object>known.readings if known.readings else None

    cdef bint has_rule_for(self, str token) except -1:
        """Return False if the token is sure to be one word. This is a quick test."""
        cdef Key suffixes[MAX_SUFFIX]
        cdef Py_ssize_t i
        token = token if token.isascii() else normalize("NFC", token)
        cdef const Row* row = find_key(self.tokens, hash_endings(token, suffixes))
        for i in range(0 if row.size else count_suffixes(token)):
            row = find_key(self.suffixes, suffixes[i])
            if row.total > count_of(row, BOUNDARY):
                break
        return row.total > count_of(row, BOUNDARY)

    def readings(self, str token):
        """Return `(probability, words)` for each likely reading of the token, the best first."""
        cdef Key suffixes[MAX_SUFFIX]
        cdef Py_ssize_t i
        composed = normalize("NFC", token)
        cdef Key key = hash_endings(composed, suffixes)
        cdef dict shares = {BOUNDARY: 1.0}, found = {}
        cdef const Row* own = find_key(self.tokens, key)
        for i in range(0 if own.size else count_suffixes(composed)):
            smooth(shares, find_key(self.suffixes, suffixes[i]), SUFFIX_STRENGTH)
        smooth(shares, own, 0)  # a token that was seen has only the readings that it had
        if len(shares) == 1:
            return [(1.0, (token,))]
        rules = self.counts.symbols.strings(np.array(list(shares), np.uint32))
        for rule, share in sorted(zip(rules, shares.values())):
            words = apply(rule, composed) or (token,)
            found[words] = found.get(words, 0) + share
        floor = MIN_SHARE * max(found.values())
        likely = [(share, words) for words, share in found.items() if share >= floor]
        return sorted(likely, reverse=True)[:MAX_READINGS]
