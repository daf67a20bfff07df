"""Convert a model's state to and from bytes: a header with a checksum, then MessagePack.

The file holds only data, so opening it runs no code.
"""

import hashlib
import os
import struct
import zlib
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import msgpack
import numpy as np

from spacy_hmmtag.core.counts import schema
from spacy_hmmtag.core.counts.tables import Counts
from spacy_hmmtag.core.counts.tag_tables import TagTables
from spacy_hmmtag.core.kernels import Table
from spacy_hmmtag.core.limits import MAX_TAGS, MAX_UNPACKED_BYTES
from spacy_hmmtag.core.settings import changed
from spacy_hmmtag.core.tagger.guesser_fitting import FittedGuesser, Guessers, tag_parts
from spacy_hmmtag.core.tagger.kernels import Guesser
from spacy_hmmtag.core.tagger.tables import TABLES as TAGGER_TABLES
from spacy_hmmtag.engine.state import Credit, ModelState, no_guessers
from spacy_hmmtag.engine.storage.packing import (
    Budget,
    Packed,
    count_numbers,
    pack_cells,
    pack_numbers,
    pack_strings,
    require,
    unpack_cells,
    unpack_numbers,
    unpack_strings,
    unpack_symbols,
)
from spacy_hmmtag.stages import STAGES
from spacy_hmmtag.util.threads import map_in_threads, run_in_threads

FORMAT_VERSION = 3
MIN_BYTES_FOR_THREADS, MIN_CELLS_FOR_THREADS = 200_000, 100_000
MAGIC = b"\x89HMMTAG\n"
HEADER = struct.Struct("<8sI32s")  # magic, format version, SHA-256 of the rest


class ModelFileError(ValueError):
    """The bytes are not a model, are damaged, or are in a newer format."""


def dump(state: ModelState) -> bytes:
    """Return the bytes of the model file, or raise ValueError if it is too large to reopen."""
    symbols, tags, cells_of = state.counts.canonical()
    names = state.counts.names()
    is_large = sum(len(state.counts[name]) for name in names) > MIN_CELLS_FOR_THREADS
    tables = map_in_threads(
        lambda name: [name, pack_cells(cells_of(name))], names, None if is_large else 1
    )
    content: dict[str, Any] = {
        "settings": state.settings.as_dict(),
        "symbols": pack_strings(symbols),
        "tables": list(tables),
    }
    for prefix, guessers in state.guessers.items():
        content[prefix + "tags"] = pack_strings(tags[prefix])
        content[prefix + "guessers"] = [_pack_fitted(guessers.gold), _pack_fitted(guessers.raw)]
    try:
        Budget().spend(count_numbers(list(content.values())))
    except ValueError as error:
        raise ValueError(
            f"The model cannot be saved, as it could not be opened again: {error}. "
            "Make it smaller with forget_raw() or forget(). Nothing was written."
        ) from None
    if state.credits:
        content["credits"] = [each._asdict() for each in state.credits]
    return seal(msgpack.packb(content))


def seal(body: bytes) -> bytes:
    """Return `body` with the header before it: magic bytes, format version and checksum."""
    return HEADER.pack(MAGIC, FORMAT_VERSION, hashlib.sha256(body).digest()) + body


def read(path: Path, *, is_trusted: bool = False) -> ModelState:
    """Return the state that is saved in the model file at `path`.

    A table is checked as it is unpacked, so only a trusted file's can wait until they are needed.
    Such a file is the package's own. Its checksum is skipped, as zlib still checks each array.
    """
    if path.is_dir():
        raise IsADirectoryError(f"{path} is a folder, not a model file. {_remedy_for(path)}")
    if not path.exists():
        raise FileNotFoundError(
            f"There is no model file at {path}. Give the path of a saved model, "
            "'en' for the bundled English one, or a language that `hmmtag languages` lists."
        )
    if path.stat().st_size > MAX_UNPACKED_BYTES:
        raise ModelFileError(
            f"{path} is larger than the limit of {MAX_UNPACKED_BYTES:,} bytes, so it is not a "
            "model. Give the path of a saved one."
        )
    with path.open("rb") as file:
        _check_magic(file.peek(len(MAGIC)), str(path))  # before reading what may be a huge corpus
        # A size spares a copy of the whole file, but a pipe has none.
        return parse(
            file.read(os.fstat(file.fileno()).st_size or -1), str(path), is_trusted=is_trusted
        )


def _remedy_for(folder: Path) -> str:
    """Return advice for a user who gave a folder, naming any model files inside it."""
    # A component's folder, a pipeline's, or the output of `spacy train`.
    for pattern in ("model.hmm", "*/model.hmm", "model-*/*/model.hmm"):
        if found := sorted(folder.glob(pattern)):
            return f"Give the model inside it: {' or '.join(map(str, found[:3]))}"
    return "Give the path of a saved model, or 'en' for the bundled English one."


def _check_magic(start: bytes, name: str) -> None:
    if not start.startswith(MAGIC):
        raise ModelFileError(
            f"{name} is not a spacy-hmmtag model. Make one with `hmmtag train` or Model.save()."
        )


def parse(data: bytes, name: str, *, is_trusted: bool = False) -> ModelState:
    """Check the bytes of a model file, and return its state. Errors call the file `name`."""
    _check_magic(data, name)
    _, version, checksum = HEADER.unpack_from(data[: HEADER.size].ljust(HEADER.size, b"\0"))
    if version > FORMAT_VERSION:
        raise ModelFileError(
            f"{name} has format version {version}, and this release reads up to "
            f"{FORMAT_VERSION}. Upgrade spacy-hmmtag."
        )
    body = memoryview(data)[HEADER.size :]
    try:
        is_whole = is_trusted or hashlib.sha256(body).digest() == checksum
        require(version > 0 and is_whole, "its checksum is wrong")
        is_large = len(data) > MIN_BYTES_FOR_THREADS
        content = msgpack.unpackb(body)
        # The checksum leaves the version out.
        require(version > 2 or "units" not in content["settings"], "its version is wrong")
        return _unpack_state(content, is_trusted=is_trusted, is_large=is_large)
    except (
        ValueError,
        TypeError,
        LookupError,
        ArithmeticError,
        RecursionError,
        zlib.error,
    ) as error:
        raise ModelFileError(
            f"{name} is truncated or damaged: {str(error).rstrip('.')}. Restore it from a backup."
        ) from error


def _unpack_state(content: Any, *, is_trusted: bool, is_large: bool) -> ModelState:
    """Build a state from the decoded MessagePack, validating each part."""
    budget = Budget()
    require(isinstance(content["settings"], dict), "its settings are malformed")
    settings = changed(None, content["settings"])
    counts, guessers = Counts(), no_guessers()
    prefixes = [prefix for prefix in schema.TAG_SETS if not prefix or prefix + "tags" in content]
    for prefix in prefixes:
        tags = unpack_strings(content[prefix + "tags"], budget)
        counts.tag_set(prefix).tag_ids(tags, add=True)
        require(counts.tag_set(prefix).tags[1:] == tags, "a tag is not in NFC")
    n_symbols = count_numbers(content["symbols"][0]) + 1
    tables = dict(content["tables"])
    known = {name for stage in STAGES for name in stage.tables}
    is_known = len(tables) == len(content["tables"]) and known.issuperset(tables)
    require(is_known, "a table is foreign")

    def unpack_guessers(prefix: str) -> None:
        gold, raw = (_unpack_fitted(each, budget, prefix) for each in content[prefix + "guessers"])
        guessers[prefix] = Guessers(gold, raw)

    largest_first = sorted(tables, key=lambda name: -count_numbers(tables[name]))
    for name in largest_first:
        n_tags = len(counts.tag_set(schema.tag_set_of(name)).tags)
        bounds = [schema.bound(field, n_symbols, n_tags) for field, _ in schema.fields(name)]
        counts.defer(name, partial(_unpack_table, tables[name], budget, bounds))
    # Every stage may use the tagger, whose guesser reads the lexicons.
    at_once = {*TAGGER_TABLES, *schema.ENTRIES} if is_trusted else known
    jobs: list[Callable[[], object]] = [
        partial(unpack_symbols, content["symbols"], budget, counts.symbols),
        *(partial(unpack_guessers, prefix) for prefix in prefixes),
        *(partial(counts.__getitem__, name) for name in largest_first if name in at_once),
    ]
    run_in_threads(jobs, None if is_large else 1)
    require(len(counts.symbols) == n_symbols, "the strings are malformed")
    for prefix in () if is_trusted else schema.TAG_SETS:
        _check_lexicons(counts.tag_set(prefix))
    return ModelState(settings, counts, guessers, tuple(map(_credit, content.get("credits", ()))))


def _credit(packed: Any) -> Credit:
    *texts, scores, total = credit = Credit(**packed)
    kinds = [*map(type, texts), *map(type, dict(scores))]
    numbers = [total, *dict(scores).values()]
    is_sound = set(kinds) == {str} and set(map(type, numbers)) == {float} and type(scores) is dict
    require(is_sound, "its credits are malformed")
    return credit


def _unpack_table(packed: Packed, budget: Budget, bounds: list[int]) -> Table:
    table = Table(len(bounds) - 1)
    table.load(*unpack_cells(packed, budget, bounds))
    return table


def _check_lexicons(counts: TagTables) -> None:
    """Check what the kernels assume: no lexicon cell has the boundary, or a tag with no total."""
    for prefix in ("", schema.RAW, schema.DICTIONARY):
        fields = counts.cells(prefix + schema.LEXICON).fields
        totals, _ = counts[prefix + schema.UNIGRAMS].look_up(fields[:, 1:])
        require(fields.all() and totals.all(), "its lexicon and its tags disagree")


def _pack_fitted(fitted: FittedGuesser) -> Packed | None:
    """Return a guesser as a list of packed arrays, or None if it has not been fitted."""
    guesser = fitted.guesser
    if guesser is None:
        return None
    return [
        fitted.allowance,
        pack_strings(guesser.tags),
        pack_numbers(np.diff(guesser.codes.astype(np.int64), prepend=0)),
        pack_numbers(guesser.sizes),
        pack_numbers(guesser.outcomes),
        pack_numbers(guesser.weights.astype(np.float16).view(np.uint16)),
    ]


def _unpack_fitted(packed: Packed | None, budget: Budget, prefix: str) -> FittedGuesser:
    """Return the guesser that `_pack_fitted` packed, for the tag set with this prefix."""
    if packed is None:
        return FittedGuesser()
    allowance, tags, code_deltas, sizes, outcomes, weights = packed
    require(type(allowance) is int, "a guesser is malformed")
    names = unpack_strings(tags, budget)
    require(all(names) and len(names) <= MAX_TAGS, "a guesser's tags are malformed")
    guesser = Guesser(
        names,
        unpack_numbers(code_deltas, budget, 2**32).cumsum().astype(np.uint32),
        unpack_numbers(sizes, budget, 2**16).astype(np.uint16),
        unpack_numbers(outcomes, budget, 2**16).astype(np.uint16),
        unpack_numbers(weights, budget, 2**16)
        .astype(np.uint16)
        .view(np.float16)
        .astype(np.float32),
        tag_parts(names, prefix),
    )
    return FittedGuesser(guesser, allowance)
