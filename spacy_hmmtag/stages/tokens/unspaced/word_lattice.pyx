"""Chooses words and tags together, among the known words and the likely new ones.

Equation 20 of docs/models.md. A path's score is that of a bigram HMM, plus terms for a word's
neighbouring word and tags, plus the character model's log-odds for each gap at which it cuts.
"""

cimport cython
from libc.math cimport INFINITY, expf, log
from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t

from spacy_hmmtag.counts.forms cimport character_class, is_wide
from spacy_hmmtag.counts.symbols cimport ABSENT, BOUNDARY, Symbols
from spacy_hmmtag.counts.table cimport (
    UNIT,
    Key,
    Row,
    Store,
    cell_at,
    count_of,
    fetch_cells,
    find1,
    find2,
    home,
    store_of,
)
from spacy_hmmtag.util.hashing cimport hash_text, mix
from spacy_hmmtag.util.logarithm cimport quick_log
from spacy_hmmtag.util.memory cimport grow, prefetch, release
from spacy_hmmtag.counts.transitions cimport Transitions, log_transitions
from spacy_hmmtag.stages.tokens.unspaced.characters cimport CharacterModel, Gap
from spacy_hmmtag.stages.tokens.unspaced.new_words cimport NewWords, Spelling
from spacy_hmmtag.stages.tokens.unspaced.evidence cimport NewWordEvidence, Stretch, count_accessors

import numpy as np

from spacy_hmmtag.counts import schema
from spacy_hmmtag.stages.tokens.unspaced import tables
from spacy_hmmtag.stages.tokens.unspaced.weights import weights_for


cpdef enum:
    FREE, FORCED, FORBIDDEN


cdef enum:
    MAX_KNOWN_LENGTH = 64
    MAX_UNKNOWN_LENGTH = 1000
    MIN_FOREIGN_LENGTH = 3
    MAX_NUMBER = 10  # characters of a word that `was_cut` looks for
    LAG = 8  # spans by which the search trails the building of the lattice
    GROUP = 16  # characters whose words are prefetched together

cdef double SPELLING_MAX_COUNT = 5  # words up to this count show how new ones are made
cdef float EPSILON = 1e-6  # no gap's probability comes nearer than this to 0 or 1

cdef float NEIGHBOUR_STRENGTH = 3 * UNIT  # pseudo-counts for each distinct tag beside a word
cdef double LISTED_COUNT = 20  # a dictionary's word is as likely as one seen this often
# What an occurrence in raw text counts for. Its first counts less, as it may be an error.
cdef double RAW_COUNT = 0.03, RAW_DISCOUNT = 0.8

# The probability that the character model must give a known word's span, and the share of the best
# tag's probability that another tag needs.
cdef double MIN_KNOWN_SPAN = 0.001, MIN_TAG_SHARE = 0.05


cdef struct BoundWeights:  # as in `SegmenterWeights`
    double gap, pair, neighbour, word, new_word, spelling, min_new_span


cdef struct WordSpan:
    # A stretch of the text that may be a word.
    uint32_t start, end, symbol
    uint32_t first_state, n_states
    int64_t next_ending_here  # the next span with the same end, or -1
    double count


cdef struct WordState:
    # A span with one of its tags.
    uint32_t span, tag, back  # `back` is the state before it on the best path
    double score  # the terms that depend on this word and tag alone
    double best  # the score of the best path that ends here
    const double* transitions  # the score of each next tag
    const Row* beside[2]  # the tags seen before the word with this tag, and after it


def cut(str text, list edges):
    """Return the pieces of the text between each two neighbouring `edges`."""
    return [text[<Py_ssize_t>edges[i - 1]:<Py_ssize_t>edges[i]] for i in range(1, len(edges))]


@cython.final
cdef class WordLattice:
    """The possible words of one text at a time, and Viterbi's search over them.

    Its methods take the `characters` and `rules` of a `NormalisedText`.
    """

    cdef object counts
    cdef Symbols symbols
    cdef CharacterModel characters
    cdef Transitions transitions
    cdef Store* gold
    cdef Store* raw
    cdef Store* dictionary
    cdef Store* whole
    cdef Store* pairs
    cdef Store* tags_beside[2]
    cdef const double[::1] log_prior
    cdef NewWords new_words
    cdef NewWordEvidence evidence
    cdef BoundWeights weights
    cdef const uint32_t* text
    cdef size_t length
    cdef double n_tokens, raw_weight
    cdef Gap* gaps
    cdef int64_t* ending_at  # for each gap, the latest span that ends there, or -1
    cdef WordSpan* spans
    cdef WordState* states
    cdef size_t n_spans, n_states, n_connected

    def __init__(self, statistics):
        counts = self.counts = statistics.counts
        self.symbols, self.characters = counts.symbols, CharacterModel(counts)
        self.transitions = Transitions(statistics, 2)
        self.gold = store_of(counts, schema.LEXICON)
        self.raw = store_of(counts, schema.RAW + schema.LEXICON)
        self.dictionary = store_of(counts, schema.DICTIONARY + schema.LEXICON)
        self.whole = store_of(counts, schema.WHOLE_WORDS)
        self.pairs = store_of(counts, schema.WORD_PAIR)
        for side, name in enumerate((schema.TAG_BEFORE, schema.TAG_AFTER)):
            self.tags_beside[side] = store_of(counts, name)
        self.log_prior, self.n_tokens = np.log(statistics.prior), statistics.n_given_tokens
        self.raw_weight = statistics.settings.raw_weight
        rare = statistics.rare_words(SPELLING_MAX_COUNT).fields
        weights = weights_for(statistics)
        self.new_words, self.weights = NewWords(statistics, rare), weights._asdict()
        self.evidence = NewWordEvidence(statistics, rare, weights)

    def __dealloc__(self):
        release(self.gaps)
        release(self.ending_at)
        release(self.spans)
        release(self.states)

    def best(self, const uint32_t[::1] text, const uint8_t[::1] rules):
        """Return where each word of the best path ends.

        `rules` says of each inner gap whether a cut there is FREE, FORCED or FORBIDDEN.
        """
        cdef size_t state
        with nogil:
            self.build(&text[0], text.shape[0], rules, False)
        ends = []
        state = self.states[self.n_states - 1].back
        while state:
            ends.append(self.spans[self.states[state].span].end)
            state = self.states[state].back
        ends.reverse()
        return ends

    def graph(self, const uint32_t[::1] text, const uint8_t[::1] rules):
        """Return the lattice, with every known word in it, for a search of the N best paths.

        Each state but the first has an item: its word's end, and its `(source, score)` arcs.
        """
        cdef size_t state, source
        cdef int64_t left
        cdef const WordSpan* span
        cdef double pair
        self.build(&text[0], text.shape[0], rules, True)
        graph = []
        for state in range(1, self.n_states):
            span = self.spans + self.states[state].span
            arcs = []
            left = self.ending_at[span.start]
            while left >= 0:
                pair = self.pair_score(self.spans + left, span)
                for source in range(self.spans[left].n_states):
                    source += self.spans[left].first_state
                    step = self.step(self.states + source, self.states + state)
                    arcs.append((source, pair + step))
                left = self.spans[left].next_ending_here
            graph.append((span.end, arcs))
        return graph

    def word_scores(self, const uint32_t[::1] text, const uint8_t[::1] rules):
        """Return each span's log P(w, t) for its best tag, plus its cut's score, by its bounds."""
        cdef const WordState* state
        cdef size_t i
        self.build(&text[0], text.shape[0], rules, True)
        scores = {}
        for i in range(1, self.n_states - 1):
            state = self.states + i
            bounds = self.spans[state.span].start, self.spans[state.span].end
            score = state.score + self.log_prior[state.tag]
            scores[bounds] = max(score, scores.get(bounds, score))
        return scores

    def count_accessors(self, const uint32_t[::1] text, const uint8_t[::1] rules, counts, amount):
        """Add the neighbours of each stretch that may be a new word to `counts`."""
        cdef Store* accessors[2]
        cdef const WordSpan* span
        cdef size_t i
        for i, name in enumerate(tables.ACCESSORS):
            accessors[i] = store_of(counts, name)
        self.build(&text[0], text.shape[0], rules, False)
        for i in range(1, self.n_spans - 1):
            span = self.spans + i
            if span.end - span.start > 1 and not find1(self.gold, span.symbol).size:
                count_accessors(self.stretch(span.start, span.end), accessors, amount)

    cdef inline Stretch stretch(self, size_t start, size_t end) noexcept nogil:
        return Stretch(self.text, self.length, start, end)

    cdef int build(
        self, const uint32_t* text, size_t length, const uint8_t[::1] rules, bint complete
    ) except -1 nogil:
        """Add the text's spans and states, and find the best path to each (equation 20).

        With `complete`, every known word is added, however unlikely its span.
        """
        cdef size_t i, run = 0
        self.text, self.length = text, length
        self.gaps = <Gap*>grow(self.gaps, (length + 1) * sizeof(Gap))
        self.ending_at = <int64_t*>grow(self.ending_at, (length + 2) * sizeof(int64_t))
        for i in range(length + 1):
            self.gaps[i].forced = i == 0 or i == length or rules[i - 1] == FORCED
            self.gaps[i].forbidden = not self.gaps[i].forced and (
                rules[i - 1] == FORBIDDEN
                or is_inside_number(text, length, i) and not self.was_cut(i)
            )
            self.gaps[i].seen_joined = self.gaps[i].parts_scripts = False
            self.ending_at[i] = -1
        self.ending_at[length + 1] = -1
        self.characters.score_gaps(text, length, self.gaps)
        part_scripts(text, length, self.gaps)
        for i in range(length + 1):
            self.gaps[i].probability = min(max(self.gaps[i].probability, EPSILON), 1 - EPSILON)
            run = 0 if self.gaps[i].probability > 0.5 else run + 1
            if run >= MAX_UNKNOWN_LENGTH:  # make a gap likely, so that no word is longer
                self.gaps[i].probability, self.gaps[i].forbidden, run = 1 - EPSILON, False, 0

        self.n_spans, self.n_states, self.n_connected = 0, 0, 1
        self.open_span(0, 0, BOUNDARY, 1)
        self.add_state(BOUNDARY, 0)
        self.states[0].best = 0
        self.find_neighbours(self.spans)
        self.ending_at[0] = 0
        for i in range(length):
            if i % GROUP == 0:
                self.fetch_words(i, min(i + GROUP, length))
            if self.ending_at[i] >= 0:
                self.add_words_from(i, complete)
        self.open_span(length, length + 1, BOUNDARY, 1)
        self.add_state(BOUNDARY, 0)
        while self.n_connected < self.n_spans:
            self.connect()
        return 0

    cdef bint was_cut(self, size_t gap) noexcept nogil:
        """Return whether the gold text has two words side by side that meet at this gap.

        The first must start where a cut is allowed, so the earlier gaps must be filled in.
        """
        cdef size_t start, end
        cdef uint32_t left
        for start in range(gap - min(gap, <size_t>MAX_NUMBER), gap):
            if not self.gaps[start].forbidden:
                left = self.symbols.find(self.text + start, gap - start)
                for end in range(gap + 1, min(gap + MAX_NUMBER, self.length) + 1):
                    if left == ABSENT:
                        break
                    if find2(self.pairs, left, self.symbols.find(self.text + gap, end - gap)).size:
                        return True
        return False

    cdef void fetch_words(self, size_t first, size_t end) noexcept nogil:
        """Prefetch the symbols of the likely words of one or two characters that start here."""
        cdef uint64_t codes[2 * GROUP]
        cdef size_t i, length, size = 0
        cdef float likelihood
        for i in range(first, end):
            for length in range(1, 3 - self.gaps[i + 1].forced):
                codes[size] = hash_text(self.text + i, length)
                likelihood = self.gaps[i].probability * self.gaps[i + length].probability
                size += likelihood > self.weights.min_new_span
        self.symbols.fetch(codes, size)

    cdef int add_words_from(self, size_t start, bint complete) except -1 nogil:
        """Add a span for each word that may start at `start`.

        The word up to the first likely gap is always among them, so that a path exists.
        """
        cdef uint64_t code = hash_text(self.text, 0)
        # `unbroken` is the probability that a word starts here and has not yet ended.
        cdef double unbroken = self.gaps[start].probability, likelihood, inner_odds = 0
        cdef bint may_be_known = True, needs_word = self.gaps[start].probability > 0.5
        cdef bint try_all_known = complete or self.dictionary.n_rows or self.whole.n_rows
        cdef double floor = 0 if try_all_known else MIN_KNOWN_SPAN
        cdef double new_floor = self.weights.min_new_span
        cdef bint may_be_new, alone = try_all_known  # the first character may have to stand alone
        cdef bint is_mixed = False
        cdef uint32_t symbol
        cdef const Gap* gap
        cdef size_t end = start
        while True:
            code = mix(code, self.text[end])
            end += 1
            gap = self.gaps + end
            likelihood = unbroken * gap.probability
            may_be_new = likelihood > new_floor and not is_mixed or alone
            alone &= gap.forbidden
            if needs_word and gap.probability > 0.5:
                may_be_new, needs_word = True, False
            if not gap.forbidden and (may_be_new or may_be_known and likelihood >= floor):
                symbol = self.symbols.find_hashed(self.text + start, end - start, code)
                if find1(self.dictionary, symbol).size or find1(self.whole, symbol).size:
                    self.add_listed_word(start, end, symbol, inner_odds)
                elif find1(self.gold, symbol).size:
                    if may_be_new or complete or likelihood >= MIN_KNOWN_SPAN:
                        self.add_known_word(start, end, symbol)
                elif may_be_new:
                    self.add_new_word(start, end, symbol)
            unbroken *= 1 - gap.probability
            is_mixed |= gap.parts_scripts
            may_be_known &= gap.seen_joined and end - start < MAX_KNOWN_LENGTH
            if gap.forced or not (
                needs_word or alone or unbroken > new_floor or may_be_known and unbroken >= floor
            ):
                return 0
            if try_all_known:
                inner_odds += max(0.0, log_odds(gap))

    cdef int add_known_word(self, size_t start, size_t end, uint32_t symbol) except -1 nogil:
        """Add a word of the gold text, with its tags there."""
        cdef const Row* row = find1(self.gold, symbol)
        self.open_span(start, end, symbol, row.total / <double>UNIT)
        return self.add_tags(row, self.cut_score(end))

    cdef int add_listed_word(
        self, size_t start, size_t end, uint32_t symbol, double inner_odds
    ) except -1 nogil:
        """Add a dictionary's word, with its listed tags, or else its known or likely ones.

        The character model never saw the word, and may favour cuts inside it. So the word gains
        `inner_odds`, the sum of the positive log-odds of those cuts.
        """
        cdef const Row* gold = find1(self.gold, symbol)
        cdef const Row* listed = find1(self.dictionary, symbol)
        cdef double score = self.cut_score(end) + self.weights.gap * inner_odds
        self.open_span(start, end, symbol, gold.total / <double>UNIT + LISTED_COUNT)
        if listed.size or gold.size:
            return self.add_tags(listed if listed.size else gold, score)
        cdef Spelling spelling = self.new_words.score(self.text + start, end - start)
        return self.add_spelled_tags(&spelling, score + log(LISTED_COUNT / self.n_tokens))

    cdef int add_new_word(self, size_t start, size_t end, uint32_t symbol) except -1 nogil:
        """Add an unknown word, scored by equation 36, or by its raw counts if that is likelier."""
        cdef const Row* raw = find1(self.raw, symbol)
        cdef double count = raw.total / <double>UNIT
        count = RAW_COUNT * self.raw_weight * (count - RAW_DISCOUNT * min(count, 1.0))
        cdef Spelling spelling = self.new_words.score(self.text + start, end - start)
        cdef double score = (
            self.weights.new_word
            + self.weights.spelling * highest(spelling.of_tag, self.new_words.tags.shape[0])
            + self.evidence.score(self.stretch(start, end), spelling.rarity, self.gaps)
        )
        self.open_span(start, end, symbol, count)
        if count and log(count / self.n_tokens) > score:
            return self.add_tags(raw, self.cut_score(end))
        return self.add_spelled_tags(&spelling, self.cut_score(end) + score)

    cdef int add_spelled_tags(self, const Spelling* spelling, double score) except -1 nogil:
        """Add a state for each likely open tag, and close the open span. The best gets `score`."""
        cdef size_t i, n_tags = self.new_words.tags.shape[0]
        cdef float best = highest(spelling.of_tag, n_tags)
        for i in range(n_tags):
            if spelling.of_tag[i] - best >= log(MIN_TAG_SHARE):
                self.add_state(self.new_words.tags[i], score + spelling.of_tag[i] - best)
        self.close_span()
        return 0

    cdef int add_tags(self, const Row* row, double score) except -1 nogil:
        """Add a state for each likely tag of the row, and close the open span.

        The span's count is divided among the tags as in the row, and `score` is added to each.
        """
        cdef double rate = self.spans[self.n_spans - 1].count / row.total / self.n_tokens
        cdef double floor = 0
        cdef size_t i
        for i in range(row.size):
            floor = max(floor, MIN_TAG_SHARE * cell_at(row, i).count)
        for i in range(row.size):
            if cell_at(row, i).count >= floor:
                self.add_state(
                    cell_at(row, i).outcome, score + quick_log(rate * cell_at(row, i).count)
                )
        self.close_span()
        return 0

    cdef double cut_score(self, size_t end) noexcept nogil:
        """Return the terms of equation 20 for ending a word at this gap."""
        cdef double odds = 0 if self.gaps[end].forced else log_odds(self.gaps + end)
        return self.weights.word + self.weights.gap * odds

    cdef int open_span(
        self, size_t start, size_t end, uint32_t symbol, double count
    ) except -1 nogil:
        """Start a span, to which `add_state` then adds tags. `count` is its word's count."""
        self.spans = <WordSpan*>grow(self.spans, (self.n_spans + 1) * sizeof(WordSpan))
        self.spans[self.n_spans] = WordSpan(
            start, end, symbol, self.n_states, 0, self.ending_at[end], count
        )
        self.n_spans += 1
        return 0

    cdef int add_state(self, uint32_t tag, double log_joint) except -1 nogil:
        """Add a tag to the open span. `log_joint` is log P(word, tag) plus the cut's score."""
        self.states = <WordState*>grow(self.states, (self.n_states + 1) * sizeof(WordState))
        self.states[self.n_states] = WordState(
            self.n_spans - 1,
            tag,
            0,
            log_joint - (self.log_prior[tag] if tag else 0),
            -INFINITY,
            log_transitions(self.transitions, BOUNDARY, tag),
            [NULL, NULL],
        )
        cdef Key key = Key(self.spans[self.n_spans - 1].symbol, tag, 0, 0)
        prefetch(home(self.tags_beside[0], key))
        prefetch(home(self.tags_beside[1], key))
        self.spans[self.n_spans - 1].n_states += 1
        self.n_states += 1
        return 0

    cdef void close_span(self) noexcept nogil:
        """End the open span, and prefetch the rows of its pairs with the words before it.

        The search runs LAG spans behind, so that those rows have loaded when it needs them.
        """
        cdef const WordSpan* span = self.spans + self.n_spans - 1
        cdef int64_t left = self.ending_at[span.start]
        while left >= 0:
            prefetch(home(self.pairs, Key(self.spans[left].symbol, span.symbol, 0, 0)))
            left = self.spans[left].next_ending_here
        self.ending_at[span.end] = self.n_spans - 1
        if self.n_spans > self.n_connected + LAG:
            self.connect()

    cdef inline void find_neighbours(self, const WordSpan* span) noexcept nogil:
        """Fill in `beside` for each of the span's states."""
        cdef WordState* state
        cdef size_t i, side
        for i in range(span.first_state, span.first_state + span.n_states):
            state = self.states + i
            for side in range(2):
                state.beside[side] = find2(self.tags_beside[side], span.symbol, state.tag)
                fetch_cells(state.beside[side])

    cdef void connect(self) noexcept nogil:
        """Take Viterbi's step for the next span: find the best path to each of its states."""
        cdef const WordSpan* span = self.spans + self.n_connected
        cdef int64_t left = self.ending_at[span.start]
        cdef size_t source, target, first
        cdef double pair, score
        self.find_neighbours(span)
        while left >= 0:
            pair, first = self.pair_score(self.spans + left, span), self.spans[left].first_state
            for source in range(first, first + self.spans[left].n_states):
                for target in range(span.first_state, span.first_state + span.n_states):
                    score = self.states[source].best + pair
                    score += self.step(self.states + source, self.states + target)
                    if score > self.states[target].best:
                        self.states[target].best, self.states[target].back = score, source
            left = self.spans[left].next_ending_here
        self.n_connected += 1

    cdef inline double step(self, const WordState* source, const WordState* target) noexcept nogil:
        """Return the target's own score, plus the terms for the two states' tags."""
        cdef double transition = max(-200.0, source.transitions[target.tag])
        cdef float terms = neighbour_term(source.beside[1], target.tag, transition)
        if source.tag != BOUNDARY:  # Bayes's rule turns the transition round
            terms += neighbour_term(
                target.beside[0],
                source.tag,
                transition + self.log_prior[source.tag] - self.log_prior[target.tag],
            )
        return target.score + transition + self.weights.neighbour * terms

    cdef double pair_score(self, const WordSpan* left, const WordSpan* right) noexcept nogil:
        """Return the term for how much more often than by chance the words stood together."""
        if not (left.symbol and right.symbol and left.count * right.count):
            return 0
        cdef double together = find2(self.pairs, left.symbol, right.symbol).total / <double>UNIT
        cdef double by_chance = left.count * right.count / self.n_tokens
        return self.weights.pair * quick_log((together + 1) / (by_chance + 1))


cdef inline float neighbour_term(const Row* row, uint32_t tag, float log_parent) noexcept nogil:
    """Return a term of equation 10. `log_parent` is log P(tag) beside any word with this tag."""
    if not row.size:
        return 0
    cdef float count = count_of(row, tag), pseudo_count = NEIGHBOUR_STRENGTH * row.size
    if count:
        count *= expf(min(-log_parent, 30))
    return quick_log((count + pseudo_count) / (row.total + pseudo_count))


cdef void part_scripts(const uint32_t* text, size_t length, Gap* gaps) noexcept nogil:
    """Make a cut likely between a Latin word and an unspaced one, and unlikely inside it.

    No new word then spans the two.
    Gold text has few Latin words, and most are short ones inside a word, as in `T恤`.
    """
    cdef size_t i, j, start = 0
    cdef bint has_letter = False
    for i in range(length + 1):
        if i < length and not is_wide(text[i]) and character_class(text[i]) in b"xXd":
            has_letter |= character_class(text[i]) != c"d"
            continue
        if has_letter and i - start >= MIN_FOREIGN_LENGTH:
            if start and is_wide(text[start - 1]):
                part_at(gaps + start)
            if i < length and is_wide(text[i]):
                part_at(gaps + i)
            for j in range(start + 1, i * (gaps[start].parts_scripts or gaps[i].parts_scripts)):
                gaps[j].probability = gaps[j].forced or min(gaps[j].probability, 0.005)
        start, has_letter = i + 1, False


cdef inline bint is_inside_number(const uint32_t* text, size_t length, size_t gap) noexcept nogil:
    """Return whether the gap has a digit on either side, or one beyond a decimal point."""
    cdef size_t left = gap - 1 - (gap > 1 and text[gap - 1] == c".")
    cdef size_t right = gap + (gap + 1 < length and text[gap] == c".")
    return right - left < 3 and c"0" <= text[left] <= c"9" and c"0" <= text[right] <= c"9"


cdef inline void part_at(Gap* gap) noexcept nogil:
    if not gap.forbidden:
        gap.parts_scripts, gap.probability = True, max(gap.probability, 0.9)


cdef inline double log_odds(const Gap* gap) noexcept nogil:
    return quick_log(gap.probability / (1 - gap.probability))


cdef inline float highest(const float* values, size_t size) noexcept nogil:
    cdef float best = -INFINITY
    cdef size_t i
    for i in range(size):
        best = max(best, values[i])
    return best
