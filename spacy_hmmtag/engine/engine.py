"""A model's state behind a lock: many threads may read it at once, and one may change it."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

from spacy_hmmtag.counts import schema
from spacy_hmmtag.counts.statistics import Statistics
from spacy_hmmtag.counts.tables import Counts
from spacy_hmmtag.decoding.trellis import REMEDY
from spacy_hmmtag.engine.workspace import Workspace
from spacy_hmmtag.settings import Settings
from spacy_hmmtag.stages.lemmas.rules import EditRules
from spacy_hmmtag.stages.tags.guesser_fitting import Guessers, refreshed, turnover
from spacy_hmmtag.stages.tags.scorer import Scorer, settings_for
from spacy_hmmtag.util.locks import SharedLock

SPARE_TAGS = 16  # forgotten tags keep their ids until they outnumber the rest by this many


def no_guessers() -> dict[str, Guessers]:
    return dict.fromkeys(schema.TAG_SETS, Guessers())


@dataclass
class ModelState:
    """A model's settings, counts and guessers, which are all that a model file holds."""

    settings: Settings
    counts: Counts = field(default_factory=Counts)
    # For each tag set. Copies of a state share the dict, so it is replaced and never changed.
    guessers: dict[str, Guessers] = field(default_factory=no_guessers)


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
        self._scorers: dict[str, Scorer] = {}  # of the tag sets that are prepared
        self._edit_rules: EditRules | None = None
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
            self._empty_caches()
            self._edit_rules = None
            yield self.state

    def _empty_caches(self) -> None:
        self._scorers, self._idle = {}, []
        self.version += 1

    def workspace(self, stages: Sequence[str] = ()) -> "WorkspaceInUse":
        """Return a context with a workspace for this thread alone. No count changes until it ends.

        It can tag, and run the `stages`, which are any of `schema.UPOS`, `FEATURES` and `LEMMAS`.
        Entering it raises `EmptyModelError` if the model has no tags.
        """
        return WorkspaceInUse(self, stages)

    def take_workspace(self, stages: Sequence[str]) -> Workspace:
        """Take the shared lock and return a workspace. `return_workspace` must follow."""
        while True:  # another thread may change the model between `prepare` and the lock
            self._lock.__enter__()
            if self._is_prepared(stages):
                break
            self._lock.__exit__()
            if not self.prepare(stages):
                raise EmptyModelError
        try:
            workspace = self._idle_workspace()
        except BaseException:
            self._lock.__exit__()
            raise
        workspace.edit_rules = self._edit_rules
        return workspace

    def return_workspace(self, workspace: Workspace, *, is_sound: bool) -> None:
        """Keep the workspace for the next call if it is sound and small, and release the lock."""
        if is_sound and workspace.is_worth_keeping:
            self._idle.append(workspace)
        self._lock.__exit__()

    def _idle_workspace(self) -> Workspace:
        try:
            return self._idle.pop()
        except IndexError:
            return Workspace(self._scorers)

    def _is_prepared(self, stages: Sequence[str]) -> bool:
        for stage in stages:
            if not (self._edit_rules if stage == schema.LEMMAS else stage in self._scorers):
                return False
        return bool(self._scorers)

    def prepare(self, stages: Sequence[str] = ()) -> bool:
        """Refit any stale guesser of the tags and these stages, and build what scores them.

        Return whether the model has tags.
        """
        if self._is_prepared(stages):
            return True
        with self._lock.exclusive():
            state = self.state
            prefixes = [each for each in ("", *stages) if each in schema.TAG_SETS]
            needed = {
                prefix: Statistics(
                    state.counts.tag_set(prefix), settings_for(prefix, state.settings)
                )
                for prefix in prefixes
                if prefix not in self._scorers
            }
            if "" in needed and not len(needed[""].live_tags):
                return False
            state.guessers = state.guessers | refreshed(state.guessers, needed)
            for prefix, statistics in needed.items():
                self._scorers[prefix] = Scorer(statistics, state.guessers[prefix])
            if schema.LEMMAS in stages:
                self._edit_rules = self._edit_rules or EditRules(state.counts)
            return True

    def add(self, counts: Counts) -> None:
        """Add `counts` to the model's. An empty model keeps the object, so do not reuse it."""
        with self._lock.exclusive():
            state = self.state
            if len(state.counts.tags) == 1 and not state.counts.names():  # the model is empty
                self._empty_caches()
                state.counts, state.guessers, self._edit_rules = counts, no_guessers(), None
            else:
                self._update(Counts.add, counts)

    def subtract(self, counts: Counts, remedy: str) -> None:
        """Subtract `counts` from the model's, and renumber the tags if most are forgotten.

        If the model lacks any of them, it raises ValueError and asks for what `remedy` names.
        """
        with self._lock.exclusive():
            if self.state.counts.lacking(counts):
                raise ValueError(
                    f"Cannot forget what the model has not learned. Give {remedy}. "
                    "The model is unchanged."
                )
            self._update(Counts.subtract, counts)
            state = self.state
            for tag_set in map(state.counts.tag_set, schema.TAG_SETS):
                n_live = len(Statistics(tag_set, state.settings).live_tags)
                if 2 * n_live + SPARE_TAGS < len(tag_set.tags):
                    state.counts, self._edit_rules = state.counts.compacted(), None
                    break

    def _update(self, operation: Callable[[Counts, Counts], None], counts: Counts) -> None:
        """Add or subtract `counts`, age the guessers by that much, and update the edit rules."""
        state, rules = self.state, self._edit_rules
        self._empty_caches()
        self._edit_rules = None  # until they have followed
        before = {prefix: turnover(state.counts.tag_set(prefix)) for prefix in state.guessers}
        operation(state.counts, counts)
        state.guessers = {
            prefix: guessers.aged(before[prefix], turnover(state.counts.tag_set(prefix)))
            for prefix, guessers in state.guessers.items()
        }
        if counts[schema.HINTS]:  # every word's features may have changed
            state.guessers = no_guessers()
        if rules is not None:
            rules.follow(counts)
            self._edit_rules = rules

    @contextmanager
    def statistics(self) -> Iterator[Statistics]:
        """Yield the totals of the counts under the shared lock, without fitting a guesser."""
        with self.reading() as state:
            scorer = self._scorers.get("")
            yield Statistics(state.counts, state.settings) if scorer is None else scorer.statistics

    def replace_state(self, other: "Engine") -> None:
        """Take the state of another engine, which must not be used afterwards."""
        with self.changing():
            self.state = other.state

    def copy(self) -> "Engine":
        """Return an engine with its own copy of the counts."""
        with self.reading() as state:
            return Engine(replace(state, counts=state.counts.copy()))


class WorkspaceInUse:
    """What `Engine.workspace` returns. As a generator, it would cost a tenth of a short call."""

    def __init__(self, engine: Engine, stages: Sequence[str]) -> None:
        self._engine, self._stages = engine, stages

    def __enter__(self) -> Workspace:
        self._workspace = self._engine.take_workspace(self._stages)
        return self._workspace

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        self._engine.return_workspace(self._workspace, is_sound=error is None)
        if isinstance(error, MemoryError):
            settings = self._workspace.settings
            if not (settings.beam and settings.max_states):
                raise MemoryError(f"Out of memory in an unpruned search. {REMEDY}") from None
