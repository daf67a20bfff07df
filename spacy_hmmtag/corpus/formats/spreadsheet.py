"""What spreadsheets do to text, and how to undo it: quoting, padding and formulas."""

import csv
import re
from collections.abc import Iterable

DELIMITERS = {"\t": "tabs", ",": "commas", ";": "semicolons", " ": "spaces"}
CSV_DELIMITERS = (",", ";")

# A spreadsheet runs a cell that starts with one of these signs. An apostrophe keeps it text.
_FORMULA = re.compile(r"('*)[=+\-@]")
_NUMBER = re.compile(r"[-+]?\d+([.,]\d+)?")


def cells_of(line: str, delimiter: str) -> list[str] | None:
    """Return a row's cells without their quoting, or None if it is not valid as a row."""
    if '"' not in line:
        return line.split(delimiter)
    try:
        return next(csv.reader([line], delimiter=delimiter, strict=True))
    except csv.Error:
        return None


def row_of(cells: Iterable[str], delimiter: str) -> str:
    """Return the cells as a row, quoted where they need it, without a line end."""
    return delimiter.join([_quoted(cell, delimiter) for cell in cells])


def _quoted(cell: str, delimiter: str) -> str:
    if delimiter in cell or '"' in cell or "\n" in cell or "\r" in cell:
        return '"' + cell.replace('"', '""') + '"'
    return cell


def as_text(cell: str) -> str:
    """Return the cell with an apostrophe before it, if it would be taken for a formula."""
    return "'" + cell if _FORMULA.match(cell) else cell


def kept_as_text(cell: str) -> str:
    """Do what `as_text` does for a cell that is copied. A number or a guarded cell stays."""
    return cell if cell.startswith("'") or _NUMBER.fullmatch(cell) else as_text(cell)


def without_apostrophe(cell: str) -> str:
    """Undo `as_text`."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def are_kept_as_text(cells: Iterable[str]) -> bool:
    """Whether no more of these cells start like a formula than have the apostrophe of `as_text`."""
    apostrophes = [found[1] for cell in cells if (found := _FORMULA.match(cell))]
    return 2 * apostrophes.count("") <= len(apostrophes)
