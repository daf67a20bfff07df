"""Finds the stretches of spaced text that have several readings, and searches each one's lattice.

Equation 27 of docs/models.md. All other units are words as they stand.
"""

cimport cython
from libc.math cimport log
from libc.stdint cimport uint32_t


from spacy_hmmtag.core.kernels cimport WordStore
from spacy_hmmtag.util.hashing cimport hash_text
from spacy_hmmtag.util.memory cimport grow, release

from spacy_hmmtag.stages.tokens import tables


cdef enum:
    MAX_STRETCH_LENGTH = 10_000  # characters, after which the next sure gap ends a stretch


cdef inline bint is_long_enough(const Unit* units, Py_ssize_t start, Py_ssize_t end) noexcept:
    return units[end].start - units[start].start > MAX_STRETCH_LENGTH and (
        end > start + 1 and units[end].cuts[0] == units[end].cuts[1] == units[end].cuts[2] == 1
    )


@cython.final
cdef class Stretches:
    """Chooses the words of a batch of units, for one thread."""

    cdef WordStore words
    cdef size_t slot
    cdef MultiwordModel multiword
    cdef ListedWords listed
    cdef WordLattice lattice
    cdef uint32_t* text  # the stretch, and then the words of its rewritings
    cdef size_t text_size
    cdef Py_ssize_t* unit_at  # for each gap of the stretch, the unit that it comes before
    cdef PossibleWord* plain  # its possible words before any is rewritten
    cdef list rewritings  # the words of each, by `PossibleWord.rewriting`

    def __init__(self, workspace):
        self.words, self.multiword = workspace.words, MultiwordModel(workspace.counts)
        self.slot, self.listed = self.words.slot(tables.READING_FACTS), ListedWords(workspace)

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
        for i in range(len(units.forms) if self.multiword.rules.n_rows else 0):
            readings = self.readings_of(units.forms[i], False)
            if readings is not None:
                rewritten[i] = readings[0][1]
                items[i].is_doubtful |= len(readings) > 1
                units.has_doubts |= len(readings) > 1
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
        return runs, {at: words for at, words in rewritten.items() if len(words) > 1}

    cdef readings_of(self, str token, bint is_piece):
        """Return the `readings` of a token, or None if it is one word or the user says so."""
        if is_piece and not self.multiword.has_rule_for(token):  # keeps it out of the store
            return None
        readings = self.multiword.stored_readings(token, self.words, self.slot)
        return None if readings is None or self.listed.is_one_word(token) else readings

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
                rewritten[first] = self.rewritings[span.rewriting]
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
        """Replace each possible word by its readings. One of several words is a chain of them."""
        cdef size_t i, size = possible.size
        cdef PossibleWord word, part
        self.plain, possible.items, possible.size = possible.items, self.plain, 0
        self.rewritings = [None]
        for i in range(size):
            word, readings = self.plain[i], None
            word.is_settled = False
            if word.is_in_one_chunk:
                token = "".join(units.forms[self.unit_at[word.start]:self.unit_at[word.end]])
                readings = self.readings_of(token, True)
            if readings is None:
                possible.append(word)
                continue
            for share, forms in readings:
                part = word
                part.reading_score = log(share)
                if len(forms) == 1:
                    possible.append(part)
                    continue
                part.rewriting, part.n_to_come = len(self.rewritings), len(forms)
                self.rewritings.append(forms)
                for form in forms:
                    part.first, part.n_to_come = self.text_size, part.n_to_come - 1
                    self.write(form)
                    part.size = self.text_size - part.first
                    part.code = hash_text(self.text + part.first, part.size)
                    possible.append(part)
                    part.continues = True
        possible.text = self.text
        return 0
