"""Writes words' annotation into a TEI document, as edits that leave every other byte alone."""

import re
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple
from unicodedata import category
from xml.sax.saxutils import escape

from spacy_hmmtag.corpus.formats.line_format import ATTRIBUTES
from spacy_hmmtag.corpus.formats.tei.flows import Element, Flow
from spacy_hmmtag.corpus.formats.tei.words import FlowToken
from spacy_hmmtag.sentence import Word

_NAME = re.compile(rb"<[^\s/>]+")
_ATTRIBUTE = re.compile(rb"""\s+([^\s=]+)\s*=\s*("[^"]*"|'[^']*')""")
_NEEDS_ESCAPE = re.compile(r'[&<>"]')


class ByteEdit(NamedTuple):
    """Text to put in place of some bytes of the document."""

    start: int
    end: int
    text: str


class Editor:
    """Makes the edits for a piece of a document, which starts at its byte `base`."""

    def __init__(self, data: bytes, base: int, prefix: str, columns: Sequence[str]) -> None:
        self._data, self._base, self._prefix = data, base, prefix
        tags = [ATTRIBUTES[each] for each in columns if each in ("xpos", "upos")]
        self._fields = {"lemma": "lemma"} if "lemma" in columns else {}
        self._fields |= {"pos": tags[0]} | ({"msd": "feats"} if "feats" in columns else {})

    def edited(self, flows: list[tuple[Flow, list[FlowToken]]]) -> str:
        """Return the piece with the annotation of these flows' tokens."""
        edits = [edit for flow, tokens in flows for edit in self._edits(flow, tokens)]
        parts: list[str] = []
        done = 0
        for start, end, text in sorted(edits, key=lambda edit: edit.start):
            parts += self._data[done : start - self._base].decode(), text
            done = end - self._base
        return "".join(parts) + self._data[done:].decode()

    def _edits(self, flow: Flow, tokens: list[FlowToken]) -> Iterator[ByteEdit]:
        places = _Places(flow)
        for token in tokens:
            if inner := token.inner:
                for element, word in zip(inner, token.words, strict=True):
                    yield from self._filled(element, word)
            elif token.elements:
                for element in token.elements:
                    yield from self._filled(element, token.words[0])
            else:
                yield from self._wrapped(token, places.extents(token.start, token.end))

    def _attributes(self, word: Word) -> dict[str, str]:
        """Return each attribute as it is written, or "" if the word has no such value."""
        values = {name: getattr(word, field) for name, field in self._fields.items()}
        return {name: _attribute(name, value) if value else "" for name, value in values.items()}

    def _wrapped(self, token: FlowToken, extents: list[tuple[int, int]]) -> Iterator[ByteEdit]:
        word, inner = token.words[0], ""
        is_mark = len(token.words) == 1 and (
            word.upos == "PUNCT"
            if word.upos
            else all(category(each)[0] == "P" for each in word.form)
        )
        name = self._prefix + ("pc" if is_mark else "w")
        attributes = "".join(self._attributes(word).values())
        if len(token.words) > 1:
            own = (
                _attribute("norm", w.form) + "".join(self._attributes(w).values())
                for w in token.words
            )
            attributes, inner = "", "".join(f"<{name}{each}/>" for each in own)
        for number, (start, end) in enumerate(extents):
            is_last = number + 1 == len(extents)
            part = _attribute("part", "F" if is_last else "M" if number else "I")
            yield ByteEdit(start, start, f"<{name}{attributes}{part * (len(extents) > 1)}>")
            yield ByteEdit(end, end, f"{inner * is_last}</{name}>")

    def _filled(self, element: Element, word: Word) -> Iterator[ByteEdit]:
        """Replace the element's attributes, and add those that it lacks."""
        new, name = self._attributes(word), _NAME.match(self._data, element.start - self._base)
        assert name is not None
        if "=" not in (element.attributes.get("msd") or "="):  # it is no list of features
            new.pop("msd", None)
        at = name.end()
        while old := _ATTRIBUTE.match(self._data, at):
            if (text := new.pop(old[1].decode(), None)) is not None:
                yield ByteEdit(self._base + old.start(), self._base + old.end(), text)
            at = old.end()
        yield ByteEdit(self._base + at, self._base + at, "".join(new.values()))


def _attribute(name: str, value: str) -> str:
    escaped = escape(value, {'"': "&quot;"}) if _NEEDS_ESCAPE.search(value) else value
    return f' {name}="{escaped}"'


class _Places:
    """Finds the bytes of a flow's tokens, which must be asked for in order."""

    def __init__(self, flow: Flow) -> None:
        self._runs, self._floor, self._ceiling = flow.runs, flow.floor, flow.ceiling
        self._offsets = [0, *accumulate(len(run.text) for run in flow.runs)]
        self._last = -1, 0, 0  # a run, an offset in the flow, and its byte

    def extents(self, start: int, end: int) -> list[tuple[int, int]]:
        """Return the bytes to wrap: one extent if that nests rightly, and else one in each run."""
        first, last = (bisect_right(self._offsets, each) - 1 for each in (start, end - 1))
        pieces = [
            (
                self._byte(at, max(start, self._offsets[at])),
                self._byte(at, min(end, self._offsets[at + 1])),
            )
            for at in range(first, last + 1)
        ]
        if pieces[0][0] < 0 or pieces[-1][1] < 0:  # it is only a part of an entity
            return []
        run = self._runs[first]
        if run.element.name == "c" and run.element.end and pieces == [(run.start, run.end)]:
            return [(run.element.start, run.element.end)]  # which may hold no element
        if first < last and (whole := self._nested(first, last, pieces[0][0], pieces[-1][1])):
            return [whole]
        return [piece for piece in pieces if piece[0] < piece[1]]

    def _byte(self, number: int, offset: int) -> int:
        run, first = self._runs[number], self._offsets[number]
        if offset in (first, first + len(run.text)):
            return run.start if offset == first else run.end
        if not run.can_be_cut:
            return -1
        _, known, byte = self._last if self._last[0] == number else (number, first, run.start)
        self._last = number, offset, byte + len(run.text[known - first : offset - first].encode())
        return self._last[2]

    def _nested(self, first: int, last: int, start: int, end: int) -> tuple[int, int] | None:
        """Widen an extent over the elements that it starts and ends in, if they hold no more."""
        runs = self._runs
        opened, closed = _ancestors(runs[first].element), _ancestors(runs[last].element)
        while opened and closed and opened[-1] is closed[-1]:
            del opened[-1], closed[-1]
        if opened:
            before = runs[first - 1].end if first else self._floor
            if start > runs[first].start or before > opened[-1].start:
                return None
            start = opened[-1].start
        if closed:
            edge, after = closed[-1].end, runs[last + 1].start if last + 1 < len(runs) else None
            if edge is None or end < runs[last].end or edge > (after or self._ceiling):
                return None
            end = edge
        return start, end


def _ancestors(element: Element | None) -> list[Element]:
    """Return the element and those round it, the outermost last."""
    found = []
    while element:
        found.append(element)
        element = element.parent
    return found
