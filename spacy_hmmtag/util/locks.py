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
        self._idle = Condition(Lock())
        self._readers: list[None] = []  # an item for each; unlike a sum, it changes atomically

    def __enter__(self) -> None:
        # Reader and writer each announce themselves before they look, so one must see the other.
        self._readers.append(None)
        if self._turnstile.locked():
            self.__exit__()
            with self._turnstile:
                self._readers.append(None)

    def __exit__(self, *_: object) -> None:
        self._readers.pop()
        if self._turnstile.locked():
            with self._idle:
                self._idle.notify()

    @contextmanager
    def exclusive(self) -> Iterator[None]:
        """Keep new readers out, wait for the present ones to leave, and hold the lock alone."""
        with self._turnstile:
            with self._idle:
                self._idle.wait_for(lambda: not self._readers)
            yield
