"""`HMMTagger`, the spaCy component."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict
from itertools import chain, islice
from pathlib import Path
from types import MappingProxyType
from typing import Any

from spacy.language import Language
from spacy.pipeline import Pipe
from spacy.tokens import Doc
from spacy.training import Example
from spacy.vocab import Vocab

from spacy_hmmtag.core.kernels import RecentWords
from spacy_hmmtag.core.limits import MAX_NBEST
from spacy_hmmtag.corpus import hints_of, read_dictionary, read_lexicon
from spacy_hmmtag.corpus.docs import NEGATION
from spacy_hmmtag.engine import operations
from spacy_hmmtag.engine.engine import EmptyModelError
from spacy_hmmtag.hosts.spacy import extensions, learning, prediction, saving
from spacy_hmmtag.hosts.spacy.examples import CountedDocs, ExampleKind, TrainingDoc, training_docs
from spacy_hmmtag.hosts.spacy.noun_chunks import NounChunkIterator, install
from spacy_hmmtag.hosts.spacy.origin import Origin, as_written
from spacy_hmmtag.hosts.spacy.prediction import Options, Prediction
from spacy_hmmtag.hosts.spacy.scorer import known_words, score_tags
from spacy_hmmtag.hosts.spacy.tag_map import TagMap, read_tag_map
from spacy_hmmtag.hosts.spacy.train_corpus import TrainCorpus, ensure_counting_once
from spacy_hmmtag.model import Model
from spacy_hmmtag.util.arrays import Ints
from spacy_hmmtag.util.tag_sets import SENTENCES_TO_FIND_COLUMNS, are_ud_tags

N_RECENT_WORDS = 16_384
_CHUNKS_ALONE = Options(
    overwrite=False, fixed=True, confidence=False, nbest=0, heads=False, noun_chunks=True
)


class HMMTagger(Pipe):
    """A spaCy component that fills `token.tag_` and `token.pos_`, and optionally more.

    Its `Model` is the attribute `hmm`. docs/spacy.md describes the arguments.
    """

    model = None  # spaCy's training loop looks for a neural network under this name
    _is_initialized = False
    _labels: tuple[str, ...] = ()  # those that were declared, and may have no counts

    def __init__(
        self,
        vocab: Vocab,
        name: str = "hmm_tagger",
        *,
        pretrained: str | os.PathLike[str] | None = None,
        preset: str | None = None,
        settings: Mapping[str, Any] | None = None,
        tag_map: TagMap | str | None = None,
        overwrite: bool = False,
        fixed: bool = False,
        confidence: bool = False,
        nbest: int = 0,
        heads: bool = False,
        morph: bool = False,
        lemmas: bool = False,
        noun_chunks: bool = False,
        spacy_conventions: bool = False,
        scorer: Callable[..., dict[str, Any]] | None = score_tags,
    ) -> None:
        if type(nbest) is not int or not 0 <= nbest <= MAX_NBEST:
            raise ValueError(
                f"nbest must be a whole number from 0 to {MAX_NBEST:,}, not {nbest!r}."
            )
        self.vocab, self.name, self.scorer = vocab, name, scorer
        self._options = Options(
            overwrite,
            fixed,
            confidence,
            nbest,
            heads,
            morph,
            lemmas,
            noun_chunks,
            spacy_conventions,
        )
        self._origin = Origin(
            None if pretrained is None else os.fspath(pretrained),
            preset,
            as_written(settings or {}),
            tag_map if isinstance(tag_map, str) else read_tag_map(tag_map or {}),
        )
        self._origin.check()
        self._tag_map: dict[str, str] | None = None
        self._set_model(None)
        self._register()

    def _register(self) -> None:
        extensions.register(confidence=self._options.confidence, nbest=self._options.nbest > 0)
        install(self.vocab, self._find_noun_chunks, self._options.heads)

    def _set_model(self, model: Model | None) -> None:
        """Use this model, and clear the record of which examples have been counted."""
        self._hmm = model
        self._before_initialize: Model | None = None
        self._counted, self._recent = CountedDocs(), RecentWords(N_RECENT_WORDS)

    @property
    def hmm(self) -> Model:
        """The `Model`, which is opened on first use. It can be changed, saved or replaced."""
        if self._hmm is None:
            self._hmm = self._origin.open_model()
        return self._hmm

    @hmm.setter
    def hmm(self, model: Model) -> None:
        if not isinstance(model, Model):
            raise TypeError(f"hmm must be a Model, not {model!r:.60}. Open it with Model.load().")
        self._set_model(model)

    @property
    def tag_map(self) -> Mapping[str, str]:
        """A read-only mapping from the model's tags to UD tags. Assign another to change it."""
        if self._tag_map is None:
            self._tag_map = read_tag_map(self._origin.tag_map)
        return MappingProxyType(self._tag_map)

    @tag_map.setter
    def tag_map(self, tag_map: TagMap | str) -> None:
        self._tag_map = read_tag_map(tag_map)

    @property
    def is_trainable(self) -> bool:
        return True

    @property
    def labels(self) -> tuple[str, ...]:
        """The labels that were added, in order, and then the model's other tags, sorted."""
        try:
            return tuple(dict.fromkeys(self._labels + self.hmm.tags))
        except (OSError, ValueError):
            # spacy.load asks before `from_disk`, when the `pretrained` file may be long gone.
            return self._labels

    @property
    def cfg(self) -> dict[str, Any]:
        """A copy of the labels and options, under the keys that spaCy's tagger has too."""
        return {"labels": list(self.labels), "neg_prefix": NEGATION, **asdict(self._options)}

    def add_label(self, label: str) -> int:
        """Declare a tag, and return 1 if it is new or else 0. It is given once it has counts."""
        if not (isinstance(label, str) and label):
            raise ValueError(f"A label must be a string that is not empty, not {label!r:.60}.")
        if label in self.labels:
            return 0
        self._labels += (label,)
        self.vocab.strings.add(label)
        return 1

    @property
    def label_data(self) -> list[str]:
        return list(self.labels)

    # Tagging

    def __call__(self, doc: Doc) -> Doc:
        self.set_annotations([doc], self.predict([doc]))
        return doc

    def pipe(self, stream: Iterable[Doc], *, batch_size: int = 1000) -> Iterator[Doc]:
        """Tag the Docs in batches of `batch_size`, and yield them in order."""
        remaining = iter(stream)
        while docs := list(islice(remaining, batch_size)):
            try:
                self.set_annotations(docs, self.predict(docs))
            except Exception as error:
                self.get_error_handler()(self.name, self, docs, error)
            else:
                yield from docs

    def predict(self, docs: Iterable[Doc]) -> Prediction:
        """Return the annotations for `set_annotations`, without changing the Docs."""
        docs, tag_map = _listed(docs), self.tag_map if self._tag_map is None else self._tag_map
        try:
            return prediction.predict(self.hmm, docs, tag_map, self._options, self._recent)
        except EmptyModelError:
            if not (self._labels and self._is_initialized):
                raise self._untrained_error() from None
        # Like spaCy's tagger before its first update, it gives a label on no evidence.
        untrained = Model("baseline")
        untrained.learn([[("?", self._labels[0])]])
        return prediction.predict(untrained, docs, tag_map, self._options, self._recent)

    def set_annotations(self, docs: Iterable[Doc], predicted: Prediction) -> None:
        """Write the result of `predict` to the same Docs."""
        prediction.write(docs := _listed(docs), predicted, self._options)
        for doc in docs:  # it may be older than the component, or of another pipeline
            if not isinstance(doc.noun_chunks_iterator, NounChunkIterator):  # type: ignore[attr-defined]
                install(doc.vocab, self._find_noun_chunks, self._options.heads)
                doc.noun_chunks_iterator = doc.vocab.get_noun_chunks  # type: ignore[attr-defined]

    def _find_noun_chunks(self, doc: Doc) -> Ints | None:
        """Return the extents of the noun chunks that suit a Doc's tags, if the model knows any."""
        if "noun_chunk" not in operations.summarise(self.hmm.engine).learned:
            return None
        found = prediction.predict(self.hmm, [doc], {}, _CHUNKS_ALONE, self._recent).noun_chunks
        return found[0] if found else None

    def score(self, examples: Iterable[Example], **kwargs: Any) -> dict[str, Any]:
        """Return the scorer's results on the examples, such as `tag_acc`."""
        if self.scorer is None:
            return {}
        examples = list(examples)
        known = known_words(self.hmm, examples)
        ours = {"labels": self.labels, "known_words": known, "heads": self._options.heads}
        ours |= {
            name: True
            for name in ("morph", "lemmas", "noun_chunks")
            if getattr(self._options, name)
        }
        return self.scorer(examples, **(ours | kwargs))

    # Learning

    def initialize(
        self,
        get_examples: Callable[[], Iterable[Example]],
        *,
        nlp: Language | None = None,
        labels: Iterable[str] | None = None,
        dictionary: str | None = None,
        lexicon: str | None = None,
        hints: str | list[str] | None = None,
        iterations: int | None = None,
        lexicon_fields: str | list[str] | None = None,
    ) -> None:
        """Count the examples. A later call replaces all that was learned since the first.

        `labels` go to `add_label`.
        `dictionary` is the path of a tag dictionary, and `lexicon` that of a full-form lexicon,
        whose columns `lexicon_fields` may name.
        `hints` has paths of hints, or "vectors" for the vocabulary's vectors.
        `iterations` is the most Baum-Welch iterations to run on raw examples.
        """
        if not callable(get_examples):
            raise TypeError(
                "initialize() takes a function that returns the examples. "
                "Call initialize(lambda: examples)."
            )
        examples = training_docs(get_examples(), segments=self.hmm.settings.segmentation)
        first = list(islice(examples, SENTENCES_TO_FIND_COLUMNS))
        has_word_lists = dictionary is not None or lexicon is not None or hints
        if self._labels and not (first or has_word_lists):
            raise TypeError("get_examples() gave no examples. Give some, or call nlp.initialize().")
        for label in labels or ():
            self.add_label(label)
        self._is_initialized = True
        if len(first) == 1 and _is_placeholder(first[0]):
            first = []
        if not (first or has_word_lists):
            return
        start = self.hmm.copy() if self._before_initialize is None else self._before_initialize
        counted = CountedDocs()
        with self.hmm.engine.transaction(start.engine) as trial:
            tags = start.tags or {token.tag_ for each in first for token in each.doc} - {""}
            entries: Any = dictionary
            if isinstance(dictionary, str | os.PathLike):
                entries = read_dictionary(dictionary, tags=tags)
            # A dictionary of UD tags must wait until the model has those beside its own.
            waits = (
                bool(tags)
                and not are_ud_tags(dict.fromkeys(tags, 1))
                and operations.lists_ud_tags(entries)
            )
            if entries is not None and not waits:
                operations.add_dictionary(trial, entries)
            for source in [hints] if isinstance(hints, str | os.PathLike) else hints or ():
                vocab = self.vocab if nlp is None else nlp.vocab
                operations.add_hints(trial, hints_of(vocab if source == "vectors" else source))
            if lexicon is not None:
                operations.add_lexicon(
                    trial, read_lexicon(lexicon, features=True, fields=lexicon_fields)
                )
            try:
                learning.learn(trial, counted.counting_ahead(chain(first, examples)), iterations)
            except EmptyModelError:
                raise self._untrained_error() from None
            if waits:
                operations.add_dictionary(trial, entries)
        self._before_initialize, self._counted = start, counted
        if nlp is not None:
            ensure_counting_once(nlp)

    def update(
        self,
        examples: Iterable[Example | Doc],
        *,
        drop: float = 0.0,
        sgd: object = None,
        losses: dict[str, float] | None = None,
    ) -> dict[str, float]:
        """Count the examples that have not been counted yet, and return `losses`.

        They may be gold, partly tagged or raw Examples, or raw Docs. The loss is the number of tags
        that the model got wrong before the update, or the expected number in a Doc with no tags.
        """
        losses = {} if losses is None else losses
        docs = list(training_docs(examples, segments=self.hmm.settings.segmentation))
        loss = learning.loss(self.hmm.engine, docs)
        with self._counted.new_among(docs, losses) as new:
            try:
                learning.learn_atomically(self.hmm.engine, new)
            except EmptyModelError:
                raise self._untrained_error() from None
        losses[self.name] = losses.get(self.name, 0.0) + loss
        return losses

    def before_update(self, corpus: TrainCorpus, epoch: int, *, is_first_step: bool) -> None:
        """Prepare for a step of `spacy train`. Only the callback `count_once` calls this."""
        # Count the whole corpus now, if spaCy showed `initialize` a part of it or nothing.
        is_incomplete = corpus.is_streamed or self._before_initialize is None
        if is_first_step and corpus.has_end and is_incomplete:
            self.initialize(corpus.examples, **corpus.initialize_options(self.name))
        self._counted.begin_step(corpus.has_end or epoch > 0)

    def _untrained_error(self) -> ValueError:
        return ValueError(
            f"The component {self.name!r} has no counts yet. Give it tagged text with "
            "nlp.initialize(lambda: examples), or a tag dictionary, or start from a model: "
            "nlp.add_pipe('hmm_tagger', config={'pretrained': 'en'})."
        )

    # Saving

    def to_bytes(self, *, exclude: Iterable[str] = ()) -> bytes:
        return saving.to_bytes(self._saved(), exclude)

    def from_bytes(self, bytes_data: bytes, *, exclude: Iterable[str] = ()) -> "HMMTagger":
        return self._restore(saving.from_bytes(bytes_data, exclude))

    def to_disk(self, path: str | os.PathLike[str], *, exclude: Iterable[str] = ()) -> None:
        saving.to_disk(self._saved(), Path(path), exclude)

    def from_disk(
        self, path: str | os.PathLike[str], *, exclude: Iterable[str] = ()
    ) -> "HMMTagger":
        return self._restore(saving.from_disk(Path(path), exclude))

    def _saved(self) -> saving.Saved:
        return saving.Saved(
            self.hmm,
            {"tag_map": dict(self.tag_map), "config": asdict(self._origin), "labels": self._labels},
        )

    def _restore(self, saved: saving.Saved) -> "HMMTagger":
        """Take the saved model and tag map, and apply any config changes made since saving."""
        model, cfg = saved
        config = asdict(self._origin) if cfg is None else cfg["config"]
        if model is not None:
            self._origin.override(model, config)
        if cfg is not None and self._origin.tag_map in ({}, config["tag_map"]):
            self.tag_map = cfg["tag_map"]
        if cfg is not None:
            self._labels, self._is_initialized = tuple(cfg.get("labels", ())), True
            for label in self._labels:
                self.vocab.strings.add(label)
        if model is not None:
            self.hmm = model
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle the attributes too, which the Cython base class `Pipe` would drop."""
        state = vars(self) | {"_hmm": self.hmm, "_tag_map": dict(self.tag_map)}
        del state["_counted"], state["_recent"]  # they are of use only in this process
        return type(self), (self.vocab,), state

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._register()


def _listed(docs: Iterable[Doc]) -> Sequence[Doc]:
    return [docs] if isinstance(docs, Doc) else list(docs)


def _is_placeholder(example: TrainingDoc) -> bool:
    """Whether this is the Doc that `nlp.initialize()` invents, as under `spacy assemble`."""
    placeholder = ["x", "y", "z"]
    return example.kind is ExampleKind.RAW and [token.text for token in example.doc] == placeholder
