"""A lock that many taggers share and one learner holds alone."""

from collections.abc import Iterator
from contextlib import contextmanager
from threading import Condition, Lock


class SharedLock:
    """Neither side may be taken twice by one thread."""

    def __init__(self) -> None:
        self._turnstile = Lock()  # a waiting writer holds it, so that readers cannot starve it
        self._idle = Condition(Lock())
        self._readers = 0

    @contextmanager
    def shared(self) -> Iterator[None]:
        with self._turnstile, self._idle:
            self._readers += 1
        try:
            yield
        finally:
            with self._idle:
                self._readers -= 1
                self._idle.notify()

    @contextmanager
    def exclusive(self) -> Iterator[None]:
        with self._turnstile:
            with self._idle:
                self._idle.wait_for(lambda: not self._readers)
            yield
