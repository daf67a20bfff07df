"""HTML, which is read as the text that a browser would show."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from html.parser import HTMLParser

from spacy_hmmtag.corpus.formats.line_format import Certainty, Extras, Fit, LineFormat, RawItem
from spacy_hmmtag.corpus.formats.markup import NOTE_MARK, root_of
from spacy_hmmtag.corpus.lines import BYTE_ORDER_MARK, Lines

_BLOCKS = frozenset(
    """address article aside blockquote body button caption center dd details dialog div dl dt
    fieldset figcaption figure footer form h1 h2 h3 h4 h5 h6 header hr html legend li main nav ol
    option p pre section summary table td textarea th tr ul""".split()  # noqa: SIM905
)
_HIDDEN = frozenset("del iframe math noscript script style svg template title".split())  # noqa: SIM905
_BOXES = frozenset("audio canvas embed iframe img input label object svg video".split())  # noqa: SIM905
_OTHERS = ("a", "b", "br", "em", "font", "head", "i", "img", "link", "meta", "span", "strong")
_USED = re.compile(r"</\w|<(br|p)>", re.IGNORECASE)
_XML = re.compile(r"<\?xml|<w[\s>]")
_SPACES = re.compile(r"[ \t\n\r\f]+")
_DOCTYPE = re.compile(r"\s*(<\?xml[^>]*>\s*)?<!doctype\s+html", re.IGNORECASE)


@dataclass
class Html(LineFormat):
    """A web page, or a part of one. Each block is a paragraph of raw text."""

    name = "html"
    tag_columns = frozenset()
    is_one_piece = True

    @classmethod
    def fit(cls, sample: Sequence[str]) -> Fit:
        text, root = "\n".join(sample), root_of(sample)[0].lower()
        is_part = (
            root in (*_BLOCKS, *_OTHERS, *_HIDDEN - {"svg", "math"})
            and _USED.search(text)
            and not _XML.search(text)
        )
        is_html = is_part or root == "html" or _DOCTYPE.match(text)
        return Fit(cls(), Certainty.SURE if is_html else Certainty.NO)

    @property
    def description(self) -> str:
        return "HTML"

    def parse(self, lines: Lines, extras: Extras = ()) -> Iterator[str]:
        parser = _TextParser()
        for text in lines.pieces():
            parser.feed(text.replace(BYTE_ORDER_MARK, ""))
            yield from parser.take()
        parser.close()
        parser.end_block()
        yield from parser.take()


class _TextParser(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self._open: Counter[str] = Counter()
        self._in_ruby_text = self._after_break = False
        self._last_tag = ""  # since the last text
        self._parts: list[str] = []
        self._blocks: list[str] = []

    def take(self) -> list[str]:
        blocks, self._blocks = self._blocks, []
        return blocks

    def end_block(self) -> None:
        if text := "".join(self._parts).strip():
            self._blocks.append(RawItem.of(re.sub(" {2,}", " ", text), ["newpar"]))
        self._parts = []

    def handle_starttag(self, tag: str, attrs: object) -> None:
        self._open[tag] += 1
        self._in_ruby_text |= tag in ("rt", "rp")
        if tag in _BLOCKS or (tag == "br" and self._after_break):
            self.end_block()
        elif tag == "br":
            self._parts.append(" ")
            self._after_break = True
        elif tag in _BOXES or (tag == "a" and self._last_tag == "/a"):
            self._parts.append(" ")  # in a menu or a form, the style sheet has the spaces
        self._last_tag = tag

    def handle_endtag(self, tag: str) -> None:
        self._open[tag] = max(0, self._open[tag] - 1)
        self._in_ruby_text &= tag not in ("rt", "rp", "ruby")
        self._last_tag = f"/{tag}"
        if tag in _BLOCKS:
            self.end_block()

    def handle_data(self, data: str) -> None:
        if not (self._in_ruby_text or any(map(self._open.get, _HIDDEN))):
            if self._open["sup"] and self._last_tag and NOTE_MARK.match(data):
                self._parts.append(" ")
            self._last_tag = ""
            self._parts.append(data if self._open["pre"] else _SPACES.sub(" ", data))
            self._after_break &= data.isspace()
