"""A progress bar on standard error, which looks at the work whenever it is drawn."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass


@dataclass
class Passes:
    """How far some passes over a text have come."""

    number: int = 0
    words: int = 0  # read in this pass
    total: int | None = None  # known after the first pass

    def start(self, number: int) -> None:
        self.number, self.words = number, 0

    def state(self) -> tuple[str, float | None]:
        """Return a description, and the share of this pass that is done if that is known."""
        share = self.words / self.total if self.total and self.words else None
        return f"Adapting, pass {self.number}", share


@contextmanager
def progress_bar(state: Callable[[], tuple[str, float | None]]) -> Iterator[None]:
    """Show a bar while the block runs. `state` returns its label, and the share that is done."""
    from rich.console import Console
    from rich.live import Live
    from rich.progress_bar import ProgressBar
    from rich.table import Table

    def drawn() -> Table:
        label, share = state()
        row = Table.grid(padding=(0, 1))
        bar = ProgressBar(None if share is None else 1, share or 0, width=40)
        row.add_row(label, bar, "" if share is None else f"{share:.0%}")
        return row

    console = Console(file=sys.stderr)
    with Live(console=console, get_renderable=drawn, transient=True, redirect_stdout=False):
        yield
