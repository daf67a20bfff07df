"""Count training Docs into a model, and compute the loss on them."""

import warnings
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np
from spacy.tokens import Doc

from spacy_hmmtag.core.bulk.batch import BATCH_WORDS, Batch, tagged_batches
from spacy_hmmtag.core.bulk.tagged import UPOS_NAMES
from spacy_hmmtag.corpus.docs import sentences_of
from spacy_hmmtag.engine import operations
from spacy_hmmtag.engine.engine import Engine
from spacy_hmmtag.engine.operations import AdaptOptions
from spacy_hmmtag.hosts.spacy.docs import with_spaces
from spacy_hmmtag.hosts.spacy.examples import ExampleKind, TrainingDoc
from spacy_hmmtag.hosts.spacy.multiword import ExpandedTokens
from spacy_hmmtag.hosts.spacy.negation import resolve_negations
from spacy_hmmtag.hosts.spacy.tokens import POS, TAG, UD_TAG_OF_POS, DocTokens
from spacy_hmmtag.sentence import Sentence
from spacy_hmmtag.util.spool import Spool


def learn(engine: Engine, examples: Iterable[TrainingDoc], iterations: int | None = None) -> None:
    """Add the examples to the model, reading them only once.

    Tagged examples are learned first, then those with only `pos_`. Raw text comes last, so that its
    expected counts come from the best model.
    """
    with Spool[Batch]() as pos_only, RawDocs(engine) as raw:

        def gold_batches() -> Iterator[Batch]:
            for kind, group in _grouped(examples):
                if kind is ExampleKind.RAW:
                    raw.add([example.doc for example in group])
                    group = [example for example in group if example.teaches_spacing]
                group = [resolve_negations(engine, example) for example in group]
                batches = tagged_batches(_gold_sentences(group, heads=engine.settings.syntax))
                if kind is ExampleKind.POS_ONLY:
                    for batch in batches:
                        pos_only.append(batch)
                elif kind is ExampleKind.RAW:
                    yield from (batch.spacing_alone() for batch in batches)
                else:
                    yield from batches

        operations.learn(engine, gold_batches())
        if len(pos_only):
            _learn_pos(engine, pos_only)
        if raw:
            operations.adapt(engine, raw.batches(), AdaptOptions(iterations=iterations))


def learn_atomically(engine: Engine, examples: Sequence[TrainingDoc]) -> None:
    """Do what `learn` does, but leave the model unchanged if any part fails."""
    kinds = {example.kind for example in examples}
    has_spacing = any(example.teaches_spacing for example in examples)
    if len(kinds) == 1 and not (has_spacing and ExampleKind.RAW in kinds):
        learn(engine, examples)
    elif examples:  # each kind is a change of its own, and a later one may fail
        with engine.transaction() as trial:
            learn(trial, examples)


def loss(engine: Engine, examples: Iterable[TrainingDoc]) -> float:
    """Return the number of wrong tags: counted where given, and expected in Docs that give none."""
    total, is_trained = 0.0, bool(operations.summarise(engine).tags)
    for kind, group in _grouped(examples):
        tokens = DocTokens([example.doc for example in group], [TAG, POS])
        if not (len(tokens.words) and is_trained):
            total += len(tokens.words)
            continue
        gold = np.full(len(tokens.words), None)
        if is_raw := kind in (ExampleKind.RAW, ExampleKind.UNTAGGED):
            tokens.find_sentences(engine)
        else:
            gold[:] = tokens.tags() if kind is ExampleKind.TAGGED else tokens.upos()
        given = gold.astype(np.bool_)
        expanded = ExpandedTokens(engine, tokens, tokens.batch())
        predicted, _ = expanded.collapse(
            operations.tag(
                engine,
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
        extras = ["feats", "lemma", "noun_chunk"]
        extras += ["head"] * heads + ["text"] * example.teaches_spacing
        doc = example.doc
        if example.teaches_spacing and example.spaces:
            doc = with_spaces(doc, example.spaces)
        for sentence in sentences_of(doc, extras):
            for word in sentence.words:
                word.upos = UD_TAG_OF_POS.get(word.upos)
            yield sentence


def _learn_pos(engine: Engine, batches: Spool[Batch]) -> None:
    """Learn batches that have only UD tags: as the model's own, unless those are another set."""
    summary = operations.summarise(engine)
    if summary.has_ud_tags or not summary.tags:
        operations.learn(engine, (replace(batch, tags=batch.upos, upos=None) for batch in batches))
        return
    warnings.warn(
        "Some examples have pos_ but no tag_, while the model's tags are another set "
        f"({', '.join(summary.tags[:5])} and so on), so they change pos_ and leave tag_ alone.",
        stacklevel=2,
    )
    operations.learn(engine, batches)


class RawDocs:
    """Holds raw text until the gold text is learned, since the model must split some of it."""

    def __init__(self, engine: Engine) -> None:
        self._engine = engine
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
        if self._engine.settings.segmentation:
            texts = [sent.text for doc in split for sent in doc.sents]
            texts += [doc.text for doc in unsplit]
            if texts := [text for text in texts if text.strip()]:
                self._texts.append(texts)
            return
        for group, spool in (split, self._sentences), (unsplit, self._runs):
            if group and (batch := (tokens := DocTokens(group)).batch()).words:
                spool.append(tokens.spaced(batch, tokens.words))

    def batches(self) -> Iterator[Batch]:
        """Yield all the text as batches, split by the model as it is now."""
        yield from map(self._expanded, self._sentences)
        for runs in self._runs:
            yield self._expanded(runs.with_lengths(operations.sentence_lengths(self._engine, runs)))
        for texts in self._texts:
            yield from operations.split_batches(self._engine, texts)

    def _expanded(self, tokens: Batch) -> Batch:
        return tokens.expanded(operations.find_expansions(self._engine, tokens))[0]
