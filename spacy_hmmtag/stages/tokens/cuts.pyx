"""Counts and predicts where a chunk is cut into tokens.

Equation 25 of docs/models.md. Each gap between two characters is decided alone, from its contexts
and then from the window of the chunk around it, which remembers single words.
"""

from libc.stdint cimport uint64_t
from libc.string cimport memset

from spacy_hmmtag.counts.table cimport UNIT, Key, add_count, count_of, find_key, store_of
from spacy_hmmtag.stages.text.classes cimport (
    ATTACHES,
    CAPITAL,
    DIGIT,
    EMOJI,
    LETTER,
    UNSPACED,
    is_alphanumeric,
)
from spacy_hmmtag.stages.text.odds cimport bind, context_key, key_of, probability_from
from spacy_hmmtag.util.hashing cimport mix
from spacy_hmmtag.util.memory cimport grow, release

from spacy_hmmtag.stages.tokens import tables
from spacy_hmmtag.stages.tokens.addresses import find_addresses


cpdef enum CutFeature:
    # A *stretch* runs from the gap over at most one mark, and then over characters of one class.
    CATEGORIES  # of the two characters at the gap, and whether they are of one class
    TWO_CLASSES
    FOUR_CLASSES
    FIVE_CASES  # two classes before the gap and three after it, with capitals apart
    LEFT_SHAPE  # the left stretch's length and case, and the classes around it
    LEFT_STRETCH  # with the class after the gap
    RIGHT_PAIR  # the two characters after the gap, with the class before it
    RIGHT_STRETCH  # with the class before the gap
    SENTENCE_END  # the four classes, and whether only marks lie between the gap and an end
    N_FEATURES


cdef enum:
    FREE, FORCED, FORBIDDEN


cdef enum:
    MAX_STRETCH = 10
    MAX_WINDOW = 24
    JOINER = 0x200D
    FIRST_FLAG_LETTER = 0x1F1E6
    LAST_FLAG_LETTER = 0x1F1FF
    SEEN = 0  # the outcomes of the table of windows
    CUT = 1


cdef double PRIOR = 0.95  # that a gap follows Unicode's rules
# Below 1, so that one correction outweighs whatever the contexts say.
cdef double WINDOW_STRENGTH = 0.5


cdef struct Window:
    uint64_t hashes[2]  # of its folded characters; and of their cases too, or 0 with no capital
    Py_ssize_t start, end


cdef bint is_word_boundary(const Character* at) noexcept:
    """Return whether the gap before `at` ends a word by Unicode's rules, in a simple form.

    Unlike them, it keeps a run of one mark together.
    """
    if at.flags & EMOJI or (at - 1).flags & EMOJI:
        return True
    if is_alphanumeric(at - 1) and is_alphanumeric(at):
        return ((at - 1).flags ^ at.flags) & UNSPACED != 0
    return (at - 1).kind != at.kind and not (is_inside_word(at - 1) or is_inside_word(at))


cdef inline bint is_inside_word(const Character* mark) noexcept:
    """Return whether this is a mark such as those of `can't`, `e.g` and `1,000`."""
    if (mark - 1).kind != mark[1].kind:
        return False
    return mark[1].kind == LETTER and mark.kind in b".'_" or (
        mark[1].kind == DIGIT and mark.kind in b".,':"
    )


cdef inline uint64_t hash_folded(const Character* text, Py_ssize_t length) noexcept:
    cdef uint64_t code = 1
    cdef Py_ssize_t i
    for i in range(length):
        code = mix(code, text[i].folded)
    return code


cdef void describe(const OpenChunk* chunk, Py_ssize_t gap, uint64_t* features) noexcept:
    """Write the features of the gap before character number `gap`."""
    cdef const Character* text = chunk.text
    cdef const Character* at = text + gap
    cdef Py_ssize_t i, start = gap - 1, end = gap + 1
    if start > 0 and not is_alphanumeric(at - 1):
        start -= 1
    while start > 0 and text[start - 1].kind == text[start].kind and gap - start < MAX_STRETCH:
        start -= 1
    if end < chunk.length and not is_alphanumeric(at):
        end += 1
    while end < chunk.length and text[end].kind == text[end - 1].kind and end - gap < MAX_STRETCH:
        end += 1

    cdef uint64_t two = <uint64_t>(at - 1).kind << 32 | at.kind, cases = 1
    for i in range(-2, 3):
        cases = mix(cases, at[i].cased)
    features[<int>CATEGORIES] = (
        (at - 1).category << 16 | at.category << 8 | ((at - 1).kind == at.kind)
    )
    features[<int>TWO_CLASSES] = two
    features[<int>FOUR_CLASSES] = mix(mix(mix(1, two), (at - 2).kind), at[1].kind)
    features[<int>FIVE_CASES] = cases
    features[<int>LEFT_SHAPE] = mix(
        mix(mix(mix(1, two), at[1].kind), text[start - 1].kind),
        8 * text[start].cased + min(gap - start, 6),
    )
    features[<int>LEFT_STRETCH] = mix(hash_folded(text + start, gap - start), at.kind)
    features[<int>RIGHT_PAIR] = mix(hash_folded(at, 2), (at - 1).kind)
    features[<int>RIGHT_STRETCH] = mix(hash_folded(at, end - gap), (at - 1).kind)
    features[<int>SENTENCE_END] = mix(
        features[<int>FOUR_CLASSES], chunk.ends_sentence and gap >= chunk.core_end
    )


cdef Window window_at(const OpenChunk* chunk, Py_ssize_t gap) noexcept:
    """Return the chunk's core, widened to take in the gap, or the part of it nearest the gap."""
    cdef Window window
    cdef Py_ssize_t i
    cdef bint has_capital = False
    window.start, window.end = min(chunk.core_start, gap - 1), max(chunk.core_end, gap + 1)
    cdef Py_ssize_t reach = 2 if chunk.text[gap].flags & UNSPACED else MAX_WINDOW // 2
    cdef bint is_part = window.end - window.start > 2 * reach
    if is_part:
        window.start, window.end = max(window.start, gap - reach), min(window.end, gap + reach)
    window.hashes[0] = hash_folded(chunk.text + window.start, window.end - window.start)
    if is_part:  # its other gaps are not counted with it, so it must differ from the whole word
        window.hashes[0] = mix(window.hashes[0], gap - window.start)
    window.hashes[1] = window.hashes[0]
    for i in range(window.start, window.end):
        has_capital |= chunk.text[i].cased == CAPITAL
        window.hashes[1] = mix(window.hashes[1], chunk.text[i].cased)
    window.hashes[1] *= has_capital
    return window


cdef class CutModel:
    """Reads and writes the tables of cuts in `counts`, for one *open* chunk at a time."""

    def __init__(self, counts):
        self.counts = counts
        self.contexts = store_of(counts, tables.CUTS)
        self.windows = store_of(counts, tables.WINDOWS)
        self.model = bind(tables.CUT_CONTEXTS, [each.name.lower() for each in CutFeature], 1)

    def __dealloc__(self):
        release(self.rules)

    def count(self, dict chunks):
        """Add chunks, given as `{(text, whether it ends a sentence, its cuts): amount}`."""
        cdef Chunks types = Chunks()
        cdef bytearray is_cut
        for (text, ends_sentence, cuts), amount in chunks.items():
            is_cut = bytearray(len(text))
            for gap in cuts:
                is_cut[gap] = True
            types.size = 0
            types.add(text, 0, len(text))
            self.open(types, types.items[0].type, ends_sentence)
            self.add(is_cut, amount)

    def probabilities_in(self, str chunk, bint ends_sentence):
        """Return the probability of a cut at each gap of one chunk."""
        cdef Chunks types = Chunks()
        types.add(chunk, 0, len(chunk))
        self.open(types, types.items[0].type, ends_sentence)
        return [self.probability(gap) for gap in range(1, len(chunk))]

    cdef int open(self, Chunks chunks, uint32_t type, bint ends_sentence) except -1:
        """Make this the open chunk, and find the gaps that need no counts."""
        cdef const Character* text = chunks.characters_of(type)
        cdef const uint32_t* codes = chunks.codes_of(type)
        cdef Py_ssize_t i, start, end, length = chunks.length_of(type), flag_letters = 0
        cdef bint may_be_address = False
        self.chunk = OpenChunk(text, length, length, 0, ends_sentence)
        self.rules = <uint8_t*>grow(self.rules, length + 1)
        for i in range(length):
            if is_alphanumeric(text + i):
                self.chunk.core_start, self.chunk.core_end = min(self.chunk.core_start, i), i + 1
            is_flag_letter = FIRST_FLAG_LETTER <= codes[i] <= LAST_FLAG_LETTER
            flag_letters = flag_letters + 1 if is_flag_letter else 0
            self.rules[i] = FREE
            if text[i].flags & ATTACHES or flag_letters and flag_letters % 2 == 0:
                self.rules[i] = FORBIDDEN
            elif i and codes[i - 1] == JOINER and text[i].flags & EMOJI:
                self.rules[i] = FORBIDDEN
            may_be_address |= codes[i] in b".:@" and i + 2 < length
        if may_be_address:
            for start, end in find_addresses(chunks.spelling_of(type)):
                memset(self.rules + start, FORBIDDEN, end - start)
                self.rules[start] = self.rules[end] = FORCED
        return 0

    cdef int add(self, const uint8_t* is_cut, int64_t amount) except -1:
        """Count the open chunk, which is cut before each character that `is_cut` flags."""
        cdef uint64_t features[<int>N_FEATURES]
        cdef Window window
        cdef uint64_t last_window = 0
        cdef Py_ssize_t gap
        cdef size_t c
        cdef Key key
        for gap in range(1, self.chunk.length):
            if self.rules[gap] != FREE:
                continue
            describe(&self.chunk, gap, features)
            for c in range(self.model.size):
                add_count(self.contexts, context_key(&self.model, c, features), is_cut[gap], amount)
            window = window_at(&self.chunk, gap)
            for c in range(1 + (window.hashes[1] != 0)):
                if window.hashes[0] != last_window:
                    add_count(self.windows, key_of(window.hashes[c], 0), SEEN, amount)
                if is_cut[gap]:
                    key = key_of(window.hashes[c], gap - window.start)
                    add_count(self.windows, key, CUT, amount)
            last_window = window.hashes[0]
        return 0

    cdef double probability(self, Py_ssize_t gap) noexcept:
        """Return the probability of a cut before this character of the open chunk."""
        if self.rules[gap] != FREE:
            return self.rules[gap] == FORCED
        cdef Bounds bounds = self.from_windows(gap)
        return bounds.lowest + bounds.width * self.from_contexts(gap)

    cdef bint is_cut(self, Py_ssize_t gap) noexcept:
        """Return whether `probability` is above a half. In a known word, the windows decide."""
        if self.rules[gap] != FREE:
            return self.rules[gap] == FORCED
        cdef Bounds bounds = self.from_windows(gap)
        if bounds.lowest > 0.5 or bounds.lowest + bounds.width <= 0.5:
            return bounds.lowest > 0.5
        return bounds.lowest + bounds.width * self.from_contexts(gap) > 0.5

    cdef double from_contexts(self, Py_ssize_t gap) noexcept:
        cdef uint64_t features[<int>N_FEATURES]
        describe(&self.chunk, gap, features)
        cdef double prior = PRIOR if is_word_boundary(self.chunk.text + gap) else 1 - PRIOR
        return probability_from(&self.model, self.contexts, features, prior)

    cdef Bounds from_windows(self, Py_ssize_t gap) noexcept:
        """Return the range in which the windows' counts leave the probability of a cut."""
        cdef Window window = window_at(&self.chunk, gap)
        cdef Bounds bounds = Bounds(0, 1)
        cdef double seen, cut
        cdef size_t c
        for c in range(1 + (window.hashes[1] != 0)):
            seen = count_of(find_key(self.windows, key_of(window.hashes[c], 0)), SEEN)
            key = key_of(window.hashes[c], gap - window.start)
            cut = count_of(find_key(self.windows, key), CUT)
            seen = seen / UNIT + WINDOW_STRENGTH
            bounds.lowest = (cut / UNIT + WINDOW_STRENGTH * bounds.lowest) / seen
            bounds.width *= WINDOW_STRENGTH / seen
        return bounds
