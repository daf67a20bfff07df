"""Recognises text that is already split into words, and prose that is wrapped to a width."""

import re
from itertools import islice, pairwise
from typing import NamedTuple

from spacy_hmmtag.util.scripts import is_mostly_unspaced

MAX_MEAN_WORD = 8  # characters
MIN_FILE_WIDTH = 30  # narrower files are lists
MIN_LETTER_WIDTH = 60
_SAMPLE = 20_000  # characters from which a text's style is told
_LONE_MARK = re.compile(r"(?<=\S) +[.,](?!\S)")
_JOINED_MARK = re.compile(r"[^\W_]{2}[)\"'”’]?([,!?](?!\S)|\.[ \t\r]*$)|[^\W_]{5}\.\s", re.M)
_STOP = re.compile(r"[.!?…。！？।؟][\"'”’»)\]]*\s*$")
_ANY_STOP = re.compile(r"[.!?…।؟][\"'”’»)\]]*(?!\S)|[。！？]")
_SINGLE_BREAK = re.compile(r"(?<=\S)[^\S\n\r]*(\r\n|\n|\r)(?=[^\S\n\r]*\S)")


class TextStyle(NamedTuple):
    """What is known of how some texts are written. With None, each text is judged alone."""

    is_split: bool | None = None  # it has spaces between all its words, and a sentence a line
    is_wrapped: bool | None = None  # a single line break stands for a space


def is_split(text: str) -> bool | None:
    """Return whether full stops and commas stand apart from the words, or None if it has none."""
    lone = len(_LONE_MARK.findall(text, 0, _SAMPLE)) if _may_have_lone_mark(text) else 0
    if lone and _has_unspaced_runs(text[:_SAMPLE]):
        return False
    joined = len(list(islice(_JOINED_MARK.finditer(text, 0, _SAMPLE), lone // 4 + 1)))  # enough
    return lone > 4 * joined if lone + joined else None


def _has_unspaced_runs(text: str) -> bool:
    """Return whether a script without spaces stands in runs that are too long to be words."""
    return is_mostly_unspaced(text) and len(text) > MAX_MEAN_WORD * len(text.split())


def is_surely_split(text: str) -> bool:
    """Return whether `is_split` is True. For most running text this is far quicker."""
    return _may_have_lone_mark(text) and bool(is_split(text))


def _may_have_lone_mark(text: str) -> bool:
    return " ." in text or " ," in text


def wrapping_width(lines: list[str]) -> int | None:
    """Return the width to which the lines seem to be wrapped, or None if they do not.

    In wrapped prose, most lines are full and stop in the middle of a sentence.
    """
    lines = [line.rstrip() for line in lines]
    pairs = [pair for pair in pairwise(lines) if all(pair)]
    if not pairs or not any(map(_ANY_STOP.search, lines)):
        return None
    lengths = sorted(len(line) for line, _ in pairs)
    width = lengths[len(lengths) * 9 // 10]
    # A greeting or a signature says nothing of the prose beside it.
    if not (pairs := [pair for pair in pairs if not _stands_alone(*pair, width)]):
        return None
    full = sum(is_continued(*pair, width) for pair in pairs)
    unfinished = [following for line, following in pairs if not _STOP.search(line[-10:])]
    go_on = sum(not following.lstrip()[0].isupper() for following in unfinished)
    is_wrapped = full >= 0.7 * len(pairs) and len(unfinished) > len(pairs) / 2
    return width if is_wrapped and go_on >= 0.4 * len(unfinished) else None


def _stands_alone(line: str, following: str, width: int) -> bool:
    is_short = width >= MIN_LETTER_WIDTH and len(line) < width / 2
    return is_short and following.lstrip()[0].isupper()


def is_continued(line: str, following: str, width: int) -> bool:
    """Return whether `line` seems to end only because the next word did not fit in the width."""
    length, words = len(line.rstrip()), following.split(None, 1)
    return bool(words) and 0 < length <= 1.5 * width and length + 1 + len(words[0]) > 0.75 * width


def unwrapped(text: str, is_wrapped: bool | None) -> str:
    """Return the text, at the same length, with spaces for the line breaks that only wrap it."""
    if is_wrapped is False or ("\n" not in text and "\r" not in text):
        return text
    if is_wrapped:
        return _SINGLE_BREAK.sub(lambda found: " " * len(found[0]), text)
    if (width := wrapping_width(text[:_SAMPLE].splitlines())) is None:
        return text
    lines = text.splitlines(keepends=True)
    return "".join(
        line.rstrip().ljust(len(line)) if is_continued(line, following, width) else line
        for line, following in zip(lines, [*lines[1:], ""], strict=True)
    )
