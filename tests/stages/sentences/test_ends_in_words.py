import numpy as np
import pytest
from small_models import trained

from spacy_hmmtag import Model
from spacy_hmmtag.bulk.batch import Batch


def split(model, *runs):
    words = [word for run in runs for word in run.split()]
    lengths = np.array([len(run.split()) for run in runs], np.int64)
    return model.backend.sentence_lengths(Batch(words, lengths)).tolist()


@pytest.mark.parametrize("preset", ["default", "baseline", "bigram", "mfm"])
def test_breaks_fall_where_they_did_in_training(toy_sents, preset):
    model = trained(toy_sents * 3, preset)
    assert split(model, "the dog barks . a cat sleeps .", "the red", "", "ball") == [4, 4, 2, 1]
    assert split(model, "") == split(model) == []


def test_a_dictionary_says_nothing_of_sentences():
    model = Model()
    model.add_dictionary({"dogs": ["N"], ".": ["P"]})
    assert split(model, "dogs . dogs .") == [4]
