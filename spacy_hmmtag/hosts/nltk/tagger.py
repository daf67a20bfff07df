"""A `Model` as an NLTK tagger."""

import os
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from nltk.metrics import ConfusionMatrix
from nltk.parse import DependencyGraph
from nltk.tag.api import TaggerI

from spacy_hmmtag.core.bulk.batch import one_sentence, raw_batches
from spacy_hmmtag.engine.operations import AdaptReport
from spacy_hmmtag.model import Model
from spacy_hmmtag.sentence import RawSents, Sentence, TaggedSents, Word, WordTuple


class _Decoding(NamedTuple):
    """The last sentence that `choose_tag` decoded, kept for the calls on its other tokens."""

    source: tuple[Model, int]  # the model and its version
    words: list[str]
    tags: list[str]
    history: Sequence[str | None]
    position: int


class FreshMetrics(TaggerI):  # type: ignore[misc]
    """A base class for taggers that can change, whose metrics must not be cached."""

    def confusion(self, gold: Iterable[Sequence[tuple[str, str]]]) -> ConfusionMatrix:
        """Return the confusion matrix on `gold`, which every metric but accuracy uses.

        NLTK's own method caches its result, and so would miss an update to the model.
        """
        sents = list(gold)
        predicted = self.tag_sents([word for word, _ in sent] for sent in sents)
        return ConfusionMatrix(_all_tags(sents), _all_tags(predicted))


class NLTKTagger(FreshMetrics):
    """An NLTK tagger that uses `model` without copying it, so it follows every update.

    `column="upos"` gives UD tags from a model that has learned both columns.
    """

    def __init__(self, model: Model | None = None, *, column: str | None = None) -> None:
        if not isinstance(model, Model | None):
            raise TypeError(
                f"NLTKTagger takes a Model, not {model!r:.60}. Call NLTKTagger.train(tagged_sents) "
                "for sentences, or NLTKTagger.load(path) for a file."
            )
        if column not in (None, "xpos", "upos"):
            raise ValueError(f"column must be 'upos', 'xpos' or None, not {column!r:.60}.")
        self.model = Model() if model is None else model
        self._column = column
        self._decoding: _Decoding | None = None

    def __repr__(self) -> str:
        return f"<NLTKTagger of {self.model!r}>"

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_decoding": None}

    @classmethod
    def train(
        cls, tagged_sents: TaggedSents, preset: str = "default", **settings: Any
    ) -> "NLTKTagger":
        """Return a tagger with a new model of this preset and settings.

        It learns a corpus reader's `tagged_sents()`, or a dependency corpus's `parsed_sents()`.
        """
        tagger = cls(Model(preset, **settings))
        tagger.update(tagged_sents)
        return tagger

    @classmethod
    def load(cls, path: str | os.PathLike[str], *, column: str | None = None) -> "NLTKTagger":
        """Open a model file, the bundled English model "en", or a downloaded language."""
        return cls(Model.load(path), column=column)

    def save(self, path: str | os.PathLike[str]) -> None:
        self.model.save(path)

    def update(self, tagged_sents: TaggedSents, weight: float = 1) -> None:
        """Add more sentences of the kinds that `train` takes."""
        if isinstance(tagged_sents, Iterable) and not isinstance(tagged_sents, str):
            tagged_sents = map(_from_graph, tagged_sents)
        self.model.learn(tagged_sents, weight)

    def adapt(self, raw_sents: RawSents, weight: float = 1, **options: Any) -> AdaptReport:
        """Learn from a corpus reader's `sents()`, with the options of `Model.adapt`."""
        return self.model.adapt(raw_sents, weight, **options)

    def tag(self, tokens: Iterable[str], tagset: str | None = None) -> list[tuple[str, str]]:
        """Return a `(word, tag)` pair for each token. The `tagset` "universal" gives UD tags."""
        words = one_sentence(tokens, "tag").words
        return list(zip(words, self.model.tag(words, column=self._column_for(tagset)), strict=True))

    def _column_for(self, tagset: str | None) -> str | None:
        if tagset not in (None, "universal"):
            raise ValueError(f"tagset must be 'universal' or None, not {tagset!r:.60}.")
        return "upos" if tagset else self._column

    def tag_sents(
        self, sentences: RawSents, tagset: str | None = None
    ) -> list[list[tuple[str, str]]]:
        """Return the `(word, tag)` pairs of each sentence, tagging many at a time."""
        tagged, column = [], self._column_for(tagset)
        for batch in raw_batches(sentences):
            sents = batch.word_lists()
            tags = self.model.tag_sents(sents, column=column)
            tagged += [list(zip(*pair, strict=True)) for pair in zip(sents, tags, strict=True)]
        return tagged

    # The interface that NLTK needs of a `backoff=` tagger

    @property
    def _taggers(self) -> list["NLTKTagger"]:
        return [self]

    def choose_tag(self, tokens: Sequence[str], index: int, history: Sequence[str | None]) -> str:
        """Return the tag that `tag(tokens)` gives at `index`, decoding each sentence once."""
        source, last = (self.model, self.model.engine.version), self._decoding
        if last is None or last.source != source or not _continues(last, tokens, index, history):
            words = one_sentence(tokens, "choose_tag").words
            last = _Decoding(source, words, self.model.tag(words, column=self._column), (), 0)
        self._decoding = last._replace(history=history, position=index)
        return last.tags[index]

    tag_one = choose_tag


def _continues(
    last: _Decoding, tokens: Sequence[str], index: int, history: Sequence[str | None]
) -> bool:
    """Whether this call of `choose_tag` is about the same sentence as the `last` one."""
    # NLTK grows one history along a sentence, which spares comparing all the words for each one.
    if history is last.history and last.position < index == len(history) < len(last.words):
        return len(tokens) == len(last.words) and tokens[index] == last.words[index]
    return list(tokens) == last.words


def _from_graph(
    sentence: Sentence | Iterable[Word | WordTuple],
) -> Sentence | Iterable[Word | WordTuple]:
    """Return a `DependencyGraph` as a sentence with heads, and any other sentence as it is."""
    if not isinstance(sentence, DependencyGraph):
        return sentence
    nodes = [node for address, node in sorted(sentence.nodes.items()) if address]
    return Sentence([Word(node["word"], node["tag"], head=node["head"]) for node in nodes])


def _all_tags(sents: Iterable[Sequence[tuple[str, str]]]) -> list[str]:
    return [tag for sent in sents for _, tag in sent]
