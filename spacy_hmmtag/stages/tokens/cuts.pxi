"""Counts and predicts where a chunk is cut into tokens.

Equation 25 of docs/models.md. Each gap between two characters gets a probability from its contexts,
and then from the window of the chunk around it, which remembers single words.
"""

from libc.stdint cimport int64_t, uint32_t, uint64_t, uint8_t
from libc.string cimport memset

from spacy_hmmtag.core.counts.smoothing cimport smoothed
from spacy_hmmtag.core.kernels cimport (
    ATTACHES,
    CAPITAL,
    DIGIT,
    EMOJI,
    LETTER,
    UNIT,
    UNSPACED,
    Character,
    Chunks,
    GapModel,
    Key,
    Row,
    Store,
    Symbols,
    add_count,
    bind,
    context_key,
    count_of,
    empty_row,
    find1,
    find_key,
    home,
    is_alphanumeric,
    is_ruled_out,
    key_of,
    probability_from,
    store_of,
)
from spacy_hmmtag.util.hashing cimport mix
from spacy_hmmtag.util.memory cimport grow, prefetch, release

from spacy_hmmtag.core.counts import schema
from spacy_hmmtag.core.text.weights import WEIGHTS
from spacy_hmmtag.stages.tokens import tables
from spacy_hmmtag.stages.tokens.addresses import find_addresses, widened
from spacy_hmmtag.stages.tokens.names import NAMES


cdef struct OpenChunk:
    const Character* text
    Py_ssize_t length, core_start, core_end
    bint ends_sentence


cdef struct Window:
    uint64_t hashes[2]  # of its folded characters; and of their cases too, or 0 with no capital
    Py_ssize_t start, end
    bint is_part  # of a long core


cdef struct Bounds:
    # The probability of a cut is `lowest`, plus `width` times what the contexts say.
    double lowest, width


cpdef enum:
    FREE, FORCED, FORBIDDEN  # what the rules say of a cut at a gap
    IN_NAME  # only the gold text's own spelling of this chunk can cut it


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
    N_CUT_FEATURES


cdef enum:
    MAX_STRETCH = 10
    MAX_WINDOW = 24
    MIN_CLITIC_COUNT = 3
    NAME_STRENGTH = 2  # as if so many names of each kind had been seen whole
    JOINER = 0x200D
    FIRST_FLAG_LETTER = 0x1F1E6
    LAST_FLAG_LETTER = 0x1F1FF
    SEEN = 0  # the outcomes of the table of windows
    CUT = 1


cdef double CUT_PRIOR = 0.95  # that a gap follows Unicode's rules
# Below 1, so that one correction outweighs whatever the contexts say.
cdef double WINDOW_STRENGTH = 0.5


cdef bint is_word_boundary(const Character* at) noexcept:
    """Return whether the gap before `at` ends a word by Unicode's rules, in a simple form.

    Unlike them, it keeps a run of one mark together.
    """
    if at.flags & EMOJI or (at - 1).flags & EMOJI:
        return True
    if is_alphanumeric(at - 1) and is_alphanumeric(at):
        return ((at - 1).flags ^ at.flags) & UNSPACED != 0
    return (at - 1).kind != at.kind and not (is_inside_word(at - 1) or is_inside_word(at))


cdef inline double prior_at(const Character* at) noexcept:
    return CUT_PRIOR if is_word_boundary(at) else 1 - CUT_PRIOR


cdef inline bint is_inside_word(const Character* mark) noexcept:
    """Return whether this is a mark such as those of `can't`, `e.g` and `1,000`."""
    if (mark - 1).kind != mark[1].kind:
        return False
    return mark[1].kind == LETTER and mark.kind in b".'_" or (
        mark[1].kind == DIGIT and mark.kind in b".,':"
    )


cdef inline bint is_inner_stop(const Character* at, bint ends_sentence) noexcept:
    """Return whether this is a word's full stop in mid-sentence, as in `Fla.,` and `U.S.'s`."""
    if at.kind != c"." or (at - 1).kind != LETTER:
        return False
    if at[1].kind == c"'":
        return at[2].kind == LETTER
    return at[1].kind in b",;:" or at[1].kind == c")" and not ends_sentence


cdef inline uint64_t hash_folded(const Character* text, Py_ssize_t length) noexcept:
    cdef uint64_t code = 1
    cdef Py_ssize_t i
    for i in range(length):
        code = mix(code, text[i].folded)
    return code


cdef void describe_gap(const OpenChunk* chunk, Py_ssize_t gap, uint64_t* features) noexcept:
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


cdef void move_window(Window* window, const OpenChunk* chunk, Py_ssize_t gap) noexcept:
    """Set the window to the chunk's core, widened to take in the gap, or cut down around it."""
    cdef Py_ssize_t i, start = min(chunk.core_start, gap - 1), end = max(chunk.core_end, gap + 1)
    cdef Py_ssize_t reach = 2 if chunk.text[gap].flags & UNSPACED else MAX_WINDOW // 2
    cdef bint has_capital = False, is_part = end - start > 2 * reach
    if is_part:
        start, end = max(start, gap - reach), min(end, gap + reach)
    elif start == window.start and end == window.end and not window.is_part:
        return
    window.start, window.end, window.is_part = start, end, is_part
    window.hashes[0] = hash_folded(chunk.text + start, end - start)
    if is_part:  # its other gaps are not counted with it, so it must differ from the whole word
        window.hashes[0] = mix(window.hashes[0], gap - start)
    window.hashes[1] = window.hashes[0]
    for i in range(start, end):
        has_capital |= chunk.text[i].cased == CAPITAL
        window.hashes[1] = mix(window.hashes[1], chunk.text[i].cased)
    window.hashes[1] *= has_capital


cdef Chunks PLAIN_WORD = Chunks()  # keeps the characters below
cdef const Character* FOUR_LETTERS = PLAIN_WORD.characters_of("aaaa")


cdef class CutModel:
    """Reads and writes the tables of cuts in `counts`, for one *open* chunk at a time."""

    cdef object counts
    cdef Store* contexts
    cdef Store* windows
    cdef Store* names
    cdef Store* tokens
    cdef Store* words
    cdef GapModel model
    cdef str string  # of the open chunk
    cdef OpenChunk chunk
    cdef Window window  # of the latest gap, which most gaps of a chunk share
    cdef bint may_have_name
    cdef uint8_t* rules  # for the gap before each character of the open chunk

    def __init__(self, counts):
        self.counts = counts
        self.contexts = store_of(counts, tables.CUTS)
        self.windows = store_of(counts, tables.WINDOWS)
        self.tokens = store_of(counts, tables.EXPANSIONS)
        self.words = store_of(counts, schema.CASELESS)
        self.names = store_of(counts, tables.NAME_CUTS)
        features = [each.name.lower() for each in CutFeature]
        self.model = bind(tables.CUT_CONTEXTS, features, WEIGHTS["cuts"])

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
            self.open_to_count(types, text, ends_sentence)
            self.add(is_cut, amount)

    cdef int count_names(self, str chunk, tuple cuts, int64_t amount) except -1:
        for name in () if chunk.isalpha() else NAMES.finditer(chunk):
            is_cut = any([name.start() < gap < name.end() for gap in cuts])
            add_count(self.names, Key(name.lastindex, 0, 0, 0), is_cut, amount)
        return 0

    cdef double count_between_letters(self, CutFeature feature) except? -1:
        """Return how many cuts had letters on both sides, as far as this feature looks."""
        cdef uint64_t features[<int>N_CUT_FEATURES]
        cdef OpenChunk chunk = OpenChunk(FOUR_LETTERS, 4, 0, 4, False)
        describe_gap(&chunk, 2, features)
        return count_of(self.row_of(feature, features), CUT)

    cdef const Row* row_of(self, CutFeature feature, const uint64_t* features) noexcept:
        """Return the row of the context that reads this feature."""
        cdef size_t c
        for c in range(self.model.size):
            if self.model.contexts[c].features[0] == feature:
                return find_key(self.contexts, context_key(&self.model, c, features))
        return empty_row(self.contexts)

    def probabilities_in(self, str chunk, bint ends_sentence):
        """Return the probability of a cut at each gap of one chunk."""
        cdef Chunks types = Chunks()
        self.open(types, chunk, ends_sentence)
        return [self.probability_above(gap, 0) for gap in range(1, len(chunk))]

    cdef int open(self, Chunks chunks, str chunk, bint ends_sentence) except -1:
        """Do what `open_to_count` does, with the rules that only predictions follow."""
        cdef Py_ssize_t gap, start, end
        cdef const Row* row
        addresses = self.open_to_count(chunks, chunk, ends_sentence)
        for address in addresses:
            start, end = widened(chunk, *address)
            self.keep_whole(start, end)
        for name in () if addresses or not self.may_have_name else NAMES.finditer(chunk):
            row = find1(self.names, name.lastindex)
            if 2 * count_of(row, CUT) <= row.total + NAME_STRENGTH * UNIT:
                for gap in range(name.start() + 1, name.end()):
                    self.rules[gap] = self.rules[gap] or IN_NAME
                if not is_alphanumeric(self.chunk.text + <Py_ssize_t>name.start()):
                    self.rules[name.start()] = FORCED  # or `(/` could stay together
        return 0

    cdef void keep_stop(self, Py_ssize_t gap) noexcept:
        """Keep an abbreviation's full stop, unless such stops were mostly cut off."""
        cdef uint64_t features[<int>N_CUT_FEATURES]
        describe_gap(&self.chunk, gap, features)
        cdef const Row* row = self.row_of(SENTENCE_END, features)
        if self.rules[gap] != FORCED and 2 * count_of(row, CUT) <= row.total:
            self.rules[gap] = FORBIDDEN

    cdef bint starts_known_clitic(self, Py_ssize_t gap) noexcept:
        """Return whether a known token such as `n't` starts at this gap, right after a letter."""
        cdef const Character* at = self.chunk.text + gap
        cdef Py_ssize_t length = 2
        if not (at[1].kind == c"'" and (at - 1).kind == at.kind == at[2].kind == LETTER):
            return False
        while at[length].kind == LETTER and length < MAX_STRETCH:
            length += 1
        cdef Key suffixes[MAX_SUFFIX]
        cdef Key key = hash_endings(self.string[gap:gap + length], suffixes)
        return find_key(self.tokens, key).total >= MIN_CLITIC_COUNT * UNIT

    cdef inline bint is_new_mark(self, Py_ssize_t gap, const uint64_t* features) noexcept:
        """Return whether a stop or a comma follows the core, and none was ever counted so."""
        if gap != self.chunk.core_end or self.chunk.text[gap].kind not in b".,;:!?":
            return False
        return not self.row_of(TWO_CLASSES, features).size

    cdef void keep_whole(self, Py_ssize_t start, Py_ssize_t end) noexcept:
        memset(self.rules + start, FORBIDDEN, end - start)
        self.rules[start] = self.rules[end] = FORCED

    cdef open_to_count(self, Chunks chunks, str chunk, bint ends_sentence):
        """Make this the open chunk, find the gaps that need no counts, and return its addresses."""
        cdef const Character* text = chunks.characters_of(chunk)
        cdef uint32_t code
        cdef Py_ssize_t i, start, end, length = len(chunk), flag_letters = 0
        cdef bint may_be_address = False
        self.may_have_name = False
        self.string, self.chunk = chunk, OpenChunk(text, length, length, 0, ends_sentence)
        self.window.end = 0  # so that the last chunk's window is not used again
        self.rules = <uint8_t*>grow(self.rules, length + 1)
        for i in range(length):
            if is_alphanumeric(text + i):
                self.chunk.core_start, self.chunk.core_end = min(self.chunk.core_start, i), i + 1
            code = <Py_UCS4>chunk[i]
            is_flag_letter = FIRST_FLAG_LETTER <= code <= LAST_FLAG_LETTER
            flag_letters = flag_letters + 1 if is_flag_letter else 0
            self.rules[i] = FREE
            if text[i].flags & ATTACHES or flag_letters and flag_letters % 2 == 0:
                self.rules[i] = FORBIDDEN
            elif i and <Py_UCS4>chunk[i - 1] == JOINER and text[i].flags & EMOJI:
                self.rules[i] = FORBIDDEN
            may_be_address |= code in b".:@" and i + 2 < length
            self.may_have_name |= code in b"#+;=^_@:/" or text[i].kind == DIGIT
        self.may_have_name |= may_be_address
        addresses = find_addresses(chunk) if may_be_address else ()
        for start, end in addresses:
            self.keep_whole(start, end)
        return addresses

    cdef int add(self, const uint8_t* is_cut, int64_t amount) except -1:
        """Count the open chunk, which is cut before each character that `is_cut` flags."""
        cdef uint64_t features[<int>N_CUT_FEATURES]
        cdef const Window* window = &self.window
        cdef uint64_t last_window = 0
        cdef Py_ssize_t gap
        cdef size_t c
        cdef Key key
        for gap in range(1, self.chunk.length):
            if self.rules[gap] != FREE:
                continue
            describe_gap(&self.chunk, gap, features)
            for c in range(self.model.size):
                add_count(self.contexts, context_key(&self.model, c, features), is_cut[gap], amount)
            move_window(&self.window, &self.chunk, gap)
            for c in range(1 + (window.hashes[1] != 0)):
                if window.hashes[0] != last_window:
                    add_count(self.windows, key_of(window.hashes[c], 0), SEEN, amount)
                if is_cut[gap]:
                    key = key_of(window.hashes[c], gap - window.start)
                    add_count(self.windows, key, CUT, amount)
            last_window = window.hashes[0]
        return 0

    cdef double probability_above(self, Py_ssize_t gap, double floor) noexcept:
        """Return the probability of a cut before this character, or 0 if it is at most `floor`."""
        if self.rules[gap] in (FORCED, FORBIDDEN):
            return self.rules[gap] == FORCED
        cdef uint64_t features[<int>N_CUT_FEATURES]
        cdef Bounds bounds = self.from_windows(gap)
        cdef double cut = bounds.lowest, prior = prior_at(self.chunk.text + gap)
        if self.rules[gap] == FREE and floor < bounds.lowest + bounds.width:
            if self.starts_known_clitic(gap):
                return cut + bounds.width * CUT_PRIOR
            describe_gap(&self.chunk, gap, features)
            if self.is_new_mark(gap, features):
                return cut + bounds.width * CUT_PRIOR
            if cut or not is_ruled_out(&self.model, self.contexts, features, prior, floor):
                cut += bounds.width * probability_from(&self.model, self.contexts, features, prior)
        return cut if cut > floor else 0

    cdef double given_whole_word(self, double cut) except -1:
        """Return a cut's probability, counting the times that the core was a word in any gold text.

        Without that, a treebank's typos would decide, as `lets` for `let's` does.
        """
        cdef str core = self.string[self.chunk.core_start:self.chunk.core_end]
        cdef Symbols symbols = self.counts.symbols
        cdef double whole = find1(self.words, symbols.of_string(core.lower())).total
        cdef const Row* window = find_key(self.windows, key_of(self.window.hashes[0], 0))
        cdef double apart = cut * count_of(window, SEEN)
        return min(cut, apart / (apart + whole)) if apart else cut

    cdef Bounds from_windows(self, Py_ssize_t gap) noexcept:
        """Return the range in which the windows' counts leave the probability of a cut."""
        cdef const Window* window = &self.window
        cdef Bounds bounds = Bounds(0, 1)
        cdef double seen, cut
        cdef size_t c
        move_window(&self.window, &self.chunk, gap)
        if gap == window.start + 1 and not window.is_part:  # its other gaps come next
            for c in range(<size_t>(window.end - window.start)):
                prefetch(home(self.windows, key_of(window.hashes[0], c)))
        for c in range(1 + (window.hashes[1] != 0)):
            seen = count_of(find_key(self.windows, key_of(window.hashes[c], 0)), SEEN)
            if not seen:
                break
            key = key_of(window.hashes[c], gap - window.start)
            cut = count_of(find_key(self.windows, key), CUT)
            bounds.lowest = smoothed(cut / UNIT, seen / UNIT, bounds.lowest, WINDOW_STRENGTH)
            bounds.width *= WINDOW_STRENGTH / (seen / UNIT + WINDOW_STRENGTH)
        return bounds
