"""Each word's likely values in every column, for a person to choose from."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from spacy_hmmtag.core.bulk.batch import Batch
from spacy_hmmtag.core.bulk.tagged import UPOS_NAMES
from spacy_hmmtag.engine.engine import Engine
from spacy_hmmtag.engine.operations.annotating import batches_to_fill
from spacy_hmmtag.engine.operations.tagging import marginals, tag_in
from spacy_hmmtag.sentence import ANALYSIS_FIELDS, Word
from spacy_hmmtag.stages.analyses.kernels import Candidates, FeatureView

MIN_PROBABILITY = 0.02
WORDS_AROUND = 6  # that are tagged again with each of a word's other tags
_COLUMNS = frozenset((*ANALYSIS_FIELDS, "confidence", "is_known"))

Alternatives = dict[str, dict[str, float]]  # under each field, its values' probabilities


def alternatives(engine: Engine, words: Sequence[Word]) -> list[tuple[Word, Alternatives]]:
    """Return each word of a sentence with its blanks filled, and its fields' likely values.

    A value's probability is summed over the word's own tags. The chosen value comes first.
    """
    (batch,) = batches_to_fill(engine, [words])
    best = list(_analysed(engine, batch))
    weights: list[tuple[int, float]] = []
    trials, places, n_words = [], [], 0
    for at, found in enumerate(marginals(engine, batch)):
        tags = _with_confidence(found, best[at][0])
        for tag, probability in tags.items() if len(tags) > 1 else ():
            first = max(0, at - WORDS_AROUND)
            trials.append(trial := list(words[first : at + WORDS_AROUND + 1]))
            trial[at - first] = replace(words[at], tag=tag)
            weights.append((at, probability))
            places.append(n_words + at - first)
            n_words += len(trial)
    batches = batches_to_fill(engine, trials)
    tried = [each for own in batches for _, each in _analysed(engine, own)]
    parts: dict[int, list[tuple[float, Alternatives]]] = defaultdict(list)
    for (at, weight), place in zip(weights, places, strict=True):
        parts[at].append((weight, tried[place]))
    return [(word, _summed(word, parts[at] or [(1, own)])) for at, (word, own) in enumerate(best)]


def _analysed(engine: Engine, batch: Batch) -> Iterator[tuple[Word, Alternatives]]:
    """Yield each word filled in, with the classes and features that the chooser has weighed."""
    with engine.workspace(_COLUMNS) as workspace:
        tagged = tag_in(workspace, batch, _COLUMNS)
        readings = list(map(workspace.part(Candidates).readings, range(len(batch.words))))
        features = None if tagged.feats is None else workspace.part(FeatureView).features
    words = (word for sentence in tagged.sentences() for word in sentence.words)
    for word, own in zip(words, readings, strict=True):
        values = {name: getattr(word, name) for name in ANALYSIS_FIELDS}
        found = {name: {value: 1.0} for name, value in values.items() if value is not None}
        total = sum(max(each[2], 0) for each in own)
        for at, (name, names) in enumerate((("upos", UPOS_NAMES), ("feats", features))):
            if names and name in found and total:
                found[name] = defaultdict(float)
                for each in own:
                    found[name][names[int(each[at])] or ""] += max(each[2], 0) / total
        yield word, found


def _with_confidence(tags: dict[str, float], word: Word) -> dict[str, float]:
    """Return the search's likely tags, scaled to the confidence that the analysis has given."""
    confidence = 1.0 if word.confidence is None else word.confidence
    others = {tag: share for tag, share in tags.items() if tag != word.tag}
    scale = (1 - confidence) / (sum(others.values()) or 1)
    scaled = {tag: share * scale for tag, share in others.items()}
    likely = {tag: share for tag, share in scaled.items() if share >= MIN_PROBABILITY}
    return {str(word.tag): confidence} | likely


def _summed(word: Word, parts: list[tuple[float, Alternatives]]) -> Alternatives:
    found: Alternatives = {}
    for name in ANALYSIS_FIELDS:
        if (chosen := getattr(word, name)) is None:
            continue
        sums: dict[str, float] = defaultdict(float)
        for weight, own in parts:
            for value, share in own.get(name, {}).items():
                sums[value] += weight * share
        found[name] = {chosen: sums[chosen]}
        for value in sorted(sums, key=sums.__getitem__, reverse=True):
            if sums[value] >= MIN_PROBABILITY:
                found[name][value] = sums[value]
    return found
