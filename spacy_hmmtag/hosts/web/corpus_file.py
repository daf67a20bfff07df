"""`CorpusFile`: a CoNLL-U file whose sentences are replaced one at a time."""

import os
import re
from codecs import BOM_UTF8
from collections import defaultdict
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from importlib import import_module
from itertools import chain
from pathlib import Path

from spacy_hmmtag.corpus.formats.conllu import Conllu
from spacy_hmmtag.corpus.formats.conllu_layout import ConllLayout
from spacy_hmmtag.corpus.formats.conllu_misc import checked_in
from spacy_hmmtag.corpus.formats.line_format import ALL_EXTRAS, SOURCE
from spacy_hmmtag.corpus.lines import Lines
from spacy_hmmtag.sentence import Sentence
from spacy_hmmtag.util.output import replacing, taking_turns
from spacy_hmmtag.util.tag_sets import UD_TAGS

_PARAGRAPH = re.compile(rb"(?:[ \t]*[^ \t\r\n][^\n]*\n?)+")
_WORD = re.compile(rb"^ *\d+ *\t", re.MULTILINE)


class Conflict(ValueError):
    """The file no longer has what the page last saw."""


@dataclass(eq=False)
class Block:
    """A sentence's lines in the file, and what they mean."""

    lines: bytes
    sentence: Sentence
    before: bytes  # the empty lines and loose comments above it
    is_learned: bool = False

    @property
    def text(self) -> str:
        return self.lines.decode()

    @property
    def checked(self) -> str:
        """The value of its comment `checked`: "no", "yes" or "again"."""
        return checked_in(self.text) or "no"

    @property
    def is_tagged(self) -> bool:
        """Whether each word has a tag, and all can be learned."""
        words = self.sentence.words
        return all((w.tag or w.upos) and w.upos in (None, *UD_TAGS) for w in words)


class CorpusFile:
    """The file's blocks. Every byte outside those that are replaced is written as it was read."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.blocks: list[Block] = []
        self.content = b""
        self._stamp: tuple[int, ...] = ()
        self._replaced = ExitStack()
        self.refresh()
        import_module("filelock")  # which would delay the first change

    def release(self) -> None:
        """Let the system free the versions that were replaced, which is as slow as writing one."""
        self._replaced.close()

    def refresh(self) -> tuple[list[Block], list[Block]] | None:
        """Read the file, and return the blocks that have gone and come if it has changed."""
        if (stamp := self._read_stamp()) == self._stamp:
            return None
        content = self.path.read_bytes()
        start = len(BOM_UTF8) * content.startswith(BOM_UTF8)
        found = [each for each in _PARAGRAPH.finditer(content, start) if _WORD.search(each[0])]
        sentences = self._parsed(content)
        if not found or len(found) != len(sentences):
            raise ValueError(
                f"{self.path} has no sentences of plain CoNLL-U. Give a file that has."
            )
        old: dict[bytes, list[Block]] = defaultdict(list)
        for block in reversed(self.blocks):
            old[block.lines].append(block)
        self.blocks, added, done = [], [], 0
        for each, sentence in zip(found, sentences, strict=True):
            if not old[each[0]]:
                old[each[0]].append(new := Block(each[0], sentence, b""))
                added.append(new)
            self.blocks.append(block := old[each[0]].pop())
            block.before, done = content[done : each.start()], each.end()
        self.content, self._stamp = content, stamp
        return list(chain.from_iterable(old.values())), added

    def find(self, number: int, text: str) -> Block:
        """Return the block with this text that is nearest to this place, or raise `Conflict`."""
        lines = text.encode()
        if 0 < number <= len(self.blocks) and self.blocks[number - 1].lines == lines:
            return self.blocks[number - 1]
        places = [at for at, block in enumerate(self.blocks, 1) if block.lines == lines]
        if not places:
            raise Conflict(
                "Another tab or program has changed this sentence, so nothing was written. "
                "This is how it is now."
            )
        return self.blocks[min(places, key=lambda at: abs(at - number)) - 1]

    def new_blocks(self, old: Sequence[Block], texts: Sequence[str]) -> list[Block]:
        """Return blocks of these texts, to stand in place of the `old` ones."""
        end = b"\r\n" if b"\r\n" in old[0].lines else b"\n"
        above = old[0].before + b"".join(each.before.lstrip() for each in old[1:])
        blocks: list[Block] = []
        for text in texts:
            lines = text.encode().replace(b"\n", end)
            (sentence,) = self._parsed(lines)
            blocks.append(Block(lines, sentence, end if blocks else above))
        return blocks

    def replace(self, old: Sequence[Block], new: Sequence[Block]) -> None:
        """Put new blocks in place of a run of old ones, on disk first, or raise `Conflict`."""
        at = self.blocks.index(old[0]) if old[0] in self.blocks else 0
        if self.blocks[at : at + len(old)] != list(old):
            raise Conflict("That sentence has changed again since, so it was left as it is.")
        start, view = _size(self.blocks[:at]), memoryview(self.content)
        lines = (each.before + each.lines for each in new)
        content = b"".join([view[:start], *lines, view[start + _size(old) :]])
        with taking_turns(self.path, lambda message: None), replacing(self.path) as stream:
            stream.write(content)
            if self._replaced.enter_context(self.path.open("rb")).read() != self.content:
                self._stamp = ()  # which has missed the change
                raise Conflict("Another program has just changed the file. Try again.")
            if os.name == "nt":  # where an open file cannot be replaced
                self.release()
        self.blocks[at : at + len(old)], self.content = new, content
        self._stamp = self._read_stamp()

    def _read_stamp(self) -> tuple[int, ...]:
        found = self.path.stat()
        return found.st_ino, found.st_size, found.st_mtime_ns, found.st_ctime_ns

    def _parsed(self, content: bytes) -> list[Sentence]:
        lines = Lines([content], str(self.path), "utf-8")
        return list(Conllu(ConllLayout()).parse(lines, (*ALL_EXTRAS, SOURCE)))


def _size(blocks: Sequence[Block]) -> int:
    return sum([len(each.before) + len(each.lines) for each in blocks])
