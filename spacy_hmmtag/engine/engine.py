"""A model's state behind a lock: many threads may read it at once, and one may change it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

from spacy_hmmtag.counts.statistics import Statistics
from spacy_hmmtag.counts.tables import Counts
from spacy_hmmtag.engine.workspace import Workspace
from spacy_hmmtag.settings import Settings
from spacy_hmmtag.stages.tags.guesser_fitting import Guessers, turnover
from spacy_hmmtag.stages.tags.scorer import Scorer
from spacy_hmmtag.util.locks import SharedLock

SPARE_TAGS = 16  # forgotten tags keep their ids until they outnumber the rest by this many


@dataclass
class ModelState:
    """A model's settings, counts and guessers, which are all that a model file holds."""

    settings: Settings
    counts: Counts = field(default_factory=Counts)
    guessers: Guessers = field(default_factory=Guessers)


class EmptyModelError(ValueError):
    """The model was asked to predict before it had learned any tag."""

    def __init__(self) -> None:
        super().__init__(
            "The model has no counts yet. Give it tagged text with learn(), or a tag dictionary "
            "with add_dictionary(), or start from Model.load('en')."
        )


class Engine:
    """Holds a model's state, and the scorer and workspaces that are derived from it.

    Code reads the state inside `reading`, `statistics` or `workspace`, and writes it inside
    `changing`. Every change drops what was derived, which is rebuilt when it is next needed.
    """

    def __init__(self, state: ModelState) -> None:
        self.state = state
        self.version = 0  # rises whenever the model's predictions may have changed
        self._lock = SharedLock()
        self._scorer: Scorer | None = None
        self._idle: list[Workspace] = []

    @property
    def settings(self) -> Settings:
        return self.state.settings

    @contextmanager
    def reading(self) -> Iterator[ModelState]:
        """Yield the state under the shared lock, so that no thread changes it meanwhile."""
        with self._lock:
            yield self.state

    @contextmanager
    def changing(self) -> Iterator[ModelState]:
        """Yield the state under the exclusive lock, after emptying the caches."""
        with self._lock.exclusive():
            self._scorer, self._idle = None, []
            self.version += 1
            yield self.state

    @contextmanager
    def workspace(self) -> Iterator[Workspace]:
        """Yield a workspace for this thread alone. No count changes until the block ends.

        Raises `EmptyModelError` if the model has no tags.
        """
        while True:  # another thread may change the model between `prepare` and the lock
            with self._lock:
                if self._scorer is not None:
                    try:
                        workspace = self._idle.pop()
                    except IndexError:
                        workspace = Workspace(self._scorer)
                    yield workspace
                    if workspace.is_worth_keeping:
                        self._idle.append(workspace)
                    return
            if not self.prepare():
                raise EmptyModelError

    def prepare(self) -> bool:
        """Refit any stale guesser and build the scorer. Return whether the model has tags."""
        if self._scorer is not None:
            return True
        with self._lock.exclusive():
            if self._scorer is None:
                state = self.state
                statistics = Statistics(state.counts, state.settings)
                if not len(statistics.live_tags):
                    return False
                state.guessers = state.guessers.refreshed(statistics)
                self._scorer = Scorer(statistics, state.guessers)
            return True

    def add(self, counts: Counts) -> None:
        """Add `counts` to the model's. An empty model keeps the object, so do not reuse it."""
        with self.changing() as state:
            if len(state.counts.tags) == 1 and not state.counts.names():  # the model is empty
                state.counts, state.guessers = counts, Guessers()
            else:
                _update(state, Counts.add, counts)

    def subtract(self, counts: Counts) -> None:
        """Subtract `counts` from the model's, and renumber the tags if most are forgotten."""
        with self.changing() as state:
            _update(state, Counts.subtract, counts)
            n_live = len(Statistics(state.counts, state.settings).live_tags)
            if 2 * n_live + SPARE_TAGS < len(state.counts.tags):
                state.counts = state.counts.compacted()

    @contextmanager
    def statistics(self) -> Iterator[Statistics]:
        """Yield the totals of the counts under the shared lock, without fitting a guesser."""
        with self.reading() as state:
            scorer = self._scorer
            yield Statistics(state.counts, state.settings) if scorer is None else scorer.statistics

    def replace_state(self, other: "Engine") -> None:
        """Take the state of another engine, which must not be used afterwards."""
        with self.changing():
            self.state = other.state

    def copy(self) -> "Engine":
        """Return an engine with its own copy of the counts."""
        with self.reading() as state:
            return Engine(replace(state, counts=state.counts.copy()))


def _update(state: ModelState, operation: Callable[[Counts, Counts], None], counts: Counts) -> None:
    """Add or subtract `counts`, and record how much staler that makes the guessers."""
    before = turnover(state.counts)
    operation(state.counts, counts)
    state.guessers = state.guessers.aged(before, turnover(state.counts))
