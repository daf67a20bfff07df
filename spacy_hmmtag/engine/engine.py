"""A model's state behind a lock: many threads may read it at once, and one may change it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial

from spacy_hmmtag.core.counts import schema
from spacy_hmmtag.core.counts.statistics import Statistics
from spacy_hmmtag.core.counts.tables import Counts, Update
from spacy_hmmtag.core.kernels import REMEDY, Holding, SharedLock
from spacy_hmmtag.core.settings import Settings
from spacy_hmmtag.core.tagger.guesser_fitting import turnover
from spacy_hmmtag.core.workspace import Workspace
from spacy_hmmtag.engine.derived import Derived
from spacy_hmmtag.engine.state import ModelState, no_guessers

SPARE_TAGS = 16  # forgotten tags keep their ids until they outnumber the rest by this many
TAGS_ALONE = frozenset(["tag"])


class EmptyModelError(ValueError):
    """The model was asked to predict before it had learned any tag."""

    def __init__(self) -> None:
        super().__init__(
            "The model has no counts yet. Give it tagged text with learn(), or a tag dictionary "
            "with add_dictionary(), or start from Model.load('en')."
        )


class Engine:
    """Holds a model's state, and what is derived from it.

    Code reads them inside `reading`, `statistics` or `workspace`, which must not be nested. It
    changes them by `add` and `subtract`, or inside `changing`.
    """

    def __init__(self, state: ModelState) -> None:
        self._state = state
        self.version = 0  # rises whenever the model's predictions may have changed
        self._lock = SharedLock()
        self._derived: Derived | None = None

    @property
    def settings(self) -> Settings:
        return self._state.settings

    def reading(self) -> Holding[ModelState]:
        """Return a context that yields the state, which no thread changes meanwhile."""
        return Holding(self._lock, lambda: self._state)

    def alone(self) -> Holding[ModelState]:
        """Do what `reading` does, and keep readers out too. Several changes inside it are one."""
        return Holding(self._lock, lambda: self._state, is_writer=True)

    def changing(self) -> Holding[ModelState]:
        """Do what `alone` does, and drop all that is derived, so that the state may be changed."""
        return Holding(self._lock, self._underived, is_writer=True)

    def _underived(self) -> ModelState:
        self._derived, self.version = None, self.version + 1
        return self._state

    def _derive(self) -> Derived:
        if self._derived is None:
            self._derived = Derived(self._state)
        return self._derived

    def statistics(self) -> Holding[Statistics]:
        """Return a context that yields the totals of the counts. No guesser is fitted for it."""
        return Holding(self._lock, lambda: self._derive().statistics)

    def workspace(
        self, columns: frozenset[str] = TAGS_ALONE, *, may_be_empty: bool = False
    ) -> Holding[Workspace]:
        """Return a context that yields a workspace for this thread, whose `fill` gives `columns`.

        Entering it raises `EmptyModelError` if the model has no tags, unless it `may_be_empty`.
        """
        take = partial(self._take_workspace, columns, may_be_empty)
        return Holding(self._lock, take, self._return_workspace, partial(self.prepare, columns))

    def _take_workspace(self, columns: frozenset[str], may_be_empty: bool) -> Workspace | None:
        derived = self._derived
        if derived is None or columns not in derived.plans:
            return None
        if not (len(derived.statistics.live_tags) or may_be_empty):
            raise EmptyModelError
        return derived.take_workspace(derived.plans[columns])

    def _return_workspace(self, workspace: Workspace, error: BaseException | None) -> None:
        if error is None and self._derived is not None:
            self._derived.return_workspace(workspace)
        settings = workspace.settings
        if isinstance(error, MemoryError) and not (settings.beam and settings.max_states):
            raise MemoryError(f"Out of memory in an unpruned search. {REMEDY}") from None

    def prepare(self, columns: frozenset[str] = TAGS_ALONE) -> bool:
        """Make ready all that these columns need, and return whether the model has tags."""
        derived = self._derived
        if derived is None or columns not in derived.plans:
            with self.alone():
                (derived := self._derive()).prepare(columns)
        return bool(len(derived.statistics.live_tags))

    def add(self, counts: Counts) -> None:
        """Add `counts` to the model's. An empty model keeps the object, so do not reuse it."""
        with self.alone() as state:
            if len(state.counts.tags) == 1 and not state.counts.names():  # the model is empty
                self._underived()
                state.counts, state.guessers = counts, no_guessers()
            else:
                self._update(Counts.add, counts)

    def subtract(self, counts: Counts, remedy: str) -> None:
        """Subtract `counts` from the model's, and renumber the tags if most are forgotten.

        If the model lacks any of them, it raises ValueError and asks for what `remedy` names.
        """
        with self.alone() as state:
            if state.counts.lacking(counts):
                raise ValueError(
                    f"Cannot forget what the model has not learned. Give {remedy}. "
                    "The model is unchanged."
                )
            self._update(Counts.subtract, counts)
            for tag_set in map(state.counts.tag_set, schema.TAG_SETS):
                n_live = len(Statistics(tag_set, state.settings).live_tags)
                if 2 * n_live + SPARE_TAGS < len(tag_set.tags):
                    self._underived().counts = state.counts.compacted()
                    break

    def _update(self, operation: Callable[[Counts, Counts], Update], counts: Counts) -> None:
        """Add or subtract `counts`, age the guessers by that much, and have the rest follow."""
        derived, state = self._derived, self._underived()  # so an interrupt leaves nothing stale
        before = {prefix: turnover(state.counts.tag_set(prefix)) for prefix in state.guessers}
        update = operation(state.counts, counts)
        state.guessers = {
            prefix: guessers.aged(before[prefix], turnover(state.counts.tag_set(prefix)))
            for prefix, guessers in state.guessers.items()
        }
        if update.has(schema.HINTS):  # every word's features may have changed
            state.guessers = no_guessers()
        if derived is not None:
            derived.follow(update)
            self._derived = derived

    def copy(self) -> "Engine":
        """Return an engine with its own copy of the counts."""
        with self.reading() as state:
            return Engine(replace(state, counts=state.counts.copy()))

    @contextmanager
    def transaction(self, start: "Engine | None" = None) -> Iterator["Engine"]:
        """Yield a copy of `start`, or of this engine, for the block to change.

        If the block succeeds, this engine takes the copy's state. Otherwise it is left unchanged.
        """
        yield (trial := (start or self).copy())
        with self.changing():
            self._state = trial._state
