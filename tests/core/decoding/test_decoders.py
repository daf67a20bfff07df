"""Each decoder against a list of all the paths through the lattice, for each way to score it."""

import math
import random
from functools import cache

import pytest
from small_models import (
    EXACT,
    TAGS,
    agreeing,
    lattice_paths,
    lattice_steps,
    marginals,
    random_sents,
    random_words,
    trained,
)

from spacy_hmmtag import Model
from spacy_hmmtag.core.bulk.batch import one_sentence
from spacy_hmmtag.core.kernels import Decoder, Trellis
from spacy_hmmtag.core.settings import PRESETS

CLOSE = 1e-4  # the default model sums some terms in 32 bits

every_preset = pytest.mark.parametrize("preset", PRESETS)


@cache
def cases(preset):
    """A model, a sentence and its paths. The models are shared, so copy one to change it."""
    models = [trained(random_sents(seed), preset, **EXACT) for seed in range(3)]
    return [
        (model, words, lattice_paths(model, words))
        for seed, model in enumerate(models)
        for words in random_words(seed, 5)
    ]


def configured(model, **settings):
    model = model.copy()
    model.configure(**settings)
    return model


def assert_marginals(found, paths):
    for column, expected in zip(found, marginals(paths), strict=True):
        assert list(column.values()) == sorted(column.values(), reverse=True)
        assert [column.get(tag, 0) for tag in TAGS] == pytest.approx(
            [expected[tag] for tag in TAGS], abs=CLOSE
        )


@every_preset
def test_viterbi_finds_the_best_path(preset):
    for model, words, paths in cases(preset):
        assert paths[tuple(model.tag(words))] == pytest.approx(max(paths.values()), abs=CLOSE)
        assert model.tag_sents([words, [], words]) == [model.tag(words), [], model.tag(words)]


@every_preset
def test_marginals_sum_over_the_paths(preset):
    for model, words, paths in cases(preset):
        assert_marginals(model.marginals(words), paths)


@every_preset
def test_posterior_decoding_gives_each_word_its_likeliest_tag(preset):
    for model, words, paths in cases(preset):
        tags = configured(model, decoder="posterior").tag(words)
        for tag, column in zip(tags, marginals(paths), strict=True):
            assert column[tag] == pytest.approx(max(column.values()), abs=CLOSE)


def test_posterior_decoding_can_leave_the_best_path():
    sents = [[("x", "A"), ("y", "E")]] * 4 + [[("x", "B"), ("y", tag)] for tag in "CCCDDD"]
    model = trained(sents, "bigram", transition_smoothing="none")
    assert model.tag(["x", "y"]) == ["A", "E"]
    assert configured(model, decoder="posterior").tag(["x", "y"]) == ["B", "E"]


@every_preset
@pytest.mark.parametrize("n", [1, 7, 2000])
def test_nbest_lists_distinct_paths_best_first(preset, n):
    for model, words, paths in cases(preset):
        found = {tuple(tags): score for tags, score in model.nbest(words, n)}
        expected = sorted(paths.values(), reverse=True)[:n]
        assert list(found.values()) == pytest.approx(expected, abs=CLOSE)
        assert found == pytest.approx({path: paths[path] for path in found}, abs=CLOSE)


@every_preset
def test_fixed_tags_leave_only_the_paths_through_them(preset):
    rng = random.Random(0)
    for model, words, paths in cases(preset):
        fixed = [rng.choice([tag, None]) for tag in rng.choice(list(paths))]
        left = agreeing(paths, fixed)
        best = tuple(model.tag(words, fixed=fixed))
        assert left[best] == pytest.approx(max(left.values()), abs=CLOSE)
        assert_marginals(model.marginals(words, fixed=fixed), left)
        assert {tuple(tags) for tags, _ in model.nbest(words, 2000, fixed=fixed)} == left.keys()


@every_preset
def test_a_fixed_tag_stays_however_unlikely_or_foreign(preset, toy_sents):
    model = trained(toy_sents, preset)
    assert model.tag(["the", "dog", "."], fixed=["VB", None, "STOP"]) == ["VB", "NN", "STOP"]
    assert model.tag(["the", "dog", "."]) == ["DT", "NN", "."]


def beam_search(steps, order, beam, max_states):
    """The paths that stay inside the surviving states, or None if that hangs on a tie."""
    alive = {path: scores for path, scores in steps.items() if sum(scores) > -math.inf}
    for length in range(1, len(next(iter(steps))) + 1):
        state_of = {path: path[:length][-max(order - 1, 1) :] for path in alive}
        best = {}
        for path, state in state_of.items():
            best[state] = max(best.get(state, -math.inf), sum(alive[path][:length]))
        ranked = sorted(best.values(), reverse=True)
        if 0 < max_states < len(ranked) and ranked[max_states - 1] - ranked[max_states] < 1e-9:
            return None
        floor = ranked[: max_states or None][-1]
        floor = max(floor, ranked[0] + math.log(beam)) if beam else floor
        alive = {path: scores for path, scores in alive.items() if best[state_of[path]] >= floor}
    return {path: sum(scores) for path, scores in alive.items()}


@pytest.mark.parametrize("preset", ["default", "unigram", "bigram", "trigram", "arc", "mfm"])
@pytest.mark.parametrize(("beam", "max_states"), [(0.3, 0), (0, 1), (0, 2), (0.05, 3)])
def test_pruning_keeps_the_best_states_of_each_column(preset, beam, max_states):
    dropped = 0
    for model, words, paths in cases(preset):
        left = beam_search(lattice_steps(model, words), model.settings.order, beam, max_states)
        if left is not None:
            with model.engine.workspace() as workspace:
                decoder = Decoder(workspace.decoder().lattice, Trellis(beam, max_states))
                found = decoder.nbest(workspace.encode(one_sentence(words, "nbest")), 2000)
            found = {tuple(model.counts.tags[tag] for tag in tags): score for tags, score in found}
            assert found == pytest.approx(left, abs=CLOSE)
            dropped += len(paths) - len(left)
    assert dropped


@pytest.mark.parametrize("preset", ["default", "bigram", "trigram", "arc", "mfm"])
@pytest.mark.parametrize("pruning", [{"beam": 0.9}, {"max_states": 1}])
def test_pruning_narrows_tagging_but_not_nbest_or_probabilities(preset, pruning):
    narrowed = 0
    for model, words, paths in cases(preset):
        pruned = configured(model, **pruning)
        assert tuple(pruned.tag(words)) in paths
        columns = pruned.marginals(words)
        assert [sum(column.values()) for column in columns] == pytest.approx([1] * len(words))
        narrowed += sum(map(len, columns)) < sum(map(len, marginals(paths)))
        assert pruned.nbest(words, 5) == model.nbest(words, 5)
        assert pruned.log_probability(words) == model.log_probability(words)
    assert narrowed


def test_a_sentence_of_probability_zero_still_gets_its_words_tags(toy_sents):
    model = trained(toy_sents, "trigram", transition_smoothing="none")
    words = [".", "the", "the", "barks"]
    assert model.tag(words) == [".", "DT", "DT", "VBZ"]
    assert model.nbest(words, 3) == []
    assert (model.log_probability(words), model.perplexity([words])) == (-math.inf, math.inf)


@pytest.mark.parametrize("preset", ["default", "bigram"])
def test_a_sentence_of_100_000_tokens_does_not_underflow(preset):
    model, unit = trained(random_sents(0), preset), ["ab", "ba", "zab", "cab", "Bad"]
    words, short = unit * 20_000, unit * 21
    assert model.tag(words)[:50] == model.tag(short)[:50]
    found, expected = model.marginals(words)[50_000], model.marginals(short)[50]
    assert found == pytest.approx(expected, abs=CLOSE)
    each = model.log_probability(short + unit) - model.log_probability(short)
    whole = model.log_probability(short) + (20_000 - 21) * each
    assert model.log_probability(words) == pytest.approx(whole)
    assert model.adapt([words]).log_likelihoods[0] == pytest.approx(whole, rel=1e-2)


def test_an_impossible_step_leaves_the_words_own_evidence():
    model = Model("bigram", transition_smoothing="none")
    model.learn([[("z", "Z")]] * 99 + [[("z", "B")]] + [[("b", "B")]] * 99 + [[("q", "Q")] * 2])
    assert model.tag(["q", "z", "q"]) == ["Q", "Z", "Q"]


def flat_model(n_tags, preset="trigram", **settings):
    model = Model(preset, **settings)
    model.learn([[(f"w{i}", f"T{i}")] * (1 + i % 7) for i in range(n_tags)])
    return model


def test_dropping_pruned_states_keeps_the_best_path_and_its_sums():
    """Of the 900 states for each word, those that repeat a tag hold nearly all the probability."""
    words = ["x", "y", "z", "y"]
    exact, pruned = (flat_model(30, transition_k=1e-4, beam=b, max_states=0) for b in (0, 1e-3))
    assert pruned.tag(words) == exact.tag(words)
    for ours, theirs in zip(pruned.marginals(words), exact.marginals(words), strict=True):
        assert max(abs(ours.get(tag, 0) - share) for tag, share in theirs.items()) < 1e-3


def test_a_long_run_of_unknown_words_is_served():
    assert len(flat_model(50).marginals(["x"] * 8000)) == 8000


def test_one_hard_sentence_does_not_prune_the_others():
    model, easy, hard = flat_model(50, beam=0.1), ["x", "w1", "y"], ["x"] * 150
    total = model.log_probability(easy) + model.log_probability(hard)
    assert model.perplexity([easy, hard]) == pytest.approx(math.exp(-total / 155), rel=1e-9)
