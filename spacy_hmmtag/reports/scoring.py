"""Compares a model's tags, words and heads with gold ones."""

import unicodedata
import warnings
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import accumulate, chain, pairwise

import numpy as np

from spacy_hmmtag.counts.text import UD_TAGS, TaggedSents, Text, raw_chunks, tagged_chunks
from spacy_hmmtag.engine import Engine
from spacy_hmmtag.model import Model, engine_of
from spacy_hmmtag.operations import segmenting
from spacy_hmmtag.operations.tagging import Annotation, annotate, known_and_ambiguous
from spacy_hmmtag.reports.evaluation import Confusion, Evaluation, TagScore
from spacy_hmmtag.reports.traits import traits_of

Tags = Sequence[str | None]


def evaluate(model: Model, tagged_sents: TaggedSents) -> Evaluation:
    """Score the model on sentences as `Model.learn` takes them. A tag of None is not scored."""
    engine = engine_of(model)
    traits, own_tags = traits_of(engine), set(model.tags)
    tallies = {"xpos": _Tally(), "upos": _Tally()}
    attached: Counter[bool] = Counter()
    for text in tagged_chunks(tagged_sents):
        gold = _gold_columns(text, traits.column, own_tags)
        words, parses = Text(text.words, text.lengths), traits.has_trees and bool(text.heads)
        found = annotate(engine, words, upos="upos" in gold, heads=parses)
        known, ambiguous = (flags.tolist() for flags in known_and_ambiguous(engine, words))
        for column, tags in gold.items():
            outcomes = zip(tags, _tags_of(found, column), known, ambiguous, strict=True)
            tallies[column].outcomes.update(outcomes)
        if text.heads and found.heads is not None:
            pairs = zip(text.heads, found.heads.tolist(), strict=True)
            attached.update(head == guess for head, guess in pairs if head is not None)
        if engine.settings.segmentation:
            _score_segmentation(engine, text, gold, known, tallies)

    scored = [each for column, tally in tallies.items() if (each := tally.evaluation(column))]
    if not scored:
        raise ValueError("There are no tagged words to evaluate on. Give tagged sentences.")
    _warn_of_foreign_tags(scored[0], set(UD_TAGS) if scored[0].column == "upos" else own_tags)
    return replace(
        scored[0],
        attachment=_share(attached[True], attached.total()),
        upos=scored[1] if len(scored) > 1 else None,
    )


class _Tally:
    """One column's outcomes, as (gold tag, predicted tag, is known, is ambiguous)."""

    def __init__(self) -> None:
        self.outcomes: Counter[tuple[str | None, str, bool, bool]] = Counter()
        self.words: Counter[str] = Counter()  # in text that was segmented

    def evaluation(self, column: str) -> Evaluation | None:
        pairs: Counter[tuple[str, str]] = Counter()
        total: Counter[str] = Counter()
        right: Counter[str] = Counter()
        for (gold, predicted, is_known, is_ambiguous), tokens in self.outcomes.items():
            if gold is not None:
                gold = unicodedata.normalize("NFC", gold)
                pairs[gold, predicted] += tokens
                for group in ["all", "known" if is_known else "unknown"] + [
                    "ambiguous"
                ] * is_ambiguous:
                    total[group] += tokens
                    right[group] += tokens * (gold == predicted)
        if not pairs:
            return None
        wrong = [Confusion(*pair, tokens) for pair, tokens in pairs.items() if pair[0] != pair[1]]
        words = self.words
        return Evaluation(
            column=column,
            tokens=total["all"],
            accuracy=right["all"] / total["all"],
            known_tokens=total["known"],
            known_accuracy=_share(right["known"], total["known"]),
            unknown_tokens=total["unknown"],
            unknown_accuracy=_share(right["unknown"], total["unknown"]),
            ambiguous_tokens=total["ambiguous"],
            ambiguous_accuracy=_share(right["ambiguous"], total["ambiguous"]),
            tags=_tag_scores(pairs),
            confusions=sorted(wrong, key=lambda each: (-each.tokens, each)),
            word_f=_share(2 * words["found"], words["gold"] + words["predicted"]),
            word_and_tag_f=_share(
                2 * words["found and tagged"], words["gold"] + words["predicted"]
            ),
            unknown_word_recall=_share(words["unknown found"], words["unknown"]),
        )


def _share(part: int, whole: int) -> float | None:
    return part / whole if whole else None


def _tag_scores(pairs: Counter[tuple[str, str]]) -> dict[str, TagScore]:
    gold: Counter[str] = Counter()
    predicted: Counter[str] = Counter()
    for (gold_tag, predicted_tag), tokens in pairs.items():
        gold[gold_tag] += tokens
        predicted[predicted_tag] += tokens
    return {
        tag: TagScore(
            gold[tag],
            _share(pairs[tag, tag], predicted[tag]),
            _share(pairs[tag, tag], gold[tag]),
            2 * pairs[tag, tag] / (gold[tag] + predicted[tag]),
        )
        for tag in sorted(gold | predicted, key=lambda tag: (-gold[tag], tag))
    }


def _gold_columns(text: Text, model_column: str, own_tags: set[str]) -> dict[str, Tags]:
    """Match the text's one or two columns with the model's."""
    tags = text.tags or [None] * len(text.words)
    if model_column != "both":
        return {model_column: text.upos if model_column == "upos" and text.upos else tags}
    if text.upos:
        return {"xpos": tags, "upos": text.upos}
    foreign = set(tags) - own_tags - {None}
    return {"upos" if 2 * len(foreign & {*UD_TAGS}) > len(foreign) else "xpos": tags}


def _tags_of(found: Annotation, column: str) -> Iterator[str]:
    return chain.from_iterable(found.upos_lists() if column == "upos" else found.tag_lists())


def _spans(words: Iterable[str]) -> list[tuple[int, int]]:
    return list(pairwise(accumulate(map(len, words), initial=0)))


def _score_segmentation(
    engine: Engine, text: Text, gold: dict[str, Tags], known: list[bool], tallies: dict[str, _Tally]
) -> None:
    """A word is found if both its ends are."""
    unspaced = ["".join(word.split()) for word in text.words]
    sents = list(segmenting.presplit(engine, ("".join(unspaced[span]) for span in text.spans())))
    chunks = list(raw_chunks(sents))
    cut = Text(
        [word for chunk in chunks for word in chunk.words],
        np.concatenate([chunk.lengths for chunk in chunks]),
    )
    found = annotate(engine, cut, upos="upos" in gold)
    for column, tags in gold.items():
        predicted = dict(zip(_spans(cut.words), _tags_of(found, column), strict=True))
        words = tallies[column].words
        words.update(gold=len(unspaced), predicted=len(predicted), unknown=known.count(False))
        for span, tag, is_known in zip(_spans(unspaced), tags, known, strict=True):
            if span in predicted:
                words["found"] += 1
                words["found and tagged"] += tag in (None, predicted[span])
                words["unknown found"] += not is_known


def _warn_of_foreign_tags(evaluation: Evaluation, own_tags: set[str]) -> None:
    foreign = [tag for tag in evaluation.tags if tag not in own_tags]
    share = sum(evaluation.tags[tag].tokens for tag in foreign) / evaluation.tokens
    if share > 0.5:
        warnings.warn(
            f"{share:.0%} of the gold tags are unknown to the model, such as "
            f"{', '.join(foreign[:5])}. Is it another tag set, column or letter case?",
            stacklevel=3,
        )
