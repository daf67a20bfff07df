"""A result depends on its own text alone, whatever kind of string that is."""

import gc
import unicodedata
import weakref

import pytest
from hypothesis import given
from hypothesis import strategies as st

from spacy_hmmtag import Model, Word, read_tagged

PIECES = [
    "Mail",
    "a@b.co",
    "\ufe0f",
    "\u0301",
    "e",
    " ",
    " ",
    ". ",
    "\n",
    "中",
    "DOGS",
    "n't",
    "\u200d",
]
TEXTS = st.lists(st.sampled_from(PIECES), max_size=8).map("".join)


@pytest.mark.parametrize("lang", [None, "en"])
@given(st.lists(TEXTS, max_size=4))
def test_a_text_is_annotated_alike_in_any_batch(bundled, lang, texts):
    texts = ["Mail a@b.co\ufe0f", *texts, "cafe\u0301"]
    alone = [bundled.annotate(text, lang=lang) for text in texts]
    assert list(bundled.annotate_texts(texts, lang=lang)) == alone


def test_an_address_keeps_a_mark_that_attaches_to_it(bundled):
    assert bundled.annotate("Mail a@b.co\ufe0f,")[0].forms == ["Mail", "a@b.co\ufe0f", ","]


def test_a_given_ud_tag_changes_no_other_sentence():
    model = Model()
    model.learn([[("%", "SYM"), ("dog", "NN"), ("cat", "NN"), ("a", "DT")]])
    first, second = model.annotate_sents([["%"], [("dog", None, "NOUN")]])
    assert [first] == model.annotate_sents([["%"]])
    assert second.words[0].upos == "NOUN"


@pytest.mark.parametrize("text", ["T\u0308he dogs", "J\u030cumped over", "cafe\u0301s"])
def test_lemmas_are_composed(bundled, text):
    for word in bundled.annotate(text)[0].words:
        assert unicodedata.is_normalized("NFC", word.lemma)


@pytest.mark.parametrize("options", [{}, {"lang": "en"}, {"pretokenized": True}])
def test_half_a_surrogate_pair_is_a_character_like_any_other(bundled, options):
    assert bundled.annotate("a \ud83d dog", **options)[0].forms == ["a", "\ud83d", "dog"]


class Name(str):
    def __str__(self):
        return "something else"


def test_a_subclass_of_str_is_read_as_its_characters(bundled, chinese_sents):
    chinese = Model("chinese")
    chinese.learn(chinese_sents)
    assert chinese.segment(Name("我们喜欢")) == chinese.segment("我们喜欢")
    assert chinese.segment_nbest(Name("我们喜欢"), 2) == chinese.segment_nbest("我们喜欢", 2)
    assert bundled.annotate(Name("Dogs bark.")) == bundled.annotate("Dogs bark.")
    assert bundled.annotate_sents([[Name("Dogs")]]) == bundled.annotate_sents([["Dogs"]])


def test_a_cycle_through_a_word_is_collected(french):
    class Owner:
        word: Word

    owner = Owner()
    owner.word = french.annotate("Il pleut.")[0].words[0]
    owner.word.lemma = owner
    reference = weakref.ref(owner)
    del owner
    gc.collect()
    assert reference() is None
    assert gc.isenabled()


def test_the_order_of_the_files_does_not_change_a_model_s_bytes(corpora):
    paths = [corpora / f"mt_mudt-ud-{part}.conllu" for part in ("dev", "test")]
    forward, backward = Model(), Model()
    forward.learn(read_tagged(paths))
    backward.learn(read_tagged(paths[::-1]))
    assert forward.to_bytes() == backward.to_bytes()
