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
_HAN = re.compile(r"[\u3400-\u9fff\uf900-\ufaff\U00020000-\U000323af]")
_HAN_AND_PUNCTUATION = re.compile(_HAN.pattern + r"[\u3001\u3002\uff01\uff0c\uff1f,!?]")
_HAN_PER_WORD = 4  # Chinese words average under two characters
_HAN_SHARE = 0.1  # below which the text only quotes some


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
    return any(map(_JOINED_PUNCTUATION.search, text.split("\n")))


def looks_chinese(text: str) -> bool:
    return len(_HAN.findall(text)) > _HAN_SHARE * len(text)


def looks_unspaced(text: str) -> bool:
    """Whether it is Han text with no spaces between its words."""
    if not looks_chinese(text):
        return False
    pieces = sum(1 for piece in text.split() if _HAN.search(piece))
    has_spaces = any(len(line.split()) > 1 for line in text.split("\n"))
    longest_mean = _HAN_PER_WORD if has_spaces else 2
    is_long = len(_HAN.findall(text)) > longest_mean * pieces
    return is_long or bool(_HAN_AND_PUNCTUATION.search(text))


class SpacedWords(list[str]):
    """A sentence's words, with the text that they were cut from."""

    text: str
    is_joined: list[bool]  # for each word, whether the next follows with no space


def with_spacing(splitter: Splitter) -> Splitter:
    def split(text: str) -> list[list[str]]:
        sents = splitter(text)
        if "".join(word for words in sents for word in words) != "".join(text.split()):
            text = unicodedata.normalize("NFC", text)  # as the tokenizer saw it
        spaced: list[list[str]] = []
        end = 0
        for words in sents:
            sent, start = SpacedWords(words), end
            sent.is_joined = []
            for word in words:
                if (found := text.find(word, end)) < 0:  # a tokenizer that respells
                    return sents
                end = found + len(word)
                sent.is_joined.append(end < len(text) and not text[end].isspace())
            sent.text = " ".join(text[start:end].split())
            spaced.append(sent)
        return spaced

    return split


def _is_tagged(line: str) -> bool:
    for name, separator in SEPARATORS.items():
        if line.count(separator) >= _TOKENS_TO_SHOW_TAGGING:
            pairs = list(map(Inline(name).split_token, line.split()))
            if len(pairs) >= _TOKENS_TO_SHOW_TAGGING and all(map(all, pairs)):
                return look_like_tags(pairs)
    return False
