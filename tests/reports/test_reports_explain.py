import math
from html.parser import HTMLParser

import pytest

from spacy_hmmtag import Model
from spacy_hmmtag.core.settings import PRESETS
from spacy_hmmtag.reports import evaluate, explain
from spacy_hmmtag.reports.evidence import reason_for

WORDS = ["the", "wug", "can", "bark", "."]
MARKUP = ["<b>", "[red]", '"><script>', "[/]", ":smile:", "&amp;"]


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.elements, self.attributes, self.texts = set(), set(), set()
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        self.elements.add(tag)
        self.attributes.update(name for name, _ in attrs)

    def handle_data(self, data):
        self.texts.add(data)


@pytest.mark.parametrize("preset", PRESETS)
def test_the_lattice_is_the_models_and_the_reasons_multiply_to_the_odds(toy_sents, preset):
    model = Model(preset)
    model.learn(toy_sents)
    words = explain(model, WORDS).words
    assert [word.tag for word in words] == model.tag(WORDS)
    assert [word.is_known for word in words] == [True, False, True, True, True]
    assert any(word.candidates[0].reasons for word in words)
    for word, marginal in zip(words, model.marginals(WORDS), strict=True):
        for tag, probability, rival, reasons in word.candidates:
            assert probability == pytest.approx(marginal[tag])
            if rival is not None:
                assert math.prod(reasons.values()) == pytest.approx(probability / marginal[rival])


def test_a_bigrams_reasons_are_its_emissions_and_transitions():
    model = Model("bigram", transition_smoothing="none", sentence_end=False)
    model.learn([[("a", "X")]] * 3 + [[("a", "Y")], [("b", "Y")]])
    chosen = explain(model, ["a"]).words[0].candidates[0]
    assert (chosen.tag, chosen.rival) == ("X", "Y")
    assert chosen.reasons == pytest.approx({"the word": 2, "nearby tags": 3 / 2}, rel=1e-4)


def test_the_neighbour_that_decides_is_named():
    model = Model()
    model.learn([[("up", "A"), ("it", "X")], [("down", "A"), ("it", "Y")]] * 20)
    chosen = explain(model, ["down", "it"]).words[1].candidates[0]
    assert chosen.tag == "Y"
    assert chosen.reasons["“down it”"] > 1


@pytest.mark.parametrize(
    ("term", "index", "reason"),
    [
        ("word > tag", 1, "the word"),
        ("lower-1 > tag", 1, "“the” before"),
        ("lower-1 > tag", 0, "being at the start"),
        ("lower-1 lower > tag", 0, "the word at the start"),
        ("lower lower+1 > tag", 1, "“wug can”"),
        ("suffix+2 > tag", 1, "the ending of “bark” two ahead"),
        ("shape > tag", 1, "its shape"),
        ("lower-1 lower+1 > tag", 1, "“the” before with “can” after"),
        ("> tag", 1, None),
        ("word tag > tag-1", 1, None),
    ],
)
def test_reasons_are_worded_from_table_names(term, index, reason):
    assert reason_for(term, WORDS, index, is_known=True) == reason


def test_markup_in_words_and_tags_stays_text():
    model = Model()
    model.learn([[(word, word) for word in MARKUP]])
    shifted = [list(zip(MARKUP, MARKUP[1:] + MARKUP[:1], strict=True))]
    for report in (explain(model, MARKUP), evaluate(model, shifted)):
        assert all(word in str(report).split() for word in MARKUP)
        assert report._repr_html_() in report.to_html()
        page = Page(report.to_html())
        assert page.texts >= set(MARKUP)
        assert not page.elements & {"b", "script", "link", "img"}
        assert not page.attributes & {"src", "href"}


def test_a_word_cannot_control_the_terminal(toy_sents):
    model = Model()
    model.learn(toy_sents)
    shown = str(explain(model, ["the", "\x1b[2J"]))
    assert "\x1b" not in shown
    assert "\\x1b[2J" in shown


def test_only_a_model_that_segments_takes_a_string(toy_sents):
    chinese, english = Model("chinese"), Model()
    chinese.learn([[("我们", "r"), ("研究", "v")]] * 5)
    english.learn(toy_sents)
    assert [word.word for word in explain(chinese, "我们研究").words] == ["我们", "研究"]
    with pytest.raises(TypeError, match="list of words"):
        explain(english, "the dog")
    with pytest.raises(ValueError, match="1 to 1,000 words"):
        explain(english, ["the"] * 1001)
