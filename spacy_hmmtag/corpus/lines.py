"""Turn chunks of bytes into numbered lines, in bounded memory."""

import codecs
import logging
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from io import StringIO
from itertools import chain

from spacy_hmmtag.corpus.errors import CorpusError

logger = logging.getLogger("spacy_hmmtag")

MAX_LINE_CHARACTERS = 50_000_000
MAX_SENTENCE_LINES = 2_000_000
MAX_SENTENCE_CHARACTERS = 200_000_000
SHORT_PASSAGE = 2048  # characters, about as many as are read line by line to find a cut

BYTE_ORDER_MARK = "\ufeff"
# CR CR LF is what a CRLF becomes when it is written in text mode on Windows.
_LINE_END = re.compile(r"(\r\r\n|\r\n|\r|\n)")
_FENCE = re.compile(r"(?:^|(?<=[\r\ufeff])) *```+[\w-]* *(?=\r|$)", re.MULTILINE)


def split_lines(text: str) -> list[str]:
    """Return the lines, without their ends or byte-order marks.

    `str.splitlines` would also split at characters that words can hold.
    """
    text = text.replace(BYTE_ORDER_MARK, "")
    lines = (_LINE_END.sub("\n", text) if "\r" in text else text).split("\n")
    return lines if lines[-1] else lines[:-1]


@dataclass
class Lines:
    """The lines of a file, to be read once. Iteration gives `(number, line)`."""

    chunks: Iterable[bytes]
    name: str
    encoding: str
    first_number: int = 1
    has_warned: bool = False  # of values that were left out

    def __iter__(self) -> Iterator[tuple[int, str]]:
        return enumerate(chain.from_iterable(map(split_lines, self.passages())), self.first_number)

    def verbatim(self) -> Iterator[tuple[int, str]]:
        """Yield each line with its line end and any byte-order mark."""
        return enumerate(chain.from_iterable(self.arrivals()), self.first_number)

    def arrivals(self) -> Iterator[list[str]]:
        """Yield the verbatim lines in lists. Asking for the next list may mean a wait."""
        return map(_keep_ends, self.passages())

    def error(self, number: int | None, problem: str, remedy: str) -> CorpusError:
        return CorpusError(self.name, number, problem, remedy)

    def warn(self, number: int, problem: str, remedy: str) -> None:
        """Log that something is left out, once for the file."""
        if not self.has_warned:
            logger.warning("%s", self.error(number, problem, remedy))
        self.has_warned = True

    def paragraphs(
        self, is_break: Callable[[str], bool], *, verbatim: bool = False
    ) -> Iterator[tuple[int, list[str]]]:
        """Yield `(first line's number, lines)` for each run of lines up to a break.

        The line for which `is_break` is true is the last of its run. With `verbatim`, the lines
        keep their ends and any byte-order mark.
        """
        start, characters = self.first_number, 0
        paragraph: list[str] = []
        for number, line in self.verbatim() if verbatim else self:
            paragraph.append(line)
            characters += len(line)
            if is_break(line.replace(BYTE_ORDER_MARK, "") if verbatim else line):
                yield start, paragraph
                start, characters, paragraph = number + 1, 0, []
            elif characters > MAX_SENTENCE_CHARACTERS or number - start >= MAX_SENTENCE_LINES:
                raise self._endless_sentence(start)
        if paragraph:
            yield start, paragraph

    def blocks(
        self,
        is_break: Callable[[str], bool],
        size: int,
        *,
        before: bool = False,
        tests_all: bool = False,
    ) -> Iterator[tuple[int, str]]:
        """Yield `(first line's number, text)`, cutting after the first break past `size`.

        With `before`, the cut comes before that line. `size` is in characters. Without
        `tests_all`, only the lines near a cut are looked at, so one reader can feed many workers.
        """
        start, characters, has_context = self.first_number, 0, True
        parts: list[str] = []
        for passage in chain.from_iterable(map(_short_passages, self.passages())):
            if characters + len(passage) < size and not tests_all:
                parts.append(passage)
                characters, has_context = characters + len(passage), False
                continue
            for line in _keep_ends(passage):
                parts.append(line)
                characters += len(line)
                # A break may depend on the line above it.
                if (
                    is_break(line.replace(BYTE_ORDER_MARK, ""))
                    and has_context
                    and characters >= size
                ):
                    rest = [parts.pop()] if before else []
                    if (block := "".join(parts)).strip() or not before:
                        yield start, block
                        start += _count_line_ends(block)
                        characters, parts = len(line) * before, []
                    parts += rest
                has_context = True
            if characters > size + MAX_SENTENCE_CHARACTERS:
                raise self._endless_sentence(start)
        if characters:
            yield start, "".join(parts)

    def _endless_sentence(self, start: int) -> CorpusError:
        problem = (
            f"the sentence runs past {MAX_SENTENCE_LINES:,} lines "
            f"or {MAX_SENTENCE_CHARACTERS:,} characters"
        )
        return self.error(start, problem, "Put an empty line between sentences")

    def pieces(self) -> Iterator[str]:
        """Yield decoded text as soon as it arrives, cut anywhere."""
        decoder = codecs.getincrementaldecoder(self.encoding)()
        number, held = self.first_number, ""
        for chunk in chain(self.chunks, [None]):
            state = decoder.getstate()
            try:
                text = held + decoder.decode(chunk or b"", final=chunk is None)
            except UnicodeError as error:
                decoder.setstate((b"", state[1]))
                valid = (state[0] + (chunk or b""))[: getattr(error, "start", 0)]
                number += _count_line_ends(held + decoder.decode(valid))
                remedy = "Repair the line, or name the right encoding with --encoding"
                raise self.error(number, f"expected {self.encoding} text", remedy) from None
            if "\0" in text:
                number += _count_line_ends(text[: text.index("\0")])
                remedy = "Remove it, or name the right encoding with --encoding"
                raise self.error(number, "expected text, found a NUL character", remedy)
            # CRs at the very end wait, since an LF may follow them.
            end = len(text) if chunk is None else max(len(text.rstrip("\r")), len(text) - 2)
            text, held = text[:end], text[end:]
            number += _count_line_ends(text)
            yield text

    def passages(self) -> Iterator[str]:
        """Yield decoded text in runs of whole lines, as soon as they arrive."""
        number, unfinished, is_fenced = self.first_number, "", None
        for text in chain(self.pieces(), [None]):
            end = 0 if text is None else max(text.rfind("\n"), text.rfind("\r")) + 1
            if end or text is None:
                passage, unfinished = unfinished + (text or "")[:end], ""
                number += _count_line_ends(passage)
                if is_fenced is None and passage.strip():
                    is_fenced = self.first_number == 1 and starts_with_fence(passage)
                yield _FENCE.sub("", passage) if is_fenced else passage
            unfinished += (text or "")[end:]
            if len(unfinished) > MAX_LINE_CHARACTERS:
                problem = f"the line runs past {MAX_LINE_CHARACTERS:,} characters"
                raise self.error(number, problem, "Break it into shorter lines")


def starts_with_fence(text: str) -> bool:
    """Return whether the text was copied with the ``` that Markdown puts round a file."""
    return bool(_FENCE.match(text[:200].lstrip(f"{BYTE_ORDER_MARK} \r\n")))


def without_fences(text: str) -> str:
    return _FENCE.sub("", text) if starts_with_fence(text) else text


def joined_up_to(size: int, runs: Iterable[tuple[int, list[str]]]) -> Iterator[tuple[int, str]]:
    """Join numbered runs of verbatim lines into texts of at least `size` characters."""
    parts: list[str] = []
    first = filled = 0
    for start, run in runs:
        first = first if parts else start
        parts.append("".join(run))
        if (filled := filled + len(parts[-1])) >= size:
            yield first, "".join(parts)
            parts, filled = [], 0
    if parts:
        yield first, "".join(parts)


def is_blank(line: str) -> bool:
    return not line.strip()


def split_end(line: str) -> tuple[str, str]:
    """Return a verbatim line's text, without any byte-order mark, and its line end."""
    text = line.rstrip("\r\n")
    return text.replace(BYTE_ORDER_MARK, ""), line[len(text) :]


def with_text(line: str, text: str) -> str:
    """Return a verbatim line with other text, but the same byte-order mark and line end."""
    return BYTE_ORDER_MARK * line.startswith(BYTE_ORDER_MARK) + text + split_end(line)[1]


def _short_passages(text: str) -> Iterator[str]:
    """Yield the text in runs of whole lines, which are cut at the first LF past SHORT_PASSAGE."""
    start = 0
    while start < len(text):
        end = text.find("\n", start + SHORT_PASSAGE) + 1 or len(text)
        yield text[start:end]
        start = end


def _keep_ends(text: str) -> list[str]:
    """Split the text into lines that keep their line ends."""
    if "\r" not in text:
        return StringIO(text, newline="\n").readlines()
    *parts, last = _LINE_END.split(text)
    lines = [line + end for line, end in zip(parts[::2], parts[1::2], strict=True)]
    return [*lines, last] if last else lines


def _count_line_ends(text: str) -> int:
    return len(_LINE_END.findall(text)) if "\r" in text else text.count("\n")
