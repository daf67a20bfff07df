"""Write sentences as `word/TAG` text."""

from spacy_hmmtag.util.strings cimport is_one_piece

import re

from spacy_hmmtag.corpus.errors import excerpt
from spacy_hmmtag.corpus.formats.line_format import MISSING

SPACE = re.compile(r"\s")


def format_slash_lines(list words, list tags, list lengths):
    """Return a line for each sentence, given the words and tags of all of them, end to end."""
    cdef list parts = []
    cdef dict endings = {}  # for each tag, what follows a word, or "" if the tag needs escaping
    cdef Py_ssize_t i, length, first = 0
    if not len(words) == len(tags) == sum(lengths):
        raise ValueError("The sentences' lengths do not add up to the number of words.")
    for length in lengths:
        for i in range(first, first + length):
            word, tag = words[i], tags[i] or MISSING
            ending = endings.get(tag)
            if ending is None:
                ending = endings[tag] = f"/{tag} " if is_plain_tag(tag) else ""
            if not (ending and is_one_piece(word)):
                word, ending = escaped(word, tag), " "
            parts.append(word)
            parts.append(ending if i + 1 < first + length else ending[:len(ending) - 1])
        parts.append("\n")
        first += length
    return "".join(parts)


cdef inline bint is_plain_tag(tag) except -1:
    return is_one_piece(tag) and <Py_UCS4>"/" not in <str>tag and <Py_UCS4>"\\" not in <str>tag


cdef escaped(word, tag):
    """Return `word/TAG` with its spaces escaped, or raise if it could not be read back."""
    token = f"{word}/{tag}"
    if not word or "/" in tag or tag.endswith("\\") or "\n" in token or "\r" in token:
        raise ValueError(
            f"word/TAG text cannot hold the word {excerpt(word)} with the tag {excerpt(tag)}. "
            "Pass --output-format conllu or jsonl."
        )
    return SPACE.sub(r"\\\g<0>", token)
