"""Count training Docs into a model, and compute the loss on them."""

import warnings
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np
from spacy.tokens import Doc

from spacy_hmmtag.backend import AdaptOptions, Backend
from spacy_hmmtag.bulk.batch import BATCH_WORDS, Batch, tagged_batches
from spacy_hmmtag.bulk.tagged import UPOS_NAMES
from spacy_hmmtag.corpus.docs import sentences_of
from spacy_hmmtag.pipeline.docs import with_spaces
from spacy_hmmtag.pipeline.examples import ExampleKind, TrainingDoc
from spacy_hmmtag.pipeline.multiword import ExpandedTokens
from spacy_hmmtag.pipeline.negation import resolve_negations
from spacy_hmmtag.pipeline.tokens import POS, TAG, UD_TAG_OF_POS, DocTokens
from spacy_hmmtag.sentence import Sentence
from spacy_hmmtag.util.spool import Spool


def learn(backend: Backend, examples: Iterable[TrainingDoc], iterations: int | None = None) -> None:
    """Add the examples to the model, reading them only once.

    Tagged examples are learned first, then those with only `pos_`. Raw text comes last, so that its
    expected counts come from the best model.
    """
    with Spool[Batch]() as pos_only, RawDocs(backend) as raw:

        def gold_batches() -> Iterator[Batch]:
            for kind, group in _grouped(examples):
                if kind is ExampleKind.RAW:
                    raw.add([example.doc for example in group])
                    group = [example for example in group if example.teaches_spacing]
                group = [resolve_negations(backend, example) for example in group]
                batches = tagged_batches(_gold_sentences(group, heads=backend.settings.syntax))
                if kind is ExampleKind.POS_ONLY:
                    for batch in batches:
                        pos_only.append(batch)
                elif kind is ExampleKind.RAW:
                    yield from (batch.spacing_alone() for batch in batches)
                else:
                    yield from batches

        backend.learn(gold_batches())
        if len(pos_only):
            _learn_pos(backend, pos_only)
        if raw:
            backend.adapt(raw.batches(), AdaptOptions(iterations=iterations))


def learn_atomically(backend: Backend, examples: Sequence[TrainingDoc]) -> None:
    """Do what `learn` does, but leave the model unchanged if any part fails."""
    kinds = {example.kind for example in examples}
    has_spacing = any(example.teaches_spacing for example in examples)
    if len(kinds) == 1 and not (has_spacing and ExampleKind.RAW in kinds):
        learn(backend, examples)
    elif examples:  # each kind is a change of its own, and a later one may fail
        with backend.transaction() as trial:
            learn(trial, examples)


def loss(backend: Backend, examples: Iterable[TrainingDoc]) -> float:
    """Return the number of wrong tags: counted where given, and expected in Docs that give none."""
    total, is_trained = 0.0, bool(backend.summary().tags)
    for kind, group in _grouped(examples):
        tokens = DocTokens([example.doc for example in group], [TAG, POS])
        if not (len(tokens.words) and is_trained):
            total += len(tokens.words)
            continue
        gold = np.full(len(tokens.words), None)
        if is_raw := kind in (ExampleKind.RAW, ExampleKind.UNTAGGED):
            tokens.find_sentences(backend)
        else:
            gold[:] = tokens.tags() if kind is ExampleKind.TAGGED else tokens.upos()
        given = gold.astype(np.bool_)
        expanded = ExpandedTokens(backend, tokens, tokens.batch())
        predicted, _ = expanded.collapse(
            backend.tag(
                expanded.words,
                ["upos"] * (kind is ExampleKind.POS_ONLY) + ["confidence"] * is_raw,
            )
        )
        if predicted.upos is None or kind is not ExampleKind.POS_ONLY:
            tags = np.array(predicted.tag_names, object)[predicted.tags]
        else:
            tags = np.array(UPOS_NAMES, object)[predicted.upos]
        total += np.count_nonzero(given & (tags != gold))
        if predicted.confidence is not None:
            total += (1 - predicted.confidence).clip(0).sum()
    return float(total)


def _grouped(examples: Iterable[TrainingDoc]) -> Iterator[tuple[ExampleKind, list[TrainingDoc]]]:
    """Yield the examples in lists of one kind, holding about a batch of tokens at a time."""
    waiting: dict[ExampleKind, list[TrainingDoc]] = {}
    size = 0
    for example in examples:
        waiting.setdefault(example.kind, []).append(example)
        size += len(example.doc) + 1
        if size >= BATCH_WORDS:
            yield from waiting.items()
            waiting, size = {}, 0
    yield from waiting.items()


def _gold_sentences(examples: Iterable[TrainingDoc], *, heads: bool) -> Iterator[Sentence]:
    """Yield the examples' sentences, and optionally their heads.

    Sentence ends are never predicted here, because gold counts must not depend on the model.
    """
    for example in examples:
        extras = ["feats", "lemma"] + ["head"] * heads + ["text"] * example.teaches_spacing
        doc = example.doc
        if example.teaches_spacing and example.spaces:
            doc = with_spaces(doc, example.spaces)
        for sentence in sentences_of(doc, extras):
            for word in sentence.words:
                word.upos = UD_TAG_OF_POS.get(word.upos)
            yield sentence


def _learn_pos(backend: Backend, batches: Spool[Batch]) -> None:
    """Learn batches that have only UD tags: as the model's own, unless those are another set."""
    summary = backend.summary()
    if summary.has_ud_tags or not summary.tags:
        backend.learn(replace(batch, tags=batch.upos, upos=None) for batch in batches)
        return
    warnings.warn(
        "Some examples have pos_ but no tag_, while the model's tags are another set "
        f"({', '.join(summary.tags[:5])} and so on), so they change pos_ and leave tag_ alone.",
        stacklevel=2,
    )
    backend.learn(batches)


class RawDocs:
    """Holds raw text until the gold text is learned, since the model must split some of it."""

    def __init__(self, backend: Backend) -> None:
        self._backend = backend
        self._sentences = Spool[Batch]()
        self._runs = Spool[Batch]()  # words without sentence ends
        self._texts = Spool[list[str]]()  # for a model that finds its own words

    def __enter__(self) -> "RawDocs":
        return self

    def __exit__(self, *exception: object) -> None:
        for spool in (self._sentences, self._runs, self._texts):
            spool.close()

    def __bool__(self) -> bool:
        return bool(self._sentences or self._runs or self._texts)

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
        for group, spool in (split, self._sentences), (unsplit, self._runs):
            if group and (batch := DocTokens(group).batch()).words:
                spool.append(batch)

    def batches(self) -> Iterator[Batch]:
        """Yield all the text as batches, split by the model as it is now."""
        yield from map(self._expanded, self._sentences)
        for runs in self._runs:
            yield self._expanded(replace(runs, lengths=self._backend.sentence_lengths(runs)))
        for texts in self._texts:
            yield from self._backend.split(texts)

    def _expanded(self, tokens: Batch) -> Batch:
        return tokens.expanded(self._backend.find_expansions(tokens))[0]
