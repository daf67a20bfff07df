"""What every report is made of, and how it looks in a terminal and in a browser."""

import io
from abc import ABC, abstractmethod
from collections.abc import Sequence
from html import escape
from pathlib import Path
from typing import NamedTuple

from rich import box
from rich.console import Console, Group, RenderableType
from rich.table import Table
from rich.text import Text

from spacy_hmmtag.util.escaping import visible

_STYLE_SHEET = Path(__file__).with_name("style.html")
_PLAIN_WIDTH = 100


class Section(NamedTuple):
    """A table. `align` has `<` or `>` for each column."""

    title: str
    headings: Sequence[str]
    align: str
    rows: Sequence[Sequence[str]]


class Report(ABC):
    """A base class for reports, which display through `print`, `rich.print` and Jupyter."""

    _title: str

    @abstractmethod
    def _sections(self) -> list[Section]: ...

    def _html_parts(self) -> list[str]:
        return [html_table(section) for section in self._sections()]

    def to_html(self) -> str:
        """Return the report as a web page that needs no other file."""
        return (
            '<!DOCTYPE html>\n<html><head><meta charset="utf-8">'
            '<meta name="viewport" content="width=device-width, initial-scale=1">'
            f"<title>{html_text(self._title)}</title></head>\n"
            f"<body>{self._repr_html_()}</body></html>\n"
        )

    def _repr_html_(self) -> str:
        body = "\n".join(self._html_parts())
        return f'<div class="hmmtag">{_STYLE_SHEET.read_text("utf-8")}{body}</div>'

    def __rich__(self) -> RenderableType:
        return terminal_tables(self._sections())

    def __str__(self) -> str:
        return plain_text(self.__rich__())


def html_text(text: str) -> str:
    return escape(visible(text))


def percent(share: float | None, digits: int = 2) -> str:
    return "-" if share is None else f"{share:.{digits}%}"


def amount(count: float) -> str:
    """Format a count with up to two decimals, since weights and raw text make fractions."""
    return f"{count:,.2f}".rstrip("0").rstrip(".")


def plain_text(renderable: RenderableType) -> str:
    """Render to a string of fixed width, without colour or trailing spaces."""
    stream = io.StringIO()
    console = Console(file=stream, width=_PLAIN_WIDTH, force_jupyter=False, color_system=None)
    console.print(renderable)
    return "\n".join(line.rstrip() for line in stream.getvalue().splitlines())


def terminal_tables(sections: Sequence[Section]) -> RenderableType:
    """Return the sections as titled tables for rich to print."""
    parts: list[RenderableType] = []
    for section in sections:
        table = Table(
            box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, show_header=any(section.headings)
        )
        for heading, side in zip(section.headings, section.align, strict=True):
            justify = "right" if side == ">" else "left"
            table.add_column(Text(heading), justify=justify, overflow="fold")  # type: ignore[arg-type]
        for row in section.rows:
            table.add_row(*(Text(visible(cell)) for cell in row))
        parts += [Text(visible(section.title), "bold"), table, Text()]
    return Group(*parts[:-1])


def html_table(section: Section) -> str:
    """Return a section as an HTML heading and table."""

    def row_of(kind: str, cells: Sequence[str]) -> str:
        sides = (' class="number"' if side == ">" else "" for side in section.align)
        return "".join(
            f"<{kind}{side}>{html_text(cell)}</{kind}>"
            for side, cell in zip(sides, cells, strict=True)
        )

    rows = [f"<tr>{row_of('th', section.headings)}</tr>"] * any(section.headings)
    for row in section.rows:
        # A row with an empty first cell continues the one above.
        opening = "<tr>" if row[0] else '<tr class="continued">'
        rows.append(f"{opening}{row_of('td', row)}</tr>")
    return f"<h2>{html_text(section.title)}</h2>\n<table>" + "\n".join(rows) + "</table>"


def probability_text(probability: float) -> str:
    return "<0.1%" if probability < 0.0005 else percent(probability, 1).replace("100.0", "100")
