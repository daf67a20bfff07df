"""Fits the guessers to the lexicon, and decides when they need to be fitted again."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain
from operator import itemgetter

import numpy as np

from spacy_hmmtag.core.counts import schema
from spacy_hmmtag.core.counts.statistics import Statistics
from spacy_hmmtag.core.counts.tag_tables import TagTables
from spacy_hmmtag.core.tagger import tables
from spacy_hmmtag.core.tagger.guesser_examples import LEXICONS, GuesserExamples, examples_of
from spacy_hmmtag.core.tagger.kernels import AdaGrad, Guesser
from spacy_hmmtag.util.features import split_full_tag
from spacy_hmmtag.util.threads import run_in_threads

# Passes, rate and damping. Raw-text features are noisy, so their guesser is damped more.
GOLD_FIT = (4, 0.18, 0.7)
RAW_FIT = (4, 0.22, 2)
# A small lexicon gets a weight for every feature with every tag, up to this many. In a larger one,
# a feature must recur, and has weights for all tags only if it occurs with this share of them.
MAX_FULL_WEIGHTS = 600_000
MIN_FEATURE_COUNT = 2
DENSE_SHARE = 0.5
MIN_WORDS_TO_JUDGE_HINTS = 300
STALE_SHARE = 0.1  # refit once more than this share of a guesser's cells have come or gone
NEW_TAG_COUNT = 3  # refit once a tag that the guesser lacks has this count


@dataclass(frozen=True)
class FittedGuesser:
    """A guesser, and how many more cells may be created or deleted before it needs a refit."""

    guesser: Guesser | None = None
    allowance: int = -1


@dataclass(frozen=True)
class Guessers:
    """The gold guesser, and the raw-text guesser, which exists only once raw text was read.

    Keeping the two apart is what lets `forget_raw` restore the gold-only model exactly.
    """

    gold: FittedGuesser = FittedGuesser()
    raw: FittedGuesser = FittedGuesser()

    def aged(self, before: tuple[int, int], after: tuple[int, int]) -> "Guessers":
        """Return the guessers with their allowances reduced by a change of the counts.

        `before` and `after` are what `turnover` returned on either side of the change.
        """
        gold, raw = (
            replace(fitted, allowance=max(-1, fitted.allowance - (new - old)))
            for fitted, old, new in zip((self.gold, self.raw), before, after, strict=True)
        )
        return Guessers(gold, raw)


def refreshed(
    guessers: Mapping[str, Guessers], statistics: Mapping[str, Statistics]
) -> dict[str, Guessers]:
    """Return the guessers of the tag sets in `statistics`, with any that is stale fitted anew."""
    found, stale = {}, []
    for prefix, own in statistics.items():
        found[prefix] = guessers[prefix]
        if own.settings.unknown == "guesser" and len(own.live_tags) and not _has_raw(own.counts):
            found[prefix] = Guessers(found[prefix].gold)
        stale += [(prefix, kind) for kind in _stale_kinds(found[prefix], own)]
    stale.sort(key=lambda job: -len(statistics[job[0]].live_tags))  # the slowest starts first
    jobs = [partial(_fit, statistics[prefix], with_raw_features=k == "raw") for prefix, k in stale]
    for (prefix, kind), fitted in zip(stale, run_in_threads(jobs), strict=True):
        found[prefix] = replace(found[prefix], **{kind: fitted})
    return found


def turnover(counts: TagTables) -> tuple[int, int]:
    """Return how many cells were ever created or deleted in the tables of each guesser."""
    lexicon = sum(counts[name].turnover for name in (*LEXICONS, *schema.ENTRIES))
    return lexicon, lexicon + sum(counts[name].turnover for name in tables.RAW_FEATURE_TABLES)


def are_fresh(guessers: Guessers, statistics: Statistics) -> bool:
    """Return whether `refreshed` would leave these guessers as they are."""
    return not _stale_kinds(guessers, statistics)


def _stale_kinds(guessers: Guessers, statistics: Statistics) -> list[str]:
    if statistics.settings.unknown != "guesser" or not len(statistics.live_tags):
        return []
    kinds = ("gold", "raw") if _has_raw(statistics.counts) else ("gold",)
    return [kind for kind in kinds if _is_stale(getattr(guessers, kind), statistics)]


def _has_raw(counts: TagTables) -> bool:
    return any(len(counts[name]) for name in tables.RAW_FEATURE_TABLES)


def _is_stale(fitted: FittedGuesser, statistics: Statistics) -> bool:
    """Return whether the guesser is missing, has used up its allowance, or lacks a common tag."""
    if fitted.guesser is None or fitted.allowance < 0:
        return True
    common = np.flatnonzero(statistics.gold + statistics.dictionary >= NEW_TAG_COUNT)
    names = statistics.counts.tags
    return not set(fitted.guesser.tags).issuperset(names[tag] for tag in common.tolist())


def _fit(statistics: Statistics, *, with_raw_features: bool) -> FittedGuesser:
    """Return a new guesser, fitted to the rare words of the lexicon."""
    counts = statistics.counts
    has_counts = statistics.gold + statistics.dictionary > 0
    tag_ids = statistics.live_tags[has_counts[statistics.live_tags]]
    if not len(tag_ids):
        return FittedGuesser()
    tags = [counts.tags[tag] for tag in tag_ids]
    parts = tag_parts(tags, counts.prefix)
    groups = [split_full_tag(tag)[0] if parts else "" for tag in tags]
    passes, rate, damping = RAW_FIT if with_raw_features else GOLD_FIT
    has_hints = any(counts[name] for name in (schema.HINTS, *schema.ENTRIES))
    trials = []
    for with_hints in (False, True) if has_hints else (False,):
        examples = examples_of(statistics, tag_ids, groups, with_raw_features, with_hints)
        fitter = AdaGrad(_untrained(tags, parts, examples), examples, rate, damping)
        trials.append((fitter.run_pass(), fitter))
    # Hints and lexicons that say nothing about tags only add noise, but it takes words to tell.
    if len(examples.feature_bounds) > MIN_WORDS_TO_JUDGE_HINTS:
        fitter = min(trials, key=itemgetter(0))[1]
    for _ in range(passes - 1):
        fitter.run_pass()
    guesser = fitter.guesser
    guesser.weights[:] = guesser.weights.astype(np.float16)  # as in the file, so both tag alike
    sources = LEXICONS + tables.RAW_FEATURE_TABLES if with_raw_features else LEXICONS
    return FittedGuesser(guesser, int(STALE_SHARE * sum(len(counts[name]) for name in sources)))


def tag_parts(tags: list[str], prefix: str) -> list[list[int]] | None:
    """Return each full tag's outcomes: one for itself, and one for each of its features.

    For any other tag set, return None. Saved weights rely on this numbering.
    """
    if prefix != schema.FEATURES:
        return None
    features = [split_full_tag(tag)[1].split("|") for tag in tags]
    numbers = {name: i for i, name in enumerate(sorted({*chain(*features)}), len(tags))}
    return [[i, *map(numbers.__getitem__, own)] for i, own in enumerate(features)]


def _untrained(
    tags: list[str], parts: list[list[int]] | None, examples: GuesserExamples
) -> Guesser:
    """Return a guesser with a weight of 0 for each feature and outcome that is to have one."""
    n_features = np.diff(examples.feature_bounds)
    word_of_target = np.repeat(np.arange(len(n_features)), np.diff(examples.target_bounds))
    repeats = n_features[word_of_target]
    starts = examples.feature_bounds[word_of_target] - (repeats.cumsum() - repeats)
    features = np.repeat(starts, repeats) + np.arange(repeats.sum())
    # A pair is one number: the feature's code, and the tag in the low 16 bits.
    pairs = examples.codes[features].astype(np.int64) << 16 | np.repeat(examples.targets, repeats)
    pairs, uses = np.unique(pairs, return_counts=True)
    codes, firsts = np.unique(pairs >> 16, return_index=True)
    kept = np.add.reduceat(uses, firsts) >= MIN_FEATURE_COUNT if len(codes) else firsts > 0
    n_outcomes = max(map(max, parts)) + 1 if parts else len(tags)
    if parts:
        table = np.array([own + own[:1] * (max(map(len, parts)) - len(own)) for own in parts])
        pairs = np.sort((pairs & ~0xFFFF)[:, None] | table[pairs & 0xFFFF], axis=None)
        pairs = pairs[np.diff(pairs, prepend=-1) > 0]  # np.unique hashes, which is slower here
    sizes = np.unique(pairs >> 16, return_counts=True)[1]
    dense = kept & (sizes >= DENSE_SHARE * n_outcomes)
    if len(codes) * n_outcomes <= MAX_FULL_WEIGHTS:
        kept = dense = sizes > 0
    every_outcome = (codes[dense, None] << 16 | np.arange(n_outcomes)).ravel()
    pairs = np.sort(np.append(pairs[np.repeat(kept & ~dense, sizes)], every_outcome))
    return Guesser(
        tags,
        codes[kept].astype(np.uint32),
        np.where(dense, n_outcomes, sizes)[kept].astype(np.uint16),
        (pairs & 0xFFFF).astype(np.uint16),
        np.zeros(len(pairs), np.float32),
        parts,
    )
