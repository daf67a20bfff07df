"""`Counts`: all of a model's tables, and how they are added, subtracted and compared."""

import hashlib
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from spacy_hmmtag.core.counts import schema
from spacy_hmmtag.core.counts.schema import FieldType
from spacy_hmmtag.core.counts.tag_tables import Cells, NamedTables, TagTables
from spacy_hmmtag.core.kernels import Symbols, Table, add_to_tables
from spacy_hmmtag.util.arrays import Ids, Ints
from spacy_hmmtag.util.threads import run_in_threads


class Canonical(NamedTuple):
    """Counts in a form that does not depend on the order in which they arrived."""

    symbols: list[str]
    tags: dict[str, list[str]]  # of each tag set
    cells_of: Callable[[str], Cells]  # given a table's name


class Update(NamedTuple):
    """Counts that have just been added to a model's, or taken from them."""

    counts: "Counts"  # the model's
    symbols: Symbols  # the strings that they were keyed on
    cells: dict[str, Cells]  # in the model's ids, by the name of their table
    sign: int

    def has(self, prefix: str | tuple[str, ...]) -> bool:
        """Return whether it changed any table with this prefix, or with one of these."""
        return any(name.startswith(prefix) for name in self.cells)

    def turned_over(self, name: str) -> Ids:
        """Return the fields of the cells that it created in this table, or deleted from it."""
        fields, amounts = self.cells[name]
        chosen: Ids = fields[self.counts[name].look_up(fields)[0] == amounts * (self.sign > 0)]
        return chosen


class Counts(TagTables):
    """All tables, by their full names. Two compare equal if they count the same.

    Its `tags` are the model's own. The other tag sets are in `tag_set`.
    """

    def __init__(self, tags: Sequence[str] = ()) -> None:
        super().__init__(Symbols(), NamedTables(), "")
        self._others: dict[str, TagTables] = {}
        self.tag_ids(tags, add=True)

    def tag_set(self, prefix: str) -> TagTables:
        if prefix and prefix not in self._others:
            self._others.setdefault(prefix, TagTables(self.symbols, self._tables, prefix))
        return self._others[prefix] if prefix else self

    def all_tags(self) -> dict[str, list[str]]:
        """Return each tag set's tags in the order of their ids, without the boundary."""
        return {prefix: self.tag_set(prefix).tags[1:] for prefix in schema.TAG_SETS}

    def ids_of(self, tags: Mapping[str, list[str]], *, add: bool) -> dict[str, Ids]:
        """Given another's `all_tags`, return for each tag set an array from its ids to ours."""
        return {
            prefix: np.append(np.uint32(0), self.tag_set(prefix).tag_ids(names, add=add))
            for prefix, names in tags.items()
        }

    def __eq__(self, other: object) -> bool:
        return self.digest() == other.digest() if isinstance(other, Counts) else NotImplemented

    def digest(self) -> bytes:
        """Return a hash that only equal counts share."""
        symbols, tags, cells_of = self.canonical()
        digest = hashlib.sha256(ascii([symbols, tags]).encode())
        for name in self.names():
            fields, amounts = cells_of(name)
            digest.update(f"{name} {len(amounts)}".encode())
            digest.update(fields.tobytes())
            digest.update(amounts.tobytes())
        return digest.digest()

    def __repr__(self) -> str:
        cells = sum(len(self[name]) for name in self.names())
        return f"<Counts: {cells:,} cells in {len(self.names())} tables>"

    def names(self) -> list[str]:
        """Return the sorted names of the tables that are not empty."""
        return sorted(self._tables.filled())

    def defer(self, name: str, make: Callable[[], Table]) -> None:
        """Have `make` supply a table, which must not be empty, when it is first used."""
        self._tables.deferred[name] = make

    def unpack(self, names: Collection[str]) -> None:
        """Make those of these tables that are deferred, side by side in the order of `defer`."""
        waiting = [name for name in list(self._tables.deferred) if name in names]
        run_in_threads([partial(self.__getitem__, name) for name in waiting])

    def add(self, other: "Counts") -> Update:
        """Add the other's counts. If that fails, no count changes."""
        self.unpack(names := other.names())
        known, before = self.all_tags(), self._totals(names)
        try:
            return self._apply(other, +1)
        except BaseException:
            if self._totals(names) == before:  # or else Ctrl-C came just after the end
                for prefix, tags in known.items():
                    self.tag_set(prefix).keep_tags(len(tags) + 1)
            raise

    def _totals(self, names: list[str]) -> list[int]:
        return [self[name].total for name in names]

    def lacking(self, other: "Counts") -> list[str]:
        """Return the names of the other's tables that would take one of our counts below 0."""
        return [
            name
            for name, cells in self.translated(other, add=False)
            if (self[name].look_up(cells.fields)[0] < cells.counts).any()
        ]

    def subtract(self, other: "Counts") -> Update:
        """Subtract the other's counts, of which none is `lacking`. A failure changes nothing."""
        return self._apply(other, -1)

    def drop(self, prefix: str) -> None:
        """Remove all tables whose names start with `prefix`."""
        for name in {*self._tables, *self._tables.deferred}:
            if name.startswith(prefix):
                self._tables.discard(name)

    def drop_table(self, name: str) -> None:
        self._tables.discard(name)

    def copy(self) -> "Counts":
        copy = Counts()
        copy.ids_of(self.all_tags(), add=True)
        copy.symbols.translate(self.symbols, add=True)
        copy._tables.update((name, self._tables[name].copy()) for name in self.names())
        return copy

    def compacted(self) -> "Counts":
        """Return a copy without the words and tags that have been forgotten."""
        symbols, tags, cells_of = self.canonical()
        copy = Counts()
        copy.ids_of(tags, add=True)
        copy.symbols.ids(symbols, add=True)
        for name in self.names():
            copy[name].add_cells(*cells_of(name))
        return copy

    def translated(self, other: "Counts", *, add: bool) -> Iterator[tuple[str, Cells]]:
        """Return the name and the cells of each of the other's tables, in our ids."""
        symbols = self.symbols.translate(other.symbols, add=add)
        return other._renumbered(symbols, self.ids_of(other.all_tags(), add=add))

    def _renumbered(self, symbols: Ids, tags: dict[str, Ids]) -> Iterator[tuple[str, Cells]]:
        return ((name, renumbered(name, self.cells(name), symbols, tags)) for name in self.names())

    def _apply(self, other: "Counts", sign: int) -> Update:
        cells = dict(self.translated(other, add=sign > 0))
        add_to_tables(
            [(self[name], each.fields, sign * each.counts) for name, each in cells.items()]
        )
        return Update(self, other.symbols, cells, sign)

    def canonical(self) -> Canonical:
        """Return the counts with sorted cells, and only the symbols and tags that they use.

        Commoner symbols get smaller ids, which compress well.
        """
        symbol_uses = np.zeros(len(self.symbols), np.int64)
        names = {prefix: ["", *tags] for prefix, tags in self.all_tags().items()}
        tag_uses = {prefix: np.zeros(len(tags), np.int64) for prefix, tags in names.items()}
        for name in self.names():
            uses = {FieldType.SYMBOL: symbol_uses, FieldType.TAG: tag_uses[schema.tag_set_of(name)]}
            for column, kind in zip(
                self.cells(name).fields.T, schema.field_types(name), strict=True
            ):
                if kind in uses:
                    uses[kind] += np.bincount(column, minlength=len(uses[kind]))
        symbols, symbol_ids = _by_use(symbol_uses, self.symbols.strings)
        tags, tag_ids = {}, {}
        for prefix, listed in names.items():
            strings = np.array(listed, object)
            tags[prefix], tag_ids[prefix] = _by_use(tag_uses[prefix], strings.__getitem__)
        return Canonical(
            symbols,
            tags,
            lambda name: _sorted(renumbered(name, self.cells(name), symbol_ids, tag_ids)),
        )


def renumbered(name: str, cells: Cells, symbols: Ids, tags: Mapping[str, Ids]) -> Cells:
    """Map the ids in a table's cells through these arrays, in place, and return the cells."""
    ids = {FieldType.SYMBOL: symbols, FieldType.TAG: tags[schema.tag_set_of(name)]}
    for column, kind in zip(cells.fields.T, schema.field_types(name), strict=True):
        if kind in ids:
            column[:] = ids[kind][column]
    return cells


def _by_use(uses: Ints, strings_of: Callable[[Ids], Iterable[str]]) -> tuple[list[str], Ids]:
    """Return the used strings, commonest first, and an array from their old ids to the new."""
    used = (np.flatnonzero(uses[1:]) + 1).astype(np.uint32)
    ranked = sorted(zip((-uses[used]).tolist(), strings_of(used), used.tolist(), strict=True))
    new_ids = np.zeros(len(uses), np.uint32)
    new_ids[[old for _, _, old in ranked]] = np.arange(1, len(ranked) + 1)
    return [string for _, string, _ in ranked], new_ids


def _sorted(cells: Cells) -> Cells:
    widths = [int(column.max(initial=0)).bit_length() for column in cells.fields.T]
    if sum(widths) < 64:  # one number for each cell sorts much faster
        numbers = np.zeros(len(cells.counts), np.int64)
        for column, width in zip(cells.fields.T, widths, strict=True):
            numbers = numbers << width | column
        order = np.argsort(numbers)
    else:
        order = np.lexsort(cells.fields.T[::-1])
    return Cells(cells.fields[order], cells.counts[order])
