"""Faults that users have met in other taggers."""

import random

import pytest
from small_models import answers, trained, words_of

from spacy_hmmtag import Model
from spacy_hmmtag.core.settings import PRESETS

every_preset = pytest.mark.parametrize("preset", PRESETS)


@every_preset
def test_an_unknown_first_word_leaves_the_rest_their_tags(preset, toy_sents):
    tags = trained(toy_sents, preset).tag(["Blorp", "walked", "a", "dog", "."])
    assert tags[1:] == ["VBD", "DT", "NN", "."]


@every_preset
@pytest.mark.parametrize("update", [[[("ab", "NN")]], [[("ab", "NEW"), ("ba", "VB")]] * 5])
def test_tag_update_tag_is_as_a_reloaded_model(preset, update, toy_sents, tmp_path):
    model = trained(toy_sents, preset)
    before = answers(model)
    model.learn(update)
    after = answers(model)
    model.save(tmp_path / "model.hmm")
    assert answers(Model.load(tmp_path / "model.hmm")) == after != before


def test_raw_text_into_an_empty_model_asks_for_tags_or_a_dictionary():
    with pytest.raises(ValueError, match=r"tagged text.*dictionary"):
        Model().adapt([["dogs", "bark"]])


@every_preset
def test_an_empty_sentence_changes_no_count(preset, toy_sents):
    padded = [[], *toy_sents[:3], (), *toy_sents[3:], []]
    assert trained(padded, preset).counts == trained(toy_sents, preset).counts


@every_preset
def test_odd_words_and_empty_sentences_are_tagged(preset, toy_sents):
    model = trained(toy_sents, preset)
    assert len(model.tag(["", "go"])) == 2
    odd = [" ", "\0", "\ud800", "\U0001f600", "İ", "\u0301", "a b", "x" * 5000]
    assert {*model.tag(odd)} <= {*model.tags}
    assert model.tag([]) == model.marginals([]) == model.tag_sents([]) == []
    model.learn([[(word, "ODD") for word in odd]])
    assert Model.from_bytes(model.to_bytes()).tag(odd) == ["ODD"] * len(odd)


def test_a_string_or_a_lone_sentence_is_shown_the_right_call(toy_sents):
    model = trained(toy_sents)
    with pytest.raises(TypeError, match=r"tag\(\['dogs', 'bark'\]\)"):
        model.tag("dog")
    # Two letters would unpack as a word and a tag.
    for sentence in (toy_sents[0], [("we", "NN"), ("go", "VB")]):
        with pytest.raises(TypeError, match=r"\[\[\('dogs', 'NNS'\)"):
            model.learn(sentence)


@every_preset
def test_a_new_tag_is_usable_at_once(preset, toy_sents):
    model = trained(toy_sents * 20, preset)
    model.tag(["lol"])
    model.learn([[("lol", "SLANG")]])
    assert "SLANG" in model.tags
    assert model.tag(["lol"]) == ["SLANG"]
    assert model.tag(["dogs", "bark", "lol", "."]) == ["NNS", "VBP", "SLANG", "."]


def test_a_few_corrections_leave_other_text_alone(toy_sents):
    model, others = Model.load("en"), words_of(toy_sents)
    before = model.tag_sents(others)
    corrections = [
        [("lol", "SLANG"), ("!", ".")],
        [("Please", "UH"), ("spacy", "VB"), ("it", "PRP")],
    ]
    model.learn(corrections, weight=3)
    assert model.tag_sents(words_of(corrections)) == [["SLANG", "."], ["UH", "VB", "PRP"]]
    assert model.tag_sents(others) == before


def test_ud_tags_come_from_either_column(toy_triples):
    only = trained([[(word, upos) for word, _, upos in sent] for sent in toy_triples])
    for model in (only, trained(toy_triples)):
        assert model.tag(["the", "can", "is"], column="upos") == ["DET", "NOUN", "AUX"]
        assert model.tag_sents([["dog", "barks"]], column="upos") == [["NOUN", "VERB"]]


def test_untagged_words_of_a_sentence_are_inferred(toy_sents):
    model = trained(toy_sents)
    model.learn([[("the", "DT"), ("zib", None), ("glows", "VBZ"), (".", None)]], weight=5)
    assert model.tag(["zib"]) == ["NN"]
    assert model.tag(["glows"]) == ["VBZ"]


@every_preset
def test_one_sentence_is_enough_to_train(preset):
    model = trained([[("dogs", "NNS"), ("bark", "VBP")]], preset)
    assert model.tag(["42"])[0] in ("NNS", "VBP")
    assert model.tag(["dogs", "bark"]) == ["NNS", "VBP"]


@pytest.mark.parametrize("preset", ["default", "chinese", "bigram"])
@pytest.mark.parametrize("digit", ["7", "７"])
def test_a_lone_digit_in_chinese_is_a_numeral(preset, digit):
    nouns = ["书", "猫", "学生", "大学", "苹果", "问题", "山", "朋友", "工厂", "水"]
    numerals = ["３", "５", "１２", "２０", "三", "９"]
    sents = [[("我", "r"), ("有", "v"), (noun, "n")] for noun in nouns]
    sents += [[("有", "v"), (numeral, "m"), ("个", "q"), ("人", "n")] for numeral in numerals]
    sents += [[(word, "m" if word in numerals else "n")] for word in nouns + numerals]
    model = trained(sents, preset)
    assert model.tag([digit]) == ["m"]
    assert model.tag(["我", "有", digit, "个", "苹果"]) == ["r", "v", "m", "q", "n"]


def test_addresses_and_long_numbers_are_not_stored():
    private = ["ann@example.org", "https://example.org/ann", "555-0134567"]
    model = trained([list(zip(private, ["EMAIL", "URL", "CD"], strict=True))])
    assert not [s for s in model.counts.canonical().symbols if "ann" in s or "555" in s]
    assert model.tag(["bob@example.com", "www.example.net", "555-0199999"]) == [
        "EMAIL",
        "URL",
        "CD",
    ]


@pytest.mark.parametrize("preset", ["default", "trigram"])
def test_two_thousand_tags_stay_sparse(preset):
    rng = random.Random(0)
    tokens = [(f"w{n}x", f"T{n % 2000}") for n in range(2000)] * 3
    rng.shuffle(tokens)
    sents = [tokens[start : start + 8] for start in range(0, len(tokens), 8)]
    model = trained(sents, preset)
    assert len(model.tags) == 2000
    assert max(len(model.counts[name]) for name in model.counts.names()) <= 2 * len(tokens)
    assert model.tag_sents(words_of(sents[:20])) == [[tag for _, tag in s] for s in sents[:20]]
    assert len(model.to_bytes()) < 2000**2 / 2
    unknown = ["w1x", "never", "seen", "before", "w2x"]
    assert model.tag(unknown)[::4] == ["T1", "T2"]
    assert model.nbest(["w1x"], 2)[0][0] == ["T1"]
    assert model.adapt([unknown]).new_words == 3
