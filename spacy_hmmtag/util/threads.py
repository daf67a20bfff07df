"""Runs independent jobs side by side. It pays where they spend their time without the GIL."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

MAX_THREADS = 4  # for loading, fitting and saving

Argument = TypeVar("Argument")
Mapped = TypeVar("Mapped")


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def map_in_threads(
    function: Callable[[Argument], Mapped], items: Iterable[Argument], n_threads: int | None = None
) -> Iterator[Mapped]:
    """Yield `function(item)` for each item in order, with only a few at work at a time."""
    n_threads = n_threads or min(available_cores(), MAX_THREADS)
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
