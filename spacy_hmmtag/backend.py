"""`Backend`: what a host may use of a model, besides the public methods of `Model`.

Hosts work on whole batches, which would be slow through the public methods. They reach this
interface as `model.backend`, and never see the engine behind it. It is not public.
"""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager

from spacy_hmmtag.bulk.batch import Batch, Expansions
from spacy_hmmtag.bulk.tagged import TaggedBatch
from spacy_hmmtag.counts import schema
from spacy_hmmtag.counts.tables import Counts
from spacy_hmmtag.engine.engine import EmptyModelError, Engine
from spacy_hmmtag.operations import (
    adaptation,
    dictionaries,
    explaining,
    forgetting,
    learning,
    splitting,
    tagging,
)
from spacy_hmmtag.operations.adaptation import AdaptOptions, AdaptReport
from spacy_hmmtag.operations.columns import gold_batches
from spacy_hmmtag.operations.expectation import ExpectedCounts, expected_counts
from spacy_hmmtag.operations.explaining import ScoredTag, WordAnalysis
from spacy_hmmtag.operations.splitting import SplitMethod, SplitOptions
from spacy_hmmtag.operations.summary import Summary, summarise
from spacy_hmmtag.sentence import Sentence, TaggedSents
from spacy_hmmtag.settings import Settings
from spacy_hmmtag.stages.gold import count_gold
from spacy_hmmtag.stages.lemmas.counting import count_lexicon
from spacy_hmmtag.stages.tags.counting import Dictionary, Hints, count_hints
from spacy_hmmtag.storage import model_file
from spacy_hmmtag.util.arrays import Ints
from spacy_hmmtag.util.spool import Spool

__all__ = [
    "AdaptOptions",
    "AdaptReport",
    "Backend",
    "EmptyModelError",
    "ExpectedCounts",
    "SplitOptions",
    "Summary",
]


class Backend:
    """The operations on one model's engine, with batches as their input and output."""

    def __init__(self, engine: Engine) -> None:
        self._engine = engine

    # Describing

    @property
    def settings(self) -> Settings:
        return self._engine.settings

    @property
    def version(self) -> int:
        """A number that rises whenever the model's predictions may have changed."""
        return self._engine.version

    def summary(self) -> Summary:
        """Return the model's tags, the columns that it can predict, and its totals."""
        return summarise(self._engine)

    def to_bytes(self) -> bytes:
        """Return the model's file. The guessers are fitted first, so that no reader refits them."""
        self._engine.prepare(schema.TAG_SETS)
        with self._engine.reading() as state:
            return model_file.dump(state)

    # Predicting

    def split_method(self, options: SplitOptions) -> SplitMethod:
        """Return how raw text is split: "learned", by spaCy's "rules", or at "spaces"."""
        return splitting.split_method(self._engine, options)

    def split(
        self, items: Iterable[Sentence | Iterable[str]], options: SplitOptions | None = None
    ) -> Iterator[Batch]:
        """Yield the items in order, as batches of words.

        A string is raw text, which is split. Any other item is a sentence that is already split.
        """
        return splitting.split_batches(self._engine, items, options or SplitOptions())

    def has_ends(self) -> bool:
        """Return whether the model has learned where sentences end in running text."""
        with self._engine.statistics() as statistics:
            return statistics.has_ends

    def find_expansions(self, tokens: Batch) -> Expansions:
        """Return the words of each token that is several, such as `au`."""
        return splitting.find_expansions(self._engine, tokens)

    def sentence_lengths(self, runs: Batch) -> Ints:
        """Find the sentences in each run of words in `runs`, and return their lengths."""
        return splitting.sentence_lengths(self._engine, runs)

    def tag(self, batch: Batch, columns: Collection[str] = ()) -> TaggedBatch:
        """Return the batch's tags, and those of these other columns that the model can fill.

        They are "upos", "feats", "lemma", "head" and "confidence". Values that the batch already
        has are fixed. The result may have more columns, since later stages need earlier ones.
        """
        return tagging.tag(self._engine, batch, columns)

    def count_known_tags(self, batch: Batch) -> Ints:
        """Return each word's number of tags in the dictionary or gold text. 0 means unknown."""
        return tagging.count_known_tags(self._engine, batch)

    # Explaining

    def score_tags(self, sentence: Batch) -> list[dict[str, ScoredTag]]:
        """Return each word's candidate tags, with their probabilities and terms."""
        return explaining.score_tags(self._engine, sentence)

    def score_path(self, words: list[str], tags: list[str]) -> list[tuple[float, float]]:
        """Return, for each word, the score of its tag and that of the transition into it."""
        return explaining.score_path(self._engine, words, tags)

    def word_counts(self, word: str, prefix: str = "") -> dict[str, float]:
        """Return the word's count with each tag.

        `prefix` chooses the lexicon: "" for gold counts, `schema.RAW` or `schema.DICTIONARY`.
        """
        return explaining.word_counts(self._engine, word, prefix)

    def word_analyses(self, word: str) -> list[WordAnalysis]:
        """Return the features and lemmas that the word was counted with, in any case."""
        return explaining.word_analyses(self._engine, word)

    # Learning

    def gold_batches(self, sents: TaggedSents) -> Iterator[Batch]:
        """Yield the sentences as batches whose `tags` are in the model's own tag set."""
        return gold_batches(self._engine, sents)

    def learn(self, batches: Iterable[Batch], weight: float = 1) -> None:
        """Do what `Model.learn` does, on batches."""
        learning.learn(self._engine, batches, weight)

    def forget(self, batches: Iterable[Batch], weight: float = 1) -> None:
        """Do what `Model.forget` does, on batches."""
        forgetting.forget(self._engine, batches, weight)

    def add_dictionary(self, dictionary: Dictionary) -> None:
        """Do what `Model.add_dictionary` does with a mapping."""
        dictionaries.add_dictionary(self._engine, dictionary)

    def add_lexicon(self, entries: Iterable[Sequence[str | None]]) -> None:
        """Do what `Model.add_lexicon` does with a list."""
        self._engine.add(count_lexicon(entries, folds=self.settings.fold))

    def add_hints(self, hints: Hints) -> None:
        """Do what `Model.add_hints` does with a mapping."""
        self._engine.add(count_hints(hints, folds=self.settings.fold))

    def forget_hints(self, hints: Hints | None) -> None:
        """Do what `Model.forget_hints` does with a mapping, or with None."""
        forgetting.forget_hints(self._engine, hints)

    def adapt(self, batches: Iterable[Batch], options: AdaptOptions) -> AdaptReport:
        """Do what `Model.adapt` does, on batches."""
        return adaptation.adapt(self._engine, batches, options)

    @contextmanager
    def transaction(self, start: "Backend | None" = None) -> Iterator["Backend"]:
        """Yield a copy of `start`, or of this model, for the block to change.

        If the block succeeds, this model takes the copy's state. Otherwise it is left unchanged.
        """
        trial = (start or self)._engine.copy()
        yield Backend(trial)
        self._engine.replace_state(trial)

    # Learning in two steps, of which the first only reads the model and can run on any machine

    def count_gold(self, batches: Iterable[Batch], weight: float, partial: Spool[Batch]) -> Counts:
        """Return the gold counts. Sentences with an unknown tag are also added to `partial`."""
        return count_gold(self.settings, batches, weight, partial)

    def add_gold(self, gold: Counts, partial: Spool[Batch] | list[Batch], weight: float) -> None:
        """Add the results of `count_gold`. The model may keep `gold`, so do not reuse it."""
        learning.add_gold(self._engine, gold, partial, weight)

    def count_expected(self, batches: Iterable[Batch], weight: float) -> ExpectedCounts:
        """Return the expected counts of one pass over raw text."""
        return expected_counts(self._engine, batches, weight)

    def iterate(
        self, run_pass: Callable[["Backend"], ExpectedCounts], options: AdaptOptions
    ) -> AdaptReport:
        """Run the iterations of `adapt`, with a pass over the text that the caller supplies.

        `run_pass` takes an iteration's model, and returns the expected counts under it.
        """
        return adaptation.iterate(
            self._engine,
            lambda engine: run_pass(self if engine is self._engine else Backend(engine)),
            options,
        )
