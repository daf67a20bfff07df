"""Arrays as bytes that compress well, and back. Unpacking trusts nothing that it is given."""

import zlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

from spacy_hmmtag.counts.tables import Cells
from spacy_hmmtag.limits import MAX_UNPACKED_BYTES
from spacy_hmmtag.util.arrays import Ints

Packed = list[Any]

NUMBER_BYTES = 8


class Budget:
    """Refuses a file before it unpacks to more than the limit."""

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
    """`[length, planes]`: the lowest bytes of all the numbers, then the next, each deflated."""
    numbers = values.astype("<u8")
    width = max(1, (int(numbers.max(initial=0)).bit_length() + 7) // 8)
    planes = numbers.view(np.uint8).reshape(-1, 8).T[:width]
    return [len(numbers), [zlib.compress(plane.tobytes(), 6) for plane in planes]]


def count_numbers(packed: object) -> int:
    """In all the arrays that lie anywhere inside."""
    match packed:
        case [int(length), [bytes(), *_]]:
            return length
        case list():
            return sum(map(count_numbers, packed))
    return 0


def unpack_numbers(packed: Packed, budget: Budget, bound: int) -> Ints:
    """Numbers from 0 to below `bound`."""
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
    text = "".join(strings).encode("utf-32-le", "surrogatepass")
    lengths = np.array([len(string) for string in strings])
    return [pack_numbers(lengths), pack_numbers(np.frombuffer(text, "<u4"))]


def unpack_strings(packed: Packed, budget: Budget) -> list[str]:
    lengths, characters = packed
    ends = unpack_numbers(lengths, budget, 2**31).cumsum().tolist()
    codes = unpack_numbers(characters, budget, 0x110000)
    require(len(codes) == (ends[-1] if ends else 0), "the strings have the wrong length")
    text = codes.astype("<u4").tobytes().decode("utf-32-le", "surrogatepass")
    strings = [text[start:end] for start, end in zip([0, *ends], ends, strict=False)]
    require(len(set(strings)) == len(strings), "a string is listed twice")
    return strings


def pack_cells(cells: Cells) -> Packed:
    """Of sorted cells. A field is a step up from the cell before while all earlier ones agree."""
    columns = []
    continues = np.arange(len(cells.counts)) > 0
    for column in cells.fields.T.astype(np.int64):
        steps = np.diff(column, prepend=0)
        columns.append(pack_numbers(np.where(continues, steps, column)))
        continues &= steps == 0
    divisor = int(np.gcd.reduce(cells.counts))
    return [columns, divisor, pack_numbers(cells.counts // divisor)]


def unpack_cells(packed: Packed, budget: Budget, bounds: list[int]) -> Cells:
    columns, divisor, multiples = packed
    require(type(divisor) is int and 0 < divisor < 2**62, "a divisor is out of range")
    counts = unpack_numbers(multiples, budget, 2**62 // divisor + 1) * divisor
    require(len(counts) and counts.min() > 0, "a count is zero")
    fields = np.empty((len(counts), len(bounds)), np.uint32)
    continues = np.arange(len(counts)) > 0
    for column, stored, bound in zip(fields.T, columns, bounds, strict=True):
        steps = unpack_numbers(stored, budget, bound)
        require(len(steps) == len(counts), "a table's columns differ in length")
        sums = steps.cumsum()
        values = sums - np.maximum.accumulate(np.where(continues, 0, sums - steps))
        require(values.max() < bound, "an id is out of range")
        column[:] = values
        continues &= steps == 0
    require(not continues.any(), "a cell is listed twice")
    return Cells(fields, counts)
