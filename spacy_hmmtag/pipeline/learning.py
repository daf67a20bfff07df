"""Count training Docs into a model, and compute the loss on them."""

import warnings
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np
from spacy.tokens import Doc

from spacy_hmmtag.backend import AdaptOptions, Backend
from spacy_hmmtag.bulk.batch import BATCH_WORDS, Batch
from spacy_hmmtag.bulk.tagged import UPOS_NAMES
from spacy_hmmtag.pipeline.examples import ExampleKind, TrainingDoc
from spacy_hmmtag.pipeline.tokens import DEP, HEAD, POS, TAG, DocTokens
from spacy_hmmtag.util.spool import Spool


def learn(backend: Backend, examples: Iterable[TrainingDoc], iterations: int = 1) -> None:
    """Add the examples to the model, reading them only once.

    Tagged examples are learned first, then those with only `pos_`. Raw text comes last, so that its
    expected counts come from the best model.
    """
    with Spool[Batch]() as pos_only, RawDocs(backend) as raw:

        def tagged_batches() -> Iterator[Batch]:
            for kind, docs in _grouped(examples):
                if kind is ExampleKind.RAW:
                    raw.add(docs)
                elif len((batch := _gold_batch(docs, kind, heads=backend.settings.syntax)).words):
                    if kind is ExampleKind.TAGGED:
                        yield batch
                    else:
                        pos_only.append(batch)

        backend.learn(tagged_batches())
        if len(pos_only):
            _learn_pos(backend, pos_only, raw.sentences)
        if raw:
            backend.adapt(raw.batches(), AdaptOptions(iterations=iterations))


def learn_atomically(backend: Backend, examples: Sequence[TrainingDoc]) -> None:
    """Do what `learn` does, but leave the model unchanged if any part fails."""
    if len({example.kind for example in examples}) == 1:
        learn(backend, examples)
    elif examples:  # each kind is a change of its own, and a later one may fail
        with backend.transaction() as trial:
            learn(trial, examples)


def loss(backend: Backend, examples: Iterable[TrainingDoc]) -> float:
    """Return the number of wrong tags: counted where the tag is given, and expected elsewhere."""
    total, is_trained = 0.0, bool(backend.summary().tags)
    for kind, docs in _grouped(examples):
        tokens = DocTokens(docs, [TAG, POS])
        if not (len(tokens.words) and is_trained):
            total += len(tokens.words)
            continue
        gold = np.full(len(tokens.words), None)
        if kind is ExampleKind.RAW:
            tokens.find_sentences(backend)
        else:
            gold[:] = tokens.tags() if kind is ExampleKind.TAGGED else tokens.upos()
        given = gold.astype(np.bool_)
        predicted = backend.tag(
            tokens.batch(), upos=kind is ExampleKind.POS_ONLY, confidence=not given.all()
        )
        if predicted.upos is None:
            tags = np.array(predicted.tag_names, object)[predicted.tags]
        else:
            tags = np.array(UPOS_NAMES, object)[predicted.upos]
        total += np.count_nonzero(given & (tags != gold))
        if predicted.confidence is not None:
            total += (1 - predicted.confidence[~given]).clip(0).sum()
    return float(total)


def _grouped(examples: Iterable[TrainingDoc]) -> Iterator[tuple[ExampleKind, list[Doc]]]:
    """Yield the Docs in lists of one kind, holding about a batch of tokens at a time."""
    waiting: dict[ExampleKind, list[Doc]] = {}
    size = 0
    for doc, kind, _ in examples:
        waiting.setdefault(kind, []).append(doc)
        size += len(doc) + 1
        if size >= BATCH_WORDS:
            yield from waiting.items()
            waiting, size = {}, 0
    yield from waiting.items()


def _gold_batch(docs: Sequence[Doc], kind: ExampleKind, *, heads: bool) -> Batch:
    """Return annotated Docs as a batch with their tags, and optionally their heads.

    Sentence ends are never predicted here, because gold counts must not depend on the model.
    """
    tokens = DocTokens(docs, [TAG, POS, HEAD, DEP])
    batch, upos = tokens.listed_batch(), tokens.upos()
    if kind is ExampleKind.TAGGED:
        batch.tags, batch.upos = tokens.tags(), upos if any(upos) else None
    else:
        batch.tags = upos
    if heads:
        batch.heads = tokens.heads()
    return batch


def _learn_pos(backend: Backend, batches: Spool[Batch], raw: Spool[Batch]) -> None:
    """Learn batches that have only UD tags. If the model uses other tags, add them to `raw`."""
    summary = backend.summary()
    if summary.has_ud_tags or not summary.tags:
        backend.learn(batches)
        return
    warnings.warn(
        "Some examples have pos_ but no tag_, while the model's tags are another set "
        f"({', '.join(summary.tags[:5])} and so on), so they count only as raw text. "
        "Give them tag_ too, or train a model on UD tags alone.",
        stacklevel=2,
    )
    for batch in batches:
        raw.append(batch.untagged())


class RawDocs:
    """Holds raw text until the gold text is learned, since the model must split some of it."""

    def __init__(self, backend: Backend) -> None:
        self._backend = backend
        self.sentences = Spool[Batch]()
        self._runs = Spool[Batch]()  # words without sentence ends
        self._texts = Spool[list[str]]()  # for a model that finds its own words

    def __enter__(self) -> "RawDocs":
        return self

    def __exit__(self, *exception: object) -> None:
        for spool in (self.sentences, self._runs, self._texts):
            spool.close()

    def __bool__(self) -> bool:
        return bool(self.sentences or self._runs or self._texts)

    def add(self, docs: Sequence[Doc]) -> None:
        """Spool the Docs as sentences, as runs of words, or as text for a model that segments."""
        split = [doc for doc in docs if doc.has_annotation("SENT_START")]
        unsplit = [doc for doc in docs if not doc.has_annotation("SENT_START")]
        if self._backend.settings.segmentation:
            texts = [sent.text for doc in split for sent in doc.sents]
            texts += [doc.text for doc in unsplit]
            if texts := [text for text in texts if text.strip()]:
                self._texts.append(texts)
            return
        for group, spool in (split, self.sentences), (unsplit, self._runs):
            if group and (batch := DocTokens(group).listed_batch()).words:
                spool.append(batch)

    def batches(self) -> Iterator[Batch]:
        """Yield all the text as batches, split by the model as it is now."""
        yield from self.sentences
        for runs in self._runs:
            yield replace(runs, lengths=self._backend.sentence_lengths(runs))
        for texts in self._texts:
            yield from self._backend.split(texts)
