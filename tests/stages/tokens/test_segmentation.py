import itertools
import math
from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st

from spacy_hmmtag import Model
from spacy_hmmtag.core.text.weights import WEIGHTS
from spacy_hmmtag.stages.tokens.kernels import Segmenter
from spacy_hmmtag.stages.tokens.unspaced.normalising import normalise

TEXT = """
我们/r 研究/v 分子/n 。/w
原子/n 结合/v 成/v 分子/n 。/w
两/m 种/q 原子/n 结合/v 成/v 新/a 分子/n 。/w
他们/r 分析/v 水/n 的/u 成分/n 。/w
工厂/n 合成/v 新/a 材料/n 。/w
他/r 分/v 了/u ３/m 个/q 苹果/n ，/w 我/r 吃/v 了/u １２/m 个/q 。/w
树/n 结/v 子/n 了/u 。/w
我们/r 用/v ＤＮＡ/nx 研究/v 苹果/n 。/w
"""
SENTS = [[tuple(token.split("/")) for token in line.split()] for line in TEXT.strip().splitlines()]


def trained(sents=SENTS):
    model = Model("chinese")
    model.learn(sents)
    return model


def words(model, text):
    return [word for word, _ in model.segment(text)]


@pytest.fixture(scope="module")
def model():
    return trained()


@pytest.mark.parametrize("sent", SENTS)
def test_it_gives_back_what_it_learned(model, sent):
    assert model.segment("".join(word for word, _ in sent)) == sent


def test_the_slides_example_has_its_readings_in_order(model):
    found = model.segment_nbest("结合成分子", 20)
    readings = ["/".join(word for word, _ in pairs) for pairs, _ in found]
    assert readings[0] == "结合/成/分子"
    assert {"结合/成分/子", "结/合成/分子", "结合/成/分/子"} <= set(readings)
    assert len(set(readings)) == len(readings)
    assert [score for _, score in found] == sorted((score for _, score in found), reverse=True)
    assert found[0][0] == model.segment("结合成分子")


@pytest.mark.parametrize("text", ["结合成分子", "工厂分析新成分", "我吃梨子了"])
def test_the_n_best_are_those_of_all_paths_through_the_lattice(model, text):
    spelling = normalise(text)
    with model.engine.workspace() as workspace:
        graph = workspace.part(Segmenter).graph(spelling.characters, spelling.rules)
    paths = [[((), 0.0)]]
    for end, arcs in graph:
        paths.append(
            [((*cuts, end), score + step) for source, step in arcs for cuts, score in paths[source]]
        )
    best = {}
    for cuts, score in sorted(paths[-1], key=lambda path: -path[1]):
        best.setdefault(cuts[:-1], score)
    found = model.segment_nbest(text, 5)
    cuts = [tuple(itertools.accumulate(len(word) for word, _ in pairs)) for pairs, _ in found]
    assert cuts == list(best)[:5]
    assert [score for _, score in found] == pytest.approx(list(best.values())[:5])


@pytest.mark.parametrize("middle", ["结合成分子", "分析新成分", "吃梨子了"])
def test_skipping_words_without_rivals_leaves_the_best_of_all_paths(middle):
    model = trained(SENTS * 50)
    text = f"我们研究苹果，{middle}，他们分析水，" * 9  # more than one group of words
    assert model.segment(text) == model.segment_nbest(text, 1)[0][0]


@given(st.text("结合成分子水我們们研究１1Aａ’。.", min_size=1, max_size=60))
def test_text_that_needs_no_normalising_is_cut_like_text_that_does(model, text):
    assert [*words(model, text), " "] == words(model, text + " ")


def test_characters_that_share_a_place_in_the_cache_keep_their_own_counts():
    def best(rare):
        model = trained([*SENTS, [("水" + rare, "n")]])
        return model.segment_nbest(f"分子{rare}分水{rare}", 1)[0][1]

    assert best(chr(ord("分") + 8192)) == pytest.approx(best(chr(ord("分") + 8193)))


def test_the_neighbouring_tag_terms_are_those_of_equation_10(monkeypatch):
    def score(weight):
        monkeypatch.setitem(WEIGHTS["words of Han"], "neighbour", weight)
        model = Model("chinese", transition_smoothing="none")
        model.learn(SENTS)
        ((pairs, score),) = model.segment_nbest("我们 研究", 1)
        assert [word for word, _ in pairs] == ["我们", " ", "研究"]
        return score

    def smoothed_ratio(count, total, distinct, parent):
        return math.log((count / parent + 3 * distinct) / (total + 3 * distinct))

    tags = [[tag for _, tag in sent] for sent in SENTS]
    seen = Counter(itertools.chain(*tags))
    together = sum(pair == ("r", "v") for sent in tags for pair in itertools.pairwise(sent))
    after = smoothed_ratio(2, 2, 1, together / seen["r"])  # 我们 is before a verb both times
    before = smoothed_ratio(1, 2, 2, together / seen["v"])  # 研究 follows one r and one nx
    ends = math.log(3 / (2 + 3))  # and it stood before n twice, and never at the end
    assert score(1) - score(0) == pytest.approx(after + before + ends, abs=0.01)


@given(
    st.text("结合成分子水 \t\n\u3000１1Aａ。.é\u0301\u200d👩🏽🇫🇷𠮷\ud800\0", max_size=25)
    | st.text()
)
def test_the_words_joined_are_the_text(model, text):
    assert "".join(words(model, text)) == text
    for pairs, _ in model.segment_nbest(text, 3):
        assert "".join(word for word, _ in pairs) == text
        assert all(word and (tag == "_SP") == word.isspace() for word, tag in pairs)


@pytest.mark.parametrize("emoji", ["👨‍👩‍👧", "👍🏽", "🇫🇷"])
def test_an_emoji_is_one_word(model, emoji):
    assert words(model, f"苹果{emoji}原子") == ["苹果", emoji, "原子"]


@pytest.mark.parametrize("number", ["7", "７", "45", "４５"])
def test_a_number_of_either_width_is_a_numeral(model, number):
    assert model.segment(f"我吃了{number}个")[3] == (number, "m")


def test_half_width_letters_and_punctuation_are_the_full_width_ones(model):
    assert model.segment("用DNA研究,")[1::2] == [("DNA", "nx"), (",", "w")]


def test_one_sentence_changes_the_segmentation_and_forgetting_restores_it():
    model, text = trained(), "我们研究水分子。"
    before = model.segment(text)
    correction = [("我们", "r"), ("研究", "v"), ("水分子", "n"), ("。", "w")]
    assert before != correction
    model.learn([correction])
    assert model.segment(text) == correction
    model.forget([correction])
    assert model.counts == trained().counts
    assert model.segment(text) == before


def test_one_dictionary_entry_changes_the_segmentation():
    model = trained()
    assert "苹果树" not in words(model, "他们研究苹果树。")
    model.add_dictionary({"苹果树": "nz"})
    assert ("苹果树", "nz") in model.segment("他们研究苹果树。")


def test_merging_and_saving_hold(model):
    merged = trained(SENTS[4:])
    merged.merge(trained(SENTS[:4]))
    merged.refit()
    loaded = Model.from_bytes(merged.to_bytes())
    assert merged.counts == loaded.counts == model.counts
    text = "工厂研究梨子的成分"
    assert loaded.segment_nbest(text, 4) == model.segment_nbest(text, 4)


def test_adapt_takes_unsegmented_text(model):
    given_text, given_words = trained(), trained()
    text = "他们分析 新分子。"
    assert given_text.adapt([text]).tokens == 5
    given_words.adapt([[word for word in words(model, text) if not word.isspace()]])
    assert given_text.counts == given_words.counts != model.counts


def test_a_script_with_combining_marks():
    thai = [
        [("ฉัน", "PRON"), ("กิน", "VERB"), ("ข้าว", "NOUN")],
        [("แมว", "NOUN"), ("ดื่ม", "VERB"), ("น้ำ", "NOUN")],
    ]
    assert trained(thai).segment("แมวกินข้าว") == [thai[1][0], *thai[0][1:]]


@pytest.mark.parametrize("unit", ["原子结合成分子", "龘", "7", "a\u0301"])
def test_a_long_text_without_punctuation(model, unit):
    assert "".join(words(model, unit * 20_000)) == unit * 20_000


def test_a_model_with_only_a_dictionary():
    model = Model("chinese")
    model.add_dictionary({"结合": "v", "成": "v", "分子": "n"})
    assert words(model, "结合成分子") == ["结合", "成", "分子"]


def test_errors_name_the_remedy(model, toy_sents):
    with pytest.raises(TypeError, match=r"use tag\(\)"):
        model.segment(["分子"])
    english = Model()
    english.learn(toy_sents)
    with pytest.raises(ValueError, match="preset 'chinese'"):
        english.segment("dogsbark")
