"""Connect to a Dask cluster, or start one on this machine."""

import asyncio
import logging
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from typing import Any

import distributed
from distributed import Client

from spacy_hmmtag.hosts.dask.runner import DaskRunner

_untyped: Any = distributed  # most of its functions have no annotations


@contextmanager
def connected(scheduler: str | Client | None, workers: int | None) -> Iterator[DaskRunner]:
    """Yield a runner on the given scheduler, or on a new local cluster of `workers` processes.

    Whatever was opened here is closed afterwards. A `Client` that was passed in is left open.
    """
    if (scheduler is None) == (workers is None):
        raise ValueError("Give either a scheduler's address or a number of local workers.")
    if isinstance(scheduler, Client):
        yield DaskRunner(scheduler)
        return
    with ExitStack() as stack:
        if scheduler is None:
            if not isinstance(workers, int) or workers < 1:
                raise ValueError(f"workers must be a whole number from 1, not {workers!r:.60}.")
            # Processes, since reading text holds the GIL.
            local = _untyped.LocalCluster(
                n_workers=workers,
                threads_per_worker=1,
                host="127.0.0.1",
                dashboard_address=None,
                scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
                silence_logs=logging.CRITICAL,
            )
            scheduler = stack.enter_context(local)
        else:
            _check_reachable(scheduler)
        yield DaskRunner(stack.enter_context(_untyped.Client(scheduler, set_as_default=False)))


def _check_reachable(address: str) -> None:
    """Raise ConnectionError if no scheduler answers at this address.

    This is tried first, because a `Client` that fails to connect delays the exit for a minute.
    """

    async def try_connecting() -> None:
        options = _untyped.Security().get_connection_args("client")
        comm = await _untyped.comm.connect(address, **options)
        await comm.close()

    try:
        with ThreadPoolExecutor(1) as thread:  # in Jupyter, this one already runs an event loop
            thread.submit(asyncio.run, try_connecting()).result()
    except (OSError, ValueError) as error:
        raise ConnectionError(
            f"Cannot reach a Dask scheduler at {address} ({error}). Check the address, which "
            "looks like tcp://HOST:8786, and that `dask scheduler` is running there."
        ) from error
