"""Makes case count for little in a sentence that is all in lower, title or upper case.

Each of its words is given the case that it usually has, and is marked as RECASED. Equation 7 of
docs/models.md then takes its counts in every case.
"""

cimport cython
from libc.stdint cimport int64_t, uint32_t
from libc.string cimport memcpy

from spacy_hmmtag.counts.encoded cimport (
    FIRST,
    FORM,
    LOWER,
    PLACE,
    RECASED,
    SHAPE,
    WORD,
    EncodedBatch,
    EncodedSentence,
    line_of,
)
from spacy_hmmtag.counts.forms cimport ALL_CAPITALS, N_SPELLINGS, UNCAPITALISED, Form, Forms
from spacy_hmmtag.counts.symbols cimport ABSENT
from spacy_hmmtag.counts.table cimport UNIT, Store, count_of, find1, store_of

from spacy_hmmtag.counts import schema
from spacy_hmmtag.stages.sentences.tables import SHAPE_PLACES


cdef enum:
    MIN_GOLD_WORDS = 1000  # with fewer, a model does not know the usual cases
    MIN_WORDS = 3  # that show a sentence's style, or one fewer in upper case

cdef double USUALLY_LOWER = 0.8  # of a word's count
cdef double LOWER_BIAS = 3  # since the gold text's own headlines and openings inflate capitals


@cython.final
cdef class Recaser:
    """Recases batches for one thread. It is valid until the counts change."""

    cdef object counts
    cdef Store* gold
    cdef Store* caseless
    cdef Store* dictionary
    cdef bint is_on, expects_capitals

    def __init__(self, statistics):
        counts = self.counts = statistics.counts
        self.gold = store_of(counts, schema.LEXICON)
        self.caseless = store_of(counts, schema.CASELESS)
        self.dictionary = store_of(counts, schema.DICTIONARY + schema.LEXICON)
        cdef const Store* places = store_of(counts, SHAPE_PLACES)
        shapes = counts.symbols.ids(["Xx", "x"])
        title, lower = [count_of(find1(places, shape), FIRST) for shape in shapes]
        self.is_on, self.expects_capitals = self.gold.total >= MIN_GOLD_WORDS * UNIT, title > lower

    def apply(self, EncodedBatch batch):
        """Recase those of the batch's sentences that have one style."""
        cdef EncodedSentence sentence
        cdef size_t s, i
        for s in range(batch.n_sentences * self.is_on):
            sentence = batch.sentence(s)
            if self.has_one_style(batch.forms, sentence):
                for i in range(sentence.length):
                    self.recase(batch.forms, line_of(sentence, i))

    cdef bint has_one_style(self, Forms forms, EncodedSentence sentence) noexcept:
        """Return whether the sentence's words all have one case, which cannot then be their own."""
        cdef size_t i, n_lower = 0, n_title = 0, n_upper = 0, n_unusual = 0
        cdef const Form* form
        cdef int64_t in_any_case, in_lower_case
        for i in range(sentence.length):
            form = forms.items + line_of(sentence, i)[<int>FORM]
            if form.case == UNCAPITALISED:
                n_lower += form.starts_small
            else:
                n_title += 1
                n_upper += form.case == ALL_CAPITALS or form.length == 1
            if n_lower and n_title:
                return False
        if not n_title:
            return n_lower >= MIN_WORDS and self.expects_capitals
        if n_upper == n_title:
            return n_upper >= MIN_WORDS - 1
        # A name has capitals too, so some of the words must be ones that seldom do.
        for i in range(1, sentence.length):
            form = forms.items + line_of(sentence, i)[<int>FORM]
            if form.case != UNCAPITALISED:
                in_any_case = find1(self.caseless, form.spellings[<int>LOWER]).total
                in_lower_case = find1(self.gold, form.spellings[<int>LOWER]).total
                n_unusual += in_lower_case > USUALLY_LOWER * in_any_case
        return n_title >= MIN_WORDS and n_unusual > 0

    cdef int recase(self, Forms forms, uint32_t* line) except -1:
        """Give the word at this line its usual case, unless a dictionary lists it as it is."""
        cdef Form* item = forms.items + line[<int>FORM]
        cdef uint32_t form
        if not item.usual:
            form = self.usual_form(forms, line[<int>FORM])
            item = forms.items + line[<int>FORM]
            item.usual = form + 1
        form = item.usual - 1
        if form != ABSENT and not find1(self.dictionary, line[<int>WORD]).size:
            line[<int>FORM] = form
            memcpy(line, forms.items[form].spellings, N_SPELLINGS * sizeof(uint32_t))
            line[<int>PLACE] |= RECASED
            if forms.items[form].capitalised:
                line[<int>SHAPE] = ABSENT
        return 0

    cdef uint32_t usual_form(self, Forms forms, uint32_t form) except? 0:
        """Return the form of the word's commonest case, or ABSENT if it has no case."""
        cdef const Form* item = forms.items + form
        cdef int64_t own = find1(self.gold, item.spellings[<int>WORD]).total
        # Most words are plainly in their usual case already.
        if own and item.spellings[<int>WORD] == item.spellings[<int>LOWER]:
            if item.starts_small and not self.dictionary.n_rows:
                if (LOWER_BIAS + 1) * own >= find1(self.caseless, item.spellings[<int>LOWER]).total:
                    return form
        word = forms.spelling(form)
        if word.lower() == word.upper() or not word[:1].isalpha() and "'" not in word[:1]:
            return ABSENT
        cases = [word.lower(), word.capitalize(), word.upper(), word]
        cdef uint32_t symbol
        seen = []
        for case in cases:
            symbol = forms.symbols.of_string(case)
            seen.append(find1(self.gold, symbol).total + find1(self.dictionary, symbol).total)
        seen[0] *= LOWER_BIAS
        cdef uint32_t usual = forms.number(cases[seen.index(max(seen))])
        if not any(seen):
            form = forms.number(cases[1])
            forms.items[usual].capitalised = form + 1
        forms.describe_new()
        return usual
