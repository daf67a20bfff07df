"""From segmented sentences to counts of characters and the gaps around them."""

import numpy as np

from spacy_hmmtag.core.bulk.batch import Batch
from spacy_hmmtag.core.counts import schema
from spacy_hmmtag.core.counts.tables import Counts
from spacy_hmmtag.core.kernels import ABSENT, add_lines
from spacy_hmmtag.stages.tokens.kernels import code_points, describe
from spacy_hmmtag.stages.tokens.unspaced import tables
from spacy_hmmtag.stages.tokens.unspaced.normalising import compose_all
from spacy_hmmtag.util.arrays import Ids

CHARACTER_MARGIN = 2  # lines of ABSENT before each sentence


def count_characters(counts: Counts, batch: Batch, amount: int, *, listed: bool = False) -> None:
    """Add `amount` to the character model's tables for each character of the batch.

    With `listed`, the words are a dictionary's, and only their pairs of characters are counted.
    """
    words = compose_all(batch.words)
    lengths = np.fromiter(map(len, words), np.int64, len(words))
    characters = code_points("".join(words))
    starts_word = np.zeros(len(characters) + 1, np.uint32)
    starts_word[np.append(0, lengths.cumsum())] = 1

    sentence_of_word = np.repeat(np.arange(len(batch.lengths)), batch.lengths)
    lines = np.arange(len(characters), dtype=np.int64) + CHARACTER_MARGIN * (
        np.repeat(sentence_of_word, lengths) + 1
    )
    size = len(characters) + CHARACTER_MARGIN * (len(batch.lengths) + 1)

    def column(values: Ids, elsewhere: int = ABSENT) -> Ids:
        padded = np.full(size, elsewhere, np.uint32)
        padded[lines] = values
        return padded

    codes, classes = describe(characters)
    gap = column(starts_word[:-1], 1)
    two = 2 * gap + column(starts_word[1:], 1)
    three = 4 * np.roll(gap, 1) + two
    four = 8 * np.roll(gap, 2) + three
    columns = [column(codes), column(classes), gap, two, three, four]
    matrix = np.stack(columns, axis=1).astype(np.uint32)
    names = [tables.LISTED_PAIRS] if listed else tables.CHARACTER_TABLES
    targets = [(counts[name], schema.offsets(name, tables.COLUMNS)) for name in names]
    add_lines(targets, matrix, lines, amount)
