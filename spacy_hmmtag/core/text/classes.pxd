from libc.stdint cimport uint32_t, uint8_t


cdef enum:
    # The classes of characters. A punctuation mark or other symbol is a class of its own.
    LETTER = 97
    CAPITAL = 65  # in `cased` only
    DIGIT = 48
    SPACE = 32


cdef enum:
    # Bits of `Character.flags`.
    KNOWN = 1
    ATTACHES = 2  # to the character before it, as an accent or a skin tone does
    EMOJI = 4
    UNSPACED = 8  # its script puts no spaces between words
    STABLE = 16  # a letter that folding and spelling leave alone, whatever stands beside it


cdef struct Character:
    uint32_t folded  # in lower case, with every digit as 0 and every quotation mark straight
    uint32_t kind  # its class
    uint32_t cased  # its class, with capitals apart from other letters
    uint8_t category  # coarser than a class: roughly Unicode's general category
    uint8_t flags


cdef Character classify(uint32_t code) except *
cdef uint8_t flags_of(uint32_t code) except 0 nogil


cdef inline bint is_alphanumeric(const Character* character) noexcept nogil:
    return character.kind == LETTER or character.kind == DIGIT
