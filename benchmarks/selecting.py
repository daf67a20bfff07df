"""What `select` gains over random sentences. As a script, it searches for its `Worth` on dev."""

import random
import sys
from itertools import product
from pathlib import Path
from statistics import fmean

from measuring import accuracy, learned, table, words_of
from splits import ALL_TREEBANKS, treebank_file

from spacy_hmmtag import read_tagged
from spacy_hmmtag.reports.selection import Worth, by_worth

SIZES = 1000, 3000
N_SEEDS = 5
GRID = list(map(Worth._make, product((0.7, 1), (0.15, 0.3), (0.1, 0.2), (2, 4))))


def up_to(size, pool, order):
    chosen = []
    for index in order:
        chosen.append(pool[index])
        if (size := size - len(pool[index])) <= 0:
            break
    return chosen


def gains(corpora, name, part, worths):
    """Return random choice's accuracies, and each worth's gains: at SIZES, and in two rounds."""
    pool, test = (
        list(read_tagged(treebank_file(corpora, name, each), column="upos"))
        for each in ("train", part)
    )
    words = words_of(pool)

    def score(sents):
        return accuracy(learned(sents).tag_sents, test)

    orders = [random.Random(n).sample(range(len(pool)), len(pool)) for n in range(N_SEEDS)]
    chance = [fmean(score(up_to(size, pool, order)) for order in orders) for size in SIZES]
    found = []
    for worth in worths:
        chosen = [up_to(size, pool, by_worth(words, None, worth)) for size in SIZES]
        more = up_to(SIZES[1] - SIZES[0], pool, by_worth(words, learned(chosen[0]), worth))
        scores = map(score, [*chosen, chosen[0] + more])
        found.append([a - b for a, b in zip(scores, [*chance, chance[1]], strict=True)])
    return chance, found


def tables(corpora):
    """Yield the name and Markdown of the table "selecting"."""
    results = {name: gains(corpora, name, "test", [Worth()]) for name in ALL_TREEBANKS}
    columns = list(zip(*(found[0] for _, found in results.values()), strict=True))
    rows = [
        [label, *(f"{each:+.2f}" for each in values)]
        for label, values in (
            ("Gothic", results["Gothic"][1][0]),
            (f"The mean of {len(results)} treebanks", map(fmean, columns)),
            ("The least", map(min, columns)),
        )
    ]
    yield "selecting", table(["", "1,000 words", "3,000 words", "1,000, then 2,000 with -m"], rows)


if __name__ == "__main__":
    results = [gains(Path(sys.argv[1]), name, "dev", GRID)[1] for name in ALL_TREEBANKS]
    for worth, own in zip(GRID, zip(*results, strict=True), strict=True):
        print(worth, *(f"{fmean(each):+.2f} ({min(each):+.2f})" for each in zip(*own, strict=True)))
