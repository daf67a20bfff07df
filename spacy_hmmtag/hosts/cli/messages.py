"""Results go to standard output. Notes, warnings and errors go to standard error."""

import errno
import functools
import logging
import os
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import typer

from spacy_hmmtag.util.escaping import visible

if TYPE_CHECKING:
    from rich.console import RenderableType


def say(message: str) -> None:
    """Print a note, warning or error to standard error, as one line without control characters."""
    print(visible(message), file=sys.stderr, flush=True)


def show(renderable: "RenderableType") -> None:
    """Print a report to standard output: styled on a terminal, and as plain text elsewhere."""
    from rich.console import Console

    from spacy_hmmtag.reports.layout import plain_text

    if sys.stdout.isatty():
        Console().print(renderable)
    else:
        write_line(plain_text(renderable))


def write_line(text: str) -> None:
    """Write a line to standard output in UTF-8, whatever the locale."""
    sys.stdout.buffer.write(f"{text}\n".encode())


def with_messages(command: Callable[..., None]) -> Callable[..., None]:
    """Wrap a command so that a user's mistake prints one line and exits with status 1.

    Warnings are printed as one line too. Any other exception is a bug, and keeps its traceback.
    """

    @functools.wraps(command)
    def run(**arguments: Any) -> None:
        try:
            with _plain_warnings():
                command(**arguments)
            sys.stdout.flush()
        except BrokenPipeError:
            # Python flushes again at exit.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        except (ValueError, OSError, OverflowError, MemoryError, ModuleNotFoundError) as error:
            say(f"Error: {_described(error)}")
            raise typer.Exit(1) from None

    return run


def _described(error: Exception) -> str:
    """Return an error's message, with a remedy that suits the command line."""
    from spacy_hmmtag.engine.engine import EmptyModelError

    if isinstance(error, EmptyModelError):
        return "The model has no counts yet. Give it tagged text, or a --dictionary."
    if isinstance(error, OSError) and error.strerror:
        place = f"{error.filename}: " if error.filename else ""
        remedy = "Free some space" if error.errno == errno.ENOSPC else "Check the path"
        return f"{place}{error.strerror}. {remedy}."
    return str(error) or "Out of memory. Work on smaller files, and merge the models."


class _WarningHandler(logging.Handler):
    """Prints each log record as a one-line warning."""

    def emit(self, record: logging.LogRecord) -> None:
        say(f"Warning: {record.getMessage()}")


@contextmanager
def _plain_warnings() -> Iterator[None]:
    """Print the block's Python warnings and logged warnings as plain lines."""
    logger, handler = logging.getLogger("spacy_hmmtag"), _WarningHandler(logging.WARNING)
    logger.addHandler(handler)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("default", UserWarning)
            warnings.showwarning = lambda message, *_, **__: say(f"Warning: {message}")
            yield
    finally:
        logger.removeHandler(handler)
