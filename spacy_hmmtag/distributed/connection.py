"""Reaching a cluster, or starting one on this machine."""

import logging
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import distributed
from distributed import Client

from spacy_hmmtag.distributed.runner import DaskRunner


@contextmanager
def connected(scheduler: str | Client | None, workers: int | None) -> Iterator[DaskRunner]:
    """A client that was given is left open."""
    if (scheduler is None) == (workers is None):
        raise ValueError("Give either a scheduler's address or a number of local workers.")
    if isinstance(scheduler, Client):
        yield DaskRunner(scheduler)
        return
    untyped: Any = distributed
    with ExitStack() as stack:
        if scheduler is None:
            if not isinstance(workers, int) or workers < 1:
                raise ValueError(f"workers must be a whole number from 1, not {workers!r:.60}.")
            # Processes, since reading text holds the GIL.
            local = untyped.LocalCluster(
                n_workers=workers,
                threads_per_worker=1,
                host="127.0.0.1",
                dashboard_address=None,
                scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
                silence_logs=logging.CRITICAL,
            )
            scheduler = stack.enter_context(local)
        try:
            client = untyped.Client(scheduler, set_as_default=False)
        except (OSError, ValueError) as error:
            raise ConnectionError(
                f"Cannot reach a Dask scheduler at {scheduler} ({error}). Check the address, "
                "which looks like tcp://HOST:8786, and that `dask scheduler` is running there."
            ) from error
        yield DaskRunner(stack.enter_context(client))
