"""All that is derived from a model's counts, and how much of it outlives an update."""

from collections.abc import Collection
from typing import Any

from spacy_hmmtag.core.counts import schema
from spacy_hmmtag.core.counts.statistics import Statistics
from spacy_hmmtag.core.counts.tables import Update
from spacy_hmmtag.core.kernels import WordStore
from spacy_hmmtag.core.stage import Stage
from spacy_hmmtag.core.tagger.guesser_fitting import refreshed
from spacy_hmmtag.core.tagger.scorer import Scorer, slot_of
from spacy_hmmtag.core.words.respelling import Respeller
from spacy_hmmtag.core.workspace import Workspace, following
from spacy_hmmtag.engine.state import ModelState
from spacy_hmmtag.stages import STAGES, stages_for

MAX_STORE_BYTES = 2**26  # a word store that has grown past this is replaced with an empty one
MAX_CORRECTION_SYMBOLS = 4000  # a larger update touches too many words to keep the store
_NOT_GOLD = (schema.RAW, schema.DICTIONARY, schema.HINTS)

Plan = tuple[Stage[Any], ...]


class Derived:
    """The word store, the scorers and the idle workspaces of one model's state.

    `prepare` and `follow` need the model's exclusive lock, and all else its shared one.
    """

    def __init__(self, state: ModelState) -> None:
        self._state = state
        self.statistics = Statistics(state.counts, state.settings)
        self.plans: dict[Collection[str], Plan] = {}  # for the columns that are prepared
        self._scorers: dict[str, Scorer] = {}
        self._shared: dict[Any, Any] = {}
        self._empty_store()

    def _empty_store(self) -> None:
        counts, slots = self._state.counts, [slot for stage in STAGES for slot in stage.slots]
        words = WordStore(
            counts.symbols,
            fold=self._state.settings.fold,
            spelling=self._state.settings.respell,
            slots=[*map(slot_of, schema.TAG_SETS), *slots],
            lexicon=counts[schema.LEXICON],
        )
        words.respell = self._respeller()
        self._idle: list[Workspace] = []
        self.words = words

    def _respeller(self) -> Respeller | None:
        makers = (stage.respeller for stage in STAGES)
        return Respeller(makers, self.statistics) if self._state.settings.fold else None

    def prepare(self, columns: Collection[str]) -> None:
        """Plan the stages that fill these columns, unpack their tables and refit guessers."""
        state = self._state
        stages = stages_for({"tag", *columns}, state.settings)  # every stage may use the tagger
        state.counts.unpack({name for stage in stages for name in stage.tables})
        needed = {
            stage.tag_set: self._statistics_of(stage.tag_set, stage)
            for stage in stages
            if stage.tag_set is not None and stage.tag_set not in self._scorers
        }
        state.guessers = state.guessers | refreshed(state.guessers, needed)
        for prefix, statistics in needed.items():
            self.words.drop(slot_of(prefix))
            self._scorers[prefix] = Scorer(statistics, state.guessers[prefix])
        self.plans[columns] = stages_for(columns, state.settings)

    def _statistics_of(self, prefix: str, stage: Stage[Any]) -> Statistics:
        counts, settings = self._state.counts.tag_set(prefix), self._state.settings
        return Statistics(counts, stage.tagger_settings(settings)) if prefix else self.statistics

    def take_workspace(self, plan: Plan) -> Workspace:
        """Return a workspace that no other thread has, to run these prepared stages in."""
        try:
            workspace = self._idle.pop()
        except IndexError:
            workspace = Workspace(self._state.counts, self.words, self._scorers, self._shared)
        workspace.stages = plan
        return workspace

    def return_workspace(self, workspace: Workspace) -> None:
        """Keep a sound workspace for the next call, unless it or the store has grown too large."""
        if self.words.n_bytes > MAX_STORE_BYTES:
            self._empty_store()
        if workspace.words is self.words and workspace.is_small:
            self._idle.append(workspace)

    def follow(self, update: Update) -> None:
        """Catch up with an update. Only a *correction*, a little gold text, keeps the store."""
        kept = following(self._shared, update)
        self._shared.clear()
        self._shared.update(kept)
        if (
            update.sign > 0
            and len(update.symbols) <= MAX_CORRECTION_SYMBOLS
            and not any(map(update.has, _NOT_GOLD))
        ):
            self._follow_correction(update)
        else:
            self.statistics = Statistics(self._state.counts, self._state.settings)
            self.plans, self._scorers = {}, {}
            self._empty_store()

    def _follow_correction(self, update: Update) -> None:
        self.statistics = self.statistics.after(update)
        self.words.respell = self._respeller()
        self.words.touch(update.symbols)
        for stage in STAGES:
            for slot, prefix in stage.slots.items():
                if prefix is not None and update.has(prefix):
                    self.words.drop(slot)
        for prefix, scorer in list(self._scorers.items()):
            statistics = scorer.statistics.after(update) if prefix else self.statistics
            if not scorer.follow(statistics, self._state.guessers[prefix]):
                del self._scorers[prefix]
                self.plans, self._idle = {}, []
        for workspace in self._idle:
            workspace.follow(update)
