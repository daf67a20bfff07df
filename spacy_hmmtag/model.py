"""`Model`, the public class, which spaCy, NLTK and the command line all use."""

import math
import os
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import nullcontext
from numbers import Integral
from pathlib import Path
from typing import Any

from spacy_hmmtag.core.bulk.batch import Batch, one_sentence, raw_batches
from spacy_hmmtag.core.limits import MAX_NBEST
from spacy_hmmtag.core.settings import Settings, changed, of_preset
from spacy_hmmtag.engine.engine import Engine
from spacy_hmmtag.engine.live_counts import LiveCounts
from spacy_hmmtag.engine.operations import (
    adaptation,
    annotating,
    dictionaries,
    forgetting,
    learning,
    pruning,
    recognising,
    saving,
    segmenting,
    tagging,
    tuning,
)
from spacy_hmmtag.engine.operations.adaptation import AdaptReport
from spacy_hmmtag.engine.operations.annotating import ALL_COLUMNS, checked_columns
from spacy_hmmtag.engine.operations.columns import gold_batches
from spacy_hmmtag.engine.operations.splitting import SplitOptions, raw_text_batches
from spacy_hmmtag.engine.operations.summary import summarise
from spacy_hmmtag.engine.state import ModelState, no_guessers
from spacy_hmmtag.engine.storage import model_file
from spacy_hmmtag.engine.storage.names import BUNDLED, check_not_hidden, model_path
from spacy_hmmtag.sentence import RawSents, Sentence, TaggedSents
from spacy_hmmtag.stages import all_columns
from spacy_hmmtag.stages.tags.word_lists import Dictionary
from spacy_hmmtag.util.atomic import write_atomically
from spacy_hmmtag.util.plurals import counted
from spacy_hmmtag.util.progress import progress_bar

FullForms = Iterable[Sequence[str | None]] | str | os.PathLike[str]


class Model:
    """A hidden Markov model that is stored as count tables.

    A new model is empty. It takes the name of a preset, and any settings that differ from that
    preset's. Any number of threads may tag while another learns. If an update fails, the model is
    left unchanged.
    """

    def __init__(self, preset: str = "default", **settings: Any) -> None:
        # The engine is for this package's hosts. It is not public.
        self.engine = Engine(ModelState(changed(of_preset(preset), settings)))

    def __repr__(self) -> str:
        return f"<Model: {self.settings.scoring} scoring, {counted(len(self.tags), 'tag')}>"

    def __reduce__(self) -> tuple[Any, ...]:
        with self.engine.reading() as state:
            return type(self).from_bytes, (model_file.dump(state),)

    @property
    def settings(self) -> Settings:
        return self.engine.settings

    @property
    def counts(self) -> LiveCounts:
        """The count tables, which can be compared with another model's by `==`."""
        return LiveCounts(self.engine)

    @property
    def tags(self) -> tuple[str, ...]:
        """The tags that the model can give, sorted."""
        return summarise(self.engine).tags

    # Changing the counts

    def learn(
        self, tagged_sents: TaggedSents, weight: float = 1, *, replaces: TaggedSents | None = None
    ) -> None:
        """Count tagged sentences `weight` times, and add them to the gold counts.

        A sentence is a `Sentence`, or a list of `(word, tag)`, `(word, tag, upos)` or `(word, tag,
        upos, head)` tuples. A tag of None is inferred from the rest of the sentence, and what is
        inferred goes into the raw counts. A `Sentence` with text also teaches how to split text.
        `replaces` has the old version of the sentences, which is forgotten in the same step.
        """
        batches = gold_batches(self.engine, tagged_sents)
        if replaces is None:
            learning.learn(self.engine, batches, weight)
        else:
            forgetting.revise(self.engine, gold_batches(self.engine, replaces), batches, weight)

    def has_learned(self, words: Sequence[str]) -> bool:
        """Return whether the model has learned a sentence of these words, with any annotation."""
        return bool(recognising.are_learned(self.engine, one_sentence(words, "has_learned"))[0])

    def forget(self, tagged_sents: TaggedSents, weight: float = 1) -> None:
        """Subtract the gold counts that `learn` added for these sentences.

        If the model never learned some other stage of them, such as their spacing, it warns.
        """
        forgetting.forget(self.engine, gold_batches(self.engine, tagged_sents), weight)

    def add_dictionary(self, dictionary: Dictionary | str | os.PathLike[str]) -> None:
        """Allow each word only the tags listed for it, in a mapping or a file, and keep it whole.

        A word that is listed without a tag is only kept whole.
        """
        dictionaries.add_dictionary(self.engine, self._read_if_path(dictionary))

    def forget_dictionary(
        self, dictionary: Dictionary | str | os.PathLike[str] | None = None
    ) -> None:
        """Subtract what `add_dictionary` added for these entries, or by default drop them all.

        To remove a word's entry whatever its tags, give the word with none, as in `{"ping": []}`.
        """
        entries = None if dictionary is None else self._read_if_path(dictionary)
        dictionaries.forget_dictionary(self.engine, entries)

    def _read_if_path(self, dictionary: Dictionary | str | os.PathLike[str]) -> Dictionary:
        if not isinstance(dictionary, str | os.PathLike):
            return dictionary
        from spacy_hmmtag.corpus import read_dictionary

        return read_dictionary(dictionary, tags=self.tags)

    def add_lexicon(self, lexicon: FullForms, *, fields: str | Sequence[str] | None = None) -> None:
        """Add a lexicon: a file, or tuples of a form, its lemma, and any tag and features.

        `fields` names a file's columns if they are in another order, as in "lemma,form".
        """
        dictionaries.add_lexicon(self.engine, _entries(lexicon, fields))

    def forget_lexicon(
        self, lexicon: FullForms, *, fields: str | Sequence[str] | None = None
    ) -> None:
        """Subtract what `add_lexicon` added for this lexicon."""
        dictionaries.forget_lexicon(self.engine, _entries(lexicon, fields))

    def add_hints(self, hints: Any) -> None:
        """Add labels on words, from which the guesser learns what they say about tags.

        `hints` maps words to their labels, or is the path of a file of them, of a word list, of
        Brown clusters or of word vectors. It may also be a spaCy `Vocab` with vectors.
        """
        from spacy_hmmtag.corpus import hints_of

        dictionaries.add_hints(self.engine, hints_of(hints))

    def forget_hints(self, hints: Any = None) -> None:
        """Subtract what `add_hints` added for these hints, or by default drop all hints."""
        from spacy_hmmtag.corpus import hints_of

        dictionaries.forget_hints(self.engine, None if hints is None else hints_of(hints))

    def adapt(
        self,
        raw_sents: RawSents,
        weight: float = 1,
        *,
        iterations: int | None = None,
        tolerance: float = 1e-4,
        held_out: TaggedSents | None = None,
        progress: bool = False,
    ) -> AdaptReport:
        """Learn from untagged sentences, and return a report of what was done.

        The model adds the expected counts of Baum-Welch, and the words' raw-text features. Each
        iteration replaces the counts of the one before. The last is number `iterations`, or the
        first that moves the log-likelihood by less than `tolerance` per token. By default there
        are three for much raw text and one for little. The default model also counts the text with
        its likely tags. `progress` shows a bar.

        Given `held_out` tagged sentences, the model keeps the iteration that tags them best, or
        none if none helps. A model that can split text also takes strings of it.
        """
        options = adaptation.AdaptOptions(weight, iterations, tolerance, held_out)
        with progress_bar(options.progress.state) if progress else nullcontext():
            return adaptation.adapt(self.engine, raw_text_batches(self.engine, raw_sents), options)

    def forget_raw(self) -> None:
        """Drop all that was learned from raw text or inferred in partly tagged sentences."""
        adaptation.forget_raw(self.engine)

    def merge(self, other: "Model") -> None:
        """Add the other model's counts to this one, which keeps its settings."""
        if not isinstance(other, Model):
            raise TypeError(f"merge() takes a Model, not {other!r:.60}. Open it with Model.load().")
        learning.merge(self.engine, other.engine)

    # Changing the size, the guessers and the settings

    def prune(self, max_count: float = 1) -> None:
        """Drop the rows of the two-word tables whose total count is at most `max_count`.

        The model gets much smaller and tags nearly as well. `forget` then takes from those tables
        what is still there.
        """
        pruning.prune(self.engine, max_count)

    def refit(self) -> None:
        """Refit the guessers now. After that, equal counts and settings give equal tags."""
        with self.engine.changing() as state:
            state.guessers = no_guessers()
        self.engine.prepare(all_columns())

    def configure(self, preset: str | None = None, **settings: Any) -> None:
        """Switch to a preset, or change single settings, keeping the counts."""
        learning.configure(self.engine, preset, settings)

    def tune(self, dev_sents: TaggedSents) -> None:
        """Fit the terms' weights to tagged sentences that the model has not learned."""
        batches = list(gold_batches(self.engine, dev_sents))
        self.configure(weights=tuning.fitted_weights(self.engine, batches))

    # Running text

    def annotate(
        self,
        text: str,
        *,
        lang: str | None = None,
        pretokenized: bool = False,
        line_sentences: bool = False,
        columns: Collection[str] = ALL_COLUMNS,
    ) -> list[Sentence]:
        """Split running text into sentences and words, and fill in all that the model can.

        Offsets are into `text`. With `lang`, spaCy's rules split it. With `line_sentences`, each
        line is a sentence. With `pretokenized`, it also has spaces between its words. `columns`
        names the fields to fill besides `tag`: "upos", "feats", "lemma", "noun_chunk", "head",
        "confidence" or "is_known".
        """
        (sentences,) = self.annotate_texts(
            [text],
            lang=lang,
            pretokenized=pretokenized,
            line_sentences=line_sentences,
            columns=columns,
        )
        return sentences

    def annotate_texts(
        self,
        texts: Iterable[str],
        *,
        lang: str | None = None,
        pretokenized: bool = False,
        line_sentences: bool = False,
        columns: Collection[str] = ALL_COLUMNS,
    ) -> Iterator[list[Sentence]]:
        """Yield what `annotate` returns for each text. It is faster than a loop, and streams."""
        if isinstance(texts, str | bytes) or not isinstance(texts, Iterable):
            raise TypeError(
                f"annotate_texts() takes a list of texts, not {texts!r:.60}. "
                "For one text, call annotate()."
            )
        options = SplitOptions(
            lang, pretokenized, needs_sentences=True, line_sentences=line_sentences
        )
        return annotating.annotate_texts(self.engine, texts, options, checked_columns(columns))

    def annotate_sents(
        self, sents: RawSents | TaggedSents, *, columns: Collection[str] = ALL_COLUMNS
    ) -> list[Sentence]:
        """Return new sentences with all that the model can fill, for words that are already split.

        A sentence is a list of words, or is as `learn` takes it. Any tags, features and lemmas that
        it has are kept, and guide the rest.
        """
        return list(annotating.annotate_sents(self.engine, sents, checked_columns(columns)))

    # Tagging and scoring

    def tag(
        self,
        words: Sequence[str],
        *,
        fixed: Sequence[str | None] | None = None,
        column: str | None = None,
    ) -> list[str]:
        """Return a tag for each word of one sentence.

        `fixed` has an item for each word: a tag that the word must get, or None. `column="upos"`
        gives UD tags from a model that has learned both columns.
        """
        return self._tag(one_sentence(words, "tag", fixed), column)[0]

    def tag_sents(self, sents: RawSents, *, column: str | None = None) -> list[list[str]]:
        """Return a list of tags for each sentence. It is much faster than a loop over `tag`."""
        tagged = []
        for batch in raw_batches(sents):
            tagged += self._tag(batch, column)
        return tagged

    def _tag(self, batch: Batch, column: str | None) -> list[list[str]]:
        if column not in (None, "xpos", "upos"):
            raise ValueError(f"column must be 'upos', 'xpos' or None, not {column!r:.60}.")
        tagged = tagging.tag(self.engine, batch, ["upos"] * (column == "upos"))
        return tagged.upos_lists() if column == "upos" else tagged.tag_lists()

    def parse(self, words: Sequence[str]) -> list[tuple[str, int | None]]:
        """Return a `(tag, head)` pair for each word of one sentence.

        A head is the number of a word, counting from 1. It is 0 for the root, and None if the
        sentence was not parsed.
        """
        tagged = tagging.tag(self.engine, one_sentence(words, "parse"), ["head"])
        return [(str(word.tag), word.head) for word in tagged.sentences()[0].words]

    def segment(self, text: str) -> list[tuple[str, str]]:
        """Split unspaced text into `(word, tag)` pairs. The words join to exactly the text."""
        return segmenting.segment(self.engine, text)

    def segment_nbest(self, text: str, n: int) -> list[tuple[list[tuple[str, str]], float]]:
        """Return the `n` best distinct segmentations as `(pairs, score)`, best first."""
        _check_n(n)
        return segmenting.segment_nbest(self.engine, text, n)

    def marginals(
        self, words: Sequence[str], *, fixed: Sequence[str | None] | None = None
    ) -> list[dict[str, float]]:
        """Return, for each word, its tags' probabilities given the sentence, highest first."""
        return tagging.marginals(self.engine, one_sentence(words, "marginals", fixed))

    def nbest(
        self, words: Sequence[str], n: int, *, fixed: Sequence[str | None] | None = None
    ) -> list[tuple[list[str], float]]:
        """Return up to `n` of the best distinct `(tags, score)` pairs, best first."""
        _check_n(n)
        return tagging.nbest(self.engine, one_sentence(words, "nbest", fixed), n)

    def log_probability(
        self, words: Sequence[str], tags: Sequence[str | None] | None = None
    ) -> float:
        """Return the natural log of P(words) or P(words, tags). A None tag is summed over."""
        return tagging.log_probability(self.engine, one_sentence(words, "log_probability", tags))

    def perplexity(self, sents: RawSents) -> float:
        """Return the perplexity per word. With `sentence_end`, each end counts as a word."""
        log_total, n_events = 0.0, 0
        for batch in raw_batches(sents):
            batch = batch.select(batch.lengths > 0)
            log_total += tagging.log_probability(self.engine, batch)
            n_events += len(batch.words) + self.settings.sentence_end * len(batch.lengths)
        if not n_events:
            raise ValueError("perplexity() needs at least one word.")
        return math.exp(-log_total / n_events) if -log_total / n_events < 700 else math.inf

    # Copying and saving

    def copy(self) -> "Model":
        """Return an independent model with the same counts and settings."""
        return self._from_engine(self.engine.copy())

    def to_bytes(self) -> bytes:
        """Return what `save` would write."""
        return saving.to_bytes(self.engine)

    @classmethod
    def from_bytes(cls, data: bytes) -> "Model":
        """Return the model that `to_bytes` turned into these bytes."""
        return cls._from_engine(Engine(model_file.parse(bytes(memoryview(data)), "The data")))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the model to one file, atomically."""
        check_not_hidden(path)
        write_atomically(Path(path), self.to_bytes())

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "Model":
        """Open a model file, the bundled English model "en", or a downloaded language."""
        file = model_path(path)
        state = model_file.read(file, is_trusted=isinstance(path, str) and file in BUNDLED.values())
        return cls._from_engine(Engine(state))

    @classmethod
    def _from_engine(cls, engine: Engine) -> "Model":
        model = cls.__new__(cls)
        model.engine = engine
        return model


def _entries(
    lexicon: FullForms, fields: str | Sequence[str] | None
) -> Iterable[Sequence[str | None]]:
    if not isinstance(lexicon, str | os.PathLike):
        if fields is not None:
            raise ValueError("fields names the columns of a file. Put tuples in the usual order.")
        return lexicon
    from spacy_hmmtag.corpus import read_lexicon

    return read_lexicon(lexicon, features=True, fields=fields)


def _check_n(n: int) -> None:
    if not isinstance(n, Integral) or not 1 <= n <= MAX_NBEST:
        raise ValueError(f"n must be a whole number from 1 to {MAX_NBEST:,}, not {n!r:.60}.")
