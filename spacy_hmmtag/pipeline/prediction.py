"""Tagging Docs, and writing the results to them."""

from bisect import bisect_right
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import cast

import numpy as np
from spacy.strings import get_string_id
from spacy.tokens import Doc

from spacy_hmmtag.bulk.tagged import SPACE_TAG, UPOS_NAMES, TaggedBatch
from spacy_hmmtag.corpus.docs import words_key
from spacy_hmmtag.model import Model
from spacy_hmmtag.pipeline import extensions
from spacy_hmmtag.pipeline.multiword import ExpandedTokens, ListedWords
from spacy_hmmtag.pipeline.tokens import DEP, HEAD, POS, SENT_START, TAG, DocTokens, Values
from spacy_hmmtag.util.arrays import Floats, Ids, Ints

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


@dataclass
class Prediction:
    """The annotations of several Docs, with a row for each token, laid end to end."""

    doc_lengths: list[int]
    tags: Values  # the string ids of TAG and POS
    strings: list[str] = field(default_factory=list)  # what the ids need in a vocabulary
    trees: Values | None = None  # HEAD, DEP and SENT_START
    confidence: Floats | None = None
    nbest: list[list[extensions.SentencePaths]] | None = None  # for each Doc
    words: dict[int, ListedWords] = field(default_factory=dict)  # of multiword tokens, by row


def predict(
    model: Model, docs: Sequence[Doc], tag_map: Mapping[str, str], options: Options
) -> Prediction:
    """Tag the Docs and return their annotations, without changing them."""
    if not docs:
        return Prediction([], np.empty((0, 2), np.uint64))
    backend = model.backend
    tokens = DocTokens(docs, [TAG, POS] if options.fixed or not options.overwrite else [])
    tokens.find_sentences(backend)
    batch, words = tokens.batch(), tokens.words
    if options.fixed and (tokens[TAG].any() or tokens[POS].any()):
        batch.tags, batch.upos = tokens.tags(), tokens.upos()
        if backend.summary().has_ud_tags:
            batch.tags = [tag or upos for tag, upos in zip(batch.tags, batch.upos, strict=True)]
    expanded = ExpandedTokens(backend, tokens, batch)
    predicted, listed = expanded.collapse(
        backend.tag(expanded.words, upos=True, confidence=options.confidence, heads=options.heads)
    )

    used = np.flatnonzero(np.bincount(predicted.tags)).tolist()
    strings = [predicted.tag_names[tag] for tag in used]
    ids = np.zeros(len(predicted.tag_names), np.uint64)
    ids[used] = np.array([get_string_id(name) for name in strings], np.uint64)
    tags = np.empty((len(tokens), 2), np.uint64)
    tags[:] = np.array(_SPACE_IDS, np.uint64)
    tags[words, 0] = chosen = ids[predicted.tags]
    tags[words, 1] = 0 if predicted.upos is None else _UPOS_IDS[predicted.upos]
    if (
        predicted.upos is not None
        and not (options.fixed or options.overwrite)
        and tokens[TAG].any()
    ):
        upos = _upos_of_kept_tags(model, tokens, predicted)
        upos[list(listed)] = predicted.upos[list(listed)]  # the model does not know those tokens
        tags[words, 1] = _UPOS_IDS[upos]
    _apply_precedence(tags, tokens, tag_map, options)

    prediction = Prediction(tokens.doc_lengths.tolist(), tags, [*strings, SPACE_TAG])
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


def _upos_of_kept_tags(model: Model, tokens: DocTokens, tagged: TaggedBatch) -> Ids:
    """Return UD tags that suit each word's existing tag, or its predicted one if it has none."""
    batch, chosen = tokens.batch(), tagged.tags.tolist()
    batch.tags = [tag or tagged.tag_names[i] for tag, i in zip(tokens.tags(), chosen, strict=True)]
    return cast(Ids, model.backend.tag(batch, upos=True).upos)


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


def _write_trees(doc: Doc, trees: Values) -> None:
    doc.from_array([HEAD, DEP], trees[:, :2])  # type: ignore[arg-type]
    # spaCy has just derived the sentences from the roots, and so lost any that has no tree.
    doc.from_array([SENT_START], trees[:, 2:])  # type: ignore[arg-type]
