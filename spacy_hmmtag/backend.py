"""`Backend`: all that a host may ask of a model besides the public methods of `Model`.

Hosts work on whole batches, which the public methods would make slow. They reach this interface as
`model.backend`, and never see the engine behind it. It is not public.
"""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

from spacy_hmmtag.bulk.batch import Batch
from spacy_hmmtag.bulk.tagged import TaggedBatch
from spacy_hmmtag.counts.tables import Counts
from spacy_hmmtag.engine.engine import EmptyModelError, Engine
from spacy_hmmtag.operations import adaptation, explaining, learning, splitting, tagging
from spacy_hmmtag.operations.adaptation import AdaptOptions, AdaptReport
from spacy_hmmtag.operations.expectation import ExpectedCounts, expected_counts
from spacy_hmmtag.operations.explaining import ScoredTag
from spacy_hmmtag.operations.summary import Summary, summarise
from spacy_hmmtag.sentence import Sentence
from spacy_hmmtag.settings import Settings
from spacy_hmmtag.stages.gold import count_gold
from spacy_hmmtag.stages.tags.counting import Dictionary
from spacy_hmmtag.storage import model_file
from spacy_hmmtag.util.arrays import Ints
from spacy_hmmtag.util.spool import Spool

__all__ = ["AdaptOptions", "AdaptReport", "Backend", "EmptyModelError", "ExpectedCounts", "Summary"]


class Backend:
    def __init__(self, engine: Engine) -> None:
        self._engine = engine

    # Describing

    @property
    def settings(self) -> Settings:
        return self._engine.settings

    @property
    def version(self) -> int:
        """A number that rises whenever the model's answers may have changed."""
        return self._engine.version

    def summary(self) -> Summary:
        """Return what the model has learned, and so what it can give."""
        return summarise(self._engine)

    def to_bytes(self) -> bytes:
        """Return the model's file. The guessers are fitted first, so that no reader refits them."""
        self._engine.prepare()
        with self._engine.reading() as state:
            return model_file.dump(state)

    # Predicting

    def split(
        self,
        items: Iterable[Sentence | Iterable[str]],
        lang: str | None = None,
        pretokenized: bool = False,
    ) -> Iterator[Batch]:
        """Yield the items as batches. A string is running text, and is split as the flags say."""
        return splitting.split_batches(
            items, splitting.splitter_for(self._engine, lang, pretokenized)
        )

    def sentence_lengths(self, runs: Batch) -> Ints:
        """Given runs of words in place of sentences, return the lengths of the sentences in them."""
        return splitting.sentence_lengths(self._engine, runs)

    def tag(
        self, batch: Batch, *, upos: bool = False, confidence: bool = False, heads: bool = False
    ) -> TaggedBatch:
        """Return the batch's tags and what else is asked for. Tags that it has stay fixed."""
        return tagging.tag(self._engine, batch, upos=upos, confidence=confidence, heads=heads)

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
        """Return the word's count with each tag, in the lexicon that has this prefix."""
        return explaining.word_counts(self._engine, word, prefix)

    # Learning

    def learn(self, batches: Iterable[Batch], weight: float = 1) -> None:
        """As `Model.learn`."""
        learning.learn(self._engine, batches, weight)

    def add_dictionary(self, dictionary: Dictionary) -> None:
        """As `Model.add_dictionary`."""
        learning.add_dictionary(self._engine, dictionary)

    def adapt(self, batches: Iterable[Batch], options: AdaptOptions) -> AdaptReport:
        """As `Model.adapt`."""
        return adaptation.adapt(self._engine, batches, options)

    @contextmanager
    def transaction(self, start: "Backend | None" = None) -> Iterator["Backend"]:
        """Yield a copy of `start`, or of this model. If the block succeeds, this model becomes it."""
        trial = (start or self)._engine.copy()
        yield Backend(trial)
        self._engine.replace_state(trial)

    # Learning in two steps, of which the first only reads the model and can run on any machine

    def count_gold(self, batches: Iterable[Batch], weight: float, partial: Spool[Batch]) -> Counts:
        """Return the gold counts. Sentences with an unknown tag are also added to `partial`."""
        return count_gold(self.settings, batches, weight, partial)

    def add_gold(self, gold: Counts, partial: Spool[Batch] | list[Batch], weight: float) -> None:
        """Add what `count_gold` found. The model may keep `gold` as its own."""
        learning.add_gold(self._engine, gold, partial, weight)

    def count_expected(self, batches: Iterable[Batch], weight: float) -> ExpectedCounts:
        """Return the expected counts of one pass over raw text."""
        return expected_counts(self._engine, batches, weight)

    def iterate(
        self, run_pass: Callable[["Backend"], ExpectedCounts], options: AdaptOptions
    ) -> AdaptReport:
        """As `adapt`, where `run_pass` gives the expected counts under each iteration's model."""
        return adaptation.iterate(
            self._engine,
            lambda engine: run_pass(self if engine is self._engine else Backend(engine)),
            options,
        )
