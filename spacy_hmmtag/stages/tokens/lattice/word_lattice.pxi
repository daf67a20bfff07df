"""Chooses words and tags together, among the known words and the likely new ones.

Equation 27 of docs/models.md. A path's score is that of a bigram HMM, plus terms for a word's
neighbouring word and tags, plus the log-odds of each gap at which it cuts.
"""

cimport cython
from libc.math cimport INFINITY, expf, log
from libc.stdint cimport int64_t, uint32_t
from libc.string cimport memset

from spacy_hmmtag.core.counts.smoothing cimport smoothed
from spacy_hmmtag.core.kernels cimport (
    ABSENT,
    BOUNDARY,
    UNIT,
    Key,
    Row,
    Store,
    Symbols,
    Transitions,
    cell_at,
    count_of,
    empty_row,
    fetch_cells,
    fetch_symbol,
    find1,
    find2,
    home,
    store_of,
    symbol_of,
)
from spacy_hmmtag.util.logarithm cimport quick_log
from spacy_hmmtag.util.memory cimport grow, prefetch, release

import numpy as np

from spacy_hmmtag.core.counts import schema
from spacy_hmmtag.core.text.weights import WEIGHTS


cdef enum:
    LAG = 8  # spans by which the search trails the building of the lattice
    GROUP = 32  # words that are prefetched together
    UNSCORED = 0x7FFFFFFE  # in place of a settled word's symbol
    ANY_TAG = 0x7FFFFFFE

cdef double SPELLING_MAX_COUNT = 5  # words up to this count show how new ones are made

cdef float NEIGHBOUR_STRENGTH = 3 * UNIT  # pseudo-counts for each distinct tag beside a word
cdef double LISTED_COUNT = 20  # a dictionary's word is as likely as one seen this often
# What an occurrence in raw text counts for. Its first counts less, as it may be an error.
cdef double RAW_COUNT = 0.03, RAW_DISCOUNT = 0.8

cdef double MIN_TAG_SHARE = 0.05  # of the best tag's probability, which another tag needs
cdef double BEAM = 6  # a path is dropped if it is this far behind the best one to the same gap


cdef struct BoundWeights:
    double gap, pair, neighbour, word, new_word, spelling, attachment, reading, frequency


cdef struct WordSpan:
    # A stretch of the text that may be a word.
    uint32_t start, end, symbol
    uint32_t first_state, n_states
    uint32_t rewriting  # as in `PossibleWord`
    int64_t left  # the latest span that may come before it
    int64_t next_ending_here  # the next span with the same end, or -1
    double count


cdef struct WordState:
    # A span with one of its tags.
    uint32_t span, tag, back  # `back` is the state before it on the best path
    double score  # the terms that depend on this word and tag alone
    double best  # the score of the best path that ends here
    const double* transitions  # the score of each next tag
    const Row* beside[2]  # the tags seen before the word with this tag, and after it


@cython.final
cdef class WordLattice:
    """The possible words of one text at a time, and Viterbi's search over them."""

    cdef object counts
    cdef Symbols symbols
    cdef PossibleWords possible
    cdef Transitions transitions
    cdef Store* gold
    cdef Store* raw
    cdef Store* dictionary
    cdef Store* whole
    cdef Store* pairs
    cdef Store* tags_beside[2]
    cdef const double[::1] log_prior
    cdef Attachments attachments
    cdef NewWords new_words  # None if spelling has no weight
    cdef NewWordEvidence evidence
    cdef BoundWeights weights
    cdef const uint32_t* text
    cdef size_t length
    cdef double n_tokens, raw_weight, pair_smoothing
    cdef const Gap* gaps
    cdef int64_t* ending_at  # for each gap, the latest span that ends there, or -1
    cdef WordSpan* spans
    cdef WordState* states
    cdef size_t n_spans, n_states, n_connected
    cdef const PossibleWord* word  # that is being added
    cdef bint is_chain_whole  # whether all words of the latest rewriting have been added so far

    @staticmethod
    def for_spaced_text(workspace):
        counts = workspace.counts
        kind = kind_of(CutModel(counts), JoinModel(counts))
        unit = SYLLABLE if kind == "words of syllables" else SMALL_LETTER
        return WordLattice(workspace.statistics, WEIGHTS[kind], unit)

    def __init__(self, statistics, weights, UnitKind unit):
        counts = self.counts = statistics.counts
        self.symbols, self.transitions = counts.symbols, Transitions(statistics, 2)
        self.gold = store_of(counts, schema.LEXICON if unit < SMALL_LETTER else schema.CASELESS)
        self.raw = store_of(counts, schema.RAW + schema.LEXICON)
        self.dictionary = store_of(counts, schema.DICTIONARY + schema.LEXICON)
        self.whole = store_of(counts, schema.WHOLE_WORDS)
        self.pairs = store_of(counts, schema.WORD_PAIR)
        for side, name in enumerate((schema.TAG_BEFORE, schema.TAG_AFTER)):
            self.tags_beside[side] = store_of(counts, name)
        self.log_prior, self.n_tokens = np.log(statistics.prior), statistics.n_given_tokens
        self.raw_weight = statistics.settings.raw_weight
        self.weights, self.attachments = weights, Attachments(counts)
        self.pair_smoothing = weights["pair smoothing"]
        characters = CharacterModel(counts, weights["smoothing"]) if unit < SMALL_LETTER else None
        self.possible = PossibleWords(counts, weights, characters)
        if self.weights.spelling:
            rare = statistics.rare_words(SPELLING_MAX_COUNT).fields
            self.new_words = NewWords(statistics, rare, unit)
            self.evidence = NewWordEvidence(statistics, rare, unit, weights)

    def __dealloc__(self):
        release(self.ending_at)
        release(self.spans)
        release(self.states)

    cdef list best_spans(self):
        """Return the best path's spans. Of the words of a rewritten token, it has only the last."""
        cdef size_t span, state = self.states[self.n_states - 1].back, start = self.length
        spans = []
        while state:
            span, state = self.states[state].span, self.states[state].back
            if self.spans[span].start < start:
                spans.append(span)
            start = self.spans[span].start
        spans.reverse()
        return spans

    cdef inline Stretch stretch(self, size_t start, size_t end) noexcept nogil:
        return Stretch(self.text, self.length, start, end)

    cdef int search(self, bint opens, bint closes) except -1 nogil:
        """Add the spans and states of the possible words, and find the best path to each.

        `opens` and `closes` say whether the text starts a sentence, and whether it ends one.
        """
        cdef size_t i, size, done = 0, length = self.possible.length
        self.text, self.length, self.gaps = self.possible.text, length, self.possible.gaps
        self.ending_at = <int64_t*>grow(self.ending_at, (length + 2) * sizeof(int64_t))
        for i in range(length + 2):
            self.ending_at[i] = -1
        self.n_spans, self.n_states, self.n_connected = 0, 0, 1
        self.add_edge(0, 0, opens)
        self.states[0].best = 0
        self.find_neighbours(self.spans)
        while done < self.possible.size:
            size = min(<size_t>GROUP, self.possible.size - done)
            self.add_words(self.possible.items + done, size)
            done += size
        self.add_edge(length, length + 1, closes)
        while self.n_connected < self.n_spans:
            self.connect()
        return 0

    cdef int add_edge(self, size_t start, size_t end, bint is_boundary) except -1 nogil:
        """Add what lies beyond one end of the text: the boundary, or else any word."""
        cdef PossibleWord word
        memset(&word, 0, sizeof(word))
        word.start, word.end, self.word = start, end, &word
        if not is_boundary:
            return self.add_settled_word()
        self.open_span(BOUNDARY, 1)
        self.ending_at[end] = self.n_spans - 1
        return self.add_state(BOUNDARY, 0)

    cdef int add_words(self, const PossibleWord* words, size_t size) except -1 nogil:
        """Add a span for each of up to GROUP words that a path reaches, if it is likely enough."""
        cdef uint32_t symbols[GROUP]
        cdef size_t i, n_spans
        cdef const PossibleWord* word
        for i in range(size):
            if not words[i].is_settled:
                fetch_symbol(self.symbols, words[i].code)
        for i in range(size):
            word, symbols[i] = words + i, ABSENT
            if not word.is_settled:
                symbols[i] = symbol_of(self.symbols, word.code)
                prefetch(home(self.gold, Key(symbols[i], 0, 0, 0)))
        for i in range(size):
            fetch_cells(find1(self.gold, symbols[i]))
        for i in range(size):
            self.word, n_spans = words + i, self.n_spans
            if self.is_chain_whole if words[i].continues else self.ending_at[words[i].start] >= 0:
                self.add_word(symbols[i])
            self.is_chain_whole = self.n_spans > n_spans
        return 0

    cdef int add_word(self, uint32_t symbol) except -1 nogil:
        if self.word.is_settled:
            self.add_settled_word()
        elif self.possible.has_listed_words and (
            find1(self.dictionary, symbol).size or find1(self.whole, symbol).size
        ):
            self.add_listed_word(symbol)
        elif find1(self.gold, symbol).size:
            if self.word.if_known:
                self.add_known_word(symbol)
        elif self.word.if_new:
            self.add_new_word(symbol)
        return 0

    cdef int add_settled_word(self) except -1 nogil:
        """Add a word that is on every path, with one state that stands for any tag."""
        self.open_span(UNSCORED, 0)
        self.ending_at[self.word.end] = self.n_spans - 1
        return self.add_any_tag(BOUNDARY, 0)

    cdef int add_any_tag(self, uint32_t tag, double score) except -1 nogil:
        cdef const Row* nothing = empty_row(self.gold)
        cdef double best = -INFINITY if tag else 0
        return self.push_state(
            WordState(self.n_spans - 1, tag, 0, score, best, &self.log_prior[0], [nothing, nothing])
        )

    cdef int add_known_word(self, uint32_t symbol) except -1 nogil:
        """Add a word of the gold text, with its tags there."""
        cdef const Row* row = find1(self.gold, symbol)
        self.open_span(symbol, row.total / <double>UNIT)
        return self.add_tags(row, self.cut_score())

    cdef int add_listed_word(self, uint32_t symbol) except -1 nogil:
        """Add a dictionary's word, with its listed tags, or else its known or likely ones.

        The counts of gaps never saw the word, and may favour cuts inside it. So the word gains the
        sum of the positive log-odds of those cuts.
        """
        cdef const Row* gold = find1(self.gold, symbol)
        cdef const Row* listed = find1(self.dictionary, symbol)
        cdef double score = self.cut_score() + self.weights.gap * self.word.inner_odds
        cdef SpellingScore spelling
        self.open_span(symbol, gold.total / <double>UNIT + LISTED_COUNT)
        if listed.size or gold.size:
            return self.add_tags(listed if listed.size else gold, score)
        if self.new_words is not None:
            spelling = self.new_words.score(self.text + self.word.first, self.word.size)
        score += self.weights.frequency * log(LISTED_COUNT / self.n_tokens)
        return self.add_spelled_tags(&spelling, score)

    cdef int add_new_word(self, uint32_t symbol) except -1 nogil:
        """Add an unknown word, scored by equation 28, or by its raw counts if that is likelier."""
        cdef const PossibleWord* word = self.word
        cdef const Row* raw = find1(self.raw, symbol)
        cdef double count = raw.total / <double>UNIT, score = self.weights.new_word
        cdef SpellingScore spelling
        count = RAW_COUNT * self.raw_weight * (count - RAW_DISCOUNT * min(count, 1.0))
        if self.new_words is None:
            score -= self.weights.frequency * log(self.n_tokens)
        else:
            spelling = self.new_words.score(self.text + word.first, word.size)
            score += self.weights.spelling * highest(spelling.of_tag, self.new_words.tags.shape[0])
            score += self.evidence.score(
                self.stretch(word.first, word.first + word.size),
                spelling.rarity,
                word.n_unseen_pairs,
            )
        self.open_span(symbol, count)
        if count and self.weights.frequency * log(count / self.n_tokens) > score:
            return self.add_tags(raw, self.cut_score())
        return self.add_spelled_tags(&spelling, self.cut_score() + score)

    cdef int add_spelled_tags(self, const SpellingScore* spelling, double score) except -1 nogil:
        """Add a state for each likely open tag, and close the open span. The best gets `score`."""
        if self.new_words is None:
            self.add_any_tag(ANY_TAG, score)
            self.close_span()
            return 0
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
        if self.weights.frequency != 1:
            score += (self.weights.frequency - 1) * quick_log(rate * row.total)
        for i in range(row.size):
            floor = max(floor, MIN_TAG_SHARE * cell_at(row, i).count)
        for i in range(row.size):
            if cell_at(row, i).count >= floor:
                self.add_state(
                    cell_at(row, i).outcome, score + quick_log(rate * cell_at(row, i).count)
                )
        self.close_span()
        return 0

    cdef double cut_score(self) noexcept nogil:
        """Return the terms of equation 27 for the word's gaps. Its token's first word has them."""
        cdef const PossibleWord* word = self.word
        cdef const Gap* gap = self.gaps + word.end
        cdef double score = self.weights.word
        if word.continues:
            return score
        score += self.weights.gap * ((0 if gap.forced else log_odds(gap)) + word.space_odds)
        cdef size_t first = word.start + self.gaps[word.start].is_space
        if self.weights.attachment:
            score += self.weights.attachment * self.attachments.score(
                self.text + first,
                word.end - first,
                TO_LEFT * self.gaps[word.start].joins_letters + TO_RIGHT * gap.joins_letters,
            )
        return score + self.weights.reading * word.reading_score

    cdef int open_span(self, uint32_t symbol, double count) except -1 nogil:
        """Start the word's span, to which `add_state` then adds tags. `count` is the word's."""
        cdef const PossibleWord* word = self.word
        self.spans = <WordSpan*>grow(self.spans, (self.n_spans + 1) * sizeof(WordSpan))
        self.spans[self.n_spans] = WordSpan(
            word.start,
            word.end,
            symbol,
            self.n_states,
            0,
            word.rewriting,
            <int64_t>self.n_spans - 1 if word.continues else self.ending_at[word.start],
            -1 if word.n_to_come else self.ending_at[word.end],
            count,
        )
        self.n_spans += 1
        return 0

    cdef int add_state(self, uint32_t tag, double log_joint) except -1 nogil:
        """Add a tag to the open span. `log_joint` is log P(word, tag) plus the cut's score."""
        cdef WordState state = WordState(
            self.n_spans - 1,
            tag,
            0,
            log_joint - (self.log_prior[tag] if tag else 0),
            -INFINITY,
            self.transitions.after_unseen(tag),
            [NULL, NULL],
        )
        cdef Key key = Key(self.spans[self.n_spans - 1].symbol, tag, 0, 0)
        prefetch(home(self.tags_beside[0], key))
        prefetch(home(self.tags_beside[1], key))
        return self.push_state(state)

    cdef inline int push_state(self, WordState state) except -1 nogil:
        self.states = <WordState*>grow(self.states, (self.n_states + 1) * sizeof(WordState))
        self.states[self.n_states] = state
        self.spans[self.n_spans - 1].n_states += 1
        self.n_states += 1
        return 0

    cdef void close_span(self) noexcept nogil:
        """End the open span, and prefetch the rows of its pairs with the words before it.

        The search runs LAG spans behind, so that those rows have loaded when it needs them.
        """
        cdef const WordSpan* span = self.spans + self.n_spans - 1
        cdef int64_t left = span.left
        while left >= 0:
            prefetch(home(self.pairs, Key(self.spans[left].symbol, span.symbol, 0, 0)))
            left = self.spans[left].next_ending_here
        if not self.word.n_to_come:
            self.ending_at[span.end] = self.n_spans - 1
        while self.n_spans > self.n_connected + LAG:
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
        cdef WordState* states = self.states
        cdef int64_t left = span.left
        cdef size_t source, target, first, leader = self.leader_from(left)
        cdef double pair, score, floor = states[leader].best - BEAM
        self.n_connected += 1
        if span.symbol == UNSCORED:
            states[span.first_state].back = leader
            return
        self.find_neighbours(span)
        while left >= 0:
            pair, first = self.pair_score(self.spans + left, span), self.spans[left].first_state
            for source in range(first, first + self.spans[left].n_states):
                if states[source].best < floor:
                    continue
                for target in range(span.first_state, span.first_state + span.n_states):
                    score = states[source].best + pair + self.step(states + source, states + target)
                    if score > states[target].best:
                        states[target].best, states[target].back = score, source
            left = self.spans[left].next_ending_here

    cdef inline size_t leader_from(self, int64_t span) noexcept nogil:
        """Return the best state of this span, and of the earlier ones with the same end."""
        cdef size_t state, first, leader = self.spans[span].first_state
        while span >= 0:
            first = self.spans[span].first_state
            for state in range(first, first + self.spans[span].n_states):
                leader = state if self.states[state].best > self.states[leader].best else leader
            span = self.spans[span].next_ending_here
        return leader

    cdef inline double step(self, const WordState* source, const WordState* target) noexcept nogil:
        """Return the target's own score, plus the terms for the two states' tags."""
        if target.tag == ANY_TAG:
            return target.score
        cdef double transition = max(-200.0, source.transitions[target.tag])
        cdef float terms = neighbour_term(source.beside[1], target.tag, transition)
        if source.tag not in (BOUNDARY, ANY_TAG):  # Bayes's rule turns the transition round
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
        return self.weights.pair * quick_log(
            (together + self.pair_smoothing) / (by_chance + self.pair_smoothing)
        )


cdef inline float neighbour_term(const Row* row, uint32_t tag, float log_parent) noexcept nogil:
    """Return a term of equation 10. `log_parent` is log P(tag) beside any word with this tag."""
    if not row.size:
        return 0
    cdef float count = count_of(row, tag), pseudo_count = NEIGHBOUR_STRENGTH * row.size
    if count:
        count *= expf(min(-log_parent, 30))
    return quick_log(smoothed(count, <float>row.total, <float>1, pseudo_count))


cdef inline float highest(const float* values, size_t size) noexcept nogil:
    cdef float best = -INFINITY
    cdef size_t i
    for i in range(size):
        best = max(best, values[i])
    return best
