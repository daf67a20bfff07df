"""Accuracy as spaCy measures it, overall and separately for known and unknown words."""

from collections.abc import Callable, Container, Iterable, Sequence
from typing import Any

from spacy.scorer import Scorer
from spacy.tokens import Token
from spacy.training import Example

from spacy_hmmtag.core.bulk.batch import Batch
from spacy_hmmtag.corpus.docs import noun_chunk_labels
from spacy_hmmtag.engine import operations
from spacy_hmmtag.model import Model
from spacy_hmmtag.util.noun_chunks import spans_of


def known_words(model: Model, examples: Iterable[Example]) -> set[str]:
    """Return those of the examples' words that are in the model's gold text or dictionary."""
    docs = (doc for example in examples for doc in (example.reference, example.predicted))
    words = [word for word in {token.text for doc in docs for token in doc} if not word.isspace()]
    if not (words and model.tags):
        return set()
    known = operations.count_known_tags(model.engine, Batch.of_lists([words]))
    return {word for word, is_known in zip(words, known, strict=True) if is_known}


def score_tags(
    examples: Iterable[Example],
    *,
    known_words: Container[str] = (),
    heads: bool = False,
    morph: bool = False,
    lemmas: bool = False,
    noun_chunks: bool = False,
    **kwargs: Any,
) -> dict[str, Any]:
    """Return the accuracy of `tag_` and `pos_`, and that on known and unknown words.

    `heads`, `morph`, `lemmas` and `noun_chunks` add their scores, under names like spaCy's.
    A score is None if no reference has the annotation for it.
    """
    examples = list(examples)
    scores = {f"{attr}_acc": _accuracy(examples, attr, lambda _: True) for attr in ("tag", "pos")}
    attr = "pos" if scores["tag_acc"] is None else "tag"
    scores["tag_acc_known"] = _accuracy(examples, attr, lambda word: word in known_words)
    scores["tag_acc_unknown"] = _accuracy(examples, attr, lambda word: word not in known_words)
    if morph:
        scores["morph_acc"] = _accuracy(examples, "morph", lambda _: True)
        scores |= Scorer.score_token_attr_per_feat(examples, "morph", getter=_value)
    if lemmas:
        scores["lemma_acc"] = _accuracy(examples, "lemma", lambda _: True)
    if noun_chunks:
        scores |= Scorer.score_spans(
            examples,
            "noun_chunks",
            getter=lambda doc, _: [doc[a:b] for a, b in spans_of(noun_chunk_labels(doc))],
            has_annotation=lambda doc: None not in noun_chunk_labels(doc),
            labeled=False,
        )
    if heads:
        scores["dep_uas"] = Scorer.score_deps(examples, "dep")["dep_uas"]
    return scores


def _value(token: Token, attr: str) -> int:
    value = getattr(token, attr)
    return int(value.key if attr == "morph" else value)


def _accuracy(examples: Sequence[Example], attr: str, is_scored: Callable[[str], bool]) -> Any:
    """Return the accuracy of `attr` on the words for which `is_scored` is true."""

    def value(token: Token, attr: str) -> int | None:
        word = token.text
        return _value(token, attr) if is_scored(word) and not word.isspace() else None

    annotated = [example for example in examples if example.reference.has_annotation(attr.upper())]
    return Scorer.score_token_attr(annotated, attr, getter=value)[f"{attr}_acc"]
