"""`annotate` splits text as the gold text was split, and loses nothing."""

import textwrap
import unicodedata
from pathlib import Path

import french as treebank
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from spacy_hmmtag import Model, Sentence, Word, read_sentences, read_tagged

FRENCH = treebank.model()
CHINESE = Model("chinese")
CHINESE.learn([[("我们", "r"), ("是", "v"), ("经济", "n"), ("学生", "n"), ("。", "w")]] * 30)
SPACES = Model()
SPACES.learn([[("a", "X")]])
TEXTS = st.text(
    st.sampled_from(list("au le'.,!?\"()\n\r\t\xa0é\u0301\u200d🙂是。@:/0")) | st.characters()
)


def forms(model, text, **options):
    return [sentence.forms for sentence in model.annotate(text, **options)]


@pytest.mark.filterwarnings("ignore:The text is split at spaces")
@pytest.mark.parametrize(
    ("model", "lang"), [(FRENCH, None), (FRENCH, "xx"), (CHINESE, None), (SPACES, None)]
)
@given(text=TEXTS)
@example(text=" \u0301e\u0301 au\u0958\n\n10 000 ")
def test_the_words_cover_every_character_but_whitespace(model, lang, text):
    sentences = model.annotate(text, lang=lang)
    extents = dict.fromkeys((word.start, word.end) for each in sentences for word in each.words)
    assert "".join("".join(text[start:end].split()) for start, end in extents) == "".join(
        text.split()
    )
    pieces = [each.space_before + each.text + each.space_after for each in sentences]
    assert "".join(pieces) == (text if sentences else "")


def test_a_contraction_is_its_words_with_one_extent(french):
    first, second = french.annotate("Il va au port. Il pleut.")
    assert [(word.form, word.upos, word.start, word.end) for word in first.words[2:4]] == [
        ("à", "ADP", 6, 8),
        ("le", "DET", 6, 8),
    ]
    assert (second.text, second.start) == ("Il pleut.", 15)
    assert forms(french, "Au port.") == [["À", "le", "port", "."]]


def test_abbreviations_clitics_and_words_with_spaces_are_learned(french):
    assert forms(french, "M. Noé aime l’oiseau. Ils parlent de 10\xa0000 ports.") == [
        ["M.", "Noé", "aime", "l’", "oiseau", "."],
        ["Ils", "parlent", "de", "10 000", "ports", "."],
    ]


def test_an_unseen_token_follows_the_rule_of_its_suffix():
    model = Model()
    for stem in ("dar", "ver", "oler", "poner"):
        token = f"{stem}selo"
        words = [Word(form, "X", start=0, end=len(token)) for form in (stem, "él", "lo")]
        model.learn([Sentence(words, token)])
    assert forms(model, "comerselo\nsolo") == [["comer", "él", "lo"], ["solo"]]


def test_an_ambiguous_token_is_read_in_its_context(french):
    def with_des(before, *words):
        start = len(before) + 1
        middle = [Word(form, tag, start=start, end=start + 3) for form, tag in words]
        return Sentence([Word(before, "V"), *middle, Word("chats", "N")], f"{before} des chats")

    french.learn(
        [with_des("parlent", ("de", "P"), ("les", "D")), with_des("aime", ("des", "D"))] * 3
    )
    assert forms(french, "parlent des chats\n\naime des chats") == [
        ["parlent", "de", "les", "chats"],
        ["aime", "des", "chats"],
    ]


def test_a_correction_fixes_the_splitting_at_once_and_can_be_forgotten(bundled):
    model, text = bundled.copy(), "A well-known fact."
    correction = Sentence(
        [Word(form, "NN") for form in ("A", "well-knit", "fact", ".")], "A well-knit fact."
    )
    model.learn([correction])
    assert forms(model, "So well-knit!") == [["So", "well-knit", "!"]]
    assert forms(model, text) == forms(bundled, text)
    model.forget([correction])
    assert forms(model, "So well-knit!") == [["So", "well", "-", "knit", "!"]]


@pytest.mark.parametrize("lang", [None, "en"])
def test_an_opening_mark_opens_its_own_sentence(bundled, lang):
    sentences = bundled.annotate('He left. "Why?" she asked. (Nobody knew.)', lang=lang)
    assert (sentences[0].text, sentences[-1].text) == ("He left.", "(Nobody knew.)")


def test_addresses_and_emoji_stay_whole(bundled):
    whole = ["https://example.org/a-b?c=(d)", "ann-lee@example.org", "👩‍👩‍👧", "🇫🇷", "👍🏽"]
    (words,) = forms(bundled, f"“See {whole[0]}, or {whole[1]}”—it’s fine{''.join(whole[2:])}")
    assert words == [
        "“",
        "See",
        whole[0],
        ",",
        "or",
        whole[1],
        "”",
        "—",
        "it",
        "’s",
        "fine",
        *whole[2:],
    ]


def test_wrapped_prose_is_read_as_if_unwrapped(bundled):
    paragraph = "The old ferry crossed the lake twice a day, and nobody on board ever hurried. " * 4
    wrapped = textwrap.fill(paragraph, 50)
    assert forms(bundled, f"{wrapped}\n\n{wrapped}") == forms(bundled, f"{paragraph}\n{paragraph}")
    assert forms(bundled, "Buy milk\nCall Ann") == [["Buy", "milk"], ["Call", "Ann"]]


def test_decomposed_text_keeps_its_spelling_and_offsets(french):
    text = unicodedata.normalize("NFD", "Noé va au marché.")
    (sentence,) = french.annotate(text)
    assert [word.tag for word in sentence.words] == ["Np", "V", "P", "D", "N", "F"]
    assert (
        sentence.words[4].form == text[sentence.words[4].start : sentence.words[4].end] != "marché"
    )


def test_who_splits_the_text(french):
    assert forms(french, "Il va au port .") == [["Il", "va", "au", "port", "."]]
    assert forms(french, "Il va au port.", pretokenized=True) == [["Il", "va", "au", "port."]]
    french.configure(lang="xx")
    assert forms(french, "Il va au port.") == [["Il", "va", "au", "port", "."]]
    french.configure(split_by_lang=False)
    assert forms(french, "Il va au port.") == [["Il", "va", "à", "le", "port", "."]]
    with pytest.warns(UserWarning, match="split at spaces only"):
        assert forms(SPACES, "Hello, you.") == [["Hello,", "you."]]


def test_a_run_without_spaces_is_cut_at_the_limit(french):
    assert [len(form) for form in forms(french, "x" * 25_000)[0]] == [10_000, 10_000, 5_000]
    assert list(map(len, forms(french, "port " * 15_000))) == [10_000, 5_000]


def test_texts_stream_one_list_each(french):
    texts = ["Il pleut.", "", " ", "Il va au port. Il pleut."] * 3000
    assert list(map(len, french.annotate_texts(iter(texts)))) == [1, 0, 0, 2] * 3000
    with pytest.raises(TypeError, match=r"call annotate\(\)"):
        french.annotate_texts("Il pleut.")
    with pytest.raises(TypeError, match="tag_sents"):
        french.annotate(["Il", "pleut"])


def test_words_alone_teach_no_splitting_and_spaced_out_words_no_cuts(french_file):
    tuples, spaced = Model(), Model()
    tuples.learn(read_tagged(french_file))
    spaced.learn(
        Sentence([Word(*word) for word in sent], " ".join(word[0] for word in sent))
        for sent in read_tagged(french_file)
    )
    added = set(spaced.counts.names()) - set(tuples.counts.names())
    assert added == {"tokens: context > join", "units: > cut", "sentences: context > position"}
    assert not any(name.startswith(("tokens", "sentences")) for name in tuples.counts.names())


def test_words_that_do_not_spell_the_text_are_refused(french):
    before = french.copy()
    with pytest.raises(
        ValueError, match=r"'chat' does not come next.*set the sentence's text to None"
    ):
        french.learn([treebank.sentence("Il pleut|."), Sentence([Word("chat", "N")], "chien")])
    assert french.counts == before.counts


def test_what_was_learned_as_tuples_is_forgotten_from_its_file(french_file):
    model = Model()
    model.learn(read_tagged(french_file))
    with pytest.warns(
        UserWarning, match="sentence ends or tokens or features or agreement or lemmas"
    ):
        model.forget(read_sentences(french_file))
    assert model.counts == Model().counts


def test_a_format_1_model_counts_as_before_until_it_is_told_otherwise(french):
    old = Model.load(Path(__file__).parents[2] / "samples" / "format-1.hmm")
    names = old.counts.names()
    old.learn([treebank.sentence("Il pleut|.")])
    assert old.counts.names() == names
    old.configure(lemmas=True)
    old.learn(treebank.sentences())
    assert old.annotate_sents([["Ils", "vont"]])[0].words[1].lemma == "aller"


def test_a_merge_keeps_the_stages_that_only_the_other_model_counts(french):
    model = treebank.model(tokenization=False, upos_tagger=False, morphology=False, lemmas=False)
    model.merge(french)
    assert [word.lemma for word in model.annotate("Il va au port.")[0].words[1:3]] == ["aller", "à"]


def test_a_default_model_segments_the_sentences_without_spaces():
    model = treebank.model()
    model.learn(
        [Sentence([Word(form, "N") for form in ("我们", "喜欢", "北京", "。")], "我们喜欢北京。")]
        * 5
    )
    assert forms(model, "北京喜欢我们。\nIl pleut.") == [
        ["北京", "喜欢", "我们", "。"],
        ["Il", "pleut", "."],
    ]


def test_a_latin_word_is_cut_from_chinese():
    model = CHINESE.copy()
    model.learn([[("阿Q", "nr"), ("T恤", "n"), ("是", "v"), ("维C", "n")]] * 30)
    assert [word for word, _ in model.segment("是abc123plus")] == ["是", "abc123plus"]


def test_traditional_characters_are_read_as_simplified_until_they_are_learned():
    assert CHINESE.segment("我們是經濟學生")[::2] == [("我們", "r"), ("經濟", "n")]
    model = CHINESE.copy()
    model.learn([[("是", "v"), ("經濟學", "nz"), ("。", "w")]])
    assert model.segment("我們是經濟學。")[2] == ("經濟學", "nz")
