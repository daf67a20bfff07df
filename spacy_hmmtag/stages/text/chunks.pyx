"""Divides text into chunks, and describes each distinct chunk once, for equations 23 to 25.

A *chunk* is what lies between two spaces, such as `(Really?)`. In a script without spaces, a chunk
also ends after a full stop.
"""

from spacy_hmmtag.stages.text.classes cimport (
    ATTACHES,
    CAPITAL,
    DIGIT,
    LETTER,
    SPACE,
    UNSPACED,
    classify,
    flags_of,
    is_alphanumeric,
)
from spacy_hmmtag.util.hashing cimport mix
from spacy_hmmtag.util.memory cimport grow, release
from spacy_hmmtag.util.strings cimport (
    Py_UNICODE_ISSPACE,
    as_string,
    as_text,
    character_at,
    copy_codes,
)


cdef enum:
    MAX_CORE = 12  # characters of a core that its hash covers
    MAX_UNSPACED_CORE = 2
    MAX_LENGTH = 5
    DOTTED = 9  # the length that stands for a core with a full stop in it, such as "U.S"


cdef inline bint is_stop(Py_UCS4 mark) noexcept:
    return mark in ".!?…。｡।॥؟۔։።။។"


cdef inline bint is_closing(Py_UCS4 mark) noexcept nogil:
    return mark in "\"')]}’”»」』）》】"


cdef inline bint is_line_break(Py_UCS4 space) noexcept nogil:
    return space in "\n\r\v\f\x85\u2028\u2029"


cdef class Chunks:
    """The chunks of the latest texts, and the types of all the chunks seen so far."""

    def __init__(self):
        self.spellings, self.n_described = Symbols(), 1

    def __dealloc__(self):
        release(self.types)
        release(self.items)
        release(self.texts)
        release(self.codes)
        release(self.characters)

    @property
    def n_characters(self):
        """The total length of the distinct chunks."""
        return self.spellings.starts[self.spellings.size]

    cdef int scan(self, str text) except -1:
        """Fill `items` with the text's chunks."""
        self.size = 0
        self.divide(as_text(text), 0)
        return self.describe_new()

    cdef int scan_all(self, list texts) except -1:
        """Fill `items` with the chunks of all the texts. Other threads may run meanwhile."""
        cdef size_t i, n_texts = len(texts)
        self.size, self.texts = 0, <Text*>grow(self.texts, n_texts * sizeof(Text))
        for i in range(n_texts):
            self.texts[i] = as_text(texts[i])
        with nogil:
            for i in range(n_texts):
                self.divide(self.texts[i], i)
        return self.describe_new()

    cdef uint32_t type_of(self, str chunk) except 0:
        """Return the type of a string that is taken whole, and make it the only item."""
        self.size = 0
        self.add(as_text(chunk), Chunk(0, len(chunk), 0, 0, False))
        self.describe_new()
        return self.items[0].type

    cdef int divide(self, Text text, uint32_t number) except -1 nogil:
        """Append the chunks of the text with this number to `items`."""
        cdef Py_ssize_t i, start = 0
        cdef Py_UCS4 character, previous = " "
        cdef bint after_stop = False
        for i in range(text.length + 1):
            character = character_at(text, i) if i < text.length else "\n"
            if Py_UNICODE_ISSPACE(character):
                self.add(text, Chunk(start, i, 0, number, False))
                start, after_stop = i + 1, False
                if self.size and is_line_break(character):
                    self.items[self.size - 1].ends_sentence = True
            elif character in "。！？｡" or (
                character in "!?" and (after_stop or flags_of(previous) & UNSPACED)
            ):
                after_stop = True
            elif after_stop and not (is_closing(character) or flags_of(character) & ATTACHES):
                self.add(text, Chunk(start, i, 0, number, False))
                start, after_stop = i, False
            previous = character
        return 0

    cdef int add(self, Text text, Chunk chunk) except -1 nogil:
        """Give a chunk of the text its type, and append it to `items`, unless it is empty."""
        cdef Py_ssize_t length = chunk.end - chunk.start
        if length:
            self.codes = <uint32_t*>grow(self.codes, length * sizeof(uint32_t))
            copy_codes(text, chunk.start, chunk.end, self.codes)
            chunk.type = self.spellings.add(self.codes, length)
            self.items = <Chunk*>grow(self.items, (self.size + 1) * sizeof(Chunk))
            self.items[self.size] = chunk
            self.size += 1
        return 0

    cdef int describe_new(self) except -1:
        """Describe the types that were added since the last call."""
        cdef uint32_t type
        self.types = <ChunkType*>grow(self.types, self.spellings.size * sizeof(ChunkType))
        for type in range(self.n_described, self.spellings.size):
            self.types[type] = describe(self.characters_of(type), self.length_of(type))
        self.n_described = self.spellings.size
        return 0

    cdef size_t length_of(self, uint32_t type) noexcept:
        return self.spellings.starts[type + 1] - self.spellings.starts[type]

    cdef const uint32_t* codes_of(self, uint32_t type) noexcept:
        return self.spellings.text + self.spellings.starts[type]

    cdef str spelling_of(self, uint32_t type):
        return as_string(self.codes_of(type), self.length_of(type))

    cdef Character* characters_of(self, uint32_t type) except NULL:
        """Return the type's characters, with PADDING spaces around them, until the next call.

        A character that attaches to another takes its class.
        """
        cdef size_t i, length = self.length_of(type)
        cdef const uint32_t* codes = self.codes_of(type)
        self.characters = <Character*>grow(
            self.characters, (length + 2 * PADDING) * sizeof(Character)
        )
        cdef Character* out = self.characters + PADDING
        for i in range(PADDING):
            self.characters[i] = out[length + i] = classify(SPACE)
        for i in range(length):
            out[i] = classify(codes[i])
            if i and out[i].flags & ATTACHES:
                out[i].kind, out[i].cased = out[i - 1].kind, out[i - 1].cased
                out[i].category = out[i - 1].category
        return out


cdef ChunkType describe(const Character* text, Py_ssize_t length) noexcept:
    """Return the description of the chunk with these characters."""
    cdef ChunkType chunk = ChunkType(0, 0, 0, 0, 0, 0, NO_WORD, 0, False, False, False)
    cdef Py_ssize_t i, start = length, end = 0
    for i in range(length):
        if is_alphanumeric(text + i):
            start, end = min(start, i), i + 1
        chunk.brackets += (text[i].kind == c"(") - (text[i].kind == c")")
        chunk.is_quote ^= text[i].kind == c'"'
        chunk.is_unspaced |= text[i].flags & UNSPACED != 0
    chunk.first_mark = text[0].kind if start else 0
    chunk.last_mark = text[length - 1].kind if end < length else 0
    chunk.tail = chunk.last_mark
    if end < length - 1:
        chunk.tail |= <uint64_t>text[length - 2].kind << 32
    i = length - 1
    while i > end and is_closing(text[i].kind):
        i -= 1
    chunk.has_stop = is_stop(text[i].kind)
    if start < end:
        describe_core(&chunk, text + start, end - start)
    return chunk


cdef void describe_core(ChunkType* chunk, const Character* core, Py_ssize_t length) noexcept:
    """Fill in the fields of `chunk` that depend on its core."""
    cdef Py_ssize_t i, covered = MAX_UNSPACED_CORE if chunk.is_unspaced else MAX_CORE
    cdef bint has_lower_case = False, has_capital = False
    chunk.length = min(length, MAX_LENGTH)
    for i in range(length):
        if i < covered:
            chunk.core = mix(chunk.core, core[i].folded)
        if i >= length - min(3, covered):
            chunk.suffix = mix(chunk.suffix, core[i].folded)
        has_lower_case |= core[i].cased == LETTER
        has_capital |= core[i].cased == CAPITAL
        if core[i].kind == c".":
            chunk.length = DOTTED
    if core[0].kind == DIGIT:
        chunk.case = NUMBER
    elif has_capital and not has_lower_case and length > 1:
        chunk.case = UPPER_CASE
    else:
        chunk.case = TITLE_CASE if core[0].cased == CAPITAL else LOWER_CASE
