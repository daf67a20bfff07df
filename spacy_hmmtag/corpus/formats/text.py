"""Raw text, and signs that it needs more than splitting at spaces."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import takewhile

from spacy_hmmtag.corpus.errors import excerpt
from spacy_hmmtag.corpus.formats.inline import INLINE_READERS
from spacy_hmmtag.corpus.formats.line_format import Certainty, Extras, Fit, LineFormat, RawItem
from spacy_hmmtag.corpus.formats.tag_evidence import look_like_tags
from spacy_hmmtag.corpus.lines import BYTE_ORDER_MARK, Lines, is_blank
from spacy_hmmtag.util.text_style import is_continued

_TOKENS_TO_SHOW_TAGGING = 4
# A full stop after a short word may belong to an abbreviation, unless it ends the line.
_JOINED_PUNCTUATION = re.compile(r"[^\W\d_]{2}([,!?](\s|$)|\.$|[，。！？])|[^\W\d_]{6}\.\s")
_INNER_END = re.compile(r"[^\W\d_]{4}[.!?] +[^\Wa-z]|[。！？][^\W]")
# Such wide ranges are slow to compile, so they stay strings until they are used.
_HAN = r"[\u3400-\u9fff\uf900-\ufaff\U00020000-\U000323af]"
_HAN_AND_PUNCTUATION = _HAN + r"[\u3001\u3002\uff01\uff0c\uff1f,!?]"
_HAN_PER_WORD = 4  # Chinese words average under two characters
_HAN_SHARE = 0.1  # below which the text only quotes some


@dataclass
class RawText(LineFormat):
    """The format of untagged text, which yields strings that join to the whole file.

    Each is a line or, in wrapped prose, a paragraph, with the blank lines that follow it.
    """

    # Detection sees only the start of a file, so every line is checked again for tags.
    was_detected: bool = False
    width: int | None = None  # to which its prose is wrapped
    is_pipe: bool = False  # if so, a line must not wait for the next
    # What starts a paragraph, if the text has several: "blank" lines, or each "line".
    paragraphs: str | None = None

    name = "text"
    tag_columns = frozenset()

    @classmethod
    def fit(cls, sample: Sequence[str]) -> Fit:
        return Fit(cls(), Certainty.NO)  # it is what remains when no other format fits

    @property
    def description(self) -> str:
        return "raw text" + ", wrapped" * bool(self.width)

    def parse(self, lines: Lines, extras: Extras = ()) -> Iterator[str]:
        number, starts_item = lines.first_number, self._item_start_test()
        item: list[str] = []
        has_text, is_first, after_blank = False, True, True

        def joined() -> str:
            starts = self.paragraphs == "line" or (self.paragraphs and is_first)
            return RawItem.of("".join(item), ["newpar"]) if starts else "".join(item)

        for arrived in lines.arrivals():
            for line in arrived:
                line = line.replace(BYTE_ORDER_MARK, "")
                if self.was_detected and _is_tagged(line):
                    problem = f"expected raw text, found the tagged line {excerpt(line.strip())}"
                    remedy = "Keep tagged and raw text in separate files, or pass --format text"
                    raise lines.error(number, problem, remedy)
                is_text = bool(line.strip())
                if (starts_item(line) if self.width else is_text) and has_text:
                    yield joined()
                    item, has_text = [], False
                is_first = is_first if has_text else after_blank
                has_text, after_blank = has_text or is_text, not is_text
                item.append(line)
                number += 1
            if self.is_pipe and has_text:
                yield joined()
                item, has_text = [], False
        if has_text:
            yield joined()

    def blocks(self, lines: Lines, size: int) -> Iterator[tuple[int, str]]:
        starts_item, previous = self._item_start_test(), ""

        def starts_block(line: str) -> bool:
            nonlocal previous
            above, previous = previous, line
            return starts_item(line) and (self.paragraphs != "blank" or is_blank(above))

        return lines.blocks(starts_block, size, before=True)

    def _item_start_test(self) -> Callable[[str], bool]:
        """Return a function that, given each line in turn, says whether an item starts there."""
        previous = ""

        def starts_item(line: str) -> bool:
            nonlocal previous
            above, previous = previous, line
            return not (is_blank(line) or (self.width and is_continued(above, line, self.width)))

        return starts_item


def paragraphs_in(sample: Sequence[str], *, is_wrapped: bool) -> str | None:
    """Return the value of `RawText.paragraphs` for a text that starts with these lines."""
    text = "\n".join(map(str.strip, sample)).strip()
    if "\n\n" in text:
        return "blank"
    return "line" if "\n" in text and not is_wrapped and _INNER_END.search(text) else None


def looks_untokenised(text: str) -> bool:
    """Whether any word has punctuation joined to it."""
    return any(map(_JOINED_PUNCTUATION.search, text.split("\n")))


def looks_chinese(text: str) -> bool:
    """Whether enough of the text is Han characters to be more than a quotation."""
    return not text.isascii() and len(re.findall(_HAN, text)) > _HAN_SHARE * len(text)


def looks_unspaced(text: str) -> bool:
    """Whether it is Han text with no spaces between its words."""
    if not looks_chinese(text):
        return False
    pieces = sum(1 for piece in text.split() if re.search(_HAN, piece))
    has_spaces = any(len(line.split()) > 1 for line in text.split("\n"))
    longest_mean = _HAN_PER_WORD if has_spaces else 2
    is_long = len(re.findall(_HAN, text)) > longest_mean * pieces
    return is_long or bool(re.search(_HAN_AND_PUNCTUATION, text))


def _is_tagged(line: str) -> bool:
    """Whether a line is several tokens such as `word/TAG`, and nothing else."""
    for reader in INLINE_READERS:
        if reader.separator in line and line.count(reader.separator) >= _TOKENS_TO_SHOW_TAGGING:
            tokens = line.split()
            pairs = list(takewhile(all, map(reader.split_token, tokens)))
            if len(pairs) == len(tokens) >= _TOKENS_TO_SHOW_TAGGING:
                return look_like_tags(pairs)
    return False
