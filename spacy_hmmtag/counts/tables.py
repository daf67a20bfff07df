"""`Counts`: all of a model's tables, and how they are added, subtracted and compared."""

import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from spacy_hmmtag.counts import schema
from spacy_hmmtag.counts.schema import FieldType
from spacy_hmmtag.counts.symbols import ABSENT, BOUNDARY, Symbols
from spacy_hmmtag.counts.table import UNIT, Table
from spacy_hmmtag.limits import MAX_TAGS
from spacy_hmmtag.util.arrays import Ids, Ints


class Cells(NamedTuple):
    """The cells of one table, with their counts in millionths."""

    fields: Ids  # a line for each cell: its key, then its outcome
    counts: Ints


class Canonical(NamedTuple):
    """Counts in a form that does not depend on the order in which they arrived."""

    symbols: list[str]
    tags: list[str]
    tables: Iterator[tuple[str, Cells]]


class Counts:
    """Named tables over one set of symbols and tags. Two compare equal if they count the same."""

    def __init__(self, tags: Sequence[str] = ()) -> None:
        self.symbols = Symbols()
        self.tags = [""]  # by id; the first is the sentence boundary
        self._tag_ids: dict[str | None, int] = {None: ABSENT}
        self._tables: dict[str, Table] = {}
        self.tag_ids(tags, add=True)

    def __getitem__(self, name: str) -> Table:
        table = self._tables.get(name)
        return self._tables.setdefault(name, Table()) if table is None else table

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Counts):
            return NotImplemented
        if self.names() != other.names():
            return False
        ours, theirs = self.canonical(), other.canonical()
        return (ours.symbols, ours.tags) == (theirs.symbols, theirs.tags) and all(
            np.array_equal(left.fields, right.fields) and np.array_equal(left.counts, right.counts)
            for (_, left), (_, right) in zip(ours.tables, theirs.tables, strict=True)
        )

    def __repr__(self) -> str:
        cells = sum(len(self[name]) for name in self.names())
        return f"<Counts: {cells:,} cells in {len(self.names())} tables>"

    def names(self) -> list[str]:
        """Return the sorted names of the tables that are not empty."""
        return sorted(name for name, table in list(self._tables.items()) if len(table))

    def has(self, prefix: str) -> bool:
        """Return whether any table with this prefix holds anything."""
        return any(name.startswith(prefix) and table for name, table in list(self._tables.items()))

    def cells(self, name: str) -> Cells:
        return Cells(*self[name].cells(len(schema.fields(name)) - 1))

    def tag_totals(self, prefix: str = "") -> dict[str, float]:
        """Return each tag's count in the tables with this prefix."""
        row = self[prefix + schema.UNIGRAMS].row()
        return {self.tags[tag]: count / UNIT for tag, count in row.items() if tag != BOUNDARY}

    def tag_ids(self, tags: Sequence[str | None], *, add: bool = False) -> Ids:
        """Return each tag's id. None is ABSENT, and so is a new tag unless `add` is set."""
        known = self._tag_ids
        try:
            return np.array([known[tag] for tag in tags], np.uint32)
        except (KeyError, TypeError):
            return np.array([self._tag_id(tag, add) for tag in tags], np.uint32)

    def _tag_id(self, tag: object, add: bool) -> int:
        if tag is None:
            return ABSENT
        if not isinstance(tag, str) or not tag:
            raise (ValueError if isinstance(tag, str) else TypeError)(
                f"A tag must be a non-empty string, or None if it is unknown, not {tag!r:.60}."
            )
        tag = unicodedata.normalize("NFC", str(tag))
        if add and tag not in self._tag_ids:
            if len(self.tags) > MAX_TAGS:
                raise ValueError(
                    f"A model holds at most {MAX_TAGS:,} tags, and {tag!r:.60} is one more. "
                    "Check that words and tags have not changed places."
                )
            self._tag_ids[tag] = len(self.tags)
            self.tags.append(tag)
        return self._tag_ids.get(tag, ABSENT)

    def add(self, other: "Counts") -> None:
        """Add the other's counts. If that fails, no count changes."""
        known = len(self.tags)
        try:
            self._apply(self._translated(other, add=True), +1)
        except BaseException:
            for tag in self.tags[known:]:
                del self._tag_ids[tag]
            del self.tags[known:]
            raise

    def lacking(self, other: "Counts") -> list[str]:
        """Return the names of the other's tables that would take one of our counts below 0."""
        return [
            name
            for name, cells in self._translated(other, add=False)
            if (self[name].look_up(cells.fields)[0] < cells.counts).any()
        ]

    def subtract(self, other: "Counts") -> None:
        """Subtract the other's counts. If that fails, no count changes."""
        if self.lacking(other):
            raise ValueError(
                "Cannot forget what the model has not learned. Give the same sentences, with the "
                "same tags and no greater weight, that it learned. The model is unchanged."
            )
        self._apply(self._translated(other, add=False), -1)

    def drop(self, prefix: str) -> None:
        """Remove all tables whose names start with `prefix`."""
        self._tables = {
            name: table for name, table in self._tables.items() if not name.startswith(prefix)
        }

    def copy(self) -> "Counts":
        copy = Counts()
        copy.add(self)
        return copy

    def compacted(self) -> "Counts":
        """Return a copy without the words and tags that have been forgotten."""
        symbols, tags, tables = self.canonical()
        copy = Counts(tags)
        copy.symbols.ids(symbols, add=True)
        copy._apply(tables, +1)
        return copy

    def _translated(self, other: "Counts", *, add: bool) -> Iterator[tuple[str, Cells]]:
        """Return the name and the cells of each of the other's tables, in our ids."""
        tags = np.append(np.uint32(0), self.tag_ids(other.tags[1:], add=add))
        return other._renumbered(self.symbols.translate(other.symbols, add=add), tags)

    def _renumbered(self, symbols: Ids, tags: Ids) -> Iterator[tuple[str, Cells]]:
        """Yield each table's name and cells, with the ids mapped through these two arrays."""
        for name in self.names():
            cells = self.cells(name)
            for column, kind in zip(cells.fields.T, schema.field_types(name), strict=True):
                if kind is not FieldType.NUMBER:
                    column[:] = (symbols if kind is FieldType.SYMBOL else tags)[column]
            yield name, cells

    def _apply(self, tables: Iterable[tuple[str, Cells]], sign: int) -> None:
        """Add the cells times `sign` to the named tables, and undo it all if any step fails."""
        started: list[tuple[Table, int, Cells]] = []
        try:
            for name, cells in tables:
                started.append((self[name], self[name].total, cells))
                self[name].add_cells(cells.fields, sign * cells.counts)
        except BaseException:
            for table, total, cells in started:
                if table.total != total:  # an interrupt may land just before or after the call
                    table.add_cells(cells.fields, -sign * cells.counts)
            raise

    def canonical(self) -> Canonical:
        """Return the counts with sorted cells, and only the symbols and tags that they use.

        Commoner symbols get smaller ids, which compress well.
        """
        uses = {
            FieldType.SYMBOL: np.zeros(len(self.symbols), np.int64),
            FieldType.TAG: np.zeros(len(self.tags), np.int64),
        }
        for name in self.names():
            for column, kind in zip(
                self.cells(name).fields.T, schema.field_types(name), strict=True
            ):
                if kind is not FieldType.NUMBER:
                    uses[kind] += np.bincount(column, minlength=len(uses[kind]))
        symbols, symbol_ids = _by_use(uses[FieldType.SYMBOL], self.symbols.strings)
        tags, tag_ids = _by_use(uses[FieldType.TAG], lambda ids: [self.tags[i] for i in ids])
        tables = self._renumbered(symbol_ids, tag_ids)
        return Canonical(symbols, tags, ((name, _sorted(cells)) for name, cells in tables))


def _by_use(uses: Ints, strings_of: Callable[[Ids], list[str]]) -> tuple[list[str], Ids]:
    """Return the used strings, commonest first, and an array from their old ids to the new."""
    used = (np.flatnonzero(uses[1:]) + 1).astype(np.uint32)
    ranked = sorted(zip((-uses[used]).tolist(), strings_of(used), used.tolist(), strict=True))
    new_ids = np.zeros(len(uses), np.uint32)
    new_ids[[old for _, _, old in ranked]] = np.arange(1, len(ranked) + 1)
    return [string for _, string, _ in ranked], new_ids


def _sorted(cells: Cells) -> Cells:
    order = np.lexsort(cells.fields.T[::-1])
    return Cells(cells.fields[order], cells.counts[order])
