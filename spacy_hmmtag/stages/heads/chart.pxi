"""Eisner's chart parser with siblings, over words that each have a few candidate tags.

Equation 33 of docs/models.md. It finds the projective tree with the best score by Equation 32.
"""

from libc.math cimport INFINITY, log
from libc.stdint cimport int32_t, int64_t, uint32_t
from libc.stdlib cimport labs

from spacy_hmmtag.core.kernels cimport (
    BOUNDARY,
    LOWER,
    TAG,
    Decoder,
    EncodedBatch,
    EncodedSentence,
    line_of,
)
from spacy_hmmtag.util.memory cimport grow, release

import numpy as np

from spacy_hmmtag.core.limits import MAX_PARSE_LENGTH

# A tag other than the word's likeliest is tried if its probability is at least MIN_CANDIDATE.
# An arc between words that are not neighbours needs a P₁ (equation 32) of MIN_ARC_SHARE in either
# direction, and a score within ARC_MARGIN of its modifier's best.
cdef double MIN_CANDIDATE = 0.05, MIN_ARC_SHARE = 0.005, ARC_MARGIN = 3.5


cdef enum:
    MAX_CANDIDATES = 3
    NO_SIBLING = -1


cdef struct Item:
    double score
    int32_t back  # the back-pointer: the choice that gave this score


cdef struct ChartCell:
    # For a head and another word.
    double arc  # pair(h, m) + words(h, m), the terms that do not depend on a sibling
    Item open  # I(h, m): the other is the outermost modifier so far; `back` is its previous sibling
    double closed  # I(h, m) + stop(h, m): the other is the last modifier
    Item siblings  # S(s, m): they are neighbouring siblings; `back` is where the left's span ends


cdef class Parser:
    """Chooses a sentence's tags and heads together.

    A tree's score is the log-probabilities of its tags under the sequence model, plus the terms of
    `TreeScores`. In the methods, a `word`, `head` or `sibling` is an index of `words`, which has an
    item for each candidate tag of each position.
    """

    cdef TreeScores scores
    cdef TaggedWord* words
    cdef size_t* starts  # position i has words[starts[i]:starts[i + 1]]
    cdef uint32_t* punctuation
    cdef ChartCell* cells
    cdef Item* spans  # L(h, e) and R(h, e), by [side, head, end]; `back` is the last modifier
    cdef Py_ssize_t length, n_words
    cdef double floor, margin
    cdef TaggedWord root

    def __init__(self, workspace):
        statistics = workspace.statistics
        self.scores = TreeScores(statistics)
        self.root = TaggedWord(-1, BOUNDARY, BOUNDARY, 0, 0, 0)
        beam = statistics.settings.beam
        self.floor = MIN_ARC_SHARE if beam else 0
        self.margin = ARC_MARGIN * statistics.settings.syntax_weight if beam else INFINITY

    def __dealloc__(self):
        release(self.words)
        release(self.starts)
        release(self.punctuation)
        release(self.cells)
        release(self.spans)

    def parse(self, Decoder decoder, EncodedBatch batch, bint need_heads=True):
        """Write the batch's tags. Return their probabilities, the heads, and each tree's score.

        A sentence that is not parsed has the heads -1. That happens if it is too long, or if
        `need_heads` is not set and each of its words has only one candidate.
        """
        cdef double[::1] confidence = np.empty(batch.n_tokens), totals = np.zeros(batch.n_sentences)
        cdef int64_t[::1] heads = np.full(batch.n_tokens, -1, np.int64)
        cdef size_t s, word, first, limit = MAX_PARSE_LENGTH
        cdef EncodedSentence sentence
        for s in range(batch.n_sentences):
            sentence = batch.sentence(s)
            first = sentence.first_token
            self.punctuation = count_punctuation(self.punctuation, sentence)
            with nogil:
                decoder.search(sentence, True)
                decoder.choose(sentence, False)
                if 0 < sentence.length <= limit:
                    self.take_candidates(decoder, sentence)
                if 0 < sentence.length <= limit and (need_heads or self.n_words > self.length):
                    self.score_arcs(sentence)
                    self.fill_chart()
                    totals[s] = self.read_tree(sentence, &heads[first])
                for word in range(sentence.length):
                    confidence[first + word] = probability_of(
                        decoder, word, line_of(sentence, word)[<int>TAG]
                    )
        return confidence.base, heads.base, totals.base

    def pieces(self, Decoder decoder, EncodedBatch batch):
        """Return the first sentence's terms, from which any tree's score can be summed.

        They are the words as `(position, tag, score)`, the arcs' scores by `(head, word)`, and the
        modifiers' by `(head, side, sibling, word)`. None stands for the root, no sibling or the
        stop.
        """
        cdef EncodedSentence sentence = batch.sentence(0)
        cdef Py_ssize_t a, b, c, side
        self.punctuation = count_punctuation(self.punctuation, sentence)
        decoder.search(sentence, True)
        decoder.choose(sentence, False)
        self.take_candidates(decoder, sentence)
        self.score_arcs(sentence)
        arcs, modifiers = {}, {}
        for a in range(self.n_words):
            arcs[None, a] = self.root_score(sentence, a)
            for b in range(-1, self.n_words):
                if b >= 0:
                    arcs[a, b] = self.cell(a, b).arc
                for c in range(-1, self.n_words):
                    for side in (LEFT, RIGHT):
                        key = (a, side, None if b < 0 else b, None if c < 0 else c)
                        modifiers[key] = self.modifier(a, side, b, c)
        words = [(word.position, word.tag, word.score) for word in self.words[:self.n_words]]
        return words, arcs, modifiers

    cdef inline ChartCell* cell(self, Py_ssize_t head, Py_ssize_t other) noexcept nogil:
        return self.cells + head * self.n_words + other

    cdef inline Item* span(self, int side, Py_ssize_t head, Py_ssize_t end) noexcept nogil:
        return self.spans + (side * self.n_words + head) * self.length + end

    cdef inline double modifier(
        self, Py_ssize_t head, int side, Py_ssize_t sibling, Py_ssize_t word
    ) noexcept nogil:
        """Return `TreeScores.modifier` for these indices. -1 is no sibling, or the stop."""
        return self.scores.modifier(
            self.words + head,
            side,
            self.words + sibling if sibling >= 0 else NULL,
            self.words + word if word >= 0 else NULL,
        )

    cdef int take_candidates(self, Decoder decoder, EncodedSentence sentence) except -1 nogil:
        """Fill `words` with each position's likeliest tags, and make room for the chart."""
        cdef const double* probabilities = decoder.posteriors.of_node
        cdef size_t node, other, rank, first, end
        cdef Py_ssize_t position
        cdef uint32_t symbol, tag
        self.length, self.n_words = sentence.length, 0
        self.words = <TaggedWord*>grow(
            self.words, MAX_CANDIDATES * self.length * sizeof(TaggedWord)
        )
        self.starts = <size_t*>grow(self.starts, (self.length + 1) * sizeof(size_t))
        self.starts[0] = 0
        for position in range(self.length):
            symbol = line_of(sentence, position)[<int>LOWER]
            first, end = decoder.lattice.starts[position + 1], decoder.lattice.starts[position + 2]
            for node in range(first, end):
                rank = 0
                for other in range(first, end):
                    rank += probabilities[other] > probabilities[node] or (
                        probabilities[other] == probabilities[node] and other < node
                    )
                if rank == 0 or rank < MAX_CANDIDATES and probabilities[node] >= MIN_CANDIDATE:
                    tag = decoder.lattice.nodes[node].tag
                    self.words[self.n_words] = self.scores.word(
                        position, symbol, tag, log(probabilities[node])
                    )
                    self.n_words += 1
            self.starts[position + 1] = self.n_words
        self.cells = <ChartCell*>grow(self.cells, self.n_words * self.n_words * sizeof(ChartCell))
        self.spans = <Item*>grow(self.spans, 2 * self.n_words * self.length * sizeof(Item))
        return 0

    cdef void score_arcs(self, EncodedSentence sentence) noexcept nogil:
        """Set each cell's `arc`, which is -inf for an unlikely arc.

        Arcs between neighbours are never pruned, so a tree always exists.
        """
        cdef Py_ssize_t a, b, distance
        cdef double odds[2]
        cdef double best
        for a in range(self.n_words):
            for b in range(a, self.n_words):
                distance = self.words[b].position - self.words[a].position
                odds[0] = odds[1] = -INFINITY
                if distance:
                    self.scores.pair(
                        sentence, self.words + a, self.words + b, self.punctuation,
                        self.floor * (distance > 1), odds,
                    )
                self.cell(a, b).arc, self.cell(b, a).arc = odds[0], odds[1]
        for b in range(self.n_words):
            best = -INFINITY
            for a in range(self.n_words):
                best = max(best, self.cell(a, b).arc)
            for a in range(self.n_words):
                distance = labs(self.words[b].position - self.words[a].position)
                if distance > 1 and self.cell(a, b).arc < best - self.margin:
                    self.cell(a, b).arc = -INFINITY
                elif self.cell(a, b).arc > -INFINITY:
                    self.cell(a, b).arc += self.scores.attachment(self.words + a, self.words + b)

    cdef double root_score(self, EncodedSentence sentence, Py_ssize_t word) noexcept nogil:
        """Return the score of the arc from the root to this word."""
        cdef double odds[2]
        self.scores.pair(sentence, &self.root, self.words + word, self.punctuation, 0, odds)
        return (
            odds[0]
            + self.scores.attachment(&self.root, self.words + word)
            + self.scores.modifier(&self.root, RIGHT, NULL, self.words + word)
        )

    cdef void fill_chart(self) noexcept nogil:
        """Compute equation 33 for all spans, from the narrowest to the widest."""
        cdef Py_ssize_t width, left, right, a, b
        for a in range(self.n_words):
            left = self.words[a].position
            self.span(LEFT, a, left)[0] = Item(self.modifier(a, LEFT, NO_SIBLING, -1), NO_SIBLING)
            self.span(RIGHT, a, left)[0] = Item(self.modifier(a, RIGHT, NO_SIBLING, -1), NO_SIBLING)
        for width in range(1, self.length):
            for left in range(self.length - width):
                right = left + width
                for a in range(self.starts[left], self.starts[left + 1]):
                    for b in range(self.starts[right], self.starts[right + 1]):
                        self.join_siblings(a, b)
                        self.attach(a, RIGHT, b)
                        self.attach(b, LEFT, a)
                for a in range(self.starts[left], self.starts[left + 1]):
                    self.complete(a, RIGHT, right)
                for b in range(self.starts[right], self.starts[right + 1]):
                    self.complete(b, LEFT, left)

    cdef void join_siblings(self, Py_ssize_t left, Py_ssize_t right) noexcept nogil:
        """Compute S(left, right) of equation 33, the best span between two siblings."""
        cdef Item best = Item(-INFINITY, 0)
        cdef Py_ssize_t end
        cdef double score
        for end in range(self.words[left].position, self.words[right].position):
            score = self.span(RIGHT, left, end).score + self.span(LEFT, right, end + 1).score
            keep_best(&best, score, end)
        self.cell(left, right).siblings = self.cell(right, left).siblings = best

    cdef void attach(self, Py_ssize_t head, int side, Py_ssize_t word) noexcept nogil:
        """Compute I(head, word) of equation 33, and the same with the stop added."""
        cdef ChartCell* cell = self.cell(head, word)
        cdef Py_ssize_t sibling, head_at = self.words[head].position
        cdef Py_ssize_t word_at = self.words[word].position
        cdef double score
        cell.open, cell.closed = Item(-INFINITY, NO_SIBLING), -INFINITY
        if cell.arc == -INFINITY:
            return
        cell.open.score = self.span(1 - side, word, head_at + 2 * side - 1).score
        if cell.open.score > -INFINITY:
            cell.open.score += self.modifier(head, side, NO_SIBLING, word)
        for sibling in range(
            self.starts[min(head_at, word_at) + 1], self.starts[max(head_at, word_at)]
        ):
            score = self.cell(head, sibling).open.score + self.cell(word, sibling).siblings.score
            if score > -INFINITY:
                keep_best(&cell.open, score + self.modifier(head, side, sibling, word), sibling)
        cell.open.score += cell.arc + self.words[word].score
        cell.closed = cell.open.score + self.modifier(head, side, word, -1)

    cdef void complete(self, Py_ssize_t head, int side, Py_ssize_t end) noexcept nogil:
        """Compute L(head, end) or R(head, end) of equation 33, one complete side of a head."""
        cdef Item best = Item(-INFINITY, 0)
        cdef Py_ssize_t word, head_at = self.words[head].position
        for word in range(self.starts[min(head_at + 1, end)], self.starts[max(head_at, end + 1)]):
            keep_best(&best, self.cell(head, word).closed + self.span(side, word, end).score, word)
        self.span(side, head, end)[0] = best

    cdef double read_tree(self, EncodedSentence sentence, int64_t* heads) noexcept nogil:
        """Write the best tree's tags and heads, and return its score."""
        cdef Item best = Item(-INFINITY, -1)
        cdef Py_ssize_t word, last = self.length - 1
        cdef double score
        for word in range(self.n_words):
            score = self.span(LEFT, word, 0).score + self.span(RIGHT, word, last).score
            keep_best(&best, score + self.words[word].score + self.root_score(sentence, word), word)
        if best.back >= 0:
            self.write(sentence, heads, best.back, -1)
            self.read_span(sentence, heads, best.back, LEFT, 0)
            self.read_span(sentence, heads, best.back, RIGHT, last)
        return best.score

    cdef void read_span(
        self, EncodedSentence sentence, int64_t* heads, Py_ssize_t head, int side, Py_ssize_t end
    ) noexcept nogil:
        """Write the tags and heads within one side of a head, which reaches to position `end`.

        It follows the back-pointers from the outermost modifier inward.
        """
        cdef Py_ssize_t sibling, inner, word = self.span(side, head, end).back
        cdef Py_ssize_t outward = 2 * side - 1
        while word != NO_SIBLING:
            self.write(sentence, heads, word, self.words[head].position)
            sibling = self.cell(head, word).open.back
            inner = self.words[head].position + outward
            if sibling != NO_SIBLING:
                inner = self.cell(word, sibling).siblings.back + side
            self.read_span(sentence, heads, word, side, end)
            self.read_span(sentence, heads, word, 1 - side, inner)
            word, end = sibling, inner - outward

    cdef inline void write(
        self, EncodedSentence sentence, int64_t* heads, Py_ssize_t word, Py_ssize_t head_position
    ) noexcept nogil:
        line_of(sentence, self.words[word].position)[<int>TAG] = self.words[word].tag
        heads[self.words[word].position] = head_position + 1


cdef inline void keep_best(Item* best, double score, Py_ssize_t back) noexcept nogil:
    """Replace `best` if this score is higher."""
    if score > best.score:
        best.score, best.back = score, back


cdef double probability_of(Decoder decoder, size_t word, uint32_t tag) noexcept nogil:
    """Return the sequence model's probability that the word at this position has the tag."""
    cdef size_t node
    for node in range(decoder.lattice.starts[word + 1], decoder.lattice.starts[word + 2]):
        if decoder.lattice.nodes[node].tag == tag:
            return min(1.0, decoder.posteriors.of_node[node])
    return 0
