"""Equation 28 against plain Python, and the new words that they find."""

from collections import Counter, defaultdict
from itertools import pairwise
from math import log, sqrt

import pytest

from spacy_hmmtag import Model
from spacy_hmmtag.core.text.weights import WEIGHTS
from spacy_hmmtag.stages.tokens.kernels import FORBIDDEN
from spacy_hmmtag.stages.tokens.kinds import unspaced_kind
from spacy_hmmtag.stages.tokens.unspaced.normalising import normalise
from spacy_hmmtag.stages.tokens.unspaced.segmenting import word_lattice
from spacy_hmmtag.stages.tokens.unspaced.tables import ACCESSORS

FOR_HAN = WEIGHTS["words of Han"]
TEXT = """
他/r 有/v 电话/n 和/c 电话卡/n 。/w
会员/n 有/v 会员卡/n 。/w
学生/n 用/v 学生卡/n 买/v 书/n 。/w
他/r 去/v 银行/n 办/v 卡/n 。/w
我/r 在/p 银行/n 看/v 书/n 。/w
我/r 买/v 新/a 电话/n 。/w
"""
SENTS = [[tuple(token.split("/")) for token in line.split()] for line in TEXT.strip().splitlines()]
TOKENS = [token for sent in SENTS for token in sent]
TAG, COUNT, N = dict(TOKENS), Counter(word for word, _ in TOKENS), len(TOKENS)
RARE = [word for word in COUNT if COUNT[word] <= 5]


@pytest.fixture
def model():
    trained = Model("chinese")
    trained.learn(SENTS)
    return trained


def cuts(word):
    return [(word[:i], word[i:]) for i in range(1, len(word)) if {word[:i], word[i:]} <= set(TAG)]


def compound(word):
    def contexts(a, b):
        long_a, long_b = len(a) > 1, len(b) > 1
        return [(long_a, long_b), (b, long_a), (b, long_a, TAG[a]), (a, TAG[b], long_b)]

    joined = Counter(each for rare in RARE for cut in cuts(rare) for each in contexts(*cut))
    pairs = [pair for sent in SENTS for pair in pairwise(sent)]

    def score(a, b):
        def odds(context, apart, parent):
            return (joined[contexts(a, b)[context]] + sqrt(parent)) / (apart + 1 / sqrt(parent))

        o1 = odds(0, N / 4, 0.01)
        o2 = odds(1, COUNT[b] / 2, o1)
        o3 = odds(2, sum((x[1], y[0]) == (TAG[a], b) for x, y in pairs) / 2, o2)
        o4 = odds(3, sum((x[0], y[1]) == (a, TAG[b]) for x, y in pairs) / 2, o1)
        size = " and ".join("long" if len(part) > 1 else "short" for part in (a, b))
        ratios = {"right part": o2 / o1, "right part after tag": o3 / o2, "left part": o4 / o1}
        return FOR_HAN[size] + sum(FOR_HAN[name] * log(each) for name, each in ratios.items())

    return max((score(*cut) for cut in cuts(word)), default=0)


def new_word_score(word):
    """Equation 28 for the likeliest tag, in a text that is only this word."""

    def placed(word):
        return [(character, i == 0, i == len(word) - 1) for i, character in enumerate(word)]

    seen, in_rare = Counter("".join(word for word, _ in TOKENS)), defaultdict(list)
    for rare in RARE:
        in_rare[TAG[rare]] += placed(rare)

    def spelling(tag):
        total = log((sum(TAG[w] == tag and len(w) == len(word) for w in RARE) + 0.01) / N)
        for each in placed(word):
            pseudo_count = 1000 * (seen[each[0]] + 1) / (seen.total() + 1000)
            in_place = sum(other[1:] == each[1:] for other in in_rare[tag])
            total += log((in_rare[tag].count(each) + pseudo_count) / (in_place + 1000))
        return total

    rarity = sum(
        log((sum(own.count(each) for own in in_rare.values()) + 0.5) / (seen[each[0]] + 5))
        for each in placed(word)
    )
    unseen_pairs = sum(not any(a + b in known for known in TAG) for a, b in pairwise(word))
    terms = {"doubled": word[0] == word[1], "unseen_pair": unseen_pairs, "rarity": rarity}
    terms |= {"compound": compound(word), "spelling": max(map(spelling, list(in_rare)))}
    return FOR_HAN["new_word"] + sum(FOR_HAN[name] * value for name, value in terms.items())


@pytest.mark.parametrize("word", ["银行卡", "电话书", "新电话", "书卡", "看看", "猫狗"])
def test_a_new_word_has_the_score_of_the_equations(model, word):
    text = normalise(word)
    text.rules[:] = FORBIDDEN  # so that the text is one word
    with model.engine.workspace() as workspace:
        (score,) = word_lattice(workspace, "").word_scores(text.characters, text.rules).values()
    assert score == pytest.approx(new_word_score(word) + FOR_HAN["word"], abs=0.01)


def test_a_known_word_takes_a_suffix_that_rare_words_have(model):
    stems = ["门票", "交通", "信用", "工资", "医保", "图书", "生日", "年历"]
    model.learn([[("他", "r"), ("有", "v"), (stem, "n")] for stem in stems] * 20)
    model.learn([[("他", "r"), ("有", "v"), (stem, "n"), ("书", "n")] for stem in stems])
    model.learn([[("他", "r"), ("有", "v"), (stem + "卡", "n")] for stem in stems])
    assert ("银行卡", "n") in model.segment("我有银行卡。")
    assert ("银行", "n") in model.segment("我有银行书。")


@pytest.mark.parametrize("number", ["2341", "234.1", "１２３４"])
def test_a_number_is_not_cut_into_known_ones(model, number):
    model.learn([[("有", "v"), (each, "m"), ("书", "n")] for each in ("234", "1", "12", "34")] * 3)
    assert number in dict(model.segment(f"有{number}书"))


def test_a_stretch_that_combines_freely_gains_on_one_that_does_not(model):
    def scores():
        text = normalise("猫狗鸡鸭")
        with model.engine.workspace() as workspace:
            return word_lattice(workspace, "").word_scores(text.characters, text.rules)

    before, gold = scores(), model.counts.copy()
    free = [f"{a}猫狗{b}" for a, b in zip("有和用买看在", "和有去用买看", strict=True)]
    model.adapt([*free, *["有鸡鸭和"] * 6])
    with model.engine.changing() as state:
        for name in set(state.counts.names()) - set(gold.names()) - set(ACCESSORS):
            state.counts.drop_table(name)
    after = scores()
    gain = (after[0, 2] - before[0, 2]) - (after[2, 4] - before[2, 4])
    assert (
        FOR_HAN["variety"] * log(4) < gain <= FOR_HAN["variety"] * log(6) + 0.01
    )  # some hash alike
    model.forget_raw()
    assert model.counts == gold


def test_a_script_of_letters_has_its_own_weights(model, toy_sents):
    letters = Model("chinese")
    letters.learn(toy_sents)
    for each, kind in (model, "words of Han"), (letters, "words of unspaced letters"):
        with each.engine.statistics() as statistics:
            assert unspaced_kind(statistics) == kind


@pytest.mark.parametrize("words", [["1.", "2000", "书"], ["有", "1", ".", "2", "书"]])
def test_a_correction_can_part_two_numbers(model, words):
    correction = [(word, TAG.get(word, "m")) for word in words]
    assert model.segment("".join(words)) != correction
    model.learn([correction], weight=2)
    assert model.segment("".join(words)) == correction
