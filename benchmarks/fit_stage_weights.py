"""Prints `weights.UPOS_WEIGHTS` and `FEATURE_WEIGHTS`: python fit_stage_weights.py CORPORA"""

import sys
from pathlib import Path

from fit_weights import STEPS, show
from splits import TREEBANKS, treebank_file

from spacy_hmmtag import Model, read_sentences
from spacy_hmmtag.core.bulk.batch import Batch
from spacy_hmmtag.core.counts import schema
from spacy_hmmtag.core.kernels import ABSENT, Column
from spacy_hmmtag.engine.operations import tuning
from spacy_hmmtag.stages.features.kernels import FeatureTagger
from spacy_hmmtag.stages.features.stage import full_tag_of
from spacy_hmmtag.stages.ud_tags.kernels import UdTagger


def objective(model, dev, stage):
    """Return the stage's loss on `dev` and its scorer, or None if the model lacks the stage."""
    batch = Batch.of_lists([sentence.forms for sentence in dev])
    words = [word for sentence in dev for word in sentence.words]
    if not model.counts.has(stage):
        return None
    with model.engine.workspace(frozenset(["feats"])) as workspace:
        # Running the stages leaves their guides in the matrix.
        encoded = workspace.encode(batch)
        workspace.decoder().tag(encoded)
        own_tags, tagger = encoded.column(Column.TAG), workspace.part(UdTagger)
        upos, gold = tagger.tag(encoded, None), [word.upos for word in words]
        if stage == schema.FEATURES:
            tagger = workspace.part(FeatureTagger)
            tagger.tag(encoded, own_tags, upos, None)
            gold = [full_tag_of(word.upos, word.tag, word.feats) for word in words]
    encoded.set_column(Column.TAG, ABSENT)
    scorer = workspace.scorers[stage]
    ids = scorer.statistics.counts.tag_ids(gold)
    return tuning.Objective(tagger.decoder, scorer.weights, encoded, ids, batch.lengths), scorer


def main(corpora):
    trained = []
    for name in TREEBANKS:
        model = Model()
        model.learn(read_sentences(treebank_file(corpora, name, "train")))
        trained.append((model, list(read_sentences(treebank_file(corpora, name, "dev")))))
    for stage in (schema.UPOS, schema.FEATURES):
        objectives, scorers = zip(
            *filter(None, (objective(*each, stage) for each in trained)), strict=True
        )
        print(stage)
        show(scorers[0].terms, tuning.descend(objectives, scorers[0].weights.copy(), STEPS))


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
