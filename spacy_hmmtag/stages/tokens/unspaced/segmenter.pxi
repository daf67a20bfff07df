"""Runs the word lattice, Equation 27 of docs/models.md, over text without spaces."""

cimport cython
from libc.stdint cimport int64_t, uint32_t, uint8_t

from spacy_hmmtag.core.kernels cimport Store, find1, store_of
from spacy_hmmtag.util.memory cimport grow, release
from spacy_hmmtag.util.strings cimport Text, as_text, character_at

from spacy_hmmtag.core.text.weights import WEIGHTS
from spacy_hmmtag.stages.tokens.kinds import unspaced_kind
from spacy_hmmtag.stages.tokens.unspaced.tables import ACCESSORS


def cut(str text, list edges):
    """Return the pieces of the text between each two neighbouring `edges`."""
    return [text[<Py_ssize_t>edges[i - 1]:<Py_ssize_t>edges[i]] for i in range(1, len(edges))]


@cython.final
cdef class Segmenter:
    """Most of its methods take the `characters` and `rules` of a `NormalisedText`."""

    cdef WordLattice lattice
    cdef uint32_t* codes  # of the text given to `best_words`

    def __init__(self, workspace):
        kind = unspaced_kind(workspace.statistics)
        unit = HAN if kind == "words of Han" else UNSPACED_LETTER
        self.lattice = WordLattice(workspace.statistics, WEIGHTS[kind], unit)

    def __dealloc__(self):
        release(self.codes)

    def best(self, const uint32_t[::1] text, const uint8_t[::1] rules):
        """Return where each word of the best path ends.

        `rules` says of each inner gap whether a cut there is FREE, FORCED or FORBIDDEN.
        """
        return self.best_ends(&text[0], text.shape[0], &rules[0])

    cdef list best_ends(self, const uint32_t* text, size_t length, const uint8_t* rules):
        with nogil:
            self.build(text, length, rules, False)
        return [self.lattice.spans[<size_t>span].end for span in self.lattice.best_spans()]

    def best_words(self, str string, const uint8_t[::1] is_plain):
        """Return the words of the best path, or None unless the text can do without normalising.

        That is so if each code point has a flag in `is_plain`. The text must not be empty.
        """
        cdef Text text = as_text(string)
        cdef size_t code
        cdef Py_ssize_t i
        self.codes = <uint32_t*>grow(self.codes, text.length * sizeof(uint32_t))
        for i in range(text.length):
            code = character_at(text, i)
            if code >= is_plain.shape[0] or not is_plain[code]:
                return None
            self.codes[i] = plain_code(code)
        return cut(string, [0, *self.best_ends(self.codes, text.length, NULL)])

    def graph(self, const uint32_t[::1] text, const uint8_t[::1] rules):
        """Return the lattice, with every known word in it, for a search of the N best paths.

        Each state but the first has an item: its word's end, and its `(source, score)` arcs.
        """
        cdef WordLattice lattice = self.lattice
        cdef size_t state, source
        cdef int64_t left
        cdef const WordSpan* span
        cdef double pair
        self.build(&text[0], text.shape[0], &rules[0], True)
        graph = []
        for state in range(1, lattice.n_states):
            span = lattice.spans + lattice.states[state].span
            arcs = []
            left = span.left
            while left >= 0:
                pair = lattice.pair_score(lattice.spans + left, span)
                for source in range(lattice.spans[left].n_states):
                    source += lattice.spans[left].first_state
                    step = lattice.step(lattice.states + source, lattice.states + state)
                    arcs.append((source, pair + step))
                left = lattice.spans[left].next_ending_here
            graph.append((span.end, arcs))
        return graph

    def word_scores(self, const uint32_t[::1] text, const uint8_t[::1] rules):
        """Return each span's log P(w, t) for its best tag, plus its cut's score, by its bounds."""
        cdef WordLattice lattice = self.lattice
        cdef const WordState* state
        cdef size_t i
        self.build(&text[0], text.shape[0], &rules[0], True)
        scores = {}
        for i in range(1, lattice.n_states - 1):
            state = lattice.states + i
            bounds = lattice.spans[state.span].start, lattice.spans[state.span].end
            score = state.score + lattice.log_prior[state.tag]
            scores[bounds] = max(score, scores.get(bounds, score))
        return scores

    def count_accessors(self, const uint32_t[::1] text, const uint8_t[::1] rules, counts, amount):
        """Add the neighbours of each stretch that may be a new word to `counts`."""
        cdef WordLattice lattice = self.lattice
        cdef Store* accessors[2]
        cdef const WordSpan* span
        cdef uint32_t symbol
        cdef size_t i
        for i, name in enumerate(ACCESSORS):
            accessors[i] = store_of(counts, name)
        self.build(&text[0], text.shape[0], &rules[0], False)
        for i in range(1, lattice.n_spans - 1):
            span = lattice.spans + i
            if span.end - span.start > 1:  # a settled word's span lacks its symbol
                symbol = lattice.symbols.find(lattice.text + span.start, span.end - span.start)
                if not find1(lattice.gold, symbol).size:
                    count_accessors(lattice.stretch(span.start, span.end), accessors, amount)

    cdef int build(
        self, const uint32_t* text, size_t length, const uint8_t* rules, bint complete
    ) except -1 nogil:
        """Search a text without spaces, given what `read_unspaced` and `find_words` take."""
        self.lattice.possible.read_unspaced(text, length, rules)
        self.lattice.possible.find_words(complete)
        return self.lattice.search(True, True)
