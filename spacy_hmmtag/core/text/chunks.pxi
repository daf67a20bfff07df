"""Divides text into chunks, and describes each distinct chunk once, for equations 24, 25 and 29.

A *chunk* is what lies between two spaces, such as `(Really?)`. In a script without spaces, a chunk
also ends after a full stop. So it does in `cold.The` and `1902.[4]`, unless it is being counted.
"""

from libc.math cimport INFINITY
from libc.stdint cimport uint32_t, uint64_t
from libc.string cimport memset

from spacy_hmmtag.util.hashing cimport mix
from spacy_hmmtag.util.memory cimport grow, prefetch, release
from spacy_hmmtag.util.strings cimport Py_UNICODE_ISSPACE, Text, as_text, character_at

from spacy_hmmtag.core.text.roles import ROLES

CHUNK_FACTS = "chunk types"
ROLE_OF_GROUP = {role.name.lower(): role for role in Role}


cdef enum:
    MAX_CORE = 12  # characters of a core that its hash covers
    MAX_UNSPACED_CORE = 2
    MAX_CORE_LENGTH = 5
    MAX_WITH_ROLE = 40  # characters of a chunk
    MIN_RUN_ON = 3  # letters of a word before a stop with no space
    MAX_RUN_ON = 30
    MAX_ADDRESS = 200  # characters in which a slash shows an address
    DOTTED = 9  # the length that stands for a core with a full stop in it, such as "U.S"


cdef inline bint is_stop(Py_UCS4 mark) noexcept:
    return mark in ".!?…。｡।॥؟۔։።။។"


cdef inline bint is_closing(Py_UCS4 mark) noexcept nogil:
    return mark in "\"')]}’”»」』）》】"


cdef inline bint is_line_break(Py_UCS4 space) noexcept nogil:
    return space in "\n\r\v\f\x85\u2028\u2029"


cdef inline uint32_t class_at(Text text, Py_ssize_t i) noexcept nogil:
    return character_class(character_at(text, i))


cdef bint runs_on(Text text, Py_ssize_t start, Py_ssize_t at) noexcept nogil:
    """Return whether a space is missing after the stop before `at`, in a chunk from `start` on."""
    cdef Py_ssize_t i, end = min(at + MAX_RUN_ON, text.length)
    if at + 1 >= text.length or at - 1 <= start:
        return False
    if character_at(text, at) == "[":
        for i in range(max(start, at - MAX_ADDRESS), at):
            if character_at(text, i) == "/":
                return False
        return class_at(text, at + 1) == c"d"
    if not (class_at(text, at) == c"X" and class_at(text, at + 1) == c"x"):
        return False
    if not MIN_RUN_ON < at - start <= MAX_RUN_ON:
        return False
    for i in range(start, at - 1):
        if class_at(text, i) != c"x":
            return False
    for i in range(at + 1, end):  # what goes on, as in `obj.Method()`, is a name in code
        if Py_UNICODE_ISSPACE(character_at(text, i)):
            return True
        if not (class_at(text, i) == c"x" or character_at(text, i) in ",'’"):
            return False
    return end == text.length


cdef class Chunks:
    """The chunks of the latest texts.

    Their types are kept in a model's `words`. Chunks that are to be counted get no such store.
    """

    def __init__(self, WordStore words=None):
        self.words = WordStore(None, fold=False, slots=[CHUNK_FACTS]) if words is None else words
        self.slot, self.parts_sentences = self.words.slot(CHUNK_FACTS), words is not None

    def __dealloc__(self):
        release(self.items)
        release(self.characters)

    cpdef int scan(self, list texts) except -1:
        """Fill `items` with the chunks of all the texts."""
        cdef size_t first, number, n_texts = len(texts)
        cdef Text* views = <Text*>grow(NULL, n_texts * sizeof(Text))
        self.size, self.texts = 0, texts[:]
        try:
            for number in range(n_texts):
                views[number] = as_text(self.texts[number])
            with nogil:
                for number in range(n_texts):
                    self.divide(views[number], number)
        finally:
            release(views)
        for first in range(0, self.size, GROUP):
            self.find_types(self.items + first, min(self.size - first, <size_t>GROUP))
        return 0

    cdef int divide(self, Text text, uint32_t number) except -1 nogil:
        """Append the chunks of the text with this number to `items`."""
        cdef Py_ssize_t i, start = 0
        cdef Py_UCS4 character, previous = " "
        cdef bint after_stop = False
        for i in range(text.length + 1):
            character = character_at(text, i) if i < text.length else "\n"
            if Py_UNICODE_ISSPACE(character):
                self.append(start, i, number)
                start, after_stop = i + 1, False
                if self.size and is_line_break(character):
                    self.items[self.size - 1].end_odds = INFINITY
            elif character in "。！？｡" or (
                character in "!?" and (after_stop or flags_of(previous) & UNSPACED)
            ):
                after_stop = True
            elif after_stop and not (is_closing(character) or flags_of(character) & ATTACHES):
                self.append(start, i, number)
                start, after_stop = i, False
            elif previous in ".!?" and self.parts_sentences and runs_on(text, start, i):
                self.append(start, i, number)
                start = i
            previous = character
        return 0

    cdef int append(self, Py_ssize_t start, Py_ssize_t end, uint32_t number) except -1 nogil:
        """Append a chunk to `items`, unless it is empty."""
        if start < end:
            self.items = <Chunk*>grow(self.items, (self.size + 1) * sizeof(Chunk))
            self.items[self.size] = Chunk(start, end, NULL, NULL, number, -INFINITY, False, False)
            self.size += 1
        return 0

    cdef int find_types(self, Chunk* chunks, size_t size) except -1:
        """Give up to GROUP chunks their records and types. A new type is described."""
        cdef uint64_t codes[GROUP]
        cdef Chunk* chunk
        cdef ChunkType* type
        cdef size_t i
        for i in range(size):
            chunk = chunks + i
            text = as_text(self.texts[chunk.text_number])
            codes[i] = code_of_slice(text, chunk.start, chunk.end)
        self.words.fetch(codes, size)
        for i in range(size):
            chunk = chunks + i
            chunk.word = self.words.find(
                self.texts[chunk.text_number], chunk.start, chunk.end, codes[i]
            )
            prefetch(first_fact(chunk.word, self.slot))
        for i in range(size):
            chunk = chunks + i
            chunk.type = type = <ChunkType*>first_fact(chunk.word, self.slot)
            if type == NULL:
                chunk.type = type = <ChunkType*>self.words.allocate(sizeof(ChunkType))
                type[0] = describe_chunk(
                    self.characters_of(<str>chunk.word.string), chunk.end - chunk.start
                )
                type.role = role_of(<str>chunk.word.string, type)
                add_fact(chunk.word, self.slot, 0, &type.fact, False)
        return 0

    cdef Character* characters_of(self, str chunk) except NULL:
        """Return the chunk's characters, with PADDING spaces around them, until the next call.

        A character that attaches to another takes its class.
        """
        cdef size_t i, length = len(chunk)
        self.characters = <Character*>grow(
            self.characters, (length + 2 * PADDING) * sizeof(Character)
        )
        cdef Character* out = self.characters + PADDING
        for i in range(PADDING):
            self.characters[i] = out[length + i] = classify(SPACE)
        for i in range(length):
            out[i] = classify(<Py_UCS4>chunk[i])
            if i and out[i].flags & ATTACHES:
                out[i].kind, out[i].cased = out[i - 1].kind, out[i - 1].cased
                out[i].category = out[i - 1].category
        return out


cdef Role role_of(str chunk, const ChunkType* type) except *:
    if len(chunk) > MAX_WITH_ROLE or not (type.case == NO_WORD or type.last_mark in b".)]"):
        return PLAIN
    if type.case > NUMBER and MAX_CORE_LENGTH == type.length:  # the usual end of a sentence
        return PLAIN
    found = ROLES.fullmatch(chunk)
    return <Role>ROLE_OF_GROUP[found.lastgroup] if found else PLAIN


cdef ChunkType describe_chunk(const Character* text, Py_ssize_t length) noexcept:
    """Return the description of the chunk with these characters."""
    cdef ChunkType chunk
    cdef Py_ssize_t i, start = length, end = 0
    memset(&chunk, 0, sizeof(chunk))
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
        chunk.core_start, chunk.core_end = start, end
        describe_core(&chunk, text + start, end - start)
    return chunk


cdef void describe_core(ChunkType* chunk, const Character* core, Py_ssize_t length) noexcept:
    """Fill in the fields of `chunk` that depend on its core."""
    cdef Py_ssize_t i, covered = MAX_UNSPACED_CORE if chunk.is_unspaced else MAX_CORE
    cdef bint has_lower_case = False, has_capital = False
    chunk.length = min(length, MAX_CORE_LENGTH)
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
