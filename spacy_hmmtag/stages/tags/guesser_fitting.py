"""Fitting the guessers to the lexicon, and knowing when to do it again."""

from dataclasses import dataclass, replace

import numpy as np

from spacy_hmmtag.counts.statistics import Statistics
from spacy_hmmtag.counts.tables import Counts
from spacy_hmmtag.stages.tags import tables
from spacy_hmmtag.stages.tags.guesser import Guesser
from spacy_hmmtag.stages.tags.guesser_examples import LEXICONS, GuesserExamples, examples_of

# Passes, rate and damping. Profiles are noisy, so their guesser is damped more.
GOLD_FIT = (4, 0.18, 0.7)
RAW_FIT = (4, 0.22, 2)
# A small lexicon gets a weight for every feature with every tag, up to this many. In a larger one,
# a feature must recur, and has weights for all tags only if it occurs with this share of them.
MAX_FULL_WEIGHTS = 600_000
MIN_FEATURE_COUNT = 2
DENSE_SHARE = 0.5
STALE_SHARE = 0.1  # of the cells that a guesser was fitted to, which may come or go
NEW_TAG_COUNT = 3  # from which a tag that the guesser has not met is worth a refit


@dataclass(frozen=True)
class FittedGuesser:
    """A guesser, and how many more cells may come or go before it is stale."""

    guesser: Guesser | None = None
    allowance: int = -1


@dataclass(frozen=True)
class Guessers:
    """`raw` also reads a word's profile in raw text, and is there only once there is some.

    Keeping the two apart is what lets `forget_raw` restore the gold-only model exactly.
    """

    gold: FittedGuesser = FittedGuesser()
    raw: FittedGuesser = FittedGuesser()

    def aged(self, before: tuple[int, int], after: tuple[int, int]) -> "Guessers":
        """After a change of the counts, given `turnover` on either side of it."""
        gold, raw = (
            replace(fitted, allowance=max(-1, fitted.allowance - (new - old)))
            for fitted, old, new in zip((self.gold, self.raw), before, after, strict=True)
        )
        return Guessers(gold, raw)

    def refreshed(self, statistics: Statistics) -> "Guessers":
        counts = statistics.counts
        if statistics.settings.unknown != "guesser" or not len(statistics.live_tags):
            return self
        gold, raw = self.gold, self.raw
        if _is_stale(gold, statistics):
            gold = _fit(statistics, with_raw_features=False)
        if not any(len(counts[name]) for name in tables.RAW_FEATURE_TABLES):
            raw = FittedGuesser()
        elif _is_stale(raw, statistics):
            raw = _fit(statistics, with_raw_features=True)
        return Guessers(gold, raw)


def turnover(counts: Counts) -> tuple[int, int]:
    lexicon = sum(counts[name].turnover for name in LEXICONS)
    return lexicon, lexicon + sum(counts[name].turnover for name in tables.RAW_FEATURE_TABLES)


def _is_stale(fitted: FittedGuesser, statistics: Statistics) -> bool:
    if fitted.guesser is None or fitted.allowance < 0:
        return True
    weighty = np.flatnonzero(statistics.gold + statistics.dictionary >= NEW_TAG_COUNT)
    names = statistics.counts.tags
    return not set(fitted.guesser.tags).issuperset(names[tag] for tag in weighty.tolist())


def _fit(statistics: Statistics, *, with_raw_features: bool) -> FittedGuesser:
    counts = statistics.counts
    taught = statistics.gold + statistics.dictionary > 0
    tag_ids = statistics.live_tags[taught[statistics.live_tags]]
    if not len(tag_ids):
        return FittedGuesser()
    examples = examples_of(statistics, tag_ids, with_raw_features)
    guesser = _untrained([counts.tags[tag] for tag in tag_ids], examples)
    guesser.fit(examples, *(RAW_FIT if with_raw_features else GOLD_FIT))
    guesser.weights[:] = guesser.weights.astype(np.float16)  # as in the file, so both tag alike
    sources = LEXICONS + tables.RAW_FEATURE_TABLES if with_raw_features else LEXICONS
    return FittedGuesser(guesser, int(STALE_SHARE * sum(len(counts[name]) for name in sources)))


def _untrained(tags: list[str], examples: GuesserExamples) -> Guesser:
    """Zeros for the pairs of feature and tag that are worth a weight."""
    n_features = np.diff(examples.feature_bounds)
    word_of_target = np.repeat(np.arange(len(n_features)), np.diff(examples.target_bounds))
    repeats = n_features[word_of_target]
    starts = examples.feature_bounds[word_of_target] - (repeats.cumsum() - repeats)
    features = np.repeat(starts, repeats) + np.arange(repeats.sum())
    pairs = examples.codes[features].astype(np.int64) << 16 | np.repeat(examples.targets, repeats)
    pairs, uses = np.unique(pairs, return_counts=True)
    codes, firsts, sizes = np.unique(pairs >> 16, return_index=True, return_counts=True)
    kept = np.add.reduceat(uses, firsts) >= MIN_FEATURE_COUNT if len(codes) else sizes > 0
    dense = kept & (sizes >= DENSE_SHARE * len(tags))
    if len(codes) * len(tags) <= MAX_FULL_WEIGHTS:
        kept = dense = sizes > 0
    every_tag = (codes[dense, None] << 16 | np.arange(len(tags))).ravel()
    pairs = np.sort(np.append(pairs[np.repeat(kept & ~dense, sizes)], every_tag))
    return Guesser(
        tags,
        codes[kept].astype(np.uint32),
        np.where(dense, len(tags), sizes)[kept].astype(np.uint16),
        (pairs & 0xFFFF).astype(np.uint16),
        np.zeros(len(pairs), np.float32),
    )
