"""Chooses a lemma that gold text has not settled: equation 23 of docs/models.md.

The candidates come from the edit rules, from lexicons, and from the word's other analyses.
"""

cimport cython
from libc.stdint cimport uint32_t, uint64_t
from libc.string cimport memset

from spacy_hmmtag.core.kernels cimport UNIT, Store, Symbols, find1, store_of
from spacy_hmmtag.util.logarithm cimport quick_log

from spacy_hmmtag.core.counts import schema

LEMMA_TERMS = tuple([
    f"lemma: {name}"
    for name in (
        *("bias", "by rules", "change at the start", "change at the end", "casing"),
        *("gold vote", "has gold vote", "listed", "trust", "letters lost", "is the word"),
        *("keeps its start", "keeps its end", "gold word", "raw word", "listed word"),
        *("length", "end by its class", "end by its full tag"),
        *KNOWN_LEMMA_TERMS,
    )
])


cdef enum:
    N_LEMMA_TERMS = 19 + N_KNOWN_LEMMA_TERMS
    MAX_LEMMAS = 40

# The share of the likeliest edit's probability that another needs, unless it gives a known lemma.
cdef double EDIT_BEAM = 0.01
cdef double MIN_CASING = 0.1


cdef struct LemmaCandidate:
    float start, end, casing  # the probabilities of its edit's parts
    float gold_vote, trust
    uint32_t change  # the number of that at the end


@cython.final
cdef class LemmaGuesser:
    """Gathers one word's candidates at a time, for one thread."""

    cdef object counts
    cdef Symbols symbols
    cdef EditRules rules
    cdef Network network
    cdef Store* words[2]  # of gold text and of raw text
    cdef Lexicons lexicons
    cdef list lemmas
    cdef LemmaCandidate items[MAX_LEMMAS]
    cdef public list examples  # for fitting, gets each choice's word, tags, lemmas and terms

    def __init__(self, workspace):
        self.counts, self.symbols = workspace.counts, workspace.counts.symbols
        self.network, self.lemmas = Network(LEMMA_TERMS), []
        for i, prefix in enumerate(("", schema.RAW)):
            self.words[i] = store_of(self.counts, prefix + schema.CASELESS)
        self.rules = workspace.shared(EditRules)
        self.lexicons = Lexicons(self.counts, self.rules)

    def follow(self, workspace, update):
        return True

    cdef LemmaCandidate* candidate(self, str lemma) except NULL:
        """Return a lemma's candidate, which is added if it is new. The last place is reused."""
        if lemma not in self.lemmas:
            del self.lemmas[MAX_LEMMAS - 1:]
            self.items[len(self.lemmas)] = LemmaCandidate(0, 0, 0, 0, 0, 0)
            self.lemmas.append(lemma)
        return self.items + <size_t>self.lemmas.index(lemma)

    cdef str choose(
        self, str word, str plain_word, tuple names, dict votes, dict trusts, set allowed
    ):
        """Return the best lemma, given its tags and features and what its analyses say.

        If `allowed` has any lemmas, it is one of those.
        """
        if len(allowed) == 1:
            return min(allowed)
        upos, tag, feats = names
        cdef Labels labels = labels_of(upos or tag, tag, feats)
        self.lemmas = []
        for lemma in sorted(votes):
            self.candidate(lemma).gold_vote = votes[lemma] / <double>UNIT
        for lemma in sorted(trusts):
            self.candidate(lemma).trust = trusts[lemma]
        self.add_edits(word, plain_word, labels)
        if len(self.lemmas) < 2:
            return self.lemmas[0] if self.lemmas else word
        cdef uint32_t kind = kind_of_lemma(upos or tag, feats)
        cdef float terms[N_LEMMA_TERMS]
        cdef float score, highest = 0
        cdef Layer sums
        cdef size_t i
        best = None  # stays so only if a word has too many candidates to hold the allowed
        for i in range(len(self.lemmas)):
            if allowed and self.lemmas[i] not in allowed:
                continue
            self.write_terms(i, plain_word, labels, kind, terms)
            memset(&sums, 0, sizeof(sums))
            self.network.add(terms, 0, N_LEMMA_TERMS, &sums)
            score = self.network.score(&sums)
            if best is None or score > highest or score == highest and self.lemmas[i] > best:
                best, highest = self.lemmas[i], score
            if self.examples is not None:
                self.examples.append((word, names, self.lemmas[i], terms))
        return best or min(allowed)

    cdef int add_edits(self, str word, str plain_word, Labels labels) except -1:
        """Add the lemmas of the likely edits, and those of unlikely ones that are known."""
        cdef str lost_prefix, new_prefix, lost_suffix, new_suffix, lemma
        cdef double start, end
        cdef double casings[<int>N_CASINGS]
        cdef LemmaCandidate* item
        cdef Py_ssize_t casing, stem_end
        cdef list starts = self.rules.likely_changes(plain_word, False, labels, PREFIX_BEAM)
        cdef list ends = [(1.0, ("", ""))]
        if not self.rules.is_base_form(labels):
            ends = self.rules.likely_changes(plain_word, True, labels, SUFFIX_BEAM)
        cdef double floor = 0
        self.rules.write_casings(spelling_of(word), len(word), labels, casings)
        for start, (lost_prefix, new_prefix) in starts:
            for end, (lost_suffix, new_suffix) in ends:
                stem_end = len(word) - len(lost_suffix)
                if stem_end <= len(lost_prefix):
                    continue
                floor = floor or EDIT_BEAM * start * end
                for casing in range(<int>N_CASINGS):
                    if casings[casing] < MIN_CASING:
                        continue
                    lemma = cased(word[len(lost_prefix):stem_end], <Casing>casing)
                    lemma = new_prefix + lemma + new_suffix
                    if start * end >= floor or lemma in self.lemmas or (
                        self.rules.lemmas.row_of(labels.of[ANY], plain(lemma), 0).size
                    ):
                        item = self.candidate(lemma)
                        if not item.start or item.start == <float>start and item.end == <float>end:
                            item.start, item.end = start, end
                            item.change = self.rules.numbers[lost_suffix, new_suffix]
                            item.casing += casings[casing]
        return 0

    cdef int write_terms(
        self, size_t i, str plain_word, Labels labels, uint32_t kind, float* terms
    ) except -1:
        cdef LemmaCandidate item = self.items[i]
        cdef str lemma = plain(self.lemmas[i])
        cdef uint32_t symbol = self.symbols.of_string(lemma)
        cdef uint64_t label = labels.of[CLASS] or labels.of[ANY]
        cdef uint64_t narrowest = labels.of[FULL_TAG] or labels.of[OWN_TAG] or label
        cdef bint by_rules = item.start > 0
        terms[:19] = [
            1,
            by_rules,
            log_of(item.start),
            log_of(item.end),
            log_of(item.casing),
            quick_log(1 + item.gold_vote / FLOOR),
            item.gold_vote > 0,
            item.trust > 0,
            log_of(item.trust) - log_of(1 - item.trust) if item.trust else 0,
            min(max(len(plain_word) - len(lemma), -3), 8) / 3.0,
            lemma == plain_word,
            log_of(self.rules.share_of(NO_CHANGE, lemma, False, label)),
            log_of(self.rules.share_of(NO_CHANGE, lemma, True, label)),
            find1(self.words[0], symbol).size > 0,
            find1(self.words[1], symbol).size > 0 and lemma != plain_word,
            self.lexicons.has(code_of_string(lemma)) and lemma != plain_word,
            quick_log(min(len(lemma), 8)),
            log_of(self.rules.share_of(item.change, plain_word, True, label) * by_rules),
            log_of(self.rules.share_of(item.change, plain_word, True, narrowest) * by_rules),
        ]
        self.rules.lemmas.write_terms(self.lemmas[i], lemma, labels, kind, terms + 19)
        return 0
