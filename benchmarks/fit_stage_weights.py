"""Prints the weights of the stages' tag sets in weights.py: python fit_stage_weights.py CORPORA"""

import sys
from pathlib import Path

from fit_weights import STEPS, show
from splits import TREEBANKS, treebank_file

from spacy_hmmtag import Model, read_sentences
from spacy_hmmtag.core.bulk.batch import Batch
from spacy_hmmtag.core.counts import schema
from spacy_hmmtag.core.kernels import ABSENT, Column
from spacy_hmmtag.engine.operations import tagging, tuning
from spacy_hmmtag.stages.analyses.features.stage import full_tag_of
from spacy_hmmtag.stages.analyses.kernels import Candidates, ClassLexicon, UdView
from spacy_hmmtag.stages.noun_chunks.stage import Chunker, chunk_tag_of


def objective(model, dev, stage):
    """Return the stage's loss on `dev` and its scorer, or None if the model lacks the stage."""
    batch = Batch.of_lists([sentence.forms for sentence in dev])
    words = [word for sentence in dev for word in sentence.words]
    if not model.counts.has(stage):
        return None
    tagged = tagging.tag(model.engine, batch, ["upos"])
    with model.engine.workspace(frozenset(["feats", "noun_chunk"])) as workspace:
        # Running the stages up to this one leaves its guides in the matrix.
        encoded, candidates = workspace.encode(batch), workspace.part(Candidates)
        workspace.decoder().tag(encoded)
        candidates.start(encoded, None, None)
        view, gold = workspace.part(UdView), [word.upos for word in words]
        view.fill(encoded)
        decoder, scorer = view.decoder, workspace.scorers[stage]
        if stage == schema.FEATURES:  # among the full tags of each word's likeliest class
            encoded.set_column(Column.GUIDE, candidates.likeliest_classes())
            decoder = scorer.decoder_over(
                ClassLexicon(scorer, workspace.words, workspace.tag_names)
            )
            gold = [full_tag_of(word.upos, word.tag, word.feats) for word in words]
        if stage == schema.NOUN_CHUNKS:  # among the labels of each word's predicted class
            chunker = Chunker(workspace)
            chunker.lexicon.guide_by(encoded, tagged)
            decoder, labels = chunker.decoder, [word.noun_chunk for word in words]
            gold = list(map(chunk_tag_of, tagged.upos_names(), tagged.own_names(), labels))
    encoded.set_column(Column.TAG, ABSENT)
    ids = scorer.statistics.counts.tag_ids(gold)
    return tuning.Objective(decoder, scorer.weights, encoded, ids, batch.lengths), scorer


def main(corpora, stages=(schema.UPOS, schema.FEATURES, schema.NOUN_CHUNKS)):
    trained = []
    for name in TREEBANKS:
        model = Model()
        model.learn(read_sentences(treebank_file(corpora, name, "train")))
        trained.append((model, list(read_sentences(treebank_file(corpora, name, "dev")))))
    for stage in stages:
        objectives, scorers = zip(
            *filter(None, (objective(*each, stage) for each in trained)), strict=True
        )
        print(stage)
        show(scorers[0].terms, tuning.descend(objectives, scorers[0].weights.copy(), STEPS))


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
