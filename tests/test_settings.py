"""Presets, `configure` and `tune`."""

import math
import pickle
import random

import pytest
from small_models import answers, random_sents, trained, words_of

from spacy_hmmtag import Model
from spacy_hmmtag.core.weights import DEFAULT_WEIGHTS

GOLD = random_sents(0)
SWITCHABLE = ["default", "baseline", "unigram", "bigram", "trigram", "arc", "mfm"]


@pytest.mark.parametrize("start", ["default", "baseline"])
@pytest.mark.parametrize("preset", SWITCHABLE)
def test_switching_presets_is_as_good_as_training_again(start, preset):
    model, fresh = trained(GOLD, start), trained(GOLD, preset)
    model.tag(["ab"])
    model.configure(preset)
    assert (model.settings, model.counts) == (fresh.settings, fresh.counts)
    assert answers(model) == answers(fresh)


def test_single_settings_leave_the_others():
    model = trained(GOLD, "arc", arc_weight=0.2, fold=False)
    model.configure(order=3)
    assert model.settings == Model("arc", arc_weight=0.2, fold=False, order=3).settings
    model.configure("bigram", beam=0)
    assert model.settings == Model("bigram", fold=False, beam=0).settings


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"ordr": 2}, "Did you mean 'order'"),
        ({"order": 4}, "one of 1, 2, 3"),
        ({"order": True}, "one of 1, 2, 3"),
        ({"beam": math.nan}, "a number from 0 to 1"),
        ({"max_states": 1.5}, "a whole number"),
        ({"sentence_end": "no"}, "True or False"),
        ({"default_tag": ""}, "a tag or None"),
        ({"scoring": "arc", "order": 1}, "needs the previous tag"),
        ({"decoder": "parser"}, "syntax=True"),
        ({"weights": {"luck": 1}}, "No term is called 'luck'"),
        ({"weights": {"word > tag": [1, 2]}}, "or three"),
        ({"weights": {"word > tag": math.inf}}, "a number within"),
    ],
)
def test_a_wrong_setting_is_refused(settings, message):
    with pytest.raises(ValueError, match=message):
        Model(**settings)
    model = trained(GOLD)
    with pytest.raises(ValueError, match=message):
        model.configure(**settings)
    assert model.settings == Model().settings


def test_a_default_tag_must_be_one_of_the_models():
    with pytest.raises(ValueError, match="'NN' is not one of the model's tags"):
        trained(GOLD, "baseline", default_tag="NN").tag(["zab"])


@pytest.mark.parametrize("duplicate", [Model.copy, lambda model: pickle.loads(pickle.dumps(model))])
def test_a_copy_is_equal_and_independent(duplicate):
    model = trained(GOLD, order=2, weights={"word > tag": 0.5})
    before, copy = answers(model), duplicate(model)
    assert (copy.settings, answers(copy)) == (model.settings, before)
    copy.learn(random_sents(1))
    assert answers(model) == before != answers(copy)


def gold_loss(model, sents):
    columns = [column for words in words_of(sents) for column in model.marginals(words)]
    tags = [tag for sent in sents for _, tag in sent]
    return -sum(math.log(c.get(tag, 1e-9)) for c, tag in zip(columns, tags, strict=True))


def test_tuning_mends_bad_weights_and_keeps_the_counts():
    sents = random.Random(0).sample(random_sents(0, 500), 500)
    train, dev, test = sents[:200], sents[200:350], sents[350:]
    model = trained(train, weights={"word > tag": 4}, beam=0)
    twin, before = model.copy(), gold_loss(model, test)
    model.tune(iter(dev))
    assert gold_loss(model, test) < 0.9 * before
    assert model.counts == twin.counts
    twin.tune(dev)
    assert twin.settings == model.settings == Model.from_bytes(model.to_bytes()).settings
    model.configure("bigram")
    model.configure("default")
    assert model.settings.weights == twin.settings.weights


def test_a_textbook_model_has_nothing_to_tune():
    with pytest.raises(ValueError, match="no mixing weights"):
        trained(GOLD, "bigram").tune(random_sents(1))


def test_weights_bind_to_their_terms_by_name(toy_sents, monkeypatch):
    def marginals():
        model = Model()
        model.learn(toy_sents)
        return list(model.settings.weights), model.marginals(["the", "bark", "wugs", "can", "."])

    terms, expected = marginals()
    backward = dict(reversed(DEFAULT_WEIGHTS.items()))
    monkeypatch.setattr("spacy_hmmtag.core.settings.DEFAULT_WEIGHTS", backward)
    assert marginals() == (terms[::-1], expected)
