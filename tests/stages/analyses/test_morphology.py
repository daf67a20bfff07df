"""UD tags, features and lemmas, and what each column alone teaches."""

import french as treebank
import pytest
from hypothesis import given
from hypothesis import strategies as st

from spacy_hmmtag import Model, Sentence, Word, evaluate
from spacy_hmmtag.stages.analyses.kernels import Analysis, analysis_text, plain

WORDS = st.text("abAB’İßσΣ-", min_size=1, max_size=8)
PROBE = ["Ils", "chantent", "les", "ports", "."]


def column(model, words, name):
    return [getattr(word, name) for word in model.annotate_sents([words])[0].words]


@given(WORDS, WORDS)
def test_an_edit_gives_the_lemma_that_it_was_found_for(word, lemma):
    assert Analysis(analysis_text(word, lemma, "N", "", "?")).edit.apply(word, plain(word)) == lemma


def test_known_and_unknown_words_get_features_and_lemmas(french):
    words = ["Ils", "dansent", "à", "les", "jardins", "."]
    assert column(french, words, "lemma") == ["il", "danser", "à", "le", "jardin", "."]
    assert column(french, words, "feats")[1:5] == ["Number=Plur", "", "Number=Plur", "Number=Plur"]


def test_a_prefix_rule_and_a_suffix_rule_combine():
    model = Model()
    pairs = {"gemacht": "machen", "gesagt": "sagen", "gelacht": "lachen", "kaufte": "kaufen"}
    model.learn([Sentence([Word(form, "V", lemma=lemma)]) for form, lemma in pairs.items()])
    assert column(model, ["gewohnt"], "lemma") == ["wohnen"]


def test_given_values_are_kept_and_guide_the_rest(bundled):
    assert column(bundled, ["I", "saw", "it"], "lemma")[1] == "see"
    assert column(bundled, ["I", ("saw", "NN"), "it"], "lemma")[1] == "saw"
    given = Sentence([Word("saw", feats="Odd=Yes|Case=Nom", lemma="tool")])
    (word,) = bundled.annotate_sents([given])[0].words
    assert (word.feats, word.lemma, given.words[0].tag) == ("Case=Nom|Odd=Yes", "tool", None)


def test_tags_alone_prepare_no_other_stage(french):
    (word, *_) = french.annotate("Il pleut.", columns=())[0].words
    assert (word.tag, word.upos, word.feats, word.lemma) == ("Pp", None, None, None)
    with french.engine.reading() as state:
        assert [bool(each.gold.guesser) for each in state.guessers.values()] == [1, 0, 0, 0]
    with pytest.raises(ValueError, match="columns must be"):
        french.annotate("Il pleut.", columns=["lemmas"])


@pytest.mark.parametrize(
    ("name", "value"), [("feats", "Odd=Yes"), ("lemma", "havre"), ("upos", "PROPN")]
)
def test_a_column_alone_changes_its_own_answer_and_no_earlier_one(french, name, value):
    order = ["tag", "upos", "feats", "lemma"]
    earlier = {each: column(french, PROBE, each) for each in order[: order.index(name)]}
    values = [*column(french, PROBE, name)[:3], value, column(french, PROBE, name)[4]]
    tags, before = french.tags, french.copy()
    correction = Sentence(
        [Word(form, **{name: each}) for form, each in zip(PROBE, values, strict=True)]
    )
    french.learn([correction], 2)
    assert column(french, PROBE, name) == values
    assert {each: column(french, PROBE, each) for each in earlier} == earlier
    assert french.tags == tags
    french.forget([correction], 2)
    assert french.counts == before.counts


def test_one_ud_correction_moves_the_bundled_model(bundled):
    model, words = bundled.copy(), ["I", "like", "that", "idea"]
    model.learn([Sentence(list(map(Word, words, [None] * 4, ["PRON", "VERB", "ADJ", "NOUN"])))])
    assert model.tag(words, column="upos")[2] == "ADJ"
    assert model.tag(["Look", "at", "that", "dog"], column="upos")[2] == "DET"
    assert (model.tag(words), model.tags) == (bundled.tag(words), bundled.tags)


def test_ud_tags_follow_a_correction_or_a_dictionary_of_own_tags(french):
    french.learn([[("Il", "Pp"), ("aime", "V"), ("le", "D"), ("zut", "F")]])
    french.add_dictionary({"chats": "V"})
    assert french.tag(["Il", "aime", "le", "zut"], column="upos")[3] == "PUNCT"
    assert french.tag(["les", "chats"], column="upos")[1] == "VERB"


def test_every_ud_tag_is_learned_though_few_words_have_another():
    sentences = treebank.sentences()
    for word in [word for sentence in sentences[1:] for word in sentence.words]:
        word.tag = None
    model = Model()
    model.learn(sentences)
    assert evaluate(model, treebank.sentences()).upos.accuracy == 1


def test_a_model_of_ud_tags_takes_upos_for_its_tags():
    model = Model()
    model.learn([Sentence([Word("le", upos="DET"), Word("port", upos="NOUN")])])
    model.learn(treebank.sentences()[:1])
    assert model.tags == ("ADP", "DET", "NOUN", "PRON", "PUNCT", "VERB")
    with pytest.warns(UserWarning, match="set its upos"):
        model.learn([Sentence([Word("port", "VERB", "NOUN")])])


@pytest.mark.parametrize(
    "content",
    ["form\tlemma\ttag\nyeux\tœil\tNOUN\n", "yeux œil N\n", "yeux\tœil\n", "œil\tyeux\tN;PL\n"],
)
def test_a_lexicon_gives_lemmas_and_can_be_forgotten(french, content, tmp_path):
    path, before = tmp_path / "lexicon.tsv", french.copy()
    path.write_text(content, "utf-8")
    assert column(french, ["les", "yeux"], "lemma")[1] != "œil"
    french.add_lexicon(path)
    assert column(french, ["les", "Yeux"], "lemma")[1] == "œil"
    french.forget_lexicon(path)
    assert french.counts == before.counts
    assert column(french, ["les", "yeux"], "lemma") == column(before, ["les", "yeux"], "lemma")
    with pytest.raises(ValueError, match="same lexicon"):
        french.forget_lexicon(path)


@pytest.mark.parametrize(
    ("word", "message"),
    [(Word("a", "N", feats="Sing"), "malformed"), (Word("a", "N", lemma=" "), "not blank")],
)
def test_a_bad_value_is_refused_and_nothing_is_learned(french, word, message):
    before = french.copy()
    with pytest.raises(ValueError, match=message):
        french.learn([*treebank.sentences(), Sentence([word])])
    assert french.counts == before.counts


def test_no_address_is_kept_as_a_lemma():
    model = Model()
    model.learn(
        [Sentence([Word("Ann@example.org", "X", lemma="bob@example.org")], "Ann@example.org")]
    )
    assert not any("example" in symbol for symbol in model.counts.canonical().symbols)
