"""Totals over whole tables, computed when first needed and kept until the counts change."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from spacy_hmmtag.core.counts import schema
from spacy_hmmtag.core.counts.tables import Update
from spacy_hmmtag.core.counts.tag_tables import Cells, TagTables
from spacy_hmmtag.core.kernels import ABSENT, BOUNDARY, UNIT, Table
from spacy_hmmtag.core.settings import Settings
from spacy_hmmtag.util.arrays import Floats, Ids, Ints
from spacy_hmmtag.util.tag_sets import are_ud_tags

COMMON_WORDS = 200
OPEN_CLASS_SHARE = 0.005  # of the rarest words, which a tag must cover to count as open
RAW_TRANSITION_SHARE = 0.3  # of gold tokens, to which expected counts alone are scaled down
SELF_TRAINED_WEIGHT = 0.6
FULL_WEIGHT_RATIO = 3  # raw text gets that weight once it has this many tokens for each gold one
# By Heaps's law, text with n cells in VARIETY_TABLE has about n (n / CELLS) ^ EXPONENT tokens.
HEAPS_CELLS, HEAPS_EXPONENT = 2000, 0.27
VARIETY_TABLE = "lower-1 suffix > tag"


class Statistics:
    """The tags' totals, their prior, and other summaries of one set of counts.

    Vectors are indexed by tag id. `gold`, `raw` and `dictionary` hold each tag's count from that
    source, and `totals` their weighted sum. `live_tags` lists the ids of the tags
    that have counts, in the order of their names.

    Ids follow the order of arrival, which must not affect any result. So sums run over whole
    numbers or over `live_tags`, and ties go to the first of those.
    """

    def __init__(self, counts: TagTables, settings: Settings) -> None:
        self.counts, self.settings = counts, settings
        self._has: dict[str, bool] = {}
        self.gold, self.raw, self.dictionary = (
            self._tag_totals(prefix) for prefix in ("", schema.RAW, schema.DICTIONARY)
        )
        self.raw *= settings.raw_weight > 0
        live = np.flatnonzero(self.gold + self.raw + self.dictionary).tolist()
        self.live_tags: Ids = np.array(sorted(live, key=counts.tags.__getitem__), np.uint32)

        self.raw_weight = settings.raw_weight
        gold_tokens, raw_tokens = self._sum(self.gold), self._sum(self.raw)
        if settings.scoring == "context" and self.self_trained_weight:
            self.raw_weight = (
                self.self_trained_weight
            )  # so that all tables agree on each tag's total
        elif settings.scoring == "context" and gold_tokens and raw_tokens:
            self.raw_weight *= min(1, RAW_TRANSITION_SHARE * gold_tokens / raw_tokens)
        self.totals = (
            self.gold + self.raw_weight * self.raw + settings.dictionary_weight * self.dictionary
        )
        self.n_tokens = max(self._sum(self.totals), 1)
        padded = self.totals + 0.01
        self.prior = padded / (self._sum(padded) or 1)

    def has(self, prefix: str) -> bool:
        """Return whether any table with this prefix holds anything."""
        if prefix not in self._has:
            self._has[prefix] = self.counts.has(prefix)
        return self._has[prefix]

    def after(self, update: Update) -> "Statistics":
        """Return the statistics of the same tables, to which `update` has just been added."""
        later = Statistics(self.counts, self.settings)
        later._has = {prefix: found or update.has(prefix) for prefix, found in self._has.items()}
        return later

    def _tag_totals(self, prefix: str) -> Floats:
        cells = self.counts.cells(prefix + schema.UNIGRAMS)
        totals = np.zeros(len(self.counts.tags))
        totals[cells.fields[:, 0]] = cells.counts / UNIT
        totals[BOUNDARY] = 0
        return totals

    def _sum(self, values: Floats) -> float:
        return float(values[self.live_tags].sum())

    @cached_property
    def self_trained_weight(self) -> float:
        """The weight of raw counts in the context tables: 0 if there are none.

        It is lower for a little raw text beside much gold, and for text that repeats itself.
        """
        tokens = self._variety * self.counts[schema.RAW + VARIETY_TABLE].total
        enough = max(tokens, FULL_WEIGHT_RATIO * self.counts[schema.LEXICON].total, 1)
        return self.settings.raw_weight * SELF_TRAINED_WEIGHT * self._variety**2 * tokens / enough

    @property
    def _variety(self) -> float:
        """The raw text's distinct contexts, as a share of what text without repeats would have."""
        sample = self.counts[schema.RAW + VARIETY_TABLE]
        tokens = len(sample) * max(1, len(sample) / HEAPS_CELLS) ** HEAPS_EXPONENT
        return float(min(1, 1.5 * tokens * UNIT / sample.total) if sample else 1)

    @property
    def n_given_tokens(self) -> float:
        """`n_tokens` without the raw text's."""
        return max(self._sum(self.gold + self.settings.dictionary_weight * self.dictionary), 1)

    @cached_property
    def ranks(self) -> Ids:
        """Each tag's place among the live ones, or else ABSENT."""
        ranks = np.full(len(self.prior), ABSENT, np.uint32)
        ranks[self.live_tags] = np.arange(len(self.live_tags))
        return ranks

    def live_ids(self, tags: Sequence[str | None]) -> Ids:
        """Return each tag's id, or ABSENT for a tag that is new or has been forgotten."""
        ids = self.counts.tag_ids(tags)
        ids[np.take(self.ranks, ids, mode="clip") == ABSENT] = ABSENT
        return ids

    @cached_property
    def n_words(self) -> int:
        """The number of distinct known words."""
        prefixes = ["", schema.DICTIONARY, *[schema.RAW] * (self.raw_weight > 0)]
        words = [self.counts.cells(prefix + schema.LEXICON).fields[:, 0] for prefix in prefixes]
        return len(np.unique(np.concatenate(words)))

    def rare_words(self, max_count: float) -> Cells:
        """Return the lexicon's cells for the words seen at most `max_count` times.

        Rare words stand in for the words never seen. The rarer half of the lexicon is always
        included, and so is a word known only from a dictionary.
        """
        lexicon = self.counts[schema.LEXICON]
        gold, listed = (
            self.counts.cells(name + schema.LEXICON) for name in ("", schema.DICTIONARY)
        )
        totals = lexicon.totals(gold.fields[:, 0])
        rare = totals <= max(max_count * UNIT, np.median(totals) if len(totals) else 0)
        unseen = lexicon.totals(listed.fields[:, 0]) == 0
        return Cells(
            np.concatenate([gold.fields[rare], listed.fields[unseen]]),
            np.concatenate([gold.counts[rare], listed.counts[unseen]]),
        )

    @cached_property
    def common_words(self) -> Ids:
        """The symbols of the commonest words of the gold text, in lower case."""
        cells = self.counts.cells(schema.CASELESS)
        totals = np.bincount(cells.fields[:, 0], cells.counts, minlength=COMMON_WORDS + 1)
        cutoff = np.partition(totals, -COMMON_WORDS - 1)[-COMMON_WORDS - 1]
        return np.flatnonzero(totals > cutoff).astype(np.uint32)

    @cached_property
    def is_mostly_split(self) -> bool:
        """Whether most gold text had spaces around its marks, as in `Hi , you .`"""
        table = self.counts[schema.SPLIT_TEXTS]
        return 2 * table.row().get(True, 0) > table.total

    @property
    def has_characters(self) -> bool:
        """Whether the model can segment text without spaces."""
        return self.has(schema.CHARACTERS + "class")  # which a dictionary alone lacks

    @cached_property
    def tag_columns(self) -> str:
        """The kind of tags that the model gives: "upos" (UD tags), "xpos" (others) or "both"."""
        if len(self.counts[schema.UPOS_OF_TAG]) or not len(self.live_tags):
            return "both"
        if self.has_ud_tags:
            return "upos"
        return "both" if self.counts[schema.UPOS + schema.UNIGRAMS] else "xpos"

    @cached_property
    def has_ud_tags(self) -> bool:
        """Whether the model's own tags are UD tags."""
        return are_ud_tags(dict(zip(self.counts.tags, self.totals.tolist(), strict=True)))

    @cached_property
    def rarest_types(self) -> Ints:
        """How many of the rarest words have each tag."""
        return np.bincount(self.rare_words(1).fields[:, 1], minlength=len(self.prior))

    @cached_property
    def unknown_word(self) -> Floats:
        """P(tag | unknown word), for the methods that do not look at the word."""
        method = self.settings.unknown
        if method in ("all", "guesser", "affix"):
            return self.prior
        types = self.rarest_types
        if method == "default_tag":
            tag = self.counts.tag_ids([self.settings.default_tag])[0]
            if tag not in self.live_tags:
                if self.settings.default_tag is not None:
                    raise ValueError(
                        f"The default tag {self.settings.default_tag!r} is not one of the "
                        "model's tags. Learn a word with that tag, or choose another."
                    )
                tag = self.live_tags[types[self.live_tags].argmax()]
            chosen = np.arange(len(types)) == tag
        else:
            chosen = types >= min(OPEN_CLASS_SHARE * types.sum(), types.max())
        weights: Floats = chosen * (self.prior if method == "open_frequency" else 1.0)
        return weights / self._sum(weights)

    def ngram_tables(self) -> list[tuple[Table, Table]]:
        """Return the gold and the raw table of the unigrams, the bigrams and the trigrams."""
        return [(self.counts[name], self.counts[schema.RAW + name]) for name in schema.NGRAMS]

    def interpolation_weights(self, order: int) -> Floats:
        """Return the weights of the unigram, the bigram and so on, by deleted interpolation.

        Each n-gram adds its count to the order that predicts it best once it is itself left out.
        """
        cells = self.counts.cells(schema.NGRAMS[order - 1])
        if not self.settings.sentence_end:
            inside = cells.fields[:, -1] != BOUNDARY
            cells = Cells(cells.fields[inside], cells.counts[inside])
        ends = cells.fields.copy()
        ends[:, -1] = BOUNDARY
        estimates = np.zeros((order, len(cells.counts)))
        for level in range(order):
            table, first = self.counts[schema.NGRAMS[level]], order - 1 - level
            counts, totals = table.look_up(cells.fields[:, first:])
            if not self.settings.sentence_end:
                totals -= table.look_up(ends[:, first:])[0]
            np.divide(counts - UNIT, totals - UNIT, out=estimates[level], where=totals > UNIT)
        winners = estimates.argmax(axis=0)
        votes = np.array([UNIT + cells.counts[winners == level].sum() for level in range(order)])
        return np.asarray(votes / votes.sum(), np.float64)
