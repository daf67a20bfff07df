"""Streams a TEI document as *flows*: stretches of text that read on across the mark-up."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from html.entities import html5
from itertools import chain
from typing import NamedTuple
from xml.parsers import expat

from spacy_hmmtag.corpus.errors import CorpusError
from spacy_hmmtag.corpus.formats.markup import NOTE_MARK
from spacy_hmmtag.corpus.lines import Lines

NAMESPACE = "http://www.tei-c.org/ns/1.0"
MAX_DEPTH = 500
MAX_ENTITY = 200  # characters
MAX_FLOW = 100_000  # characters, past which it is cut

# No sentence runs across the edge of a block. Any element that is not named here is inline.
_BLOCKS = frozenset(
    """ab addrLine argument back body byline castItem cell closer dateline def div div1 div2 div3
    div4 div5 div6 div7 docAuthor docDate docImprint docTitle entry epigraph floatingText front
    group head item label lg list opener p postscript row s salute signed sp speaker table text
    titlePage titlePart trailer u""".split()  # noqa: SIM905
)
_ASIDES = frozenset(("note", "stage", "figure"))  # which interrupt the sentence round them
_NOT_TEXT = frozenset(
    """teiHeader facsimile sourceDoc standOff fw del surplus gap desc formula code eg egXML index
    interpGrp spanGrp linkGrp fs metamark binaryObject wit witDetail""".split()  # noqa: SIM905
)
_CHOICES = frozenset(("choice", "app"))
_BEST_READINGS = ("corr", "reg", "expan", "lem")
_BREAKS = frozenset(("lb", "pb", "cb", "gb"))
_GAPS = _BLOCKS | _BREAKS | {"l", "caesura", "gap", "space", "formula", "code"}
_NAMES = frozenset(("forename", "surname", "roleName", "addName", "nameLink", "genName"))
_WORDS = frozenset(("w", "pc"))
_HYPHENS = "-\u00ad\u2010¬⸗="
_LAST_STOP = re.compile(r".*[.!?。！？]\s", re.DOTALL)


@dataclass(slots=True, eq=False)
class Element:
    """An element, with its place in the document's UTF-8."""

    name: str
    attributes: dict[str, str]
    parent: "Element | None"
    start: int
    line: int
    flow: "Flow | None" = None  # that its text goes to
    word: "Element | None" = None  # the `w` or `pc` that it is, or is in
    children: "list[Element]" = field(default_factory=list)  # of a word or a choice
    end: int | None = None  # once it is closed


class Run(NamedTuple):
    """Text that no tag interrupts. An entity is a run of its own, which cannot be cut."""

    text: str
    start: int
    end: int  # equal to `start` for a space that stands for an element
    element: Element
    can_be_cut: bool


@dataclass(slots=True)
class Flow:
    """The runs of a block, an aside or a reading."""

    floor: int  # where it starts
    runs: list[Run] = field(default_factory=list)
    size: int = 0
    is_reading: bool = False  # one of a choice's
    is_sentence: bool = False
    joins: bool = False  # whether the next text goes on with its last word
    ceiling: int = 0  # where it ends
    is_main: bool = False  # if so, no later flow has any text before its end


class FlowReader:
    """Parses one document. It reads no DTD, and expands no entity but short plain ones."""

    def __init__(self, lines: Lines) -> None:
        self.data, self.base = bytearray(), 0  # the document from byte `base` on
        self.prefix = ""  # of the names of TEI's elements
        self._lines, self._main, self._depth = lines, Flow(0, is_main=True), 0
        self._element = Element("", {}, None, 0, 1, self._main)
        self._finished: list[Flow] = []
        parser = self._parser = expat.ParserCreate("utf-8")
        parser.specified_attributes = True
        parser.StartElementHandler, parser.EndElementHandler = self._open, self._close
        parser.CharacterDataHandler, parser.SkippedEntityHandler = self._text, self._named_entity
        parser.EntityDeclHandler = self._check_entity
        parser.ExternalEntityRefHandler = self._refuse_entity
        parser.StartCdataSectionHandler = self._open_cdata
        parser.EndCdataSectionHandler = self._close

    def __iter__(self) -> Iterator[Flow]:
        for text in chain(self._lines.pieces(), [None]):
            self.data += (chunk := (text or "").encode())
            try:
                self._parser.Parse(chunk, text is None)
            except expat.ExpatError as error:
                problem = f"the XML is not well-formed ({expat.ErrorString(error.code)})"
                raise self._lines.error(error.lineno, problem, "Repair it there") from None
            if text is None:
                self._finish(self._main, self.base + len(self.data))
            finished, self._finished = self._finished, []
            yield from finished

    def take(self, end: int) -> bytes:
        """Return the document up to this place, from where the last call stopped."""
        taken = bytes(self.data[: end - self.base])
        del self.data[: end - self.base]
        self.base = end
        return taken

    def _open(self, name: str, attributes: dict[str, str]) -> None:
        if (depth := self._depth + 1) > MAX_DEPTH:
            raise self._error(f"the elements are nested over {MAX_DEPTH} deep", "Flatten them")
        self._depth, parent, at = depth, self._element, self._parser.CurrentByteIndex
        local = name.rpartition(":")[2]
        self.prefix = name.removesuffix(local) if depth == 1 else self.prefix
        line, flow = self._parser.CurrentLineNumber, parent.flow
        element = self._element = Element(local, attributes, parent, at, line, flow, parent.word)
        is_foreign = name != self.prefix + local or (
            depth > 1 and not self.prefix and attributes.get("xmlns", NAMESPACE) != NAMESPACE
        )
        if flow is None:
            return
        if parent.name in _CHOICES:
            element.flow = Flow(at, is_reading=True, joins=flow.joins)
            parent.children.append(element)
        elif attributes.get("break") == "no" or (local in _BREAKS and _is_hyphenated(flow)):
            _join(flow)
        elif local in _GAPS or (local in _NAMES and _ends_with_name(flow)):
            self._gap(flow, element, at)
        if is_foreign or local in _NOT_TEXT:
            element.flow = None
        elif local in _ASIDES:
            element.flow, element.word = Flow(at), None
        elif local in _WORDS:
            element.word = element
            if parent.word:
                parent.word.children.append(element)

    def _open_cdata(self) -> None:
        """Read the section as code, since no element can be put inside it."""
        if self._element.flow is not None:
            problem, remedy = "text in CDATA is left out", "To read it, run xmllint --nocdata"
            self._lines.warn(self._parser.CurrentLineNumber, problem, remedy)
        self._open(f"{self.prefix}code", {})

    def _close(self, _: str = "") -> None:
        element, at = self._element, self._parser.CurrentByteIndex
        assert element.parent is not None
        self._element, self._depth = element.parent, self._depth - 1
        element.end = self.data.find(b">", at - self.base) + 1 + self.base
        if element.flow is None:
            return
        if element.name in _ASIDES:
            self._finish(element.flow, at)
        elif element.name in _CHOICES:
            _take_reading(element.flow, element.children)
        elif element.name in _GAPS and element.name not in _BREAKS:
            element.flow.is_sentence = element.name == "s"
            self._gap(element.flow, element, at)

    def _gap(self, flow: Flow, element: Element, at: int) -> None:
        """End the flow at the edge of a block, and part two words at that of a line."""
        if element.name in _BLOCKS and not flow.is_reading and element.word is None:
            self._finish(flow, at)
        elif not (flow.joins or element.word):
            flow.runs.append(Run(" ", at, at, element, False))

    def _finish(self, flow: Flow, at: int) -> None:
        self._finished.append(replace(flow, ceiling=at))
        flow.floor, flow.runs, flow.size, flow.is_sentence, flow.joins = at, [], 0, False, False

    def _text(self, text: str) -> None:
        element, start = self._element, self._parser.CurrentByteIndex
        if (flow := element.flow) is None or element.name in _CHOICES:
            return
        if _is_note_mark(element, text) and flow.runs and flow.runs[-1].end <= element.start:
            self._gap(flow, element, element.start)
        if self.data[start - self.base] == ord("&"):
            end = self.data.find(b";", start - self.base) + 1 + self.base
            if flow.runs and flow.runs[-1].end == end:  # more of the same entity
                text = flow.runs.pop().text + text
            _append(flow, Run(text, start, end, element, False))
            return
        if flow.size > MAX_FLOW and not (flow.is_reading or element.word):
            stop = _LAST_STOP.match(text)
            cut = stop.end() if stop else text.rfind(" ") + 1 if flow.size > 5 * MAX_FLOW else 0
            if cut or flow.size > 10 * MAX_FLOW:
                _append(flow, _literal(text[:cut], start, element))
                start, text = start + len(text[:cut].encode()), text[cut:]
                self._finish(flow, start)
        _append(flow, _literal(text, start, element))

    def _named_entity(self, name: str, is_parameter: bool) -> None:
        """Read an entity that only the DTD declares as HTML's of that name."""
        if is_parameter or self._element.flow is None:
            return
        if f"{name};" not in html5:
            problem = f"the entity {name!r:.60} is declared only in the DTD, which is never read"
            remedy = "Declare it in the DOCTYPE, or expand it with xmllint --loaddtd --noent"
            raise self._error(problem, remedy)
        self._text(html5[f"{name};"])

    def _check_entity(self, name: str, is_parameter: bool, value: str | None, *_: object) -> None:
        if value and not is_parameter and (len(value) > MAX_ENTITY or re.search("<|&[^#]", value)):
            problem = f"the entity {name!r:.60} holds mark-up, other entities or a long text"
            raise self._error(problem, "If you trust the file, expand it with xmllint --noent")

    def _refuse_entity(self, *_: object) -> int:
        problem = "an entity stands for another file, which is never read"
        raise self._error(problem, "If you trust the file, expand it with xmllint --noent")

    def _error(self, problem: str, remedy: str) -> CorpusError:
        return self._lines.error(self._parser.CurrentLineNumber, problem, remedy)


def _literal(text: str, start: int, element: Element) -> Run:
    return Run(text, start, start + len(text.encode()), element, True)


def _append(flow: Flow, run: Run) -> None:
    if flow.joins and run.can_be_cut:
        text = run.text.lstrip()
        run = run._replace(text=text, start=run.end - len(text.encode()))
    if run.text:
        flow.runs.append(run)
        flow.size, flow.joins = flow.size + len(run.text), False


def _is_hyphenated(flow: Flow) -> bool:
    """Whether it ends in a sign that only ever stands for a hyphen at the end of a line."""
    return "".join(run.text for run in flow.runs[-3:]).rstrip().endswith(("¬", "\u00ad"))


def _is_note_mark(element: Element, text: str) -> bool:
    """Whether it is a number that is raised or refers to something."""
    if element.name not in ("hi", "ref") or not NOTE_MARK.match(text):
        return False
    return element.name == "ref" or any("sup" in each for each in element.attributes.values())


def _ends_with_name(flow: Flow) -> bool:
    return any(run.element.name in _NAMES and run.element.end for run in flow.runs[-1:])


def _join(flow: Flow) -> None:
    """Let the last word go on after a break, without the spaces and any hyphen before that."""
    while flow.runs and flow.runs[-1].text.isspace():
        flow.runs.pop()
    if flow.runs:
        run = flow.runs.pop()
        text = run.text.rstrip()
        text = text[:-1] if text[-1] in _HYPHENS else text
        if text:
            flow.runs.append(_literal(text, run.start, run.element) if run.can_be_cut else run)
    flow.joins = True


def _take_reading(flow: Flow, readings: list[Element]) -> None:
    """Add the runs of one reading: one with words, or else the editor's, or else the first."""
    found = [(each.name, each.flow.runs) for each in readings if each.flow and each.flow.is_reading]

    def merit(reading: tuple[str, list[Run]]) -> tuple[bool, bool]:
        return any(run.element.word for run in reading[1]), reading[0] in _BEST_READINGS

    for run in max(found, key=merit)[1] if found else ():
        _append(flow, run)
