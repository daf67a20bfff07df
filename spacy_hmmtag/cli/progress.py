"""A progress bar for reading files, on a terminal only."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, Progress, Task, TaskProgressColumn, TimeElapsedColumn
from rich.progress_bar import ProgressBar

from spacy_hmmtag.corpus import Corpus


@contextmanager
def progress(
    description: str, corpora: list[Corpus] | None = None, *, hidden: bool = False
) -> Iterator[None]:
    """Show a bar of how much of the corpora has been read while the block runs.

    Without corpora, or with a pipe among them, the total is unknown and the bar only pulses.
    """
    sizes = [corpus.size for corpus in corpora or ()]
    is_typed = None in sizes and sys.stdin is not None and sys.stdin.isatty()
    if hidden or is_typed or not sys.stderr.isatty():
        yield
        return
    bar = Progress(
        description,
        _ReadingBar(corpora or []),
        TaskProgressColumn(),
        TimeElapsedColumn(),
        console=Console(file=sys.stderr),
        transient=True,
        redirect_stdout=False,
        refresh_per_second=4,
    )
    bar.add_task(description, total=None if None in sizes else sum(filter(None, sizes)) or None)
    with bar:
        yield


class _ReadingBar(BarColumn):
    """A bar that reads the corpora's progress when it is drawn, so jobs need not report it."""

    def __init__(self, corpora: list[Corpus]) -> None:
        super().__init__()
        self._corpora = corpora

    def render(self, task: Task) -> ProgressBar:
        task.completed = sum(corpus.bytes_read for corpus in self._corpora)
        return super().render(task)
