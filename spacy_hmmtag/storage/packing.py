"""Pack numbers, strings and table cells into compressed bytes, and unpack them.

A file may be damaged or hostile, so unpacking validates everything and raises ValueError.
"""

import zlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

from spacy_hmmtag.counts.tag_tables import Cells
from spacy_hmmtag.limits import MAX_UNPACKED_BYTES
from spacy_hmmtag.util.arrays import Ints

Packed = list[Any]

NUMBER_BYTES = 8


class Budget:
    """Tracks how much a file has unpacked to, and raises before that passes the size limit."""

    def __init__(self) -> None:
        self._left = MAX_UNPACKED_BYTES

    def spend(self, n_numbers: int) -> None:
        self._left -= NUMBER_BYTES * n_numbers
        if self._left < 0:
            raise ValueError(f"it unpacks to more than the limit of {MAX_UNPACKED_BYTES:,} bytes")


def require(condition: object, fault: str) -> None:
    if not condition:
        raise ValueError(fault)


def pack_numbers(values: NDArray[Any]) -> Packed:
    """Pack non-negative integers as `[length, planes]`.

    The first plane has the lowest byte of every number, the second has the next byte, and so on.
    Each plane is deflated separately, which compresses better than whole numbers do.
    """
    numbers = values.astype("<u8")
    width = max(1, (int(numbers.max(initial=0)).bit_length() + 7) // 8)
    planes = numbers.view(np.uint8).reshape(-1, 8).T[:width]
    return [len(numbers), [zlib.compress(plane.tobytes(), 6) for plane in planes]]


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
    length, planes = packed
    require(type(length) is int and length >= 0 and 1 <= len(planes) <= 8, "an array is malformed")
    budget.spend(length)
    numbers = np.zeros(length, np.int64)
    for shift, plane in enumerate(planes):
        data = zlib.decompressobj().decompress(plane, length + 1)
        require(len(data) == length, "an array has the wrong length")
        numbers |= np.frombuffer(data, np.uint8).astype(np.int64) << 8 * shift
    require(not length or 0 <= numbers.min() <= numbers.max() < bound, "a number is out of range")
    return numbers


def pack_strings(strings: list[str]) -> Packed:
    """Pack strings as two arrays: their lengths, and all their code points."""
    text = "".join(strings).encode("utf-32-le", "surrogatepass")
    lengths = np.array([len(string) for string in strings])
    return [pack_numbers(lengths), pack_numbers(np.frombuffer(text, "<u4"))]


def unpack_strings(packed: Packed, budget: Budget) -> list[str]:
    """Return the strings that `pack_strings` packed, which must be distinct."""
    lengths, characters = packed
    ends = unpack_numbers(lengths, budget, 2**31).cumsum().tolist()
    codes = unpack_numbers(characters, budget, 0x110000)
    require(len(codes) == (ends[-1] if ends else 0), "the strings have the wrong length")
    text = codes.astype("<u4").tobytes().decode("utf-32-le", "surrogatepass")
    strings = [text[start:end] for start, end in zip([0, *ends], ends, strict=False)]
    require(len(set(strings)) == len(strings), "a string is listed twice")
    return strings


def pack_cells(cells: Cells) -> Packed:
    """Pack a table's sorted cells as `[columns, divisor, counts / divisor]`.

    A field is stored as its difference from the cell before if the two cells agree in all earlier
    fields, and in full otherwise. The divisor is the counts' greatest common divisor.
    """
    columns = []
    same_prefix = np.arange(len(cells.counts)) > 0
    for column in cells.fields.T.astype(np.int64):
        deltas = np.diff(column, prepend=0)
        columns.append(pack_numbers(np.where(same_prefix, deltas, column)))
        same_prefix &= deltas == 0
    divisor = int(np.gcd.reduce(cells.counts))
    return [columns, divisor, pack_numbers(cells.counts // divisor)]


def unpack_cells(packed: Packed, budget: Budget, bounds: list[int]) -> Cells:
    """Return the cells that `pack_cells` packed. Each column must stay below its bound."""
    columns, divisor, multiples = packed
    require(type(divisor) is int and 0 < divisor < 2**62, "a divisor is out of range")
    counts = unpack_numbers(multiples, budget, 2**62 // divisor + 1) * divisor
    require(len(counts) and counts.min() > 0, "a count is zero")
    fields = np.empty((len(counts), len(bounds)), np.uint32)
    same_prefix = np.arange(len(counts)) > 0
    for column, stored, bound in zip(fields.T, columns, bounds, strict=True):
        deltas = unpack_numbers(stored, budget, bound)
        require(len(deltas) == len(counts), "a table's columns differ in length")
        sums = deltas.cumsum()
        # A running sum that restarts at each value that was stored in full.
        values = sums - np.maximum.accumulate(np.where(same_prefix, 0, sums - deltas))
        require(values.max() < bound, "an id is out of range")
        column[:] = values
        same_prefix &= deltas == 0
    require(not same_prefix.any(), "a cell is listed twice")
    return Cells(fields, counts)
