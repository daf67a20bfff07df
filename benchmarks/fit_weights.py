"""Prints `weights.DEFAULT_WEIGHTS`, fitted to five dev splits: python fit_weights.py CORPORA"""

import sys
from pathlib import Path

from measuring import learned
from splits import TAGGING, load_split

from spacy_hmmtag.counts.text import tagged_chunks
from spacy_hmmtag.model import engine_of
from spacy_hmmtag.operations import tuning
from spacy_hmmtag.weights import DEFAULT_WEIGHTS

STEPS = 1500


def main(corpora):
    objectives = []
    for split in (load_split(corpora, name) for name in TAGGING):
        engine = engine_of(learned(split.train))
        with engine.workspace() as workspace:
            texts, start = list(tagged_chunks(split.dev)), workspace.scorer.weights
            objectives.append(tuning.Objective(engine, workspace.scorer, texts))
    weights = tuning.descend(objectives, start, STEPS)
    for term, row in zip(DEFAULT_WEIGHTS, weights.T.round(2).tolist(), strict=True):
        print(f'    "{term}": ({", ".join(f"{weight:g}" for weight in row)}),')


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
