"""Whatever is done to a model, in any order and with any settings, it stays sound."""

import math
import random

import pytest
from small_models import answers, random_sents, random_words, trained, words_of

from spacy_hmmtag import Model

pytestmark = pytest.mark.filterwarnings("ignore:The dictionary still rules out")

EXTREMES = {
    "scoring": ["context", "context", "hmm", "arc", "mfm"],
    "order": [2, 3],
    "sentence_end": [True, False],
    "transition_smoothing": ["none", "add_k", "interpolation", "witten_bell"],
    "transition_k": [0, 1, 1e6],
    "emission_smoothing": ["none", "add_k"],
    "emission_k": [0, 1e6],
    "unknown": ["all", "open_uniform", "open_frequency", "affix", "guesser", "default_tag"],
    "arc_weight": [0, 1],
    "mfm_k": [1e-6, 1e6],
    "decoder": ["viterbi", "posterior"],
    "beam": [0, 0.01, 1],
    "max_states": [0, 1],
    "raw_weight": [0, 1, 1e6],
    "dictionary_weight": [0, 1e6],
    "min_expected": [0, 1],
}


def change(rng, model, learned):
    sents, weight = random_sents(rng.random(), 3), rng.choice([1e-6, 0.5, 1, 1e6])
    match rng.randrange(8) if model.tags else rng.randrange(2):
        case 0:
            model.learn(sents, weight)
            learned.append((sents, weight))
        case 1:
            model.add_dictionary({word: rng.sample("ABCDE", 2) for word, _ in sents[0]})
        case 2:
            partly = [[(word, rng.choice([tag, None])) for word, tag in sent] for sent in sents]
            model.learn(partly, weight)
            learned.append((partly, weight))
        case 3:
            model.adapt(words_of(sents), weight, iterations=rng.choice([1, 2]))
        case 4 if learned:
            model.forget(*learned.pop(rng.randrange(len(learned))))
        case 5:
            model.forget_raw()
        case 6:
            model.merge(trained(sents))
        case 7:
            weights = {term: rng.choice([-100, 0, 1, 100]) for term in model.settings.weights}
            model.configure(weights=weights)


@pytest.mark.filterwarnings("ignore:.*new to the model", "error::RuntimeWarning")
@pytest.mark.parametrize("seed", range(25))
def test_it_tags_and_reloads_after_any_history(seed):
    rng, model, learned = random.Random(seed), Model(), []
    for _ in range(8):
        names = rng.sample(list(EXTREMES), 4)
        model.configure(**{name: rng.choice(EXTREMES[name]) for name in names})
        change(rng, model, learned)
        if model.tags:
            words = random_words(seed)[-1]
            assert {*model.tag(words)} <= {*model.tags}
            assert [sum(c.values()) for c in model.marginals(words)] == pytest.approx([1] * 4)
            assert model.log_probability(words) < math.inf
            assert all(math.isfinite(score) for _, score in model.nbest(words, 3))
            assert answers(Model.from_bytes(model.to_bytes())) == answers(model)


def test_forgetting_many_tags_during_adapt_misfiles_nothing():
    junk, gold = [[(f"j{i}", f"J{i}")] for i in range(30)], [[("a", "A"), ("b", "B")]] * 20
    model, calm = Model("bigram"), Model("bigram")
    model.learn(junk + gold)
    calm.learn(gold)

    def raw():
        yield from [["a", "b"]] * 20_000
        model.forget(junk)
        yield from [["a", "b"]] * 20_000

    model.adapt(raw())
    calm.adapt([["a", "b"]] * 40_000)
    assert model.counts == calm.counts


def test_a_copy_keeps_the_counts_of_a_tag_forgotten_in_part():
    model = Model()
    model.learn([[("a", "A")], [("c", "C", "VERB")]])
    model.forget([[("c", "C")]])
    assert model.copy().counts == model.counts


def test_a_fixed_tag_that_is_forgotten_is_like_one_never_seen(toy_sents):
    model, fresh = Model(), Model()
    model.learn([*toy_sents, [("zork", "FOO")]])
    model.forget([[("zork", "FOO")]])
    fresh.learn(toy_sents)
    words, fixed = ["the", "bark", "zab"], ["FOO", None, None]
    assert model.tag(words, fixed=fixed) == fresh.tag(words, fixed=fixed) == ["FOO", "NN", "VBZ"]
    assert model.marginals(words, fixed=fixed) == fresh.marginals(words, fixed=fixed)
    assert model.marginals(words, fixed=fixed)[0] == {"FOO": 1}
    paths = [tuple(tags) for tags, _ in model.nbest(words, 9, fixed=fixed)]
    assert paths[0] == ("FOO", "NN", "VBZ")
    assert len(set(paths)) == 9
    assert {tags[0] for tags in paths} == {"FOO"}


def test_tuning_keeps_zeros_and_setting_a_weight_keeps_the_others(toy_sents):
    model = Model(weights={"tag-2 tag-1 > tag": 0})
    model.learn(toy_sents[:7])
    model.tune(toy_sents[7:])
    tuned = dict(model.settings.weights)
    assert tuned["tag-2 tag-1 > tag"] == (0, 0, 0)
    assert tuned["word > tag"] != Model().settings.weights["word > tag"]
    model.configure(weights={"shape > tag": 1})
    assert model.settings.weights == tuned | {"shape > tag": (1, 1, 1)}


def test_a_raw_weight_of_zero_ignores_raw_text(toy_sents):
    model = Model("bigram", emission_smoothing="add_k")
    model.learn(toy_sents)
    before = model.log_probability(["the", "zab"])
    model.adapt([["a", "zab", "zobs"]])
    model.configure(raw_weight=0)
    assert model.log_probability(["the", "zab"]) == pytest.approx(before)


def test_a_stem_may_have_any_number_of_endings(toy_sents):
    model, characters = Model(), [chr(0x4E00 + i) for i in range(260)]
    model.learn(toy_sents)
    report = model.adapt([["a", f"中{a}{b}"] for a in characters for b in characters])
    assert report.new_words == 260**2
