"""Compares a model's tags, words and heads with gold ones."""

import warnings
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import accumulate, chain, pairwise

from spacy_hmmtag.core.bulk.batch import Batch, iterate
from spacy_hmmtag.core.bulk.tagged import TaggedBatch
from spacy_hmmtag.core.words.folding import compose
from spacy_hmmtag.engine import operations
from spacy_hmmtag.engine.engine import Engine
from spacy_hmmtag.engine.operations import SplitOptions
from spacy_hmmtag.model import Model
from spacy_hmmtag.reports.evaluation import ColumnScore, Confusion, Evaluation, TagScore, TextScore
from spacy_hmmtag.reports.from_text import score_from_text
from spacy_hmmtag.sentence import TaggedSents
from spacy_hmmtag.util.features import sorted_features, universal
from spacy_hmmtag.util.noun_chunks import LABELS, spans_of
from spacy_hmmtag.util.tag_sets import UD_TAGS, are_ud_tags

MAX_LEARNED = 0.05  # the share of a test's words that may be in sentences such as `Thanks.`

Tags = Sequence[str | None]


def evaluate(
    model: Model, tagged_sents: TaggedSents, *, from_text: bool = False, lang: str | None = None
) -> Evaluation:
    """Score the model on sentences as `Model.learn` takes them. A tag of None is not scored.

    With `from_text`, it also splits and tags their text, with spaCy's rules if `lang` is given.
    """
    if lang and not from_text:
        raise ValueError("A language only says how to split text. Add --from-text, or drop --lang.")
    if not from_text:
        return _on_gold_words(model, tagged_sents)
    sentences = list(iterate(tagged_sents))
    evaluation = _on_gold_words(model, sentences)
    columns = [
        evaluation.column,
        *(name for name in ("upos", "ufeats", "lemmas") if getattr(evaluation, name)),
    ]
    scores = score_from_text(model.engine, sentences, columns, SplitOptions(lang))
    return replace(evaluation, from_text=scores)


def _on_gold_words(model: Model, tagged_sents: TaggedSents) -> Evaluation:
    engine = model.engine
    summary, own_tags = operations.summarise(engine), set(model.tags)
    results = {"xpos": _Outcomes(), "upos": _Outcomes()}
    attached: Counter[bool] = Counter()
    chunks: Counter[str] = Counter()
    n_words = n_learned = 0
    morphology: dict[str, Counter[tuple[bool | None, bool]]] = defaultdict(Counter)
    for batch in operations.gold_batches(engine, tagged_sents):
        gold = _gold_columns(batch, summary.column, own_tags)
        words, parses = batch.untagged(), "head" in summary.learned and bool(batch.heads)
        others = ["feats"] * bool(batch.feats) + ["lemma"] * bool(batch.lemmas) + ["head"] * parses
        others += ["noun_chunk"] * bool(batch.noun_chunks and "noun_chunk" in summary.learned)
        predicted = operations.tag(engine, words, [*gold, *others])
        n_words += len(batch.words)
        n_learned += int(batch.lengths[operations.are_learned(engine, batch)].sum())
        chunks += _chunk_outcomes(batch, predicted)
        n_tags = operations.count_known_tags(engine, words)
        known, ambiguous = (n_tags > 0).tolist(), (n_tags > 1).tolist()
        for column, tags in gold.items():
            outcomes = zip(tags, _tags_of(predicted, column), known, ambiguous, strict=True)
            results[column].outcomes.update(outcomes)
        for name, is_right in _morphology_outcomes(batch, predicted):
            morphology[name].update(zip(is_right, known, strict=True))
        if batch.heads and predicted.heads is not None:
            pairs = zip(batch.heads, predicted.heads.tolist(), strict=True)
            attached.update(head == guess for head, guess in pairs if head is not None)
        if engine.settings.segmentation:
            _score_segmentation(engine, batch, gold, known, results)

    scored = [each for column, result in results.items() if (each := result.evaluation(column))]
    if not scored:
        raise ValueError("There are no tagged words to evaluate on. Give tagged sentences.")
    _warn_of_foreign_tags(scored[0], set(UD_TAGS) if scored[0].column == "upos" else own_tags)
    if n_learned > MAX_LEARNED * n_words:
        warnings.warn(
            f"The model has learned {n_learned / n_words:.0%} of this text, so the scores are too "
            "high. Evaluate on other sentences, or cross-validate with `hmmtag check`.",
            stacklevel=3,
        )
    return replace(
        scored[0],
        attachment=_share(attached[True], attached.total()),
        upos=scored[1] if len(scored) > 1 else None,
        feats=_column_score(morphology["feats"]),
        ufeats=_column_score(morphology["ufeats"]),
        lemmas=_column_score(morphology["lemmas"]),
        noun_chunks=TextScore.of(chunks["right"], chunks["gold"], chunks["found"])
        if chunks
        else None,
    )


def _chunk_outcomes(gold: Batch, found: TaggedBatch) -> Counter[str]:
    """Count the "gold", "found" and "right" noun chunks of the sentences that have theirs."""
    outcomes: Counter[str] = Counter()
    if gold.noun_chunks and found.noun_chunks is not None:
        labels = [LABELS[each] for each in found.noun_chunks.tolist()]
        for span in gold.spans():
            if None not in gold.noun_chunks[span]:
                theirs, ours = (set(spans_of(each[span])) for each in (gold.noun_chunks, labels))
                outcomes.update(gold=len(theirs), found=len(ours), right=len(theirs & ours))
    return outcomes


def _morphology_outcomes(
    gold: Batch, found: TaggedBatch
) -> Iterator[tuple[str, list[bool | None]]]:
    """Yield each score's name, and whether each word is right. None means no gold value."""
    if gold.feats and found.feats is not None:
        pairs = [
            (feats, found.feature_names[i])
            for feats, i in zip(gold.feats, found.feats, strict=True)
        ]
        for name, view in ("feats", sorted_features), ("ufeats", universal):
            yield (
                name,
                [None if feats is None else view(feats) == view(guess) for feats, guess in pairs],
            )
    if gold.lemmas and found.lemmas is not None:
        lemmas = zip(gold.lemmas, found.lemmas, strict=True)
        yield (
            "lemmas",
            [None if lemma is None else compose(lemma) == guess for lemma, guess in lemmas],
        )


def _column_score(outcomes: Counter[tuple[bool | None, bool]]) -> ColumnScore | None:
    """Return the scores, given counts of (is right, is known), or None if no word was scored."""
    right = [outcomes[True, is_known] for is_known in (True, False)]
    total = [outcomes[True, is_known] + outcomes[False, is_known] for is_known in (True, False)]
    if not sum(total):
        return None
    return ColumnScore(sum(total), sum(right) / sum(total), *map(_share, right, total))


class _Outcomes:
    """Counts of one column's outcomes, as (gold tag, predicted tag, is known, is ambiguous)."""

    def __init__(self) -> None:
        self.outcomes: Counter[tuple[str | None, str, bool, bool]] = Counter()
        self.words: Counter[str] = Counter()  # in text that was segmented

    def evaluation(self, column: str) -> Evaluation | None:
        """Return the scores of these outcomes, or None if no word had a gold tag."""
        pairs: Counter[tuple[str, str]] = Counter()
        total: Counter[str] = Counter()
        right: Counter[str] = Counter()
        for (gold, predicted, is_known, is_ambiguous), tokens in self.outcomes.items():
            if gold is not None:
                gold = compose(gold)
                pairs[gold, predicted] += tokens
                groups = ["all", "known" if is_known else "unknown"] + ["ambiguous"] * is_ambiguous
                for group in groups:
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
    """Return each tag's precision, recall and F, given counts of (gold, predicted) pairs."""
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


def _gold_columns(batch: Batch, model_column: str, own_tags: set[str]) -> dict[str, Tags]:
    """Return the batch's gold tags, keyed by the model's column to compare them with."""
    tags = batch.tags or [None] * len(batch.words)
    if model_column != "both":
        return {model_column: batch.upos if model_column == "upos" and batch.upos else tags}
    if batch.upos:
        return {"xpos": tags, "upos": batch.upos}
    foreign = Counter(tag for tag in tags if tag not in own_tags)
    return {"upos" if are_ud_tags(foreign) else "xpos": tags}


def _tags_of(tagged: TaggedBatch, column: str) -> Iterator[str]:
    return chain.from_iterable(tagged.upos_lists() if column == "upos" else tagged.tag_lists())


def _spans(words: Iterable[str]) -> list[tuple[int, int]]:
    """Return each word's start and end offsets in the words joined together."""
    return list(pairwise(accumulate(map(len, words), initial=0)))


def _score_segmentation(
    engine: Engine,
    batch: Batch,
    gold: dict[str, Tags],
    known: list[bool],
    results: dict[str, _Outcomes],
) -> None:
    """Segment and tag the batch's text without its spaces, and count the matches in `results`.

    A gold word is found if a predicted word has the same start and end.
    """
    unspaced = ["".join(word.split()) for word in batch.words]
    batches = operations.split_batches(engine, ("".join(unspaced[span]) for span in batch.spans()))
    segmented = Batch.of_lists([words for each in batches for words in each.word_lists()])
    tagged = operations.tag(engine, segmented, gold)
    for column, tags in gold.items():
        predicted = dict(zip(_spans(segmented.words), _tags_of(tagged, column), strict=True))
        words = results[column].words
        words.update(gold=len(unspaced), predicted=len(predicted), unknown=known.count(False))
        for span, tag, is_known in zip(_spans(unspaced), tags, known, strict=True):
            if span in predicted:
                words["found"] += 1
                words["found and tagged"] += tag in (None, predicted[span])
                words["unknown found"] += not is_known


def _warn_of_foreign_tags(evaluation: Evaluation, own_tags: set[str]) -> None:
    """Warn if most of the gold tokens have tags that the model lacks."""
    foreign = [tag for tag in evaluation.tags if tag not in own_tags]
    share = sum(evaluation.tags[tag].tokens for tag in foreign) / evaluation.tokens
    if share > 0.5:
        warnings.warn(
            f"{share:.0%} of the gold tags are unknown to the model, such as "
            f"{', '.join(foreign[:5])}. Is it another tag set, column or letter case?",
            stacklevel=4,
        )
