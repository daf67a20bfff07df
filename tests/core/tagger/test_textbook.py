"""Each textbook model gives every path the score that its equations do."""

import math
from functools import cache
from itertools import product

import numpy as np
import pytest
from hmmlearn.hmm import CategoricalHMM
from small_models import (
    EXACT,
    TAGS,
    all_paths,
    log_total,
    random_sents,
    random_words,
    table,
    trained,
    words_of,
)
from textbook import EDGE, Textbook, normalised

TRANSITIONS = ("none", "add_k", "interpolation", "witten_bell")
UNKNOWN = ("all", "open_uniform", "open_frequency", "affix", "guesser", "default_tag")
TEXTBOOK_PRESETS = ("baseline", "unigram", "bigram", "trigram", "arc", "mfm")


def with_reference(seed, preset, **settings):
    sents = random_sents(seed)
    model = trained(sents, preset, **EXACT, **settings)

    def guess(word):
        # With all tags alike beforehand, a word's marginals are its emissions.
        flat = {"transition_smoothing": "add_k", "transition_k": 1e6, "sentence_end": False}
        alone = trained(sents, "unigram", unknown="guesser", **flat, **EXACT)
        prior = Textbook(sents, alone.settings)
        [found] = alone.marginals([word])
        return normalised(
            {t: p * prior.prior[t] / prior.transition((), t) for t, p in found.items()}
        )

    return model, Textbook(sents, model.settings, cache(guess))


def assert_same_scores(seed, preset, **settings):
    model, reference = with_reference(seed, preset, **settings)
    compared = 0
    learned = [words[:3] for words in words_of(random_sents(seed, 3))]
    for words in [*learned, *random_words(seed, 3), ["Zing", "ab", "zab"]]:
        found = {tuple(tags): score for tags, score in model.nbest(words, 100)}
        assert found == pytest.approx(all_paths(reference.score, words), abs=1e-5)
        compared += len(found)
    assert compared > 2


@pytest.mark.parametrize("sentence_end", [True, False])
@pytest.mark.parametrize("smoothing", TRANSITIONS)
@pytest.mark.parametrize("order", [1, 2, 3])
def test_transition_smoothing(order, smoothing, sentence_end):
    settings = {
        "transition_smoothing": smoothing,
        "transition_k": 0.7,
        "sentence_end": sentence_end,
    }
    for seed in range(2):
        assert_same_scores(seed, "bigram", order=order, **settings)


@pytest.mark.parametrize("order", [2, 3])
def test_transitions_among_too_many_tags_to_cache(order):
    sents = random_sents(0) + [[(f"w{i}", f"T{i}"), (f"w{i + 1}", f"T{i + 1}")] for i in range(200)]
    model = trained(sents, "bigram", order=order, transition_smoothing="witten_bell", **EXACT)
    reference = Textbook(sents, model.settings)
    for sent in [*sents[:10], sents[-1] + sents[0], sents[0][::-1]]:
        words, tags = map(list, zip(*sent, strict=True))
        assert model.log_probability(words, tags) == pytest.approx(reference.score(words, tags))


@pytest.mark.parametrize("smoothing", ["none", "add_k"])
@pytest.mark.parametrize("unknown", UNKNOWN)
@pytest.mark.parametrize("preset", ["bigram", "arc", "mfm"])
def test_emission_smoothing_and_unknown_words(preset, unknown, smoothing):
    assert_same_scores(2, preset, unknown=unknown, emission_smoothing=smoothing, emission_k=0.3)


@pytest.mark.parametrize(
    ("preset", "settings"),
    [
        *((preset, {}) for preset in TEXTBOOK_PRESETS),
        ("baseline", {"default_tag": "D"}),
        ("arc", {"arc_weight": 1}),
        ("arc", {"arc_weight": 0.2, "order": 3}),
        ("mfm", {"mfm_k": 1e-6, "transition_smoothing": "none"}),
    ],
)
def test_presets(preset, settings):
    for seed in range(3, 6):
        assert_same_scores(seed, preset, **settings)


def test_the_baseline_gives_each_word_its_commonest_tag():
    sents = [[("the", "DT")]] * 9 + [[("the", "DT"), ("can", "NN")]] * 2
    sents += [[("can", "MD"), ("go", "VB")]] * 3 + [[("red", "JJ"), ("old", "JJ")]]
    words = ["the", "can", "blorp"]
    assert trained(sents, "baseline").tag(words) == ["DT", "MD", "JJ"]
    assert trained(sents, "baseline", default_tag="NN").tag(words) == ["DT", "MD", "NN"]
    assert trained(sents, "bigram").tag(words[:2]) == ["DT", "NN"]


def test_a_joint_probability_worked_out_in_full():
    sents = [[("x", "A"), ("y", "B")], [("x", "A"), ("x", "B")], [("y", "B"), ("y", "A")]]
    model = trained(sents, "bigram", transition_smoothing="none")
    start, a_to_b, b_to_end, x_from_a, y_from_b = 2 / 3, 2 / 3, 2 / 3, 2 / 3, 2 / 3
    expected = start * x_from_a * a_to_b * y_from_b * b_to_end
    assert model.log_probability(["x", "y"], ["A", "B"]) == pytest.approx(math.log(expected))
    assert model.log_probability(["x", "y"], ["A", "A"]) == -math.inf
    assert model.log_probability(["x", "y"], ["A", "NEVER"]) == -math.inf


@pytest.mark.parametrize("preset", TEXTBOOK_PRESETS)
def test_probabilities_and_perplexity_sum_over_the_paths(preset):
    model, reference = with_reference(6, preset)
    sents, total = random_words(6), 0
    for words in sents:
        paths = all_paths(reference.log_joint, words)
        assert model.log_probability(words) == pytest.approx(log_total(paths))
        for tags in product(TAGS, repeat=min(len(words), 2)):
            partly = [*tags, None, None][: len(words)]
            expected = log_total({path: s for path, s in paths.items() if path[:2] == tags})
            assert model.log_probability(words, partly) == pytest.approx(expected)
        total += log_total(paths)
    events = sum(map(len, sents)) + len(sents) * model.settings.sentence_end
    assert model.perplexity([*sents, []]) == pytest.approx(math.exp(-total / events))


def test_the_default_models_probabilities_are_those_of_the_hmm_over_its_counts():
    model = trained(random_sents(7), unknown="affix")
    reference = Textbook(random_sents(7), model.settings)
    for words in random_words(7):
        expected = log_total(all_paths(reference.log_joint, words))
        assert model.log_probability(words) == pytest.approx(expected)


@pytest.mark.parametrize("smoothing", TRANSITIONS)
@pytest.mark.parametrize("preset", ["unigram", "bigram", "trigram", "arc"])
def test_the_sentences_of_one_length_have_probabilities_that_sum_to_one(preset, smoothing):
    sents = [[(word[-1], tag) for word, tag in sent] for sent in random_sents(8)]
    model = trained(sents, preset, transition_smoothing=smoothing, sentence_end=False)
    vocabulary = {word for sent in sents for word, _ in sent}
    total = sum(math.exp(model.log_probability(words)) for words in product(vocabulary, repeat=3))
    assert total == pytest.approx(1)


@pytest.fixture(params=range(3))
def beside_hmmlearn(request):
    model, reference = with_reference(
        request.param, "bigram", sentence_end=False, emission_smoothing="add_k", min_expected=0
    )
    vocabulary = sorted(reference.lexicon)
    peer = CategoricalHMM(len(TAGS), n_features=len(vocabulary), init_params="", n_iter=1)
    rows = [[reference.transition((left,), tag) for tag in TAGS] for left in (EDGE, *TAGS)]
    peer.startprob_, peer.transmat_ = np.array(rows[0]), np.array(rows[1:])
    peer.emissionprob_ = np.array([[reference.emission(w, t) for w in vocabulary] for t in TAGS])
    words = [word for sent in words_of(random_sents(request.param)) for word in sent[::-1]]
    return model, words, peer, np.array([[vocabulary.index(word)] for word in words])


def test_decoders_agree_with_hmmlearn(beside_hmmlearn):
    model, words, peer, observed = beside_hmmlearn
    assert model.log_probability(words) == pytest.approx(peer.score(observed))
    best, _ = peer.decode(observed)
    assert model.log_probability(words, model.tag(words)) == pytest.approx(best)
    found = np.array([[column[tag] for tag in TAGS] for column in model.marginals(words)])
    assert found == pytest.approx(peer.predict_proba(observed))
    model.configure(decoder="posterior")
    assert model.tag(words) == [TAGS[i] for i in peer.predict_proba(observed).argmax(axis=1)]


def test_a_step_of_baum_welch_agrees_with_hmmlearn(beside_hmmlearn):
    model, words, peer, observed = beside_hmmlearn
    model.adapt([words])
    peer.fit(observed)
    pairs, lexicon = table(model, "raw: tag-1 > tag"), table(model, "raw: word > tag")
    for counts, expected in (
        (np.array([[pairs[left, tag] for tag in TAGS] for left in TAGS]), peer.transmat_),
        (
            np.array([[lexicon[w, tag] for w in sorted({*words})] for tag in TAGS]),
            peer.emissionprob_,
        ),
    ):
        assert counts / counts.sum(axis=1, keepdims=True) == pytest.approx(expected, abs=1e-5)
