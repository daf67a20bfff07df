"""The guesser's training examples: the lexicon's rare words, with their features and tags."""

import zlib
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from spacy_hmmtag.core.bulk.batch import Batch
from spacy_hmmtag.core.counts import schema
from spacy_hmmtag.core.counts.statistics import Statistics
from spacy_hmmtag.core.counts.tag_tables import Cells, TagTables
from spacy_hmmtag.core.kernels import EncodedBatch, WordStore
from spacy_hmmtag.core.tagger import tables
from spacy_hmmtag.core.tagger.kernels import WordFeatures
from spacy_hmmtag.util.arrays import Ids, Ints

GUESSER_MAX_COUNT = 25  # words seen up to this often stand in for the unknown ones
# Of a word known only from raw text, where a gold word has 1. It is low until the raw text has been
# counted in full, so that the iterations before do not confirm their own mistakes.
RAW_EXAMPLE_WEIGHTS = (0.01, 0.2)
MAX_RAW_EXAMPLES = 20_000
LEXICONS = (schema.LEXICON, schema.DICTIONARY + schema.LEXICON)


class GuesserExamples(NamedTuple):
    """Each rare word's features and tags, laid end to end.

    Word i has the `codes` and `values` from `feature_bounds[i]` to `feature_bounds[i + 1]`. In the
    same way, `target_bounds` gives its tags in `targets` and their shares of its count in `shares`.

    Tags compete only within a group, and `rival_bounds` gives each group's tags in `rivals`.
    """

    codes: Ids
    values: NDArray[np.float32]
    feature_bounds: Ints
    targets: NDArray[np.uint16]
    shares: NDArray[np.float32]
    target_bounds: Ints
    group_of_tag: NDArray[np.uint16]
    rivals: Ids
    rival_bounds: Ints


def examples_of(
    statistics: Statistics,
    tag_ids: Ids,
    groups: list[str],
    with_raw_features: bool,
    with_hints: bool,
) -> GuesserExamples:
    """Return an example for each rare word and group. Its targets are indices of `tag_ids`.

    `groups` names the group of each of those tags.
    """
    counts = statistics.counts
    cells = statistics.rare_words(GUESSER_MAX_COUNT)
    weights = np.ones(len(cells.counts))
    if with_raw_features:
        raw = _raw_examples(counts, tag_ids)
        weight = RAW_EXAMPLE_WEIGHTS[statistics.self_trained_weight > 0]
        cells = Cells(np.vstack([cells.fields, raw.fields]), np.append(cells.counts, raw.counts))
        weights = np.append(weights, np.full(len(raw.counts), weight))
    outcome_of_tag = np.zeros(len(counts.tags), np.uint16)
    outcome_of_tag[tag_ids] = np.arange(len(tag_ids))
    names, group_of_tag = np.unique(groups, return_inverse=True)
    group_of_cell = group_of_tag[outcome_of_tag[cells.fields[:, 1]]]
    pairs, word_of_cell = np.unique(
        cells.fields[:, 0].astype(np.int64) * len(names) + group_of_cell, return_inverse=True
    )
    # A shuffle that depends on the words alone, and not on their order of arrival.
    strings = counts.symbols.strings((pairs // len(names)).astype(np.uint32))
    keys = [(zlib.crc32(word.encode("utf-8", "surrogatepass")), word) for word in strings]
    shuffle = sorted(range(len(keys)), key=keys.__getitem__)
    word_of_cell = np.argsort(shuffle)[word_of_cell]

    batch = EncodedBatch(
        WordStore(counts.symbols, fold=False), Batch.of_lists([[strings[i] for i in shuffle]])
    )
    codes, values, ends = WordFeatures(counts, with_hints).of_words(batch, with_raw_features)

    shares = weights * cells.counts / np.bincount(word_of_cell, cells.counts)[word_of_cell]
    targets = outcome_of_tag[cells.fields[:, 1]]
    by_word = np.lexsort((targets, word_of_cell))  # sums must not depend on the order of ids
    return GuesserExamples(
        codes,
        values,
        np.append(0, ends),
        targets[by_word],
        shares[by_word].astype(np.float32),
        np.append(0, np.bincount(word_of_cell).cumsum()),
        group_of_tag.astype(np.uint16),
        np.argsort(group_of_tag, kind="stable").astype(np.uint32),
        np.append(0, np.bincount(group_of_tag).cumsum()),
    )


def _raw_examples(counts: TagTables, tag_ids: Ids) -> Cells:
    """Return a cell for each of the commonest words that were seen only in raw text.

    The cell is that of the tag with over half of the word's count. A word without one is left out.
    """
    fields, amounts = counts.cells(tables.RAW_LEXICON)
    words = fields[:, 0]
    chosen = (2 * amounts > counts[tables.RAW_LEXICON].totals(words)) & np.isin(
        fields[:, 1], tag_ids
    )
    for name in LEXICONS:
        chosen &= counts[name].sizes(words) == 0
    if chosen.sum() > MAX_RAW_EXAMPLES:
        chosen &= amounts > np.sort(amounts[chosen])[-MAX_RAW_EXAMPLES - 1]
    return Cells(fields[chosen], amounts[chosen])
