"""Runs independent jobs side by side. It pays where they spend their time without the GIL."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

MAX_THREADS = 4

Argument = TypeVar("Argument")
Mapped = TypeVar("Mapped")


def usual_threads() -> int:
    """Return the number of cores that this process may use, up to MAX_THREADS."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, MAX_THREADS)


def map_in_threads(
    function: Callable[[Argument], Mapped], items: Iterable[Argument], n_threads: int | None = None
) -> Iterator[Mapped]:
    """Yield `function(item)` for each item in order, with only a few at work at a time."""
    n_threads = n_threads or usual_threads()
    if n_threads == 1:
        yield from map(function, items)
        return
    with ThreadPoolExecutor(n_threads) as threads:
        waiting: deque[Future[Mapped]] = deque()
        try:
            for item in items:
                waiting.append(threads.submit(function, item))
                if len(waiting) > 2 * n_threads:
                    yield waiting.popleft().result()
            while waiting:
                yield waiting.popleft().result()
        finally:
            for future in waiting:
                future.cancel()


def run_in_threads(
    jobs: Sequence[Callable[[], Mapped]], n_threads: int | None = None
) -> list[Mapped]:
    """Call the jobs, each as soon as a thread is free, and return their results in order."""
    if (n_threads := min(n_threads or usual_threads(), len(jobs))) <= 1:
        return [job() for job in jobs]
    with ThreadPoolExecutor(n_threads) as threads:
        return list(threads.map(lambda job: job(), jobs))


def read_ahead(items: Iterator[Mapped]) -> Iterator[Mapped]:
    """Yield the items, none of which is None, while another thread makes the next."""
    with ThreadPoolExecutor(1) as thread:
        coming = thread.submit(next, items, None)
        while (item := coming.result()) is not None:
            coming = thread.submit(next, items, None)
            yield item
