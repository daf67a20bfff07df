"""Tagging Docs, and writing the results to them."""

import warnings
from bisect import bisect_right
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray
from spacy.strings import get_string_id
from spacy.tokens import Doc, Span

from spacy_hmmtag.bulk.tagged import SPACE_TAG, UPOS_NAMES, TaggedBatch
from spacy_hmmtag.corpus.docs import words_key
from spacy_hmmtag.model import Model
from spacy_hmmtag.pipeline import extensions
from spacy_hmmtag.pipeline.multiword import ExpandedTokens, TokenWords
from spacy_hmmtag.pipeline.tokens import (
    DEP,
    HEAD,
    LEMMA,
    MORPH,
    ORTH,
    POS,
    SENT_START,
    TAG,
    DocTokens,
    Values,
)
from spacy_hmmtag.util.arrays import Floats, Ints

_UPOS_IDS = np.array([get_string_id(name) for name in UPOS_NAMES], np.uint64)
_SPACE_IDS = (get_string_id(SPACE_TAG), get_string_id("SPACE"))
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

    def columns(self) -> list[str]:
        """Return what to ask of the model besides tags."""
        flags = {
            "feats": self.morph,
            "lemma": self.lemmas,
            "head": self.heads,
            "confidence": self.confidence,
        }
        return ["upos", *(column for column, is_set in flags.items() if is_set)]


@dataclass
class Prediction:
    """The annotations of several Docs, with a row for each token, laid end to end."""

    doc_lengths: list[int]
    tags: Values  # the string ids of TAG and POS
    strings: list[str] = field(default_factory=list)  # what the ids need in a vocabulary
    # For MORPH or LEMMA, each token's string, or None where there is none to write.
    morphology: dict[int, list[str | None]] = field(default_factory=dict)
    keeps_morphology: bool = True
    trees: Values | None = None  # HEAD, DEP and SENT_START
    confidence: Floats | None = None
    nbest: list[list[extensions.SentencePaths]] | None = None  # for each Doc
    words: dict[int, TokenWords] = field(default_factory=dict)  # of multiword tokens, by row


def predict(
    model: Model, docs: Sequence[Doc], tag_map: Mapping[str, str], options: Options
) -> Prediction:
    """Tag the Docs and return their annotations, without changing them."""
    if not docs:
        return Prediction([], np.empty((0, 2), np.uint64))
    backend = model.backend
    tokens = DocTokens(docs, [TAG, POS, MORPH] if options.fixed or not options.overwrite else [])
    tokens.find_sentences(backend)
    batch, words = tokens.batch(), tokens.words
    if options.fixed and (tokens[TAG].any() or tokens[POS].any()):
        batch.tags, batch.upos = tokens.tags(), tokens.upos()
        if backend.summary().has_ud_tags:
            batch.tags = [tag or upos for tag, upos in zip(batch.tags, batch.upos, strict=True)]
    if options.fixed and (options.morph or options.lemmas) and tokens[MORPH].any():
        batch.feats = tokens.feats()
    expanded = ExpandedTokens(backend, tokens, batch)
    predicted, listed = expanded.collapse(backend.tag(expanded.words, options.columns()))

    used = np.flatnonzero(np.bincount(predicted.tags)).tolist()
    strings = [predicted.tag_names[tag] for tag in used]
    ids = np.zeros(len(predicted.tag_names), np.uint64)
    ids[used] = np.array([get_string_id(name) for name in strings], np.uint64)
    tags = np.empty((len(tokens), 2), np.uint64)
    tags[:] = np.array(_SPACE_IDS, np.uint64)
    tags[words, 0] = chosen = ids[predicted.tags]
    final = predicted  # whose UD tags, features and lemmas suit the tags that the tokens end with
    if not (options.fixed or options.overwrite) and (tokens[TAG].any() or tokens[POS].any()):
        final = _given_kept_tags(model, tokens, predicted, list(listed), options)
    tags[words, 1] = 0 if final.upos is None else _UPOS_IDS[final.upos]
    _apply_precedence(tags, tokens, tag_map, options)

    prediction = Prediction(tokens.doc_lengths.tolist(), tags, [*strings, SPACE_TAG])
    prediction.keeps_morphology = options.fixed or not options.overwrite
    if options.morph and final.feats is not None:
        feats = np.array(final.feature_names, object)[final.feats]
        prediction.morphology[MORPH] = _by_token(tokens, feats)
    if options.lemmas and final.lemmas is not None:
        prediction.morphology[LEMMA] = _by_token(tokens, final.lemmas)
    prediction.words = {int(words[at]): value for at, value in listed.items()}
    if predicted.heads is not None:
        prediction.trees = _trees(tokens, predicted.heads, batch.lengths)
        prediction.strings += [_ROOT, _DEPENDENT]
    if predicted.confidence is not None:
        prediction.confidence = np.full(len(tokens), np.nan)
        prediction.confidence[words] = np.where(
            tags[words, 0] == chosen, predicted.confidence, np.nan
        )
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
    final = model.backend.tag(batch, replace(options, heads=False, confidence=False).columns())
    for name in ("upos", "feats", "lemmas"):
        if getattr(tagged, name) is not None:
            getattr(final, name)[multiword] = getattr(tagged, name)[multiword]
    return final


def _by_token(tokens: DocTokens, values: NDArray[np.object_]) -> list[str | None]:
    """Return the words' values with None put in for each whitespace token."""
    spread = np.full(len(tokens), None, object)
    spread[tokens.words] = values
    return cast(list[str | None], spread.tolist())


def _apply_precedence(
    tags: Values, tokens: DocTokens, tag_map: Mapping[str, str], options: Options
) -> None:
    """Change `tags` in place, so that kept annotation overrides `tag_map`, and that the model."""
    keeps = options.fixed or not options.overwrite
    if keeps:
        np.copyto(tags[:, 0], tokens[TAG], where=tokens[TAG] != 0)
    if tag_map:
        upos_of = {get_string_id(tag): get_string_id(upos) for tag, upos in tag_map.items()}
        distinct, index = np.unique(tags[:, 0], return_inverse=True)
        mapped = np.array([upos_of.get(tag, 0) for tag in distinct.tolist()], np.uint64)[index]
        np.copyto(tags[:, 1], mapped, where=mapped != 0)
    if keeps:
        np.copyto(tags[:, 1], tokens[POS], where=tokens[POS] != 0)
    elif not tags[:, 1].all():  # with no UD tag to give, there is nothing to overwrite with
        earlier = np.concatenate([doc.to_array(POS) for doc in tokens.docs])
        np.copyto(tags[:, 1], earlier, where=tags[:, 1] == 0)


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
    for vocab in {doc.vocab for doc in docs}:
        for string in prediction.strings:
            vocab.strings.add(string, allow_transient=False)  # type: ignore[call-arg]
    bounds = [0, *np.cumsum(prediction.doc_lengths).tolist()]
    rows = list(map(slice, bounds, bounds[1:]))
    attrs, tags = [TAG, POS], prediction.tags
    for doc, doc_rows in zip(docs, rows, strict=True):
        doc.from_array(attrs, tags[doc_rows])  # type: ignore[arg-type]
    for attr, values in prediction.morphology.items():
        for doc, doc_rows in zip(docs, rows, strict=True):
            _write_morphology(doc, attr, values[doc_rows], keep=prediction.keeps_morphology)
    for row, words in prediction.words.items():
        number = bisect_right(bounds, row) - 1
        docs[number].user_data[words_key(docs[number][row - bounds[number]].idx)] = words
    if prediction.trees is not None:
        for doc, doc_rows in zip(docs, rows, strict=True):
            if overwrite or not doc.has_annotation("DEP"):
                _write_trees(doc, prediction.trees[doc_rows])
    if prediction.confidence is not None:
        for doc, doc_rows in zip(docs, rows, strict=True):
            extensions.write_confidence(doc, prediction.confidence[doc_rows])
    if prediction.nbest is not None:
        for doc, sentences in zip(docs, prediction.nbest, strict=True):
            extensions.write_nbest(doc, sentences)


def _write_morphology(doc: Doc, attr: int, values: list[str | None], *, keep: bool) -> None:
    """Set MORPH or LEMMA. With `keep`, only where a token has none."""
    add = doc.vocab.morphology.add if attr == MORPH else doc.vocab.strings.add
    ids = {value: add(value or "") for value in set(values)}
    found = np.array([ids[value] for value in values], np.uint64)
    if attr == LEMMA and None in ids:  # whitespace is its own lemma
        found = np.where(found, found, doc.to_array(ORTH))
    if keep:
        found = np.where(earlier := doc.to_array(attr), earlier, found)
    doc.from_array([attr], found)  # type: ignore[arg-type]


def _write_trees(doc: Doc, trees: Values) -> None:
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
