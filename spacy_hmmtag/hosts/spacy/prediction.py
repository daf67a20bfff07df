"""Tagging Docs, and writing the results to them."""

import warnings
from bisect import bisect_right
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from functools import cached_property, partial
from itertools import accumulate, pairwise
from typing import Any

import numpy as np
from spacy.parts_of_speech import IDS as POS_IDS  # type: ignore[import-not-found]
from spacy.strings import get_string_id
from spacy.tokens import Doc

from spacy_hmmtag.core.bulk.tagged import SPACE_TAG, UPOS_NAMES, TaggedBatch
from spacy_hmmtag.core.kernels import RecentWords
from spacy_hmmtag.corpus.docs import set_noun_chunks, set_words_of_token
from spacy_hmmtag.engine import operations
from spacy_hmmtag.hosts.spacy import conventions, extensions
from spacy_hmmtag.hosts.spacy.multiword import ExpandedTokens, TokenWords
from spacy_hmmtag.hosts.spacy.tokens import (
    DEP,
    HEAD,
    IDX,
    LEMMA,
    LENGTH,
    MORPH,
    POS,
    SENT_START,
    TAG,
    DocTokens,
    Values,
)
from spacy_hmmtag.model import Model
from spacy_hmmtag.util.arrays import Floats, Ids, Ints
from spacy_hmmtag.util.noun_chunks import LABELS

ROOT, DEPENDENT = "ROOT", "dep"


@dataclass(frozen=True)
class Options:
    """The component's settings that say what to annotate, and what to keep."""

    overwrite: bool
    fixed: bool
    confidence: bool
    nbest: int
    heads: bool
    morph: bool = False
    lemmas: bool = False
    noun_chunks: bool = False
    spacy_conventions: bool = False

    @cached_property
    def columns(self) -> list[str]:
        """What to ask of the model besides tags."""
        flags = {
            "feats": self.morph,
            "lemma": self.lemmas,
            "noun_chunk": self.noun_chunks,
            "head": self.heads,
            "confidence": self.confidence,
        }
        return ["upos", *(column for column, is_set in flags.items() if is_set)]

    @cached_property
    def attrs(self) -> list[int]:
        """The token attributes that are read, and written back."""
        reads_morph = self.morph or (self.fixed and self.lemmas)
        return [TAG, POS, *[MORPH] * reads_morph, *[LEMMA] * self.lemmas]

    @property
    def fills_only_tokens(self) -> bool:
        return not (self.confidence or self.nbest or self.heads or self.noun_chunks)

    def __getstate__(self) -> dict[str, Any]:
        return asdict(self)  # without what is cached


@dataclass
class Prediction:
    """The annotations of several Docs, with a row for each token, laid end to end."""

    doc_lengths: list[int]
    attrs: list[int]
    values: Values  # a column of string ids for each of `attrs`
    trees: Values | None = None  # HEAD, DEP and SENT_START
    confidence: Floats | None = None
    nbest: list[list[extensions.SentencePaths]] | None = None  # for each Doc
    words: dict[int, TokenWords] | None = None  # of multiword tokens, by row
    noun_chunks: list[Ints] | None = None  # for each Doc, their starts and ends in its text


def predict(
    model: Model,
    docs: Sequence[Doc],
    tag_map: Mapping[str, str],
    options: Options,
    recent: RecentWords,
) -> Prediction:
    """Tag the Docs and return their annotations. The Docs' vocabularies gain the new strings."""
    if not docs:
        return Prediction([], [], np.empty((0, 0), np.uint64))
    engine, tokens = model.engine, DocTokens(docs, options.attrs, recent)
    tokens.find_sentences(engine)
    batch, is_tagged = tokens.batch(), tokens.has(TAG) or tokens.has(POS)
    if options.fixed and is_tagged:
        batch.tags, batch.upos = tokens.tags(), tokens.upos()
        if operations.summarise(engine).has_ud_tags:
            batch.tags = [tag or upos for tag, upos in zip(batch.tags, batch.upos, strict=True)]
    if options.fixed and MORPH in options.attrs and tokens.has(MORPH):
        batch.feats = tokens.feats()
    expanded = ExpandedTokens(engine, tokens, batch)
    predicted, listed = expanded.collapse(operations.tag(engine, expanded.words, options.columns))
    final = predicted  # whose UD tags, features and lemmas suit the tags that the tokens end with
    if is_tagged and not (options.fixed or options.overwrite):
        final = _given_kept_tags(model, tokens, predicted, list(listed), options)
    kept = tokens.values.copy() if final is not predicted and options.fills_only_tokens else None
    _fill_columns(tokens, predicted, final, tag_map, options, recent)
    if kept is not None and np.array_equal(kept, tokens.values):
        warnings.warn(
            "hmm_tagger changed nothing, as an earlier component has set all that it would. To "
            "replace that annotation, add it with config={'overwrite': True}.",
            stacklevel=2,
        )

    prediction = Prediction(tokens.doc_lengths, options.attrs, tokens.values[:, 3:])
    if listed:
        prediction.words = {int(tokens.words[at]): value for at, value in listed.items()}
    if final.noun_chunks is not None:
        prediction.noun_chunks = _chunk_extents(tokens, final.noun_chunks)
    if predicted.heads is not None:
        prediction.trees = _trees(tokens, predicted.heads, batch.lengths)
    if predicted.confidence is not None:
        ids = np.array(list(map(get_string_id, predicted.tag_names)), np.uint64)
        is_chosen = tokens[TAG][tokens.words] == ids[predicted.tags]
        prediction.confidence = np.full(len(tokens), np.nan)
        prediction.confidence[tokens.words] = np.where(is_chosen, predicted.confidence, np.nan)
    if options.nbest:
        prediction.nbest = extensions.find_nbest(model, tokens, expanded, options.nbest)
    return prediction


def _given_kept_tags(
    model: Model, tokens: DocTokens, tagged: TaggedBatch, multiword: list[int], options: Options
) -> TaggedBatch:
    """Return the later stages' predictions, given the tags that the tokens have and will keep.

    The model does not know the `multiword` tokens, so they keep what `tagged` has.
    """
    batch, kept_tags = tokens.batch(), tokens.tags()
    batch.tags = [kept or tag for kept, tag in zip(kept_tags, tagged.own_names(), strict=True)]
    columns = zip(tokens.upos(), kept_tags, tagged.upos_names(), strict=True)
    batch.upos = [kept or (None if has_tag else upos) for kept, has_tag, upos in columns]
    final = operations.tag(
        model.engine, batch, replace(options, heads=False, confidence=False).columns
    )
    for name in ("upos", "feats", "lemmas", "noun_chunks"):
        for at in multiword if getattr(tagged, name) is not None else ():
            getattr(final, name)[at] = getattr(tagged, name)[at]
    return final


def _fill_columns(
    tokens: DocTokens,
    tagged: TaggedBatch,
    final: TaggedBatch,
    tag_map: Mapping[str, str],
    options: Options,
    recent: RecentWords,
) -> None:
    """Write the tags of `tagged` and the other columns of `final` to the tokens' matrix.

    Annotation that is kept overrides `tag_map`, and that overrides the model.
    """
    keep = options.fixed or not options.overwrite
    add_tag = partial(recent.tag_id, _distinct(tokens.stores))
    tokens.write(TAG, tagged.tags, tagged.tag_names, add_tag, SPACE_TAG, keep)
    is_mappable = (tokens[POS] == 0) | (not keep) if tag_map else None
    tokens.write(POS, final.upos_ids(), UPOS_NAMES, POS_IDS.__getitem__, "SPACE", keep)
    if is_mappable is not None:
        upos_of = {get_string_id(tag): POS_IDS[upos] for tag, upos in tag_map.items()}
        mapped = np.array([upos_of.get(tag, 0) for tag in tokens[TAG].tolist()], np.uint64)
        np.copyto(tokens[POS], mapped, where=is_mappable & (mapped != 0))
    if options.morph and final.feats is not None:
        add_morph = _adder([doc.vocab.morphology for doc in tokens.docs])
        tokens.write(MORPH, final.feats, final.feature_names, add_morph, "", keep)
    if options.lemmas and final.lemmas is not None:
        tokens.write(LEMMA, None, final.lemmas, _adder(tokens.stores), None, keep)


def _distinct(stores: list[Any]) -> list[Any]:
    return stores if len(stores) == 1 else list({id(store): store for store in stores}.values())


def _adder(stores: list[Any]) -> Callable[[str], int]:
    """Return a function that adds a value to each distinct store, and returns its id."""
    adders: list[Callable[[str], int]] = [store.add for store in _distinct(stores)]
    return adders[0] if len(adders) == 1 else lambda value: max(add(value) for add in adders)


def _chunk_extents(tokens: DocTokens, labels: Ids) -> list[Ints]:
    """Return each Doc's noun chunks, given each word's index of LABELS."""
    goes_on = np.append(labels[1:] == LABELS.index("I"), False)
    is_inside = labels != LABELS.index("O")
    is_first = is_inside & ~np.append(False, (is_inside & goes_on)[:-1])
    firsts, lasts = tokens.words[is_first], tokens.words[is_inside & ~goes_on]
    starts, lengths = np.concatenate([doc.to_array([IDX, LENGTH]) for doc in tokens.docs]).T
    extents = np.stack([starts[firsts], starts[lasts] + lengths[lasts]], axis=1).astype(np.int64)
    bounds = np.searchsorted(firsts, [0, *accumulate(tokens.doc_lengths)]).tolist()
    return [extents[start:end] for start, end in pairwise(bounds)]


def _trees(tokens: DocTokens, heads: Ints, lengths: Ints) -> Values:
    """Return HEAD, DEP and SENT_START for each token, given each word's head.

    Whitespace is attached to its sentence's root. A sentence that was not parsed has no arcs.
    """
    words, positions, sentence = tokens.words, np.arange(len(tokens)), tokens.sentence_of_token()
    roots = np.full(len(tokens), -1)
    roots[sentence[words[heads == 0]]] = words[heads == 0]
    targets = roots[sentence]
    targets[words[heads == 0]] = words[heads == 0]
    first_words = np.repeat(lengths.cumsum() - lengths, lengths)
    targets[words[heads > 0]] = words[(first_words + heads - 1)[heads > 0]]

    trees = np.zeros((len(tokens), 3), np.uint64)
    trees[:, 0] = np.where(targets < 0, 0, targets - positions).astype(np.uint64)
    trees[targets >= 0, 1] = get_string_id(DEPENDENT)
    trees[targets == positions, 1] = get_string_id(ROOT)
    trees[:, 2] = np.where(tokens.opens_sentence, 1, -1).astype(np.uint64)
    return trees


def write(docs: Sequence[Doc], prediction: Prediction, options: Options) -> None:
    """Write a prediction to its Docs. An existing parse is replaced only with `overwrite`."""
    if list(map(len, docs)) != prediction.doc_lengths:
        raise ValueError(
            "These Docs are not the ones that the prediction is for. "
            "Call set_annotations(docs, predict(docs)) with the same Docs in the same order."
        )
    end = 0
    for number, doc in enumerate(docs):
        rows = slice(end, end := end + len(doc))
        values = prediction.values if len(docs) == 1 else prediction.values[rows]
        doc.from_array(prediction.attrs, values)  # type: ignore[arg-type]
        if prediction.trees is not None and (options.overwrite or not doc.has_annotation("DEP")):
            _write_trees(doc, prediction.trees[rows])
        if prediction.confidence is not None:
            extensions.write_confidence(doc, prediction.confidence[rows])
        if prediction.noun_chunks is not None:
            set_noun_chunks(doc, prediction.noun_chunks[number])
        if options.spacy_conventions:
            conventions.apply(doc, morph=options.morph, lemmas=options.lemmas)
        if prediction.nbest is not None:
            extensions.write_nbest(doc, prediction.nbest[number])
    if prediction.words:
        firsts = [0, *accumulate(prediction.doc_lengths)]
        for row, words in prediction.words.items():
            number = bisect_right(firsts, row) - 1
            set_words_of_token(docs[number][row - firsts[number]], words)


def _write_trees(doc: Doc, trees: Values) -> None:
    for label in (ROOT, DEPENDENT):
        doc.vocab.strings.add(label, allow_transient=False)  # type: ignore[call-arg]
    doc.from_array([HEAD, DEP], trees[:, :2])  # type: ignore[arg-type]
    # spaCy has just derived the sentences from the roots, and so lost any that has no tree.
    doc.from_array([SENT_START], trees[:, 2:])  # type: ignore[arg-type]
