"""Makes case count for little in a sentence that is all in lower, title or upper case.

Each of its words is given the case that it usually has, and is marked as RECASED. Equation 7 of
docs/models.md then takes its counts in every case.
"""

cimport cython
from libc.stdint cimport int64_t, uint32_t

from spacy_hmmtag.core.kernels cimport (
    ABSENT,
    ALL_CAPITALS,
    FIRST,
    LOWER,
    PLACE,
    RECASED,
    SHAPE,
    UNCAPITALISED,
    UNIT,
    WORD,
    EncodedBatch,
    EncodedSentence,
    Store,
    WordStore,
    WordType,
    count_of,
    find1,
    line_of,
    set_word,
    store_of,
    word_at,
)
from spacy_hmmtag.util.strings cimport as_string

from spacy_hmmtag.core.counts import schema


cdef enum:
    MIN_GOLD_WORDS = 1000  # with fewer, a model does not know the usual cases
    MIN_WORDS = 3  # that show a sentence's style, or one fewer in upper case

cdef double USUALLY_LOWER = 0.8  # of a word's count
cdef double LOWER_BIAS = 3  # since the gold text's own headlines and openings inflate capitals


@cython.final
cdef class Recaser:
    """Recases batches for one thread."""

    cdef object counts
    cdef WordStore words
    cdef Store* gold
    cdef Store* caseless
    cdef Store* dictionary
    cdef bint is_on, expects_capitals

    def __init__(self, workspace):
        self.words = workspace.words
        counts = self.counts = workspace.counts
        self.gold = store_of(counts, schema.LEXICON)
        self.caseless = store_of(counts, schema.CASELESS)
        self.dictionary = store_of(counts, schema.DICTIONARY + schema.LEXICON)
        self.follow(workspace, None)

    def follow(self, workspace, update):
        cdef const Store* places = store_of(self.counts, schema.SHAPE_PLACES)
        shapes = self.counts.symbols.ids(["Xx", "x"])
        title, lower = [count_of(find1(places, shape), FIRST) for shape in shapes]
        self.is_on, self.expects_capitals = self.gold.total >= MIN_GOLD_WORDS * UNIT, title > lower
        return True

    def apply(self, EncodedBatch batch):
        """Recase those of the batch's sentences that have one style."""
        cdef EncodedSentence sentence
        cdef size_t s, i
        for s in range(batch.n_sentences * self.is_on):
            sentence = batch.sentence(s)
            if self.has_one_style(sentence):
                for i in range(sentence.length):
                    self.recase(line_of(sentence, i))

    cdef bint has_one_style(self, EncodedSentence sentence) noexcept:
        """Return whether the sentence's words all have one case, which cannot then be their own."""
        cdef size_t i, n_lower = 0, n_title = 0, n_upper = 0, n_unusual = 0
        cdef const WordType* form
        cdef int64_t in_any_case, in_lower_case
        for i in range(sentence.length):
            form = word_at(line_of(sentence, i))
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
            form = word_at(line_of(sentence, i))
            if form.case != UNCAPITALISED:
                in_any_case = find1(self.caseless, form.spellings[<int>LOWER]).total
                in_lower_case = find1(self.gold, form.spellings[<int>LOWER]).total
                n_unusual += in_lower_case > USUALLY_LOWER * in_any_case
        return n_title >= MIN_WORDS and n_unusual > 0

    cdef int recase(self, uint32_t* line) except -1:
        """Give the word at this line its usual case, unless a dictionary lists it as it is."""
        cdef WordType* word = word_at(line)
        if word.usual == NULL:
            word.usual = self.usual_case(word)
        if word.usual and not find1(self.dictionary, line[<int>WORD]).size:
            set_word(line, word.usual)
            line[<int>PLACE] |= RECASED
            if word.usual.capitalised:
                line[<int>SHAPE] = ABSENT
        return 0

    cdef WordType* usual_case(self, WordType* form) except? NULL:
        """Return the record of the word's commonest case, or NULL if it has no case."""
        cdef int64_t own = find1(self.gold, form.spellings[<int>WORD]).total
        # Most words are plainly in their usual case already.
        if own and form.spellings[<int>WORD] == form.spellings[<int>LOWER]:
            if form.starts_small and not self.dictionary.n_rows:
                if (LOWER_BIAS + 1) * own >= find1(self.caseless, form.spellings[<int>LOWER]).total:
                    return form
        if not form.length or form.text[0] != c"'" and not (<Py_UCS4>form.text[0]).isalpha():
            return NULL
        cdef str word = as_string(form.text, form.length)
        cdef list cases = [word.lower(), word.capitalize(), word.upper(), word]
        if cases[0] == cases[2]:
            return NULL
        cdef uint32_t symbol
        cdef double seen, most = 0
        cdef Py_ssize_t i, best = 0
        for i in range(len(cases)):
            symbol = self.words.symbols.of_string(cases[i])
            seen = find1(self.gold, symbol).total + find1(self.dictionary, symbol).total
            seen *= LOWER_BIAS if i == 0 else 1
            if seen > most:
                best, most = i, seen
        cdef WordType* usual = self.words.find_word(cases[best])
        if not most:
            usual.capitalised = self.words.find_word(cases[1])
        return usual
