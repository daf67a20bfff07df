"""Chooses each word's analysis among its candidates: equation 22 of docs/models.md."""

cimport cython
from libc.math cimport expf, sqrt
from libc.stdint cimport int64_t, uint32_t
from libc.string cimport memset

from spacy_hmmtag.core.kernels cimport (
    ABSENT,
    BOUNDARY,
    FIRST,
    LOWER,
    PLACE,
    UNCAPITALISED,
    UNIT,
    WORD,
    EncodedBatch,
    EncodedSentence,
    Marginal,
    Row,
    Store,
    count_of,
    find1,
    line_of,
    store_of,
    word_at,
)
from spacy_hmmtag.util.logarithm cimport quick_log
from spacy_hmmtag.util.memory cimport data_of

import numpy as np

from spacy_hmmtag.core.counts import schema

# `write_word`, `write_class` and `write_candidate` compute these three groups.
WORD_TERMS = (
    *("bias", "unknown", "count", "capital", "capital inside", "length", "coverage"),
    *("tag is kept", "has features", "has agreement"),
    *("unlisted", "is listed", "classes agree", "features agree"),
    *(f"weight of {name}" for name in SOURCE_NAMES),
)
CLASS_TERMS = (
    *("class by own tags", "class by UD tags", "class by full tags", "class is likeliest"),
    *("class seen", "class listed and trusted"),
    *(f"class by {name}" for name in SOURCE_NAMES),
    *CLASS_CONTEXTS,
)
CANDIDATE_TERMS = (
    *("probability", "linear probability", "before the search", "in the lexicon", "by own tags"),
    *("fits no own tag", "seen", "prior", "features", "listed and trusted"),
    *(f"by {name}" for name in SOURCE_NAMES),
    *FEATURE_CONTEXTS,
)
ANALYSIS_TERMS = (*WORD_TERMS, *CLASS_TERMS, *CANDIDATE_TERMS)


cdef enum:
    N_WORD_TERMS = 14 + N_SOURCES
    FIRST_CANDIDATE_TERM = N_WORD_TERMS + 6 + N_SOURCES + N_CLASS_CONTEXTS
    N_TERMS = FIRST_CANDIDATE_TERM + 10 + N_SOURCES + N_FEATURE_CONTEXTS
    MAX_CANDIDATES = N_CLASSES

cdef float FLOOR = 0.002  # added to a probability before its logarithm is taken
cdef float MIN_CANDIDATE = 0.01  # the probability that one needs, to be scored
cdef float SURE_CANDIDATE = 0.8  # from which a frequent word's best is not scored


cdef inline float log_of(float probability) noexcept nogil:
    return quick_log(probability + FLOOR)


cdef inline float log_vote(float share) noexcept nogil:
    """Return a term that is 0 for no vote."""
    return quick_log(1 + share / MIN_VOTE) if share else 0


cdef inline float rate_of(int64_t count, int64_t total) noexcept nogil:
    return (count + 1.0) / (total + 2.0)


@cython.final
cdef class Chooser:
    """Scores candidates for one thread."""

    cdef object counts
    cdef Network network
    cdef Candidates candidates
    cdef ImpliedTags implied
    cdef UdView ud_view
    cdef FeatureView features  # None in a batch that gets none
    cdef Agreement agreement  # None until it is needed
    cdef bint uses_agreement, is_open  # the second, whether that has the present sentence
    cdef const uint32_t[::1] live_tags
    cdef const double[::1] totals
    cdef Store* own_words
    cdef Store* seen_words
    cdef const Votes* votes  # the present word's
    cdef float terms[N_TERMS]
    cdef public list examples  # for fitting, gets each candidate's word, class, full tag and terms

    def __init__(self, workspace):
        self.counts, self.network = workspace.counts, Network(ANALYSIS_TERMS)
        self.candidates, self.implied = workspace.part(Candidates), workspace.part(ImpliedTags)
        self.own_words = store_of(self.counts, schema.CASELESS)
        self.follow(workspace, None)

    def follow(self, workspace, update):
        self.live_tags, self.totals = workspace.statistics.live_tags, workspace.statistics.totals
        return True

    def choose(self, workspace, EncodedBatch encoded, tags, confidence):
        """Return the words' UD tags and full tags, and revise their own `tags` and `confidence`."""
        if not len(tags) == encoded.n_tokens == self.candidates.n_tokens:
            raise ValueError("A column needs one value for each word.")
        self.prepare(workspace)
        found = np.empty((2, encoded.n_tokens), np.uint32)
        cdef uint32_t* upos = <uint32_t*>data_of(found)
        cdef uint32_t* own = <uint32_t*>data_of(tags)
        cdef double* sureness = NULL if confidence is None else <double*>data_of(confidence)
        cdef EncodedSentence sentence
        cdef const Reading* best
        cdef const uint32_t* line
        cdef size_t s, word
        with nogil:
            for s in range(encoded.n_sentences):
                sentence = encoded.sentence(s)
                self.score_sentence(sentence)
                for word in range(sentence.first_token, sentence.first_token + sentence.length):
                    best = self.best_of(word)
                    upos[word] = self.candidates.classes[best.class_index].upos
                    upos[encoded.n_tokens + word] = best.full_tag
                    if self.is_revised(word):
                        line = line_of(sentence, word - sentence.first_token)
                        own[word] = self.own_tag(line, word, best)
                        if sureness:
                            sureness[word] = self.probability_of(word, own[word])
        return found[0], found[1]

    cdef int prepare(self, workspace) except -1:
        self.ud_view, self.features, self.uses_agreement = workspace.part(UdView), None, False
        self.seen_words = self.ud_view.corrections[0] if self.ud_view.coverage else self.own_words
        if not self.candidates.has_features:
            return self.candidates.take_classes()
        self.features = workspace.part(FeatureView)
        self.seen_words = self.features.words[2]
        if self.agreement is None:
            self.agreement = Agreement(self.counts, self.counts.tag_set(schema.FEATURES).tags)
        self.uses_agreement = self.agreement.table.n_rows > 0
        return 0

    cdef inline Reading* best_of(self, size_t word) noexcept nogil:
        """Return the candidate with the highest sum of its probability and its class's."""
        cdef const Token* token = self.candidates.tokens + word
        cdef Reading* items = self.candidates.items + token.first_candidate
        if token.n_candidates == 1:
            return items
        cdef float of_class[N_CLASSES]
        cdef float score, highest = -1e30
        cdef size_t i, best = 0
        memset(of_class, 0, sizeof(of_class))
        for i in range(token.n_candidates):
            of_class[items[i].class_index - token.first_class] += items[i].probability
        for i in range(token.n_candidates):
            score = items[i].probability + of_class[items[i].class_index - token.first_class]
            if score > highest:
                best, highest = i, score
        return items + best

    cdef inline bint is_revised(self, size_t word) noexcept nogil:
        """Return whether a word's own tag follows from its analysis."""
        cdef const Token* token = self.candidates.tokens + word
        if token.keeps_tag or token.keeps_features:
            return False
        if token.n_candidates > 1 or self.candidates.own_tags(word).size > 1:
            return True
        cdef const Reading* only = self.candidates.items + token.first_candidate
        return not (only.by_own_tags and self.candidates.classes[only.class_index].by_own_tags)

    cdef int score_sentence(self, EncodedSentence sentence) except -1 nogil:
        """Score each doubtful word from the left, given the best analyses of the others so far."""
        cdef const Token* token
        cdef size_t i
        self.is_open = False
        for i in range(sentence.length):
            token = self.candidates.tokens + sentence.first_token + i
            if token.n_candidates == 1:
                continue
            if token.keeps_features:
                self.keep_best_class(token)
            elif not self.is_sure(line_of(sentence, i), sentence.first_token + i):
                self.score_word(sentence, i)
        return 0

    cdef int open_agreement(self, EncodedSentence sentence, size_t place) except -1 nogil:
        cdef size_t i
        if not self.is_open:
            self.agreement.open(sentence)
            for i in range(sentence.length):
                self.agreement.set_tag(i, self.best_of(sentence.first_token + i).full_tag)
        self.is_open = True
        self.agreement.move_to(place)
        return 0

    cdef void keep_best_class(self, const Token* token) noexcept nogil:
        """Rule out all but the class that the word had before its features were seen."""
        cdef Reading* items = self.candidates.items + token.first_candidate
        cdef const Class* classes = self.candidates.classes
        cdef size_t i, best = items[0].class_index
        for i in range(token.n_candidates):
            if classes[items[i].class_index].share > classes[best].share:
                best = items[i].class_index
        for i in range(token.n_candidates):
            items[i].probability = items[i].probability if items[i].class_index == best else -1

    cdef inline bint is_sure(self, const uint32_t* line, size_t word) noexcept nogil:
        """Return whether the views leave so little doubt that the network is not worth its time."""
        cdef float probability = self.best_of(word).probability
        if probability < SURE_CANDIDATE:
            return False
        if find1(self.seen_words, line[<int>LOWER]).total >= SURE_COUNT * UNIT:
            return True
        return self.candidates.tokens[word].keeps_tag

    cdef int score_word(self, EncodedSentence sentence, size_t place) except -1 nogil:
        """Replace the probabilities of a word's candidates by those of equation 22."""
        cdef size_t word = sentence.first_token + place
        cdef const uint32_t* line = line_of(sentence, place)
        cdef const Token* token = self.candidates.tokens + word
        cdef Reading* items = self.candidates.items + token.first_candidate
        cdef float scores[MAX_CANDIDATES]
        cdef float best = -1e30, total = 0
        cdef Layer of_word, of_class, sums
        cdef size_t c, i, n_scored = 0
        cdef bint has_class
        cdef bint is_scored[MAX_CANDIDATES]
        self.votes = &NO_VOTES
        if self.candidates.voter is not None and (not token.keeps_tag or self.trust().n_listed):
            self.votes = self.candidates.voter.votes_for(word_at(line))
        for i in range(token.n_candidates):
            scores[i], is_scored[i] = -1e30, self.is_worth_scoring(items + i)
            n_scored += is_scored[i]
        if n_scored < 2:
            return 0
        if self.uses_agreement:
            self.open_agreement(sentence, place)
        for i in range(token.n_candidates * self.uses_agreement):
            if is_scored[i]:
                self.agreement.expect(items[i].full_tag)
        memset(&of_word, 0, sizeof(of_word))
        self.write_word(line, token)
        self.network.add(self.terms, 0, N_WORD_TERMS, &of_word)
        for c in range(token.first_class, token.first_class + token.n_classes):
            has_class = False
            for i in range(token.n_candidates):
                if items[i].class_index != c or not is_scored[i]:
                    continue
                if not has_class:
                    self.write_class(token, items + i)
                    of_class, has_class = of_word, True
                    self.network.add(self.terms, N_WORD_TERMS, FIRST_CANDIDATE_TERM, &of_class)
                self.write_candidate(items + i)
                sums = of_class
                self.network.add(self.terms, FIRST_CANDIDATE_TERM, N_TERMS, &sums)
                scores[i] = self.network.score(&sums)
                best = max(best, scores[i])
                if self.examples is not None:
                    with gil:
                        self.examples.append((
                            word, self.candidates.classes[c].upos, items[i].full_tag, self.terms
                        ))
        for i in range(token.n_candidates):
            scores[i] = expf(scores[i] - best)
            total += scores[i]
        for i in range(token.n_candidates):
            items[i].probability = scores[i] / total
        self.candidates.tokens[word].is_scored = True
        if self.uses_agreement:
            self.agreement.set_tag(place, self.best_of(word).full_tag)
        return 0

    cdef inline bint is_worth_scoring(self, const Reading* item) noexcept nogil:
        if item.probability >= MIN_CANDIDATE or item.before_search >= 10 * MIN_CANDIDATE:
            return True
        return highest_share(self.vote_on(item)) >= 3 * MIN_PROPOSED

    cdef inline const Vote* vote_on(self, const Reading* item) noexcept nogil:
        cdef uint32_t upos = self.candidates.classes[item.class_index].upos
        return vote_for(self.votes, item.full_tag << CLASS_BITS | upos)

    cdef inline Trust trust(self) noexcept nogil:
        if self.candidates.voter is None:
            return Trust(0, 0, 0, 0, 0, 0)
        return self.candidates.voter.paradigms.trust

    cdef void write_word(self, const uint32_t* line, const Token* token) noexcept nogil:
        cdef float* terms = self.terms
        cdef float count = find1(self.seen_words, line[<int>LOWER]).total / <float>UNIT
        cdef bint has_capital = word_at(line).case != UNCAPITALISED
        cdef bint has_tags = self.votes.weights[LISTED] > 0
        cdef bint is_listed = has_tags or self.votes.weights[<int>ENTRY]
        cdef Trust trust = self.trust()
        cdef size_t source
        terms[:14] = [
            1,
            count == 0,
            quick_log(1 + min(count, <float>200)),
            has_capital,
            has_capital and not line[<int>PLACE] & FIRST,
            min(word_at(line).length, <uint32_t>12) / <float>6,
            self.ud_view.coverage,
            token.keeps_tag,
            self.features is not None,
            self.uses_agreement,
            0 if is_listed else trust.n_listed / (trust.n_gold + 1.0),
            is_listed,
            rate_of(trust.n_same_class, trust.n_with_class) * has_tags,
            rate_of(trust.n_same_features, trust.n_with_features) * has_tags,
        ]
        for source in range(N_SOURCES):
            terms[14 + source] = quick_log(1 + 4 * self.votes.weights[source])

    cdef void write_class(self, const Token* token, const Reading* first) noexcept nogil:
        """Write the terms of a candidate's class."""
        cdef float* terms = self.terms + <int>N_WORD_TERMS
        cdef const Class* own = self.candidates.classes + first.class_index
        cdef const Reading* item = self.candidates.items + token.first_candidate
        cdef const Vote* vote = vote_for(self.votes, own.upos)
        cdef float probability = 0
        cdef bint is_seen = False
        cdef size_t i
        for i in range(token.n_candidates):
            if item[i].class_index == first.class_index:
                probability, is_seen = probability + item[i].probability, is_seen | item[i].is_seen
        memset(terms, 0, (FIRST_CANDIDATE_TERM - N_WORD_TERMS) * sizeof(float))
        terms[:6] = [
            log_of(own.by_own_tags),
            log_of(own.by_ud_tags),
            log_of(probability),
            probability,
            is_seen,
            (vote.shares[LISTED] > 0) * self.odds_of(self.terms[12]),
        ]
        for i in range(N_SOURCES):
            terms[6 + i] = log_vote(vote.shares[i])
        terms += 6 + N_SOURCES
        if self.uses_agreement and token.n_classes > 1 and first.full_tag:
            self.agreement.weigh_class(first.full_tag, terms)

    cdef inline float odds_of(self, float rate) noexcept nogil:
        """Return how far to trust a lexicon whose entries were right at this rate."""
        return -quick_log(1 + FLOOR - rate)

    cdef void write_candidate(self, const Reading* item) noexcept nogil:
        cdef float* terms = self.terms + <int>FIRST_CANDIDATE_TERM
        cdef const Vote* vote = self.vote_on(item) if item.full_tag else &NO_VOTE
        cdef size_t i
        memset(terms, 0, (N_TERMS - FIRST_CANDIDATE_TERM) * sizeof(float))
        terms[0], terms[1] = log_of(item.probability), item.probability
        if not item.full_tag:
            return
        terms[2], terms[3] = log_of(item.before_search), log_of(item.in_lexicon)
        if item.by_own_tags >= 0:
            terms[4], terms[5] = log_of(item.by_own_tags), item.by_own_tags == 0
        terms[6], terms[7] = item.is_seen, self.features.lexicon.log_prior[item.full_tag]
        terms[8] = self.agreement.tags[item.full_tag].size
        terms[9] = (vote.shares[LISTED] > 0) * self.odds_of(self.terms[13])
        for i in range(N_SOURCES):
            terms[10 + i] = log_vote(vote.shares[i])
        if self.uses_agreement:
            self.agreement.weigh_features(item.full_tag, terms + 10 + N_SOURCES)

    cdef double fit(self, uint32_t tag, const Reading* item) noexcept nogil:
        """Return the probability of a candidate's class and features, given an own tag."""
        cdef uint32_t upos = self.candidates.classes[item.class_index].upos
        cdef double of_class = self.implied.prior(tag, upos)
        cdef const Row* row
        if of_class and item.full_tag and self.features.lexicon.classes[item.full_tag] != ABSENT:
            row = self.features.row_of(tag)
            return count_of(row, item.full_tag) / <double>row.total if row.size else of_class
        return of_class

    cdef inline double share_of(self, Marginal own, const Reading* item) noexcept nogil:
        """Return an own tag's weight, given an analysis. The network has had its say already."""
        return own.probability * sqrt(sqrt(self.fit(own.tag, item)))

    cdef uint32_t own_tag(
        self, const uint32_t* line, size_t word, const Reading* item
    ) noexcept nogil:
        """Return the likeliest own tag that fits the analysis, even one that was pruned."""
        cdef OwnTagList tags = self.candidates.own_tags(word)
        cdef uint32_t tag, best = self.candidates.tokens[word].best_tag.tag
        cdef const Row* seen = find1(self.own_words, line[<int>LOWER])
        cdef double score, highest = 0
        cdef size_t i
        for i in range(tags.size):
            score = self.share_of(tags.items[i], item)
            if score > highest:
                best, highest = tags.items[i].tag, score
        for i in range(0 if highest else self.live_tags.shape[0]):
            tag = self.live_tags[i]
            score = self.fit(tag, item) * self.totals[tag] * (1 + count_of(seen, tag))
            if score > highest:
                best, highest = tag, score
        return best

    cdef double probability_of(self, size_t word, uint32_t tag) noexcept nogil:
        """Return an own tag's probability: over the candidates, if the network scored them."""
        cdef const Token* token = self.candidates.tokens + word
        cdef const Reading* item = self.candidates.items + token.first_candidate
        cdef OwnTagList tags = self.candidates.own_tags(word)
        cdef double score, own, total, found = 0
        cdef size_t c, i
        for i in range(tags.size * (not token.is_scored)):
            if tags.items[i].tag == tag:
                return tags.items[i].probability
        for c in range(token.n_candidates):
            own = total = 0
            for i in range(tags.size):
                score = self.share_of(tags.items[i], item + c)
                own, total = own + score * (tags.items[i].tag == tag), total + score
            score = own / total if total else self.fit(tag, item + c) > 0
            found += score * (item[c].probability if token.n_candidates > 1 else 1)
        return min(found, 1.0)
