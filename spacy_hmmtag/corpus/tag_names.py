"""The names of tags that a file gives as numbers, as the data sets of Hugging Face do."""

import os
import re
from collections.abc import Iterable, Mapping
from pathlib import Path

from spacy_hmmtag.core.limits import MAX_TAGS
from spacy_hmmtag.corpus.encoding import open_lines
from spacy_hmmtag.corpus.finding import find_sources
from spacy_hmmtag.corpus.formats.jsonl import decoded
from spacy_hmmtag.corpus.formats.line_format import MISSING

TagNames = str | os.PathLike[str] | Iterable[str] | Mapping[int, str]


def read_tag_names(given: TagNames) -> list[str]:
    """Return the names in order of their numbers, with `_` for a number that has none.

    They are given as a list, as a mapping from numbers, or as a string with commas or spaces
    between them. A file has one of these in JSON, or a name on each line.
    """
    names: object = given
    if isinstance(given, os.PathLike) or (isinstance(given, str) and os.path.isfile(given)):
        lines = open_lines(find_sources(Path(given))[0], None)
        text = "\n".join(line for _, line in lines).strip()
        names = decoded(text) or (text.split() if "\n" in text else text)
    if isinstance(names, str):
        names = decoded(names) or re.split(
            r"\s+" if "," not in names else r"\s*,\s*", names.strip()
        )
    if isinstance(names, Mapping) and all(str(key).isdecimal() for key in names):
        by_number = {int(key): name for key, name in names.items()}
        size = min(max(by_number, default=0) + 1, MAX_TAGS)
        names = [by_number.get(number, MISSING) for number in range(size)]
    is_list = isinstance(names, Iterable) and not isinstance(names, Mapping)
    listed = list(names) if is_list and isinstance(names, Iterable) else []
    if len(listed) < 2 or not all(isinstance(name, str) and name for name in listed):
        raise ValueError(
            f"Cannot take {given!r:.60} for the names of tags. List them in order, as in "
            "NOUN,VERB,ADJ, or give a file with one on each line."
        )
    return listed
