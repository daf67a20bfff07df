import pytest
import spacy
from spacy.training import Example

CONFIG = {"nlp": {"tokenizer": {"@tokenizers": "spacy_hmmtag.Tokenizer.v1"}}}


@pytest.fixture
def nlp(chinese_sents, examples_of):
    nlp = spacy.blank("zh", config=CONFIG)
    nlp.add_pipe("hmm_tagger", config={"preset": "chinese"})
    nlp.initialize(lambda: examples_of(nlp, chinese_sents))
    return nlp


def pairs(doc):
    return [(token.text, token.tag_) for token in doc]


def test_words_and_tags_are_the_models(nlp):
    text = "老师在学校学习中文。"
    assert pairs(nlp(text)) == nlp.get_pipe("hmm_tagger").hmm.segment(text)
    assert [token.text for token in nlp(text)] == ["老师", "在", "学校", "学习", "中文", "。"]


@pytest.mark.parametrize("text", ["", " ", " 我们 喜欢  书\n\n😀𠮷 ok\u3000。 ", "书 \n 书"])
def test_text_is_kept_exactly(nlp, text):
    assert nlp(text).text == text


@pytest.mark.parametrize("digit", ["7", "７"])
def test_a_lone_digit_is_a_numeral(nlp, digit):
    assert (digit, "m") in pairs(nlp(f"他有{digit}本书。"))


def test_tokenizer_follows_updates_and_is_saved_once(nlp, examples_of, tmp_path):
    assert ("北京学校", "nt") not in pairs(nlp("我们喜欢北京学校。"))
    nlp.update(
        examples_of(nlp, [[("我们", "r"), ("喜欢", "v"), ("北京学校", "nt"), ("。", "w")]] * 3)
    )
    nlp.to_disk(tmp_path)
    assert not (tmp_path / "tokenizer").exists()
    for each in nlp, spacy.load(tmp_path):
        assert ("北京学校", "nt") in pairs(each("我们喜欢北京学校。"))
    assert pairs(spacy.load(tmp_path, disable="hmm_tagger")("老师")) == [("老师", "")]


def test_raw_text_is_segmented_by_the_model(nlp, chinese_sents, model_of):
    characters = spacy.blank("zh")("学生喜欢老师。")
    nlp.update([Example(characters, characters)])
    expected = model_of(chinese_sents, "chinese")
    expected.adapt(["学生喜欢老师。"])
    assert nlp.get_pipe("hmm_tagger").hmm.counts == expected.counts


def test_tokenizer_needs_a_trained_component():
    nlp = spacy.blank("zh", config=CONFIG)
    with pytest.raises(ValueError, match="pipeline has none"):
        nlp("书")
    nlp.add_pipe("hmm_tagger")
    with pytest.raises(ValueError, match="no counts yet"):
        nlp("书")
