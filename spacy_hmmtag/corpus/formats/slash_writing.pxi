"""Write sentences as `word/TAG` text. Other threads may run meanwhile."""

cimport cython
from libc.stdint cimport int64_t, uint32_t
from libc.string cimport memcpy

from spacy_hmmtag.util.memory cimport grow, release
from spacy_hmmtag.util.strings cimport Py_UNICODE_ISSPACE, Text, as_text, character_at

import re
from array import array

from spacy_hmmtag.corpus.errors import excerpt
from spacy_hmmtag.corpus.formats.line_format import MISSING

SPACE = re.compile(r"\s")


@cython.final
cdef class Utf8Buffer:
    cdef char* data
    cdef size_t size

    def __dealloc__(self):
        release(self.data)

    cdef inline int add_plain(self, Text text, char mark, bint is_tag) except -1 nogil:
        """Append the text and then an ASCII mark, and return whether it needed no escaping."""
        self.data = <char*>grow(self.data, self.size + 4 * text.length + 1)
        cdef char* out = self.data + self.size
        cdef Py_UCS4 character
        cdef Py_ssize_t i
        for i in range(text.length):
            character = character_at(text, i)
            if Py_UNICODE_ISSPACE(character) or is_tag and character in "/\\":
                return False
            if 0xD800 <= character <= 0xDFFF:  # UTF-8 has no code for it, which Python will report
                return False
            out = write_utf8(character, out)
        out[0], self.size = mark, out + 1 - self.data
        return text.length > 0

    cdef int add(self, bytes encoded, char mark) except -1:
        self.data = <char*>grow(self.data, self.size + len(encoded) + 1)
        memcpy(self.data + self.size, <char*>encoded, len(encoded))
        self.data[self.size + len(encoded)] = mark
        self.size += len(encoded) + 1
        return 0


cdef inline char* write_utf8(unsigned int code, char* out) noexcept nogil:
    """Write one code point, and return the place after it."""
    if code < 0x80:
        out[0] = code
        return out + 1
    cdef int i, size = 2 + (code >= 0x800) + (code >= 0x10000)
    for i in reversed(range(1, size)):
        out[i], code = 0x80 | code & 0x3F, code >> 6
    out[0] = 0xFF00 >> size & 0xFF | code
    return out + size


cdef inline Text text_of(value) except *:
    """Return a string's text, and for anything else an empty one, which is never plain."""
    return as_text(<str>value) if isinstance(value, str) else Text(0, NULL, 0)


def format_slash_lines(list words, list tags, list lengths, const uint32_t[::1] choices=None):
    """Return a line for each sentence, in UTF-8, given all their words end to end.

    Word i has the tag `tags[choices[i]]`, or `tags[i]` if `choices` is None.
    """
    cdef bint has_choices = choices is not None
    if not len(words) == (len(choices) if has_choices else len(tags)) == sum(lengths):
        raise ValueError("The sentences' lengths do not add up to the number of words.")
    cdef Utf8Buffer out = Utf8Buffer()
    cdef const int64_t[::1] sizes = array("q", lengths)
    cdef Text* word_texts = <Text*>grow(NULL, (len(words) + len(tags)) * sizeof(Text))
    cdef Text* tag_texts = word_texts + len(words)
    cdef Py_ssize_t s, i, tag, start, first = 0
    cdef char mark
    try:
        for i in range(len(words)):
            word_texts[i] = text_of(words[i])
        for i in range(len(tags)):
            tag_texts[i] = text_of(tags[i] or MISSING)
        with nogil:
            for s in range(sizes.shape[0]):
                for i in range(first, first + sizes[s]):
                    start, mark = out.size, c" " if i + 1 < first + sizes[s] else c"\n"
                    tag = choices[i] if has_choices else i
                    if not (
                        out.add_plain(word_texts[i], c"/", False)
                        and out.add_plain(tag_texts[tag], mark, True)
                    ):
                        with gil:
                            out.size = start
                            out.add(escaped(words[i], tags[tag] or MISSING).encode(), mark)
                if not sizes[s]:
                    out.add_plain(Text(0, NULL, 0), c"\n", False)
                first += sizes[s]
    finally:
        release(word_texts)
    return out.data[:out.size] if out.size else b""


cdef escaped(word, tag):
    """Return `word/TAG` with its spaces escaped, or raise if it could not be read back."""
    token = f"{word}/{tag}"
    if not word or "/" in tag or tag.endswith("\\") or "\n" in token or "\r" in token:
        raise ValueError(
            f"word/TAG text cannot hold the word {excerpt(word)} with the tag {excerpt(tag)}. "
            "Pass --output-format conllu or jsonl."
        )
    return SPACE.sub(r"\\\g<0>", token)
