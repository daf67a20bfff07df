"""Tagging Docs, and writing the results to them."""

import warnings
from bisect import bisect_right
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from functools import cached_property, partial
from itertools import accumulate
from typing import Any

import numpy as np
from spacy.parts_of_speech import IDS as POS_IDS  # type: ignore[import-not-found]
from spacy.strings import get_string_id
from spacy.tokens import Doc, Span

from spacy_hmmtag.core.bulk.tagged import SPACE_TAG, UPOS_NAMES, TaggedBatch
from spacy_hmmtag.core.kernels import RecentWords
from spacy_hmmtag.corpus.docs import set_words_of_token
from spacy_hmmtag.engine import operations
from spacy_hmmtag.hosts.spacy import extensions
from spacy_hmmtag.hosts.spacy.multiword import ExpandedTokens, TokenWords
from spacy_hmmtag.hosts.spacy.tokens import (
    DEP,
    HEAD,
    LEMMA,
    MORPH,
    POS,
    SENT_START,
    TAG,
    DocTokens,
    Values,
)
from spacy_hmmtag.model import Model
from spacy_hmmtag.util.arrays import Floats, Ints

_ROOT, _DEPENDENT = "ROOT", "dep"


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

    @cached_property
    def columns(self) -> list[str]:
        """What to ask of the model besides tags."""
        flags = {
            "feats": self.morph,
            "lemma": self.lemmas,
            "head": self.heads,
            "confidence": self.confidence,
        }
        return ["upos", *(column for column, is_set in flags.items() if is_set)]

    @cached_property
    def attrs(self) -> list[int]:
        """The token attributes that are read, and written back."""
        reads_morph = self.morph or (self.fixed and self.lemmas)
        return [TAG, POS, *[MORPH] * reads_morph, *[LEMMA] * self.lemmas]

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
    _fill_columns(tokens, predicted, final, tag_map, options, recent)

    prediction = Prediction(tokens.doc_lengths, options.attrs, tokens.values[:, 3:])
    if listed:
        prediction.words = {int(tokens.words[at]): value for at, value in listed.items()}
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
    for name in ("upos", "feats", "lemmas"):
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
    trees[targets >= 0, 1] = get_string_id(_DEPENDENT)
    trees[targets == positions, 1] = get_string_id(_ROOT)
    trees[:, 2] = np.where(tokens.opens_sentence, 1, -1).astype(np.uint64)
    return trees


def write(docs: Sequence[Doc], prediction: Prediction, *, overwrite: bool) -> None:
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
        if prediction.trees is not None and (overwrite or not doc.has_annotation("DEP")):
            _write_trees(doc, prediction.trees[rows])
        if prediction.confidence is not None:
            extensions.write_confidence(doc, prediction.confidence[rows])
        if prediction.nbest is not None:
            extensions.write_nbest(doc, prediction.nbest[number])
    if prediction.words:
        firsts = [0, *accumulate(prediction.doc_lengths)]
        for row, words in prediction.words.items():
            number = bisect_right(firsts, row) - 1
            set_words_of_token(docs[number][row - firsts[number]], words)


def _write_trees(doc: Doc, trees: Values) -> None:
    for label in (_ROOT, _DEPENDENT):
        doc.vocab.strings.add(label, allow_transient=False)  # type: ignore[call-arg]
    doc.from_array([HEAD, DEP], trees[:, :2])  # type: ignore[arg-type]
    # spaCy has just derived the sentences from the roots, and so lost any that has no tree.
    doc.from_array([SENT_START], trees[:, 2:])  # type: ignore[arg-type]
    if (find_chunks := getattr(doc, "noun_chunks_iterator", None)) is not None:
        doc.noun_chunks_iterator = partial(_noun_chunks, find_chunks)  # type: ignore[attr-defined]


def _noun_chunks(find: Callable[[Doc | Span], Iterator[Any]], owner: Doc | Span) -> Iterator[Any]:
    """Return what the language's `find` gives, with a warning if the arcs have no labels."""
    if {token.dep_ for token in owner} <= {_ROOT, _DEPENDENT, ""}:
        warnings.warn(
            "noun_chunks needs labels such as nsubj on the arcs, and hmm_tagger gives only heads. "
            "Add a parser, or match patterns of tags with spaCy's Matcher.",
            stacklevel=2,
        )
    return find(owner)
