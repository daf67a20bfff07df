"""Finds the stretches of spaced text that have several readings, and searches each one's lattice.

Equation 27 of docs/models.md. All other units are words as they stand.
"""

cimport cython
from libc.math cimport log
from libc.stdint cimport uint32_t

from spacy_hmmtag.core.kernels cimport BOUNDARY
from spacy_hmmtag.util.hashing cimport hash_text
from spacy_hmmtag.util.memory cimport grow, release


cdef enum:
    MAX_STRETCH_LENGTH = 10_000  # characters, after which the next sure gap ends a stretch


cdef inline bint is_long_enough(const Unit* units, Py_ssize_t start, Py_ssize_t end) noexcept:
    return units[end].start - units[start].start > MAX_STRETCH_LENGTH and (
        end > start + 1 and units[end].cuts[0] == units[end].cuts[1] == units[end].cuts[2] == 1
    )


@cython.final
cdef class Stretches:
    """Chooses the words of a batch of units, for one thread."""

    cdef MultiwordModel multiword
    cdef ListedWords listed
    cdef WordLattice lattice
    cdef uint32_t* text  # the stretch, and then the words of its rewritings
    cdef size_t text_size
    cdef Py_ssize_t* unit_at  # for each gap of the stretch, the unit that it comes before
    cdef PossibleWord* plain  # its possible words before any is rewritten

    def __init__(self, workspace):
        self.multiword, self.listed = MultiwordModel(workspace.counts), ListedWords(workspace)

    def __dealloc__(self):
        release(self.text)
        release(self.unit_at)
        release(self.plain)

    def follow(self, workspace, update):
        self.lattice = None
        return True

    def choose(self, workspace, Units units):
        """Return the runs of units that are one token, and the words of each rewritten token.

        A run is its first unit and its end. A token is known by its first unit.
        """
        cdef list runs = []
        cdef dict rewritten = {}
        cdef Py_ssize_t i, first, end = 0, start, stop, done
        cdef Unit* items = units.items
        cdef Readings readings
        for i in range(len(units.forms) if self.multiword.rules.n_rows else 0):
            token = self.read(units, i, i + 1, &readings)
            if readings.size > 1:
                items[i].is_doubtful = units.has_doubts = True
            elif readings.size and not items[i].is_doubtful:
                rewritten[i] = self.multiword.words_of(token, readings.rules[0])
        for length in units.lengths if units.has_doubts else ():
            first, end = end, end + length
            i = done = first
            while i < end:
                if not items[i].is_doubtful:
                    i += 1
                    continue
                start, stop = max(i - 1, done), i + 1  # with a sure word on either side
                while i < end and i < stop + 2 and not is_long_enough(items, start, i):
                    stop, i = i + 1 if items[i].is_doubtful else stop, i + 1
                done = stop = stop + (stop < i)
                if self.lattice is None:
                    self.lattice = WordLattice.for_spaced_text(workspace)
                self.search(units, start, stop, start == first, stop == end, runs, rewritten)
        return runs, rewritten

    cdef str read(self, Units units, Py_ssize_t first, Py_ssize_t end, Readings* readings):
        """Return the token that some units spell, and write its readings. A listed one has none."""
        cdef str token = units.forms[first] if end == first + 1 else "".join(units.forms[first:end])
        token = composed(token)
        self.multiword.find_readings(token, readings)
        if readings.size and self.listed.is_one_word(token):
            readings.size = 0
        return token

    cdef int search(
        self, Units units, Py_ssize_t start, Py_ssize_t stop, bint opens, bint closes,
        list runs, dict rewritten,
    ) except -1:
        """Add the choices for the units from `start` up to `stop` to what `choose` returns."""
        cdef PossibleWords possible = self.lattice.possible
        cdef const WordSpan* span
        cdef Py_ssize_t first, end
        self.spell(units, start, stop, possible)
        possible.find_words(False)
        if self.multiword.rules.n_rows:
            self.add_rewritings(units, possible)
            for first in range(start, stop):
                rewritten.pop(first, None)
        self.lattice.search(opens, closes)
        for number in self.lattice.best_spans():
            span = self.lattice.spans + <size_t>number
            first, end = self.unit_at[span.start], self.unit_at[span.end]
            if end > first + 1:
                runs.append((first, end))
            if span.rewriting:
                token = composed("".join(units.forms[first:end]))
                rewritten[first] = self.multiword.words_of(token, span.rewriting)
        return 0

    cdef int spell(
        self, Units units, Py_ssize_t start, Py_ssize_t stop, PossibleWords possible
    ) except -1:
        """Write the units to `text`, with any spaces between them, and give `possible` its gaps."""
        cdef size_t at, i, length = sum([len(form) + 1 for form in units.forms[start:stop]])
        cdef Gap* gaps = possible.room_for_gaps(length)
        cdef const Unit* unit
        cdef Py_ssize_t u
        self.unit_at = <Py_ssize_t*>grow(self.unit_at, (length + 1) * sizeof(Py_ssize_t))
        self.text_size = 0
        for u in range(start, stop):
            unit, at = units.items + u, self.text_size
            if unit.follows_space and u > start:
                self.write(" ")
            self.write(units.forms[u])
            for i in range(at + 1, self.text_size):
                gaps[i] = gap_with(0)
            gaps[at], self.unit_at[at] = gap_with(1 if u == start else unit.cuts[0]), u
            if unit.follows_space and u > start:
                gaps[at].is_space = True
                gaps[at].after_spaces = [unit.cuts[1], unit.cuts[2]]
                gaps[at].forced &= unit.cuts[1] == unit.cuts[2] == 1
            elif u > start:
                gaps[at].joins_letters = is_letter(self.text[at - 1]) and is_letter(self.text[at])
        gaps[self.text_size], self.unit_at[self.text_size] = gap_with(1), stop
        possible.text, possible.length = self.text, self.text_size
        return 0

    cdef int write(self, str string) except -1:
        cdef Py_UCS4 character
        self.text = <uint32_t*>grow(self.text, (self.text_size + len(string)) * sizeof(uint32_t))
        for character in string:
            self.text[self.text_size] = lattice_code(character)
            self.text_size += 1
        return 0

    cdef int add_rewritings(self, Units units, PossibleWords possible) except -1:
        """Replace each possible word by its readings."""
        cdef size_t i, j, size = possible.size
        cdef PossibleWord word
        cdef Readings readings
        cdef Py_ssize_t first, end
        cdef str token
        self.plain, possible.items, possible.size = possible.items, self.plain, 0
        for i in range(size):
            word, readings.size = self.plain[i], 0
            word.is_settled = False
            if word.is_in_one_chunk:
                first, end = self.unit_at[word.start], self.unit_at[word.end]
                token = self.read(units, first, end, &readings)
            if not readings.size:
                possible.append(word)
            for j in range(readings.size):
                word.reading_score, word.rewriting = log(readings.shares[j]), readings.rules[j]
                if word.rewriting == BOUNDARY:
                    possible.append(word)
                else:
                    self.add_chain(token, word, possible)
        possible.text = self.text
        return 0

    cdef int add_chain(self, str token, PossibleWord word, PossibleWords possible) except -1:
        """Add the words into which `word.rewriting` turns the token, one after the other."""
        cdef Rule rule = self.multiword.rule(word.rewriting)
        cdef size_t i
        word.first, word.n_to_come = self.text_size, rule.n_words
        self.write(token)
        self.text_size -= rule.n_lost
        self.text = <uint32_t*>grow(self.text, (self.text_size + rule.length) * sizeof(uint32_t))
        for i in range(rule.n_lost + 1, rule.length + 1):
            if i < rule.length and rule.text[i] != c"\t":
                self.text[self.text_size] = lattice_code(rule.text[i])
                self.text_size += 1
                continue
            word.size, word.n_to_come = self.text_size - word.first, word.n_to_come - 1
            word.code = hash_text(self.text + word.first, word.size)
            possible.append(word)
            word.first, word.continues = self.text_size, True
        return 0
