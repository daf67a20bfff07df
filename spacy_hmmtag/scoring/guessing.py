"""Fitting the guessers to the lexicon, and knowing when to do it again."""

import zlib
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from spacy_hmmtag.arrays import Ids, Ints
from spacy_hmmtag.counts import schema
from spacy_hmmtag.counts.batch import Batch
from spacy_hmmtag.counts.forms import Forms
from spacy_hmmtag.counts.tables import Cells, Counts
from spacy_hmmtag.counts.text import Text
from spacy_hmmtag.scoring.features import Features
from spacy_hmmtag.scoring.guesser import Guesser
from spacy_hmmtag.scoring.statistics import Statistics

RARE_COUNT = 25
# Passes, rate and damping. Profiles are noisy, so their guesser is damped more.
PLAIN_FIT = (4, 0.18, 0.7)
INFORMED_FIT = (4, 0.22, 2)
RAW_EXAMPLE_WEIGHT = 0.06
MAX_RAW_EXAMPLES = 20_000
# A small lexicon gets a weight for every feature with every tag, up to this many. In a larger one,
# a feature must recur, and has weights for all tags only if it occurs with this share of them.
MAX_FULL_WEIGHTS = 600_000
MIN_FEATURE_COUNT = 2
DENSE_SHARE = 0.5
STALE_SHARE = 0.1  # of the cells that a guesser was fitted to, which may come or go
NEW_TAG_COUNT = 3  # from which a tag that the guesser has not met is worth a refit

_LEXICONS = (schema.LEXICON, schema.DICTIONARY + schema.LEXICON)
_RAW_LEXICON = schema.RAW + schema.LEXICON


class Examples(NamedTuple):
    """Each rare word's features and tags, laid end to end between their bounds."""

    codes: Ids
    values: NDArray[np.float32]
    feature_bounds: Ints
    targets: NDArray[np.uint16]
    shares: NDArray[np.float32]
    target_bounds: Ints


@dataclass(frozen=True)
class Fitted:
    """A guesser, and how many more cells may come or go before it is stale."""

    guesser: Guesser | None = None
    allowance: int = -1


@dataclass(frozen=True)
class Guessers:
    """`informed` also reads a word's profile in raw text, and is there only once there is some.

    Keeping the two apart is what lets `forget_raw` restore the gold-only model exactly.
    """

    plain: Fitted = Fitted()
    informed: Fitted = Fitted()

    def aged(self, before: tuple[int, int], after: tuple[int, int]) -> "Guessers":
        """After a change of the counts, given `turnover` on either side of it."""
        plain, informed = (
            replace(fitted, allowance=max(-1, fitted.allowance - (new - old)))
            for fitted, old, new in zip((self.plain, self.informed), before, after, strict=True)
        )
        return Guessers(plain, informed)

    def refreshed(self, statistics: Statistics) -> "Guessers":
        counts = statistics.counts
        if statistics.settings.unknown != "guesser" or not len(statistics.live_tags):
            return self
        plain, informed = self.plain, self.informed
        if _is_stale(plain, statistics):
            plain = _fit(statistics, with_profile=False)
        if not any(len(counts[name]) for name in schema.PROFILES):
            informed = Fitted()
        elif _is_stale(informed, statistics):
            informed = _fit(statistics, with_profile=True)
        return Guessers(plain, informed)


def turnover(counts: Counts) -> tuple[int, int]:
    lexicon = sum(counts[name].turnover for name in _LEXICONS)
    return lexicon, lexicon + sum(counts[name].turnover for name in schema.PROFILES)


def _is_stale(fitted: Fitted, statistics: Statistics) -> bool:
    if fitted.guesser is None or fitted.allowance < 0:
        return True
    weighty = np.flatnonzero(statistics.gold + statistics.dictionary >= NEW_TAG_COUNT)
    names = statistics.counts.tags
    return not set(fitted.guesser.tags).issuperset(names[tag] for tag in weighty.tolist())


def _fit(statistics: Statistics, *, with_profile: bool) -> Fitted:
    counts = statistics.counts
    taught = statistics.gold + statistics.dictionary > 0
    tag_ids = statistics.live_tags[taught[statistics.live_tags]]
    if not len(tag_ids):
        return Fitted()
    examples = _examples(statistics, tag_ids, with_profile)
    guesser = _untrained([counts.tags[tag] for tag in tag_ids], examples)
    guesser.fit(examples, *(INFORMED_FIT if with_profile else PLAIN_FIT))
    guesser.weights[:] = guesser.weights.astype(np.float16)  # as in the file, so both tag alike
    sources = _LEXICONS + schema.PROFILES if with_profile else _LEXICONS
    return Fitted(guesser, int(STALE_SHARE * sum(len(counts[name]) for name in sources)))


def _examples(statistics: Statistics, tag_ids: Ids, with_profile: bool) -> Examples:
    counts = statistics.counts
    cells = statistics.rare_words(RARE_COUNT)
    weights = np.ones(len(cells.counts))
    if with_profile:
        raw = _raw_examples(counts, tag_ids)
        cells = Cells(np.vstack([cells.fields, raw.fields]), np.append(cells.counts, raw.counts))
        weights = np.append(weights, np.full(len(raw.counts), RAW_EXAMPLE_WEIGHT))
    symbols, word_of_cell = np.unique(cells.fields[:, 0], return_inverse=True)
    # A shuffle that depends on the words alone, and not on their order of arrival.
    strings = counts.symbols.strings(symbols)
    keys = [(zlib.crc32(word.encode("utf-8", "surrogatepass")), word) for word in strings]
    shuffle = sorted(range(len(keys)), key=keys.__getitem__)
    word_of_cell = np.argsort(shuffle)[word_of_cell]

    forms = Forms(counts.symbols, fold=False)
    batch = Batch(forms, Text([strings[i] for i in shuffle], np.array([len(shuffle)], np.int64)))
    codes, values, ends = Features(forms, counts).of_words(batch, with_profile)

    outcome_of_tag = np.zeros(len(counts.tags), np.uint16)
    outcome_of_tag[tag_ids] = np.arange(len(tag_ids))
    shares = weights * cells.counts / np.bincount(word_of_cell, cells.counts)[word_of_cell]
    by_word = np.argsort(word_of_cell)
    return Examples(
        codes,
        values,
        np.append(0, ends),
        outcome_of_tag[cells.fields[by_word, 1]],
        shares[by_word].astype(np.float32),
        np.append(0, np.bincount(word_of_cell).cumsum()),
    )


def _raw_examples(counts: Counts, tag_ids: Ids) -> Cells:
    """The commonest words met only in raw text, each with its tag there if one has a majority."""
    fields, amounts = counts.cells(_RAW_LEXICON)
    words = fields[:, 0]
    chosen = (2 * amounts > counts[_RAW_LEXICON].totals(words)) & np.isin(fields[:, 1], tag_ids)
    for name in _LEXICONS:
        chosen &= counts[name].sizes(words) == 0
    if chosen.sum() > MAX_RAW_EXAMPLES:
        chosen &= amounts > np.sort(amounts[chosen])[-MAX_RAW_EXAMPLES - 1]
    return Cells(fields[chosen], amounts[chosen])


def _untrained(tags: list[str], examples: Examples) -> Guesser:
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
