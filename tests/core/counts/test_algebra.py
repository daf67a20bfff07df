"""Counts add, whatever the order and however they arrive."""

import unicodedata

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from small_models import answers, random_sents, table, trained, words_of

from spacy_hmmtag import Model

WORDS = st.sampled_from(["ab", "Ab", "ba", "zing", "", "é", "e\u0301", "７", "123456", "东海"])
TOKENS = st.tuples(
    WORDS | st.text(max_size=4), st.sampled_from("ABCÉ"), st.sampled_from([None, "NOUN", "VERB"])
)
SENTS = st.lists(st.lists(TOKENS, max_size=5), min_size=1, max_size=6).filter(any)
PRESETS = st.sampled_from(["default", "trigram", "mfm", "chinese"])

fewer_examples = settings(max_examples=25)  # for the tests that fit several guessers each
pytestmark = pytest.mark.filterwarnings("ignore:.*new to the model")


def assert_equal_after_refit(first, *others):
    for model in (first, *others):
        model.refit()
    for model in others:
        assert model.counts == first.counts
        assert answers(model) == answers(first)
        assert model.to_bytes() == first.to_bytes()


def three_ways(first, second, preset):
    stepwise, merged = trained(first, preset), trained(second, preset)
    stepwise.tag(["ab"])  # so that it has caches to go stale
    stepwise.learn(second)
    merged.merge(trained(first, preset))
    return trained(first + second, preset), stepwise, merged


@fewer_examples
@given(SENTS, SENTS, PRESETS)
def test_learning_in_turn_or_together_and_merging_are_the_same(first, second, preset):
    assert_equal_after_refit(*three_ways(first, second, preset))


def test_they_are_the_same_after_an_update_too_small_to_force_a_refit():
    assert_equal_after_refit(*three_ways(random_sents(0, 300), random_sents(1, 3), "default"))


@fewer_examples
@given(SENTS, SENTS, PRESETS, st.sampled_from([1, 0.1, 7.25]))
def test_forgetting_undoes_learning(kept, dropped, preset, weight):
    model = trained(dropped, preset)
    model.learn(kept)
    model.learn(dropped, weight)
    model.tag(["ab"])
    model.forget(dropped, weight)
    assert model.counts != trained(kept, preset).counts
    model.forget(dropped)
    assert_equal_after_refit(trained(kept, preset), model)


@given(SENTS, st.integers(0, 4))
def test_a_weight_is_so_many_repeats(sents, weight):
    weighted, in_tenths = Model(), Model()
    weighted.learn(sents, weight=weight)
    for _ in range(10):
        in_tenths.learn(sents, weight=weight / 10)
    assert weighted.counts == in_tenths.counts == trained(sents * weight).counts


@fewer_examples
@given(SENTS, st.randoms(use_true_random=False), PRESETS)
def test_the_order_of_sentences_does_not_matter(sents, rng, preset):
    assert_equal_after_refit(trained(sents, preset), trained(rng.sample(sents, len(sents)), preset))


def test_nor_does_it_matter_to_what_raw_text_adds():
    gold, raw = random_sents(0, 100), words_of(random_sents(1))
    forward, backward = trained(gold), trained(gold[::-1])
    forward.adapt(raw)
    backward.adapt(raw[::-1])
    assert_equal_after_refit(forward, backward)


@given(SENTS, st.booleans())
def test_composed_and_decomposed_text_are_the_same(sents, fold):
    def in_form(form):
        return [
            [
                (unicodedata.normalize(form, word), unicodedata.normalize(form, tag))
                for word, tag, _ in s
            ]
            for s in sents
        ]

    composed, decomposed = in_form("NFC"), in_form("NFD")
    model = trained(composed, fold=fold)
    assert model.counts == trained(decomposed, fold=fold).counts
    assert model.tag_sents(words_of(decomposed)) == model.tag_sents(words_of(composed))


@fewer_examples
@given(SENTS, PRESETS)
def test_a_saved_model_is_the_same_model(sents, preset):
    model = trained(sents, preset)
    model.adapt([["ab", "new"]])
    loaded = Model.from_bytes(model.to_bytes())
    assert (loaded.counts, loaded.settings) == (model.counts, model.settings)
    assert answers(loaded) == answers(model)


@pytest.mark.parametrize(
    "other",
    [
        [[("b", "B"), ("a", "A")]],
        [[("a", "A")], [("b", "B")]],
        [[("A", "A"), ("b", "B")]],
        [[("a", "A"), ("b", "C")]],
        [[("a", "A"), ("b", "B", "NOUN")]],
        [[("a", "A"), ("b", "B")]] * 2,
    ],
)
def test_different_text_gives_unequal_counts(other):
    assert trained([[("a", "A"), ("b", "B")]]).counts != trained(other).counts


def test_the_counts_are_those_of_the_text():
    model = trained([[("a", "A"), ("b", "B")], [("a", "B")]])
    assert table(model, "word > tag") == {("a", "A"): 1, ("a", "B"): 1, ("b", "B"): 1}
    assert table(model, "> tag") == {("A",): 1, ("B",): 2, ("",): 2}
    assert table(model, "tag-1 > tag") == {("", "A"): 1, ("A", "B"): 1, ("", "B"): 1, ("B", ""): 2}


def test_merging_adds_every_ledger_and_shares_nothing():
    model, empty = trained(random_sents(0)), Model()
    model.adapt(words_of(random_sents(1)))
    model.add_dictionary({"zab": "A"})
    before = model.copy()
    empty.merge(model)
    assert empty.counts == model.counts
    model.merge(model)
    assert empty.counts == before.counts
    for name in ("word > tag", "raw: word > tag", "dictionary: word > tag"):
        assert table(model, name) == table(before, name) + table(before, name)


def test_forgetting_everything_leaves_an_empty_model(toy_sents):
    model = trained(toy_sents)
    model.forget(toy_sents)
    assert (model.counts, model.tags) == (Model().counts, ())
    with pytest.raises(ValueError, match="no counts yet"):
        model.tag(["dog"])
    model.learn([[("dog", "N")]])
    assert model.tag(["cat"]) == ["N"]
