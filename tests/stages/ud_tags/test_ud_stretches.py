"""The second search for UD tags reads stretches, and must find what a search of all would."""

import random

import pytest
from small_models import random_sents, trained

from spacy_hmmtag.core.bulk.batch import Batch
from spacy_hmmtag.core.counts import schema
from spacy_hmmtag.core.kernels import Column
from spacy_hmmtag.stages.ud_tags.kernels import UdTagger
from spacy_hmmtag.util.tag_sets import UD_TAGS

LEARNED = ["NOUN", "VERB", "ADJ"]


@pytest.mark.parametrize("fixed", [[None], [None, *LEARNED], [None, "NOUN", "INTJ", "INTJ"]])
def test_it_finds_the_tags_of_a_whole_search(fixed):
    rng = random.Random(0)
    gold = [[(*word, rng.choice(LEARNED)) for word in sent] for sent in random_sents(0, 60)]
    batch = Batch.of_lists([[word for word, _ in sent] * 3 for sent in random_sents(1, 200)])
    batch.upos = rng.choices(fixed, k=len(batch.words))
    with trained(gold).engine.workspace(frozenset(["upos"])) as workspace:
        encoded = workspace.encode(batch)
        workspace.decoder().tag(encoded)
        found = workspace.part(UdTagger).tag(encoded, None)
        workspace.part(UdTagger).decoder.tag(encoded)  # the words still have their guides
        names = workspace.counts.tag_set(schema.UPOS).tags
    whole = [names[tag] for tag in encoded.column(Column.TAG)]
    wanted = [given or tag for given, tag in zip(batch.upos, whole, strict=True)]
    assert [UD_TAGS[tag] for tag in found] == wanted
