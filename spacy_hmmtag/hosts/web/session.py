"""`Session`: a corpus file, the order of its sentences, and a model that learns the checked."""

import logging
import warnings
from collections import Counter, deque
from collections.abc import Iterable, Sequence
from dataclasses import asdict
from itertools import count
from operator import attrgetter
from pathlib import Path
from typing import Any

from spacy_hmmtag.corpus.formats.line_format import ATTRIBUTES
from spacy_hmmtag.engine import operations
from spacy_hmmtag.hosts.web.corpus_file import Block, Conflict, CorpusFile
from spacy_hmmtag.hosts.web.draft import COLUMNS, SentenceDraft
from spacy_hmmtag.hosts.web.suggesting import cells_of, fields_of, split_again
from spacy_hmmtag.model import Model
from spacy_hmmtag.reports.checking import suspects_in
from spacy_hmmtag.reports.selection import by_worth
from spacy_hmmtag.sentence import ANALYSIS_FIELDS
from spacy_hmmtag.util.tag_sets import UD_TAGS

logger = logging.getLogger("spacy_hmmtag")

ORDERS = ("file", "select", "check")
N_SUSPECTS = 500
RECENT_SENTENCES = 20

View = dict[str, Any]  # all that the page shows for one sentence


class Session:
    """The state behind the page. It serves one request at a time.

    A model that was given learns the file's checked sentences, since it may have written the
    others itself. A new one learns all that are tagged.
    """

    def __init__(self, path: Path, model: Model | None = None, order: str = "file") -> None:
        self.file, self._trusts_file = CorpusFile(path), model is None
        self.model = model or Model()
        self.model.configure(fingerprints=True)
        self._order_name, self._mark = order, "again" if order == "check" else "yes"
        self._notes: dict[Block, list[dict[str, Any]]] = {}
        self._changes: list[tuple[list[Block], list[Block]]] = []  # old and new, for undoing
        self._to_forget: list[Block] = []
        self._outcomes: deque[Counter[tuple[str, bool]]] = deque(maxlen=RECENT_SENTENCES)
        self._values: dict[str, set[str]] = {column: set() for column in COLUMNS}
        self._take_in(self.file.blocks)
        self._order = self._ordered()
        self._done = set(filter(self._is_done, self._order))
        self.catch_up()

    def refresh(self) -> None:
        """Follow any change that another program has made to the file."""
        if (changes := self.file.refresh()) is None:
            return
        gone, added = changes
        self._to_forget += gone
        self._take_in(added)
        if self._order_name == "file":
            self._order = list(self.file.blocks)
        else:
            present = set(self.file.blocks)
            self._order = [each for each in self._order if each in present] + added
        self._done = set(filter(self._is_done, self._order))

    def catch_up(self) -> None:
        """Do the slow work that the last request has left, while the user reads."""
        self.file.release()
        while self._to_forget:
            if (block := self._to_forget.pop()).is_learned:
                block.is_learned = False
                try:
                    with warnings.catch_warnings():
                        warnings.simplefilter("ignore")
                        self.model.forget([block.sentence])
                except ValueError:
                    logger.warning("The model keeps a sentence's old version beside the new one.")
        if self.model.tags:
            self.model.annotate_sents([["."]], columns=(*ANALYSIS_FIELDS, "confidence"))

    def open(self, number: int | None = None) -> View:
        """Return the view of the file's sentence with this number, or of the first to be done."""
        if number is not None:
            return self._view(self.file.blocks[min(max(number, 1), len(self.file.blocks)) - 1])
        left = [block for block in self._order if block not in self._done]
        untagged = (each for each in left if not each.is_tagged and self._order_name == "file")
        return self._view(next(untagged, (left or self._order or self.file.blocks)[0]))

    def edit(self, block: Block, draft: SentenceDraft, action: str, word: int, offset: int) -> View:
        """Return the view after an action. Only those on whole sentences change the file."""
        match action:
            case "split_word":
                draft.split_word(word, offset)
            case "join_words":
                draft.join_words(word)
            case "split_sentence":
                rest = draft.split_sentence(word)
                if name := draft.comment("sent_id"):
                    names = (f"{name}.{number}" for number in count(2))
                    is_free = (n for n in names if f"= {n}".encode() not in self.file.content)
                    rest.comments.insert(0, f"# sent_id = {next(is_free)}")
                return self._regrouped([block], [draft, rest])
            case "join_sentences":
                if (after := self._neighbour(self.file.blocks, block, 1)) is None:
                    raise ValueError("This is the file's last sentence.")
                draft.join_sentence(SentenceDraft.parsed(after.text))
                return self._regrouped([block, after], [draft])
        return self._view(block, draft)

    def accept(self, block: Block, draft: SentenceDraft) -> View:
        """Write the sentence as checked, learn it, and return the view of the next to be done."""
        words = draft.words
        if not any(all(getattr(row, column) for row in words) for column in ("upos", "xpos")):
            raise ValueError("Give every word a tag first, under UPOS or XPOS.")
        draft.set_comment("checked", "again" if block.checked == "again" else self._mark)
        (new,) = self._write([block], [draft])
        if not block.is_learned:
            self._score(new)
        self._note_values([new])
        self._learn([new])
        at = self._order.index(new) if new in self._order else 0
        left = (each for each in self._order[at:] + self._order[:at] if each not in self._done)
        return self._view(next(left, new)) | {"change": len(self._changes) - 1}

    def undo(self, change: int) -> View:
        """Put back what the file had before the change with this number."""
        if change not in range(len(self._changes)):
            raise Conflict("That change was made before the command was started again.")
        old, new = self._changes[change]
        self._replace(new, old)
        self.catch_up()
        self._take_in(old)
        return self._view(old[0])

    def _regrouped(self, old: list[Block], drafts: list[SentenceDraft]) -> View:
        for draft in drafts:
            draft.set_comment("checked", None)
        self._take_in(new := self._write(old, drafts))
        return self._view(new[0]) | {"change": len(self._changes) - 1}

    def _write(self, old: list[Block], drafts: list[SentenceDraft]) -> list[Block]:
        for row in (row for draft in drafts for row in draft.words):
            if fault := next(filter(None, map(row.fault, COLUMNS)), None):
                raise ValueError(f"Word {row.id}: {fault}")
        new = self.file.new_blocks(old, [draft.written() for draft in drafts])
        self._replace(old, new)
        self._changes.append((old, new))
        return new

    def _replace(self, old: list[Block], new: list[Block]) -> None:
        self.file.replace(old, new)
        self._to_forget += old  # which takes far longer than learning
        if old[0] in self._order:
            at = self._order.index(old[0])
            self._order[at:at] = new
            self._done.update(filter(self._is_done, new))
        for block in filter(self._order.__contains__, old):
            self._order.remove(block)
        self._done.difference_update(old)

    def _take_in(self, blocks: Sequence[Block]) -> None:
        """Note which blocks the model has learned, and have it learn the others that it should."""
        tagged = [each for each in blocks if each.is_tagged]
        if not self._trusts_file:
            batches = operations.gold_batches(self.model.engine, [b.sentence for b in tagged])
            found = (
                f for each in batches for f in operations.are_learned_so(self.model.engine, each)
            )
            for block, is_learned in zip(tagged, found, strict=True):
                block.is_learned = bool(is_learned)
        self._note_values(blocks)
        trusted = (each for each in tagged if self._trusts_file or each.checked != "no")
        self._learn([each for each in trusted if not each.is_learned])

    def _learn(self, blocks: Sequence[Block]) -> None:
        self.model.learn([block.sentence for block in blocks])
        for block in blocks:
            block.is_learned = True

    def _note_values(self, blocks: Iterable[Block]) -> None:
        words = [word for block in blocks for word in block.sentence.words]
        for column in COLUMNS:
            for value in filter(None, set(map(attrgetter(ATTRIBUTES[column]), words))):
                self._values[column].update(value.split("|") if column == "feats" else [value])

    def _score(self, block: Block) -> None:
        """Note how much of a sentence the model gets right, before it has learned that."""
        if fields := fields_of(self.model):
            (guess,) = self.model.annotate_sents([block.sentence.forms])
            self._outcomes.append(
                Counter(
                    (column, getattr(word, field) == getattr(other, field))
                    for word, other in zip(block.sentence.words, guess.words, strict=True)
                    for column, field in fields.items()
                    if getattr(word, field) is not None
                )
            )

    def _is_done(self, block: Block) -> bool:
        return block.checked in (self._mark, "again")

    def _ordered(self) -> list[Block]:
        blocks = self.file.blocks
        if self._order_name == "select":
            done = list(filter(self._is_done, blocks))
            best = [blocks[at] for at in by_worth([each.sentence for each in blocks], self.model)]
            return list(dict.fromkeys(done + best + blocks))
        if self._order_name == "check":
            tagged = [each for each in blocks if each.is_tagged]
            for each in suspects_in([block.sentence for block in tagged], N_SUSPECTS):
                note = {"word": each.id - 1, "column": each.column, "value": each.predicted}
                self._notes.setdefault(tagged[each.sentence - 1], []).append(
                    note | {"text": each.doubt}
                )
            return list(self._notes)
        return list(blocks)

    def _view(self, block: Block, draft: SentenceDraft | None = None) -> View:
        if draft is None:
            split_again(self.model, block.sentence, draft := SentenceDraft.parsed(block.text))
        blocks, cells = self.file.blocks, cells_of(self.model, draft, is_trusted=block.is_learned)
        is_as_read = [row.form for row in draft.words] == block.sentence.forms
        for note in self._notes.get(block, ()) if is_as_read else ():
            cell, value = cells[note["word"]][note["column"]], note["value"]
            cell["note"] = note["text"]
            cell["is_doubtful"] = note["column"] not in draft.words[note["word"]].typed
            cell["choices"] += [(value, None)] * (value not in dict(cell["choices"]))
        totals = sum(self._outcomes, Counter[tuple[str, bool]]())
        right = {name: (totals[name, True], totals[name, False]) for name in COLUMNS}
        around = [self._neighbour(blocks, block, step) for step in (-1, 1)]
        steps = [self._neighbour(self._order, block, step) for step in (-1, 1)]
        fields = fields_of(self.model)
        return {
            "file": self.file.path.name,
            "number": blocks.index(block) + 1,
            "original": block.text,
            "next_original": around[1] and around[1].text,
            "draft": asdict(draft),
            "cells": cells,
            "is_done": self._is_done(block),
            "around": [each and SentenceDraft.parsed(each.text).text for each in around],
            "steps": [each and blocks.index(each) + 1 for each in steps],
            "progress": [len(self._done), len(self._order)],
            "accuracy": {name: a / (a + b) for name, (a, b) in right.items() if a + b},
            "columns": [name for name in COLUMNS if self._values[name]]
            or list(fields)
            or ["upos", "feats", "lemma"],
            "known": {
                "upos": UD_TAGS,
                "xpos": sorted({*self._values["xpos"], *self.model.tags * ("xpos" in fields)}),
                "feats": sorted(self._values["feats"]),
            },
        }

    @staticmethod
    def _neighbour(blocks: list[Block], block: Block, step: int) -> Block | None:
        at = blocks.index(block) + step if block in blocks else -1
        return blocks[at] if 0 <= at < len(blocks) else None
