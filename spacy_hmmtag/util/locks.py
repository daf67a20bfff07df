"""A readers-writer lock: many threads may tag at once, but one that learns must be alone."""

from collections.abc import Iterator
from contextlib import contextmanager
from threading import Condition, Lock


class SharedLock:
    """Readers use `with lock`, and a writer uses `with lock.exclusive()`.

    It is not reentrant: a thread that holds it in either way must not take it again.
    """

    def __init__(self) -> None:
        self._turnstile = Lock()  # a waiting writer holds it, so that readers cannot starve it
        self._guard = Lock()
        self._idle = Condition(self._guard)
        self._readers = 0

    def __enter__(self) -> None:
        with self._turnstile, self._guard:
            self._readers += 1

    def __exit__(self, *_: object) -> None:
        with self._guard:
            self._readers -= 1
            if self._turnstile.locked():
                self._idle.notify()

    @contextmanager
    def exclusive(self) -> Iterator[None]:
        """Keep new readers out, wait for the present ones to leave, and hold the lock alone."""
        with self._turnstile:
            with self._idle:
                self._idle.wait_for(lambda: not self._readers)
            yield
