import math
import random
from itertools import pairwise

import numpy as np
import pytest
from small_models import trained

from spacy_hmmtag import Model
from spacy_hmmtag.core.bulk.batch import Batch
from spacy_hmmtag.engine import operations


def split(model, *runs):
    words = [word for run in runs for word in run.split()]
    lengths = np.array([len(run.split()) for run in runs], np.int64)
    return operations.sentence_lengths(model.engine, Batch(words, lengths)).tolist()


@pytest.mark.parametrize("preset", ["default", "baseline", "bigram", "mfm"])
def test_breaks_fall_where_they_did_in_training(toy_sents, preset):
    model = trained(toy_sents * 3, preset)
    assert split(model, "the dog barks . a cat sleeps .", "the red", "", "ball") == [4, 4, 2, 1]
    assert split(model, "") == split(model) == []


def test_a_dictionary_says_nothing_of_sentences():
    model = Model()
    model.add_dictionary({"dogs": ["N"], ".": ["P"]})
    assert split(model, "dogs . dogs .") == [4]


def test_the_breaks_are_those_of_equation_34():
    rng = random.Random(0)
    vocabulary = ["ab", "cd", "ef", "gh", "ij"]  # all of one shape
    sents = [
        [
            rng.choice(vocabulary[:3]),
            *rng.choices(vocabulary, k=rng.randrange(3)),
            rng.choice(vocabulary[2:]),
        ]
        for _ in range(30)
    ]
    model = trained([[(word, rng.choice("XY")) for word in sent] for sent in sents], "trigram")
    model.configure(beam=0)
    tokens = [word for sent in sents for word in sent]
    pairs = [pair for sent in sents for pair in pairwise(sent)]
    rate = len(sents) / (len(tokens) + len(sents))

    def share(word, place):
        of_shape = (len(sents) + 3 * rate) / (len(tokens) + 3)
        return (sum(sent[place] == word for sent in sents) + 3 * of_shape) / (
            tokens.count(word) + 3
        )

    def is_break(run, gap):
        a, b = run[gap - 1 : gap + 1]
        last, first = share(a, -1), share(b, 0)
        odds = math.log(last / (1 - last) * first / (1 - first) * (1 - rate) / rate)
        if odds <= -3:
            return False
        inside = (tokens.count(a) + 1) * (1 - last) * (tokens.count(b) + 1) * (1 - first)
        odds += math.log((inside / (len(tokens) + 1) + 0.5) / (pairs.count((a, b)) + 0.5))
        if -2 < odds < 4:
            left, right = run[max(gap - 3, 0) : gap], run[gap : gap + 3]
            apart = model.log_probability(left) + model.log_probability(right)
            odds += 0.5 * (apart - model.log_probability(left + right))
        return odds > 1

    run = rng.choices(vocabulary, k=200)
    breaks = [gap for gap in range(1, len(run)) if is_break(run, gap)]
    assert 5 < len(breaks) < 150
    assert split(model, " ".join(run)) == np.diff([0, *breaks, len(run)]).tolist()
