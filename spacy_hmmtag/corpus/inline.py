"""Tags joined to their words, as `word/TAG` or `word_TAG`: Brown, Penn and People's Daily."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from operator import attrgetter

from spacy_hmmtag.corpus.errors import excerpt
from spacy_hmmtag.corpus.line_format import (
    ATTRIBUTES,
    MISSING,
    Extras,
    LineFormat,
    sentence_of,
    without_placeholders,
)
from spacy_hmmtag.corpus.lines import Lines, is_blank
from spacy_hmmtag.sentence import Sentence

SEPARATORS = {"slash": "/", "underscore": "_"}

_PENN_RULE = re.compile(r"\s*={10,}\s*")
_PENN_CHUNK_LINE = re.compile(r"\s*\[(\s+(?!\]\s)\S+)+\s+\]\s*")
_LINE_ID = re.compile(r"\s*\d{8}-\d\d-\d{3}-\d{3}/m(?!\S)")
_COMPOUND_END = re.compile(r"(.+/[A-Za-z]+)\]/?[A-Za-z]*")
_PINYIN = re.compile(r"(?<=[\u3400-\u9fff])\{[^\s{}/]+\}(?=/)")
_TOKEN_WITH_ESCAPES = re.compile(r"(?:\\\s|\S)+")
_ESCAPED_SPACE = re.compile(r"\\(\s)")
_SPACE = re.compile(r"\s")


@dataclass
class Inline(LineFormat):
    """The formats "slash" and "underscore", which have a sentence a line except in Penn files."""

    name: str
    # Penn files give each chunk a line, and end a sentence with an empty line.
    sentences_span_lines: bool = False

    tag_columns = frozenset({"tag"})

    @classmethod
    def fitted_to(cls, sample: Sequence[str], name: str) -> "Inline":
        """Return the format `name`, with Penn's layout if the sample has its chunk lines."""
        chunked = [line for line in sample if "[" in line.split()]
        chunk_lines = sum(1 for line in chunked if _PENN_CHUNK_LINE.fullmatch(line))
        return cls(name, sentences_span_lines=2 * chunk_lines > len(chunked))

    def parse(self, lines: Lines, extras: Extras = ()) -> Iterator[Sentence]:
        separator = SEPARATORS[self.name]
        for start, paragraph in lines.paragraphs(self.sentence_end_test()):
            words, tags = [], []
            for number, line in enumerate(paragraph, start):
                for token in split_tokens(line):
                    word, _, tag = token.rpartition(separator)
                    if not tag or tag[-1] == "/":  # The call is too slow for every token.
                        word, tag = self.split_token(token)
                    if not (word and tag):
                        problem = f"expected word{separator}TAG, found {excerpt(token)}"
                        remedy = "Tag the word or, if the file is raw text, pass --format text"
                        raise lines.error(number, problem, remedy)
                    words.append(word)
                    tags.append(tag)
            if words:
                yield sentence_of(words, without_placeholders(tags))

    def sentence_end_test(self) -> Callable[[str], bool]:
        if not self.sentences_span_lines:
            return super().sentence_end_test()
        previous = ""

        def ends_penn_sentence(line: str) -> bool:
            nonlocal previous
            above, previous = previous, line
            if is_blank(line):
                # Penn also leaves one empty line between two chunks that touch.
                return not _PENN_CHUNK_LINE.fullmatch(above) or "/." in above
            return bool(_PENN_RULE.fullmatch(line))

        return ends_penn_sentence

    def split_token(self, token: str) -> tuple[str, str]:
        """Return `(word, tag)`, split at the last separator, since a word may be `1/2`."""
        # The last character is never the separator: in `word__` it is the missing tag.
        word, _, tag = token[:-1].rpartition(SEPARATORS[self.name])
        tag += token[-1]
        return word, "" if tag.endswith("/") else tag


def split_tokens(line: str) -> list[str]:
    """Split a line into tagged words, leaving out the mark-up of Penn and People's Daily."""
    if _PENN_RULE.fullmatch(line):
        return []
    if line_id := _LINE_ID.match(line):
        line = line[line_id.end() :]
    if "{" in line:
        line = _PINYIN.sub("", line)
    if "\\" in line:
        tokens = [_ESCAPED_SPACE.sub(r"\1", token) for token in _TOKEN_WITH_ESCAPES.findall(line)]
    else:
        tokens = line.split()
    return _without_brackets(tokens) if "[" in line or "]" in line else tokens


def format_slash(sentence: Sentence, columns: Sequence[str]) -> str:
    """Return a line of `word/TAG` text with the first of the columns."""
    tag_of = attrgetter("form", ATTRIBUTES[columns[0]])
    return format_tagged(map(tag_of, sentence.words)) + "\n"


def format_tagged(tokens: Iterable[Sequence[object]]) -> str:
    """Return `(word, tag, ...)` tokens as a line of `word/TAG` text, without a line end."""
    listed = list(tokens)
    line = " ".join([f"{token[0]}/{token[1] or MISSING}" for token in listed])
    # A fast path: most lines have nothing to escape or refuse.
    is_plain = line.count("/") == line.count(" ") + 1 == len(listed) and line.isprintable()
    if is_plain and "\\" not in line and " /" not in f" {line}":
        return line
    return " ".join(_format_token(str(word), str(tag or MISSING)) for word, tag, *_ in listed)


def _format_token(word: str, tag: str) -> str:
    """Return `word/TAG` with its spaces escaped, or raise if it could not be read back."""
    token = f"{word}/{tag}"
    if not word or "/" in tag or tag.endswith("\\") or "\n" in token or "\r" in token:
        raise ValueError(
            f"word/TAG text cannot hold the word {excerpt(word)} with the tag {excerpt(tag)}. "
            "Pass --output-format conllu or jsonl."
        )
    return _SPACE.sub(r"\\\g<0>", token)


def _without_brackets(tokens: list[str]) -> list[str]:
    """Drop Penn's `[ chunk ]` brackets, and unwrap compounds such as `[东海/ns 大学/n]nt`."""
    tokens = [token for token in tokens if token not in ("[", "]")]
    opened: list[int] = []
    for index, token in enumerate(tokens):
        if token.startswith("[") and token.rfind("/") > 1:
            opened.append(index)
        if opened and "]" in token and (end := _COMPOUND_END.fullmatch(token)):
            tokens[index] = end[1]
            first = opened.pop()
            tokens[first] = tokens[first][1:]
    return tokens
