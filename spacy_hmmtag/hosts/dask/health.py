"""Notice a cluster that cannot do the work, which Dask would otherwise wait for without end."""

from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from typing import Any

from distributed.comm.core import CommClosedError


def check_installed(client: Any) -> None:
    """Raise ModuleNotFoundError unless the scheduler and every worker can import this package."""

    def import_error() -> str:  # A nested function is sent as code, and so needs no import.
        try:
            __import__("spacy_hmmtag.hosts.dask.tasks")
        except Exception as error:
            return str(error)
        return ""

    errors = {"the scheduler": client.run_on_scheduler(import_error)}
    errors |= {f"the worker {name}": error for name, error in client.run(import_error).items()}
    for name, error in errors.items():
        if error:
            raise ModuleNotFoundError(
                f"spacy-hmmtag cannot be imported on {name} ({error}). Install the same version "
                "on the scheduler and on every worker. Nothing was changed."
            )


@contextmanager
def reporting_loss(client: Any) -> Iterator[None]:
    """Turn the errors of a lost scheduler, inside the block, into one ConnectionError."""
    try:
        yield
    except Exception as error:
        is_lost = isinstance(error, CancelledError | CommClosedError)
        if not is_lost and client.status == "running":
            raise
        raise ConnectionError(
            "The connection to the Dask scheduler was lost, so the job was given up and nothing "
            "was changed. Start the scheduler, and run the job again."
        ) from error
