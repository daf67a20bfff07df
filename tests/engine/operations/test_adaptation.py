"""Raw text, dictionaries and partly tagged sentences."""

import random
from collections import Counter
from itertools import pairwise

import pytest
from small_models import (
    EXACT,
    agreeing,
    answers,
    lattice_paths,
    random_sents,
    random_words,
    shares,
    table,
    trained,
    without_self_training,
    words_of,
)

from spacy_hmmtag import Model
from spacy_hmmtag.core.counts import schema

GOLD, RAW = random_sents(0), words_of(random_sents(1))
CLASSIC = {"transition_smoothing": "none", "dictionary_weight": 0, "min_expected": 0, **EXACT}
SCORINGS = [
    *(("default", order) for order in (1, 2, 3)),
    *(("bigram", order) for order in (1, 2, 3)),
    ("arc", 2),
    ("mfm", 2),
]


def expected_counts(model, words, fixed):
    """By enumeration, for the lexicon and each n-gram table. Wholly fixed events are gold."""
    found = {name: Counter() for name in (schema.LEXICON, *schema.NGRAMS)}
    free = [False, False, *(tag is None for tag in fixed), fixed[-1] is None]
    for path, share in shares(agreeing(lattice_paths(model, words), fixed)).items():
        tags = ("", "", *path, "")
        for end in range(3, len(tags) + 1):
            for size, name in enumerate(schema.NGRAMS, 1):
                found[name][tags[end - size : end]] += share * any(free[end - size : end])
        for word, tag, is_free in zip(words, path, free[2:], strict=False):
            found[schema.LEXICON][word, tag] += share * is_free
    if model.settings.order < 3:
        found[schema.TRIGRAMS].clear()
    return found


def assert_raw_ledger(model, parts, weight):
    for name in parts[0]:
        expected = sum((part[name] for part in parts), Counter())
        found = table(model, schema.RAW + name)
        cells = list(found | expected)
        assert [found[cell] for cell in cells] == pytest.approx(
            [weight * expected[cell] for cell in cells], abs=1e-4
        )


@pytest.mark.parametrize(("preset", "order"), SCORINGS)
def test_expected_counts_are_those_of_all_the_paths(preset, order):
    model, sents = trained(GOLD, preset, order=order, min_expected=0, **EXACT), random_words(1, 5)
    parts = [expected_counts(model, words, [None] * len(words)) for words in sents]
    likelihood = sum(map(model.log_probability, sents))
    report = model.adapt([*sents, []], weight=0.5)
    assert_raw_ledger(model, parts, 0.5)
    assert report.log_likelihoods == pytest.approx((likelihood,))


@pytest.mark.parametrize(("preset", "order"), SCORINGS)
def test_a_partly_tagged_sentence_fixes_its_tags_and_infers_the_rest(preset, order):
    model = trained(GOLD, preset, order=order, min_expected=0, **EXACT)
    words, fixed = ["ab", "ba", "cab", "zab", "dab"], [None, "A", "B", None, None]
    model.learn([list(zip(words, fixed, strict=True))], weight=2)
    gold_only = model.copy()
    gold_only.forget_raw()
    assert_raw_ledger(model, [expected_counts(gold_only, words, fixed)], 2)
    before = trained(GOLD)
    assert table(model, schema.LEXICON) - table(before, schema.LEXICON) == {
        ("ba", "A"): 2,
        ("cab", "B"): 2,
    }
    assert table(model, schema.BIGRAMS) - table(before, schema.BIGRAMS) == {("A", "B"): 2}


def dictionary_of(sents):
    allowed = {}
    for word, tag in (token for sent in sents for token in sent):
        allowed.setdefault(word, []).append(tag)
    return allowed


@pytest.mark.parametrize("sentence_end", [True, False])
@pytest.mark.parametrize("order", [1, 2, 3])
@pytest.mark.parametrize("seed", range(3))
def test_classic_baum_welch_never_lowers_the_likelihood(seed, order, sentence_end):
    sents = random_sents(seed)
    model = Model("bigram", order=order, sentence_end=sentence_end, **CLASSIC)
    model.add_dictionary(dictionary_of(sents))
    report = model.adapt(words_of(sents), iterations=12, tolerance=0)
    steps = [*report.log_likelihoods, sum(map(model.log_probability, words_of(sents)))]
    assert len(steps) == 13
    assert all(after >= before - 1e-6 for before, after in pairwise(steps))
    assert steps[-1] > steps[0] + 1


@pytest.mark.parametrize("preset", ["default", "trigram"])
def test_an_iteration_replaces_the_counts_of_the_one_before(preset):
    once, twice, repeated = (trained(GOLD, preset, min_expected=0, **EXACT) for _ in range(3))
    once.adapt(RAW)
    twice.adapt(iter(RAW), iterations=2, tolerance=0)
    repeated.adapt(RAW)
    without_self_training(repeated)  # which the second iteration does not see
    repeated.adapt(RAW)
    first, second, added = (table(m, "raw: word > tag") for m in (once, twice, repeated))
    assert second.total() == pytest.approx(sum(map(len, RAW)), abs=1e-2)
    assert second != pytest.approx(first, abs=1e-3)
    assert first + second == pytest.approx(added, abs=1e-3)


def test_iterations_stop_at_the_tolerance():
    report = trained(GOLD, "bigram").adapt(RAW, iterations=100, tolerance=1e-3)
    gains = [
        abs(after - before) / report.tokens for before, after in pairwise(report.log_likelihoods)
    ]
    assert gains[-1] < 1e-3 <= min(gains[:-1])
    assert report.kept == len(report.log_likelihoods)


def test_the_report_counts_tokens_and_new_words(toy_sents):
    model = trained(toy_sents)
    report = model.adapt([["the", "blorp", "barks"], ["blorp", "zibs"]])
    assert (report.tokens, report.new_words, report.kept) == (5, 2, 1)
    assert "5 raw tokens, 2 new words" in str(report)
    assert model.adapt([["blorp", "quax"]]).new_words == 1


@pytest.mark.parametrize("preset", ["default", "bigram", "mfm"])
def test_forget_raw_restores_the_gold_model_exactly(preset):
    model = trained(GOLD, preset)
    saved, before = model.to_bytes(), answers(model)
    model.adapt(RAW, iterations=2)
    model.adapt(random_words(0, 6), weight=3)
    assert answers(model) != before
    model.forget_raw()
    assert (model.to_bytes(), answers(model)) == (saved, before)


@pytest.mark.parametrize(("raw", "weight"), [([], 1), ([[]], 1), (RAW, 0)])
def test_no_raw_text_changes_nothing(raw, weight):
    model = trained(GOLD)
    assert model.adapt(raw, weight).kept == 0
    assert model.counts == trained(GOLD).counts


def test_negligible_expected_counts_are_dropped():
    model, complete = trained(GOLD, min_expected=0.2), trained(GOLD, min_expected=0)
    model.adapt(RAW)
    complete.adapt(RAW)
    lexicon, totals = table(model, "raw: word > tag"), table(model, "raw: > tag")
    assert min(table(complete, "raw: word > tag").values()) < 0.2 <= min(lexicon.values())
    for tag in model.tags:
        assert totals[tag,] == pytest.approx(sum(n for (_, t), n in lexicon.items() if t == tag))


def test_repeating_raw_text_does_not_grow_the_model():
    few, many = (trained(GOLD, min_expected=0) for _ in range(2))
    few.adapt(RAW)
    many.adapt((words for _ in range(400) for words in RAW), iterations=1)
    assert repr(many.counts) == repr(few.counts)
    assert table(many, "raw: > tag").total() == pytest.approx(
        400 * table(few, "raw: > tag").total()
    )


@pytest.fixture
def untaught():
    """A model with only a dictionary, which iterations improve, and text to tell by."""
    rng = random.Random(0)
    slots = {
        "D": ["the", "a"],
        "N": ["dog", "can", "bark", "run"],
        "V": ["is", "can", "bark", "run"],
    }
    sents = [[(rng.choice(slots[tag]), tag) for tag in "DNV"] for _ in range(60)]
    model = Model("bigram", **CLASSIC)
    model.add_dictionary(dictionary_of(sents))
    return model, sents


def test_held_out_text_chooses_the_first_best_iteration(untaught):
    model, sents = untaught
    replay = model.copy()
    report = model.adapt(words_of(sents), iterations=6, tolerance=0, held_out=iter(sents))
    assert len(report.accuracies) == 7
    assert report.accuracies[0] < report.accuracies[report.kept] == 1
    assert report.kept == report.accuracies.index(1) < 6
    assert f"kept iteration {report.kept}" in str(report)
    replay.adapt(words_of(sents), iterations=report.kept, tolerance=0)
    assert model.counts == replay.counts
    assert model.tag(["the", "bark", "can"]) == ["D", "N", "V"]


def test_held_out_text_can_refuse_every_iteration(untaught):
    model, sents = untaught
    saved, raw = model.to_bytes(), words_of(sents)
    as_now = [zip(words, model.tag(words), strict=True) for words in raw]
    report = model.adapt(raw, iterations=3, held_out=as_now)
    assert report.kept == 0
    assert max(report.accuracies[1:]) < report.accuracies[0] == 1
    assert "unchanged" in str(report)
    assert model.to_bytes() == saved


@pytest.mark.parametrize("preset", ["default", "baseline", "trigram", "arc", "mfm"])
def test_a_dictionary_limits_decoding_and_baum_welch(preset, toy_sents):
    model = trained(toy_sents, preset)
    model.add_dictionary({"dog": "VB", "blorp": ["JJ", "RB"]})
    words = ["the", "dog", "blorp"]
    assert model.tag(words)[1] == "VB"
    assert {tuple(tags[1:]) for tags, _ in model.nbest(words, 999)} == {("VB", "JJ"), ("VB", "RB")}
    model.adapt([words])
    listed = {cell for cell in table(model, "raw: word > tag") if cell[0] != "the"}
    assert {("dog", "VB")} < listed <= {("dog", "VB"), ("blorp", "JJ"), ("blorp", "RB")}


@pytest.mark.parametrize("preset", ["default", "baseline", "trigram", "arc", "mfm"])
def test_a_dictionary_alone_starts_a_model(preset):
    model = Model(preset)
    model.add_dictionary({"the": ["D"], "dog": ["N"], "barks": ["N", "V"]})
    assert model.tag(["the", "dog"]) == ["D", "N"]
    assert model.adapt([["the", "dog", "barks"], ["the", "cat"]]).new_words == 1
    assert model.tag(["the", "cat"])[0] == "D"


def test_dictionaries_add_up_from_mappings_files_and_models(tmp_path):
    (tmp_path / "words.txt").write_text("bark VB\ndog NN\n")
    stepwise, merged, other, whole = (Model() for _ in range(4))
    for model in (stepwise, merged):
        model.add_dictionary({"bark": ["NN", "NN"]})
    for model in (stepwise, other):
        model.add_dictionary(tmp_path / "words.txt")
    merged.merge(other)
    whole.add_dictionary({"dog": "NN", "bark": ("VB", "NN")})
    assert stepwise.counts == merged.counts == whole.counts
