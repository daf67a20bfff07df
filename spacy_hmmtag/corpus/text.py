"""Raw text, and its splitting into sentences and words."""

import re
import unicodedata
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache

from .errors import excerpt
from .inline import SEPARATORS, Inline
from .lines import Lines, is_blank
from .sentence import LineFormat, Passage
from .tag_evidence import look_like_tags

Splitter = Callable[[str], list[list[str]]]

_TOKENS_TO_SHOW_TAGGING = 4
# A full stop after a short word may belong to an abbreviation, unless it ends the line.
_JOINED_PUNCTUATION = re.compile(r"[^\W\d_]{2}([,!?](\s|$)|\.$|[，。！？])|[^\W\d_]{6}\.\s")


@dataclass
class Text(LineFormat):
    # Detection sees only the start of a file, so its verdict is checked on every line.
    was_detected: bool = False

    name = "text"
    tag_columns = frozenset()

    def parse(self, lines: Lines, *, heads: bool = False) -> Iterator[Passage]:
        for number, line in lines:
            if self.was_detected and _is_tagged(line):
                problem = f"expected raw text, found the tagged line {excerpt(line)}"
                remedy = "Keep tagged and raw text in separate files, or pass --format text"
                raise lines.error(number, problem, remedy)
            if not is_blank(line):
                yield Passage(line.strip())


@cache
def splitter_for(lang: str | None) -> Splitter:
    """Return a function from a passage to its sentences, each a list of words."""
    if lang is None:
        return lambda text: [words for line in text.split("\n") if (words := line.split())]

    import spacy
    from spacy.pipeline import Sentencizer

    try:
        tokenizer = spacy.blank(lang).tokenizer
    except (ImportError, AttributeError) as error:
        raise ValueError(
            f"spaCy cannot make a tokenizer for the language {lang!r}. Give --lang a code such as "
            f"en, or xx for any language. {error}"
        ) from error
    sentencizer = Sentencizer()

    def split(text: str) -> list[list[str]]:
        # The tokenizer's rules are written for composed letters.
        doc = sentencizer(tokenizer(unicodedata.normalize("NFC", text)))
        sentences = ([token.text for token in span if not token.is_space] for span in doc.sents)
        return [words for words in sentences if words]

    return split


def looks_untokenised(text: str) -> bool:
    return bool(_JOINED_PUNCTUATION.search(text))


def _is_tagged(line: str) -> bool:
    for name, separator in SEPARATORS.items():
        if line.count(separator) >= _TOKENS_TO_SHOW_TAGGING:
            pairs = list(map(Inline(name).split_token, line.split()))
            if len(pairs) >= _TOKENS_TO_SHOW_TAGGING and all(map(all, pairs)):
                return look_like_tags(pairs)
    return False
