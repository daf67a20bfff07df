"""Counts and reads multiword tokens, such as the French `au` for `à le`.

Equation 27 of docs/models.md. A *rule* is a string of fields with tabs between them: the ending
that the token loses, the ending that it gains, and then the other words. Words that only need
cutting apart, such as `did` and `n't`, need no rule.
"""

cimport cython
from libc.stdint cimport int64_t, uint32_t, uint64_t

from spacy_hmmtag.core.kernels cimport (
    BOUNDARY,
    Key,
    Row,
    Store,
    Symbols,
    add_count,
    cell_at,
    classify,
    count_of,
    find_key,
    key_of,
    may_need_folding,
    store_of,
    witten_bell,
)
from spacy_hmmtag.util.hashing cimport mix
from spacy_hmmtag.util.strings cimport as_string, as_text, lower_case

from os.path import commonprefix
from unicodedata import normalize

from spacy_hmmtag.stages.tokens import tables


cdef enum:
    MAX_SUFFIX = 8
    MIN_STEM = 2  # what must come before a suffix, so that a short word such as "du" makes no rule
    MAX_RULE = 48
    MAX_READINGS = 3


cdef struct Readings:
    # The likely rules of one token, the best first. The rule BOUNDARY leaves it one word.
    size_t size
    uint32_t rules[MAX_READINGS + 1]  # the last is room for one that drops out
    double shares[MAX_READINGS + 1]


cdef struct Rule:
    const uint32_t* text
    size_t length
    size_t n_lost  # the length of its first field
    size_t n_words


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


cdef inline uint32_t plain_character(Py_UCS4 character) noexcept:
    """Return the character in lower case, or a straight apostrophe for a curly one."""
    return c"'" if character == "’" else lower_case(character)


cdef str plain_text(str text):
    return "".join([chr(plain_character(character)) for character in text])


cdef str rule_for(str token, tuple words):
    token, first = plain_text(token), plain_text(words[0])
    stem = len(commonprefix([token, first]))
    return "\t".join([token[stem:], first[stem:], *map(plain_text, words[1:])])


cdef inline str composed(str token):
    return normalize("NFC", token) if may_need_folding(as_text(token)) else token


cdef bint fits(Rule rule, str token) except -1:
    """Return whether the token has the ending that the rule takes off, and no word is empty."""
    cdef Py_ssize_t i, stem = len(token) - <Py_ssize_t>rule.n_lost
    if rule.n_words < 2 or stem < (rule.text[rule.n_lost + 1] == c"\t"):
        return False
    for i in range(rule.n_lost + 1, rule.length):
        if rule.text[i] == c"\t" and (i + 1 == rule.length or rule.text[i + 1] == c"\t"):
            return False
    for i in range(rule.n_lost):
        if plain_character(token[stem + i]) != rule.text[i]:
            return False
    return True


@cython.final
cdef class MultiwordModel:
    """Reads and writes the tables of multiword tokens in `counts`."""

    cdef object counts
    cdef Symbols symbols
    cdef Store* tokens
    cdef Store* suffixes
    cdef Store* rules

    def __init__(self, counts):
        self.counts, self.symbols = counts, counts.symbols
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

    cdef Rule rule(self, uint32_t symbol) noexcept:
        cdef size_t i, start = self.symbols.starts[symbol], end = self.symbols.starts[symbol + 1]
        cdef Rule rule = Rule(self.symbols.text + start, end - start, 0, 0)
        for i in range(rule.length):
            rule.n_words += rule.text[i] == c"\t"
            rule.n_lost += not rule.n_words
        return rule

    cdef int find_readings(self, str token, Readings* readings) except -1:
        """Write the likely readings of a composed token. One that is surely one word has none."""
        cdef Key suffixes[MAX_SUFFIX]
        cdef const Row* rows[MAX_SUFFIX]
        cdef size_t i, j, cell, n_rows = 1
        cdef double share, strength = 0  # a token that was seen has only the readings that it had
        cdef uint32_t rule
        readings.size, rows[0] = 0, find_key(self.tokens, hash_endings(token, suffixes))
        if not rows[0].size:
            n_rows, strength = count_suffixes(token), SUFFIX_STRENGTH
            for i in range(n_rows):
                rows[i] = find_key(self.suffixes, suffixes[i])
        for i in range(n_rows):
            for cell in range(rows[i].size):
                rule = cell_at(rows[i], cell).outcome
                if rule == BOUNDARY or i and count_of(rows[i - 1], rule):
                    continue
                share = 0
                for j in range(i, n_rows):
                    share = witten_bell(rows[j], rule, share, strength)
                if fits(self.rule(rule), token):
                    self.rank(readings, rule, share)
        if readings.size:
            share = 1
            for i in range(n_rows):
                share = witten_bell(rows[i], BOUNDARY, share, strength)
            self.rank(readings, BOUNDARY, share)
            while readings.shares[readings.size - 1] < MIN_SHARE * readings.shares[0]:
                readings.size -= 1
            readings.size *= readings.size > 1 or readings.rules[0] != BOUNDARY
        return 0

    cdef void rank(self, Readings* readings, uint32_t rule, double share) noexcept:
        """Put a reading in its place among the best. Ties go by the rules' hashes."""
        cdef size_t at = readings.size
        readings.size = min(at + 1, <size_t>MAX_READINGS)
        while at and (
            share > readings.shares[at - 1]
            or share == readings.shares[at - 1]
            and self.symbols.hash_of(rule) > self.symbols.hash_of(readings.rules[at - 1])
        ):
            readings.rules[at] = readings.rules[at - 1]
            readings.shares[at] = readings.shares[at - 1]
            at -= 1
        readings.rules[at], readings.shares[at] = rule, share

    cdef tuple words_of(self, str token, uint32_t symbol):
        """Return the words that a rule makes of a composed token, in the token's own case."""
        if symbol == BOUNDARY:
            return (token,)
        cdef Rule rule = self.rule(symbol)
        cdef list words = as_string(rule.text, rule.length).split("\t")[1:]
        cdef str stem = token[:len(token) - rule.n_lost]
        if len(token) > 1 and token.isupper():
            words = [word.upper() for word in words]
        elif not stem and token[0].isupper():
            words[0] = words[0].capitalize()
        words[0] = stem + words[0]
        return tuple(words)

    def readings(self, str token):
        """Return `(probability, words)` for each likely reading of the token, the best first."""
        cdef Readings found
        token = composed(token)
        self.find_readings(token, &found)
        return [(found.shares[i], self.words_of(token, found.rules[i])) for i in range(found.size)]
