"""Chooses each word's lemma, once its tags and features are known.

Equation 32 of docs/models.md. The word's analyses vote, each by how well it agrees with those. If
that decides nothing, the edit rules of equation 33 vote too.
"""

from libc.math cimport log2
from libc.stdint cimport int64_t, uint32_t

from spacy_hmmtag.counts.encoded cimport FORM, LOWER, N_COLUMNS, PLACE, RECASED, EncodedBatch
from spacy_hmmtag.counts.table cimport (
    UNIT,
    Key,
    Row,
    Store,
    Table,
    add_count,
    cell_at,
    find1,
    find_key,
    store_of,
)
from spacy_hmmtag.stages.lemmas.analyses cimport Analysis, Edit, plain, spelling_of
from spacy_hmmtag.stages.lemmas.rules cimport EditRules, labels_of

from unicodedata import normalize

import numpy as np

from spacy_hmmtag.bulk.tagged import UPOS_NAMES
from spacy_hmmtag.stages.lemmas import tables

# What an analysis's vote is multiplied by if it differs from the word in this.
cdef double OTHER_CLASS = 0.04, OTHER_TAG = 0.2, OTHER_FEATS = 0.2, OTHER_SPELLING = 0.1
cdef double[2] TABLE_WEIGHTS = [1, 0.5]  # of gold text and of a lexicon
cdef int64_t RULE_VOTE = UNIT // 60  # votes are whole millionths, so that their order cannot matter


cdef class Lemmatizer:
    """Predicts lemmas for one thread. It is valid until the counts change."""

    cdef object counts
    cdef EditRules rules
    cdef Store* analyses[2]
    cdef Store* in_context
    cdef Table cached  # for a form with its tags and features, its total is 1 + an index of `known`
    cdef list known

    def __init__(self, counts, EditRules rules):
        self.counts, self.rules, self.cached, self.known = counts, rules, Table(), []
        self.analyses[0] = store_of(counts, tables.ANALYSES)
        self.analyses[1] = store_of(counts, tables.LISTED_ANALYSES)
        self.in_context = store_of(counts, tables.IN_CONTEXT)

    def fill(self, EncodedBatch encoded, tagged):
        """Set `tagged.lemmas`. Lemmas that its batch gives are kept."""
        batch = tagged.batch
        cdef const int64_t[::1] lines = encoded.token_lines
        cdef const uint32_t[::1] tags = tagged.tags, upos = tagged.upos, feats = tagged.feats
        cdef list lemmas = [], words = batch.words
        # The ids of given values may mean something else in the next batch.
        cdef Table cached = Table() if batch.tags or batch.feats else self.cached
        cdef list known = self.known if cached is self.cached else []
        cdef const uint32_t* line
        cdef Py_ssize_t i
        cdef uint32_t no_upos = len(UPOS_NAMES) - 1
        cdef int64_t place
        cdef Key key
        for i in range(len(lines)):
            line = encoded.values + lines[i] * <int>N_COLUMNS
            word = words[i]
            key = Key(line[<int>FORM], tags[i], 0, no_upos if upos is None else upos[i])
            key.c = 0 if feats is None else feats[i] + 1
            if line[<int>PLACE] & RECASED:  # the lemma is of the usual case, if the word has one
                if word.isalpha() and not encoded.forms.items[key.a].capitalised:
                    word = encoded.forms.spelling(key.a)
                key.a = encoded.forms.number(word)
            place = find_key(&cached.store, key).total
            if not place:
                features = tagged.feature_names[key.c - 1] if key.c else "?"
                names = UPOS_NAMES[key.d], tagged.tag_names[key.b], features
                known.append(self.lemma(composed(word), line[<int>LOWER], names))
                place = len(known)
                add_count(&cached.store, key, 0, place)
            lemma = self.taught(word, line) if self.in_context.n_rows else ""
            lemmas.append(lemma or known[place - 1])
        if batch.lemmas:
            lemmas = [given or lemma for given, lemma in zip(batch.lemmas, lemmas)]
        tagged.lemmas = np.fromiter(lemmas, object, len(lemmas))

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
        if margin(votes) <= RULE_VOTE:
            edit = self.rules.best_edit(plain_word, spelling, labels_of(upos or tag, tag, feats))
            lemma = edit.apply(word, plain_word) if edit is not None else ""
            if lemma:
                votes[lemma] = votes.get(lemma, 0) + RULE_VOTE
        best, most = word, -1
        for lemma, total in votes.items():
            if total > most or total == most and lemma > best:
                best, most = lemma, total
        return best

    cdef str taught(self, word, const uint32_t* line):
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
        return best[2]


cdef inline str composed(word):
    return word if type(word) is str and word.isascii() else normalize("NFC", str(word))


cdef int64_t margin(dict votes) except? -1:
    """Return by how much the most votes exceed the next most."""
    cdef int64_t total, most = 0, second = 0
    for total in votes.values():
        most, second = max(most, total), max(second, min(most, total))
    return most - second
