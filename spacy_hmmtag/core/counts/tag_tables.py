"""`TagTables`: a model's tables as one of its tag sets sees them."""

import unicodedata
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from spacy_hmmtag.core.counts import schema
from spacy_hmmtag.core.kernels import ABSENT, BOUNDARY, UNIT, Symbols, Table
from spacy_hmmtag.core.limits import MAX_TAGS
from spacy_hmmtag.util.arrays import Ids, Ints


class Cells(NamedTuple):
    """The cells of one table, with their counts in millionths."""

    fields: Ids  # a line for each cell: its key, then its outcome
    counts: Ints


class NamedTables(dict[str, Table]):
    """Tables by their full names, and for each that is `deferred`, the function that makes it."""

    def __init__(self) -> None:
        super().__init__()
        self.deferred: dict[str, Callable[[], Table]] = {}

    def __missing__(self, name: str) -> Table:
        make = self.deferred.get(name)
        # Readers share no lock, so two may make the table at once. Both then use the first.
        table = self.setdefault(name, make() if make else Table(len(schema.fields(name)) - 1))
        self.deferred.pop(name, None)
        return table

    def filled(self) -> set[str]:
        """Return the names of the tables that are not empty."""
        return {*self.deferred} | {name for name, table in list(self.items()) if len(table)}

    def discard(self, name: str) -> None:
        self.deferred.pop(name, None)
        self.pop(name, None)


class TagTables:
    """One tag set's tags, and its tables under their plain names.

    So the same kernels count and score any of `schema.TAG_SETS`, which is its `prefix`.
    """

    def __init__(self, symbols: Symbols, tables: NamedTables, prefix: str) -> None:
        self.symbols, self.prefix, self._tables = symbols, prefix, tables
        self.tags = [""]  # by id; the first is the sentence boundary
        self._tag_ids: dict[str | None, int] = {None: ABSENT}

    def __getitem__(self, name: str) -> Table:
        return self._tables[schema.in_tag_set(name, self.prefix) if self.prefix else name]

    def has(self, prefix: str) -> bool:
        """Return whether any table with this prefix holds anything."""
        return any(name.startswith(prefix) for name in self._tables.filled())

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
            hashable = all(issubclass(kind, str | None) for kind in set(map(type, tags)))
            distinct = dict.fromkeys(tags) if hashable else tags  # or else one of them raises
            found = {tag: self._tag_id(tag, add) for tag in distinct}
            return np.array([found[tag] for tag in tags], np.uint32)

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

    def keep_tags(self, size: int) -> None:
        """Forget the tags that came after the first `size`. No table may hold them."""
        for tag in self.tags[size:]:
            del self._tag_ids[tag]
        del self.tags[size:]
