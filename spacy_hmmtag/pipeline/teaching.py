"""From lessons to a model's counts, and the loss on them."""

import warnings
from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from spacy.tokens import Doc

from spacy_hmmtag.counts.text import CHUNK_TOKENS, Text
from spacy_hmmtag.engine import Engine
from spacy_hmmtag.model import Model, engine_of
from spacy_hmmtag.operations import learning
from spacy_hmmtag.operations.splitting import sentence_lengths
from spacy_hmmtag.operations.spool import Spool
from spacy_hmmtag.operations.tagging import UPOS_NAMES, annotate
from spacy_hmmtag.pipeline.lessons import Kind, Lesson
from spacy_hmmtag.pipeline.prediction import has_ud_tags
from spacy_hmmtag.pipeline.tokens import DEP, HEAD, POS, TAG, Tokens


def teach(model: Model, lessons: Iterable[Lesson], iterations: int = 1) -> None:
    """Read the lessons once. Gold text is learned first, so that raw text meets the best model."""
    engine, settings = engine_of(model), model.settings
    with Spool() as pos_only, Spool() as sentences, Spool() as passages:

        def tagged_texts() -> Iterator[Text]:
            for kind, docs in _chunks(lessons):
                if kind is Kind.RAW:
                    _set_aside(docs, sentences, passages, segments=settings.segmentation)
                elif len((text := _gold_text(docs, kind, heads=settings.syntax)).words):
                    if kind is Kind.TAGGED:
                        yield text
                    else:
                        pos_only.append(text)

        learning.learn(engine, tagged_texts(), 1)
        if len(pos_only):
            _learn_pos(model, pos_only, sentences)
        if len(sentences) or len(passages):
            model.adapt(_raw_sents(engine, sentences, passages), iterations=iterations)


def teach_atomically(model: Model, lessons: Sequence[Lesson]) -> None:
    if len({lesson.kind for lesson in lessons}) == 1:
        teach(model, lessons)
    elif lessons:  # each kind is a change of its own, and a later one may fail
        trial = model.copy()
        teach(trial, lessons)
        become(model, trial)


def become(model: Model, other: Model) -> None:
    """Take over another model's state, so that references to `model` stay good."""
    with engine_of(model).changing() as state:
        vars(state).update(vars(engine_of(other).state))


def loss(model: Model, lessons: Iterable[Lesson]) -> float:
    """The number of wrong tags: counted where the right tag is given, and expected elsewhere."""
    engine, total = engine_of(model), 0.0
    for kind, docs in _chunks(lessons):
        tokens = Tokens(docs, [TAG, POS])
        if not (len(tokens.words) and engine.prepare()):
            total += len(tokens.words)
            continue
        gold = np.full(len(tokens.words), None)
        if kind is Kind.RAW:
            tokens.find_sentences(engine)
        else:
            gold[:] = tokens.tags() if kind is Kind.TAGGED else tokens.upos()
        given = gold.astype(np.bool_)
        found = annotate(
            engine, tokens.text(), upos=kind is Kind.POS_ONLY, confidence=not given.all()
        )
        if found.upos is None:
            tags = np.array(found.tag_names, object)[found.tags]
        else:
            tags = np.array(UPOS_NAMES, object)[found.upos]
        total += np.count_nonzero(given & (tags != gold))
        if found.confidence is not None:
            total += (1 - found.confidence[~given]).clip(0).sum()
    return float(total)


def _chunks(lessons: Iterable[Lesson]) -> Iterator[tuple[Kind, list[Doc]]]:
    waiting: dict[Kind, list[Doc]] = {}
    size = 0
    for doc, kind, _ in lessons:
        waiting.setdefault(kind, []).append(doc)
        size += len(doc) + 1
        if size >= CHUNK_TOKENS:
            yield from waiting.items()
            waiting, size = {}, 0
    yield from waiting.items()


def _gold_text(docs: Sequence[Doc], kind: Kind, *, heads: bool) -> Text:
    """Sentence ends are never guessed here: gold counts must not depend on the model."""
    tokens = Tokens(docs, [TAG, POS, HEAD, DEP])
    text, upos = tokens.listed_text(), tokens.upos()
    if kind is Kind.TAGGED:
        text.tags, text.upos = tokens.tags(), upos if any(upos) else None
    else:
        text.tags = upos
    if heads:
        text.heads = tokens.heads()
    return text


def _learn_pos(model: Model, texts: Spool, raw: Spool) -> None:
    if has_ud_tags(model) or not model.tags:
        learning.learn(engine_of(model), texts, 1)
        return
    warnings.warn(
        "Some examples have pos_ but no tag_, while the model's tags are another set "
        f"({', '.join(model.tags[:5])} and so on), so they count only as raw text. "
        "Give them tag_ too, or train a model on UD tags alone.",
        stacklevel=2,
    )
    for text in texts:
        raw.append(Text(text.words, text.lengths))


def _set_aside(docs: Sequence[Doc], sentences: Spool, passages: Spool, *, segments: bool) -> None:
    """Passages are split later, by the model: into words if it segments, else into sentences."""
    split = [doc for doc in docs if doc.has_annotation("SENT_START")]
    unsplit = [doc for doc in docs if not doc.has_annotation("SENT_START")]
    if segments:
        texts = [sent.text for doc in split for sent in doc.sents] + [doc.text for doc in unsplit]
        if texts := [text for text in texts if text.strip()]:
            passages.append(Text(texts, np.ones(len(texts), np.int64)))
        return
    for group, spool in (split, sentences), (unsplit, passages):
        if group and (text := Tokens(group).listed_text()).words:
            spool.append(text)


def _raw_sents(engine: Engine, sentences: Spool, passages: Spool) -> Iterator[Sequence[str]]:
    for text in sentences:
        yield from (text.words[span] for span in text.spans())
    for text in passages:
        if engine.settings.segmentation:
            yield from text.words
        else:
            text.lengths = sentence_lengths(engine, text)
            yield from (text.words[span] for span in text.spans())
