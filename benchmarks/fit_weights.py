"""Prints `weights.DEFAULT_WEIGHTS`, fitted to five dev splits: python fit_weights.py CORPORA"""

import sys
from pathlib import Path

from measuring import learned
from splits import TAGGING, load_split

from spacy_hmmtag.core.bulk.batch import tagged_batches
from spacy_hmmtag.engine.operations import tuning

STEPS = 1500


def main(corpora):
    objectives = []
    for split in (load_split(corpora, name) for name in TAGGING):
        engine = learned(split.train).engine
        with engine.workspace() as workspace:
            batches, start = list(tagged_batches(split.dev)), workspace.scorer.weights
            objectives.append(tuning.Objective.of_own_tags(workspace, batches))
    show(workspace.scorer.terms, tuning.descend(objectives, start, STEPS))


def show(terms, weights):
    """Print the lines to paste into weights.py, without the terms whose weights are all 0."""
    for term, row in zip(terms, weights.T.round(2).tolist(), strict=True):
        if any(row):
            print(f'    "{term}": ({", ".join(f"{weight:g}" for weight in row)}),')


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
