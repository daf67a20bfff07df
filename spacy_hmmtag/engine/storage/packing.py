"""Pack numbers, strings and table cells into compressed bytes, and unpack them.

A file may be damaged or hostile, so unpacking validates everything and raises ValueError.
"""

import zlib
from threading import Lock
from typing import Any

import numpy as np
from numpy.typing import NDArray

from spacy_hmmtag.core.counts.tag_tables import Cells
from spacy_hmmtag.core.kernels import Symbols, join_fields, join_numbers
from spacy_hmmtag.core.limits import MAX_UNPACKED_BYTES
from spacy_hmmtag.util.arrays import Ints

Packed = list[Any]

NUMBER_BYTES = 8
# Cells have runs but few other repeats. Not looking for those is faster, and packs as well.
CELL_STRATEGY = zlib.Z_RLE


class Budget:
    """Tracks how much a file has unpacked to, and raises before that passes the size limit."""

    def __init__(self) -> None:
        self._left, self._lock = MAX_UNPACKED_BYTES, Lock()

    def spend(self, n_numbers: int) -> None:
        with self._lock:
            self._left -= NUMBER_BYTES * n_numbers
        if self._left < 0:
            raise ValueError(f"it unpacks to more than the limit of {MAX_UNPACKED_BYTES:,} bytes")


def require(condition: object, fault: str) -> None:
    if not condition:
        raise ValueError(fault)


def pack_numbers(values: NDArray[Any], strategy: int = zlib.Z_DEFAULT_STRATEGY) -> Packed:
    """Pack non-negative integers as `[length, planes]`.

    The first plane has the lowest byte of every number, the second has the next byte, and so on.
    Each plane is deflated separately, which compresses better than whole numbers do.
    """
    numbers = values.astype("<u8")
    width = max(1, (int(numbers.max(initial=0)).bit_length() + 7) // 8)
    planes = numbers.view(np.uint8).reshape(-1, 8).T[:width]
    return [len(numbers), [_deflated(plane.tobytes(), strategy) for plane in planes]]


def _deflated(data: bytes, strategy: int) -> bytes:
    compressor = zlib.compressobj(strategy=strategy)
    return compressor.compress(data) + compressor.flush()


def count_numbers(packed: object) -> int:
    """Return the total length of all the packed arrays in a nested list."""
    match packed:
        case [int(length), [bytes(), *_]]:
            return length
        case list():
            return sum(map(count_numbers, packed))
    return 0


def unpack_numbers(packed: Packed, budget: Budget, bound: int) -> Ints:
    """Return the array that `pack_numbers` packed. Each number must be below `bound`."""
    return join_numbers(_inflated(packed, budget), packed[0], bound)


def _inflated(packed: Packed, budget: Budget) -> list[bytes]:
    """Return the planes of a packed array, none of which may be longer than it says."""
    length, planes = packed
    require(type(length) is int and length >= 0 and 1 <= len(planes) <= 8, "an array is malformed")
    budget.spend(length)
    inflated = [zlib.decompressobj().decompress(plane, length + 1) for plane in planes]
    require(all(len(plane) == length for plane in inflated), "an array has the wrong length")
    return inflated


def pack_strings(strings: list[str]) -> Packed:
    """Pack strings as two arrays: their lengths, and all their code points."""
    text = "".join(strings).encode("utf-32-le", "surrogatepass")
    lengths = np.array([len(string) for string in strings])
    return [pack_numbers(lengths), pack_numbers(np.frombuffer(text, "<u4"))]


def unpack_strings(packed: Packed, budget: Budget) -> list[str]:
    """Return the strings that `pack_strings` packed, which must be distinct."""
    unpack_symbols(packed, budget, symbols := Symbols())
    return symbols.strings(np.arange(1, len(symbols), dtype=np.uint32))


def unpack_symbols(packed: Packed, budget: Budget, symbols: Symbols) -> None:
    """Add the strings that `pack_strings` packed to `symbols`, without making Python strings."""
    lengths, characters = packed
    ends = unpack_numbers(lengths, budget, 2**31).cumsum()
    codes = unpack_numbers(characters, budget, 0x110000).astype(np.uint32)
    require(len(codes) == ends[-1:].sum(), "the strings have the wrong length")
    symbols.extend(codes, ends)
    require(len(symbols) == len(ends) + 1, "a string is listed twice")


def pack_cells(cells: Cells) -> Packed:
    """Pack a table's sorted cells as `[columns, divisor, counts / divisor]`.

    A field is stored as its difference from the cell before if the two cells agree in all earlier
    fields, and in full otherwise. The divisor is the counts' greatest common divisor.
    """
    columns = []
    same_prefix = np.arange(len(cells.counts)) > 0
    for column in cells.fields.T.astype(np.int64):
        deltas = np.diff(column, prepend=0)
        columns.append(pack_numbers(np.where(same_prefix, deltas, column), CELL_STRATEGY))
        same_prefix &= deltas == 0
    divisor = int(np.gcd.reduce(cells.counts))
    return [columns, divisor, pack_numbers(cells.counts // divisor, CELL_STRATEGY)]


def unpack_cells(packed: Packed, budget: Budget, bounds: list[int]) -> Cells:
    """Return the cells that `pack_cells` packed. Each column must stay below its bound."""
    columns, divisor, multiples = packed
    require(type(divisor) is int and 0 < divisor < 2**62, "a divisor is out of range")
    counts = unpack_numbers(multiples, budget, 2**62 // divisor + 1)
    require(len(counts) and counts.min() > 0, "a count is zero")
    counts *= divisor
    planes = [_inflated(column, budget) for column in columns]
    return Cells(join_fields(planes, len(counts), bounds), counts)
