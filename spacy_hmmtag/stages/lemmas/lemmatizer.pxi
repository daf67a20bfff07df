"""Chooses each word's lemma, once its tags and features are known.

Equation 32 of docs/models.md. The word's analyses vote, each by how well it agrees with those. If
that decides nothing, the edit rules of equation 33 vote too.
"""

from cpython.ref cimport PyObject
from libc.math cimport log2
from libc.stdint cimport int64_t, uint32_t, uint64_t

from spacy_hmmtag.core.kernels cimport (
    LOWER,
    N_COLUMNS,
    PLACE,
    RECASED,
    UNIT,
    EncodedBatch,
    EncodedSentence,
    Fact,
    Key,
    Row,
    Store,
    WordStore,
    WordType,
    add_fact,
    cell_at,
    find1,
    find_fact,
    find_key,
    first_fact,
    line_of,
    store_of,
    word_at,
)
from spacy_hmmtag.util.memory cimport data_of, prefetch
from spacy_hmmtag.util.strings cimport as_string, size_of

from unicodedata import normalize

from spacy_hmmtag.core.bulk.tagged import UPOS_NAMES
from spacy_hmmtag.core.counts import schema
from spacy_hmmtag.stages.lemmas import tables

# What an analysis's vote is multiplied by if it differs from the word in this.
cdef double OTHER_CLASS = 0.04, OTHER_TAG = 0.2, OTHER_FEATS = 0.2, OTHER_SPELLING = 0.1
cdef double[2] TABLE_WEIGHTS = [1, 0.5]  # of gold text and of a lexicon
cdef int64_t RULE_VOTE = UNIT // 60  # votes are whole millionths, so that their order cannot matter


cdef struct Lemma:
    # Its key holds the word's tags and features.
    Fact fact
    PyObject* string


cdef class Lemmatizer:
    """Predicts lemmas for one thread."""

    cdef object counts
    cdef WordStore words
    cdef size_t slot
    cdef EditRules rules
    cdef Store* analyses[2]
    cdef Store* in_context
    cdef bint has_used_rules  # for the latest word; any correction may change them

    def __init__(self, workspace):
        self.words, self.slot = workspace.words, workspace.words.slot(tables.LEMMA_FACTS)
        self.counts, self.rules = workspace.counts, workspace.shared(EditRules)
        self.analyses[0] = store_of(self.counts, tables.ANALYSES)
        self.analyses[1] = store_of(self.counts, tables.LISTED_ANALYSES)
        self.in_context = store_of(self.counts, tables.IN_CONTEXT)

    def follow(self, workspace, update):
        return True

    def lemmas(self, EncodedBatch encoded, tagged):
        """Return a list of the words' lemmas. Ids past the model's tags are the batch's own."""
        upos_ids, feats_ids = tagged.upos_ids(), tagged.feats
        cdef const uint32_t* tags = <uint32_t*>data_of(tagged.tags)
        cdef const uint32_t* upos = <uint32_t*>data_of(upos_ids)
        cdef const uint32_t* feats = NULL if feats_ids is None else <uint32_t*>data_of(feats_ids)
        cdef list lemmas = [], tag_names = tagged.tag_names, words = tagged.batch.words
        cdef EncodedSentence sentence
        cdef const uint32_t* line
        cdef WordType* word
        cdef Lemma* known
        cdef size_t s, i, token
        cdef uint64_t key, full_tag
        cdef bint is_recased, is_own
        cdef size_t n_tags = len(self.counts.tags)
        cdef size_t n_full_tags = len(self.counts.tag_set(schema.FEATURES).tags)
        for s in range(encoded.n_sentences):
            sentence = encoded.sentence(s)
            for i in range(sentence.length):
                prefetch(first_fact(word_at(line_of(sentence, i)), self.slot))
            for i in range(sentence.length):
                line, token = line_of(sentence, i), sentence.first_token + i
                word, is_recased = word_at(line), line[<int>PLACE] & RECASED != 0
                if is_recased:
                    word = self.lemmatised_case(word, words[token])
                full_tag = feats[token] + 1 if feats else 0
                is_own = tags[token] < n_tags and full_tag <= n_full_tags
                key = full_tag << 32 | tags[token] << 8 | upos[token] << 1 | is_recased
                known = <Lemma*>find_fact(word, self.slot, key) if is_own else NULL
                if known:
                    lemma = <object>known.string
                else:
                    features = tagged.feature_names[full_tag - 1] if full_tag else "?"
                    names = UPOS_NAMES[upos[token]], tag_names[tags[token]], features
                    lemma = self.lemma(composed(<str>word.string), line[<int>LOWER], names)
                    if is_own:
                        self.keep(word, key, lemma, is_recased or self.has_used_rules)
                if self.in_context.n_rows:
                    lemma = self.taught(<str>word.string, line) or lemma
                lemmas.append(lemma)
        return lemmas

    cdef WordType* lemmatised_case(self, WordType* usual, written) except NULL:
        """Return the record to take a recased word's lemma from: its usual case, if it has one."""
        is_known = written.isalpha() and not usual.capitalised
        return self.words.find_word(as_string(usual.text, usual.length) if is_known else written)

    cdef int keep(self, WordType* word, uint64_t key, str lemma, bint is_fleeting) except -1:
        cdef Lemma* known = <Lemma*>self.words.allocate(sizeof(Lemma))
        is_same = lemma == <str>word.string
        known.string = word.string if is_same else self.words.keep(lemma, size_of(lemma))
        add_fact(word, self.slot, key, &known.fact, is_fleeting)
        return 0

    cdef str lemma(self, str word, uint32_t lower, tuple names):
        """Return a word's lemma, given its lower case's symbol and its UD tag, tag and features."""
        cdef str upos, tag, feats, plain_word = plain(word)
        cdef int spelling = spelling_of(word)
        cdef dict votes = {}
        cdef const Row* row
        cdef Analysis each
        cdef Edit edit
        cdef double vote
        cdef size_t table, i
        upos, tag, feats = names
        for table in range(2):
            row = find1(self.analyses[table], lower)
            for i in range(row.size):
                each = self.rules.analysis(cell_at(row, i).outcome)
                vote = TABLE_WEIGHTS[table] * UNIT * log2(1 + cell_at(row, i).count / <double>UNIT)
                vote *= 1 if each.word_class in ("", upos, tag) else OTHER_CLASS
                vote *= 1 if each.tag in ("", tag) else OTHER_TAG
                vote *= 1 if each.feats in ("?", feats) or feats == "?" else OTHER_FEATS
                vote *= 1 if each.spelling == spelling else OTHER_SPELLING
                lemma = each.edit.apply(word, plain_word)
                if lemma:
                    votes[lemma] = votes.get(lemma, 0) + <int64_t>vote
        self.has_used_rules = margin(votes) <= RULE_VOTE
        if self.has_used_rules:
            edit = self.rules.best_edit(plain_word, spelling, labels_of(upos or tag, tag, feats))
            lemma = edit.apply(word, plain_word) if edit is not None else ""
            if lemma:
                votes[lemma] = votes.get(lemma, 0) + RULE_VOTE
        best, most = word, -1
        for lemma, total in votes.items():
            if total > most or total == most and lemma > best:
                best, most = lemma, total
        return composed(best)  # a change of case may leave a letter and its accent apart

    cdef str taught(self, str word, const uint32_t* line):
        """Return the lemma that the word was given, without a tag, between the same two words."""
        cdef const uint32_t* lower = line + <int>LOWER
        cdef Key key = Key((lower - <int>N_COLUMNS)[0], lower[0], lower[<int>N_COLUMNS], 0)
        cdef const Row* row = find_key(self.in_context, key)
        cdef Analysis each
        cdef size_t i
        best = (False, 0, "")
        for i in range(row.size):
            word, each = composed(word), self.rules.analysis(cell_at(row, i).outcome)
            lemma = each.edit.apply(word, plain(word))
            best = max(best, (each.spelling == spelling_of(word), cell_at(row, i).count, lemma))
        return composed(best[2])


cdef inline str composed(str word):
    return word if word.isascii() else normalize("NFC", word)


cdef int64_t margin(dict votes) except? -1:
    """Return by how much the most votes exceed the next most."""
    cdef int64_t total, most = 0, second = 0
    for total in votes.values():
        most, second = max(most, total), max(second, min(most, total))
    return most - second
