"""Chooses each word's lemma, once its tags and features are known.

Equation 23 of docs/models.md. The word's analyses vote, each by how well it agrees with those. If
none has its class, or there is a tie, `LemmaGuesser` decides.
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
from spacy_hmmtag.stages.analyses.lemmas import tables as lemma_tables

# What an analysis's vote is multiplied by if it differs from the word in this.
cdef double OTHER_CLASS = 0.04, OTHER_TAG = 0.2, OTHER_FEATS = 0.2, OTHER_SPELLING = 0.1
cdef double LISTED_VOTE = 0.5 * UNIT  # in whole millionths, so that the order cannot matter
cdef double LISTED_WITH_OTHER_FEATS = 0.9
cdef double SURE_TRUST = 0.95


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
    cdef Paradigms paradigms
    cdef LemmaGuesser guesser
    cdef Store* analyses
    cdef Store* in_context
    cdef bint is_fleeting  # the latest lemma, as any correction may change the rules or the trust

    def __init__(self, workspace):
        self.words, self.slot = workspace.words, workspace.words.slot(lemma_tables.LEMMA_FACTS)
        self.counts, self.rules = workspace.counts, workspace.shared(EditRules)
        self.analyses = store_of(self.counts, lemma_tables.ANALYSES)
        self.guesser, self.paradigms = workspace.part(LemmaGuesser), paradigms_of(workspace)
        self.in_context = store_of(self.counts, lemma_tables.IN_CONTEXT)

    def follow(self, workspace, update):
        self.paradigms = paradigms_of(workspace)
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
                    read = composed(self.words.as_read(<str>word.string))
                    lemma = self.lemma(read, word_at(line), names)
                    if is_own:
                        self.keep(word, key, lemma, is_recased or self.is_fleeting)
                if self.in_context.n_rows:
                    lemma = self.taught(self.words.as_read(<str>word.string), line) or lemma
                lemmas.append(lemma)
        return lemmas

    def analyses_with(self, word, lemma):
        """Return `(class, own tag, features, count)` for each known way to this lemma of the word.

        They are those of gold text, or else of lexicons, or else the classes that the lemma has.
        """
        cdef const WordType* record = self.words.find_word(word)
        cdef const Row* row = find1(self.analyses, record.spellings[<int>LOWER])
        cdef Analysis each
        cdef size_t i
        word, lemma = composed(self.words.as_read(str(word))), plain(composed(str(lemma)))
        found = []
        for i in range(row.size):
            each = self.rules.analysis(cell_at(row, i).outcome)
            if plain(each.edit.apply(word, plain(word))) == lemma:
                found.append((each.word_class, each.tag, each.feats, cell_at(row, i).count))
        for each in () if found else self.paradigms.lexicons.entries_of(code_of_word(record)):
            if each.word_class and plain(each.edit.apply(word, plain(word))) == lemma:
                is_full_tag = self.paradigms.label_of(each) >> CLASS_BITS
                found.append((each.word_class, each.tag, each.feats if is_full_tag else "?", 0))
        for name in () if found else (*UPOS_NAMES[:NO_UPOS], *self.counts.tags[1:]):
            row = self.rules.lemmas.row_of(labels_of(name, "", "?").of[CLASS], lemma, 0)
            found += [(name, "", "?", row.total)] if row.size else []
        return found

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

    cdef str lemma(self, str word, const WordType* record, tuple names):
        """Return a word's lemma, given its record in the store and its UD tag, tag and features."""
        cdef str upos, tag, feats, plain_word = plain(word)
        cdef int spelling = spelling_of(word)
        cdef dict votes = {}, trusts = {}
        cdef set trusted = set()
        cdef const Row* row = find1(self.analyses, record.spellings[<int>LOWER])
        cdef Analysis each
        cdef double vote
        cdef bint has_class = False
        cdef size_t i
        upos, tag, feats = names
        self.is_fleeting = False
        for i in range(row.size):
            each = self.rules.analysis(cell_at(row, i).outcome)
            lemma = each.edit.apply(word, plain_word)
            if not lemma or each.is_typo and each.feats != feats:
                continue
            if each.tag not in ("", tag) and each.edit.lost_suffix:
                self.is_fleeting = True
                if self.rules.is_base_form(labels_of(upos or tag, tag, feats)):
                    continue
            vote = UNIT * log2(1 + cell_at(row, i).count / <double>UNIT)
            vote *= agreement_of(each, upos, tag, feats, spelling)
            votes[lemma] = votes.get(lemma, 0) + <int64_t>vote
            has_class |= each.word_class in ("", upos, tag)
        for each in self.paradigms.lexicons.entries_of(code_of_word(record)):
            lemma = each.edit.apply(word, plain_word)
            if not lemma:
                continue
            vote = self.paradigms.trust_in(each, spelling, upos or tag, tag)
            if has_class and each.feats == feats and each.word_class in (upos, tag):
                votes[lemma] = votes.get(lemma, 0) + <int64_t>(LISTED_VOTE * vote ** 8)
                self.is_fleeting = True
            if vote >= SURE_TRUST and each.word_class in (upos or tag, tag):
                trusted.add(lemma)
            vote *= 1 if each.word_class in ("", upos, tag) else OTHER_TAG
            vote *= 1 if each.feats in ("?", feats) or feats == "?" else LISTED_WITH_OTHER_FEATS
            trusts[lemma] = max(vote, trusts.get(lemma, 0))
        if self.paradigms.lexicons.has_entries() and not trusted:  # which would show a real word
            if lemma := self.corrected(word, plain_word, row, tag):
                self.is_fleeting = True
                return composed(lemma)
        if has_class and (best := leader(votes)) is not None:
            return composed(best)  # a change of case may leave a letter and its accent apart
        self.is_fleeting = True
        allowed = trusted.union(votes) if has_class and trusted else trusted
        return composed(self.guesser.choose(word, plain_word, names, votes, trusts, allowed))

    cdef str corrected(self, str word, str plain_word, const Row* row, str tag):
        """Return the lemma of a word that was only ever a typo with this tag, and more than once.

        Its features may not show that, if text without features had the word more often.
        """
        cdef Analysis each
        cdef size_t i
        best = (UNIT, "")
        for i in range(row.size):
            each = self.rules.analysis(cell_at(row, i).outcome)
            if (each.tag or each.word_class) == tag:
                if not each.is_typo:
                    return ""
                if cell_at(row, i).count > UNIT:
                    best = max(best, (cell_at(row, i).count, each.edit.apply(word, plain_word)))
        return best[1]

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


cdef double agreement_of(Analysis each, str upos, str tag, str feats, int spelling) except -1:
    """Return the factor of equation 23, for an analysis of a word with these."""
    cdef double factor = 1 if each.word_class in ("", upos, tag) else OTHER_CLASS
    factor *= 1 if each.tag in ("", tag) else OTHER_TAG
    factor *= 1 if each.feats in ("?", feats) or feats == "?" else OTHER_FEATS
    return factor if each.spelling == spelling else factor * OTHER_SPELLING


cdef leader(dict votes):
    """Return the lemma with the most votes, or None if there is a tie."""
    cdef int64_t total, most = -1
    best = None
    for lemma, total in votes.items():
        best, most = lemma if total > most else None if total == most else best, max(most, total)
    return best
