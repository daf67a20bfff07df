"""The setting `spelling`, and the invisible characters and ligatures that any model reads past."""

import pickle
import sys
from dataclasses import replace
from unicodedata import normalize

import french as french_treebank
import pytest
from hypothesis import given
from hypothesis import strategies as st

from spacy_hmmtag import Model, Sentence, Word, load
from spacy_hmmtag.core.bulk.batch import tagged_batches
from spacy_hmmtag.core.words.folding import fold, is_stable
from spacy_hmmtag.engine.operations import count_gold
from spacy_hmmtag.util.spelling import NO_MAPPING, Spelling

OLD = {"ſ": "s", "v": "u"}


def analyses(model, text):
    found = [word for each in model.annotate(text) for word in each.words]
    return [(word.tag, word.upos, word.feats, word.lemma) for word in found]


@pytest.mark.parametrize(
    ("written", "read"),
    [
        ("Viſe VV vv", "Uise W w"),
        ("oﬃce ﬅay", "office stay"),
        ("\u200eso\u00adf\u200bt\ufeff", "soft"),
        ("Auf\u200clage", "Auflage"),
        ("ﻻ", "لا"),
        *(
            (each, each)
            for each in ("می\u200cروم", "क्\u200dष", "👩\u200d💻", "กา\u200bกา", "a \u200b b")
        ),
    ],
)
def test_what_is_read(written, read):
    assert Spelling(OLD | {"vv": "w"})(written) == read


def test_any_model_reads_past_what_is_invisible(bundled):
    text = "\u200eThe of\u00adﬁcers did\u200bn't ﬁnd the ﬂowers\u200b."
    assert analyses(bundled, text) == analyses(bundled, "The officers didn't find the flowers.")
    assert "".join(bundled.annotate(text)[0].forms) == text.replace(" ", "")


@given(st.text("av ſ.ﬁ\u00ad\u200b\u200d\u0301x", max_size=12))
def test_words_are_as_written_and_lose_no_character(text):
    model = french_treebank.model(spelling=OLD | {"x": "", "av": "ooo"})
    words = [word for each in model.annotate(text) for word in each.words]
    extents = dict.fromkeys((word.start, word.end) for word in words)
    assert (
        "".join(text[start:end] for start, end in extents).split() == "".join(text.split()).split()
    )


def test_old_spelling_is_counted_and_read_as_the_new():
    model, old = french_treebank.model(spelling=OLD), Model(spelling=OLD)
    for each in french_treebank.sentences():
        words = [replace(word, form=word.form.replace("s", "ſ")) for word in each.words]
        old.learn([Sentence(words, each.text.replace("s", "ſ"))])
    assert old.counts == model.counts
    text = "Ilſ uont avx marchéſ. L'oiſeav ua av port."
    for copy in (model, Model.from_bytes(model.to_bytes()), pickle.loads(pickle.dumps(model))):
        assert analyses(copy, text) == analyses(model, "Ils vont aux marchés. L'oiseau va au port.")
    assert model.annotate(text)[0].forms == ["Ilſ", "uont", "à", "les", "marchéſ", "."]
    assert [token.lemma_ for token in load(model)("Ilſ uont")] == ["il", "aller"]
    model.forget(french_treebank.sentences())
    assert not model.tags


def test_word_lists_and_raw_text_follow_it():
    models = [french_treebank.model(spelling=OLD) for _ in range(2)]
    for model, word in zip(models, ("vives", "uiueſ"), strict=True):
        model.add_dictionary({word: "V"})
        model.add_lexicon([(word, "vivre")])
        model.add_hints({word: "x"})
        model.adapt([["il", word]])
    assert models[0].counts == models[1].counts
    assert models[1].annotate("il uives")[0].words[1].lemma == "vivre"


def test_a_trained_model_takes_only_what_leaves_its_words_alone(french, hmmtag):
    for change in (
        lambda: french.configure(spelling=OLD),
        lambda: Model(spelling=OLD).merge(french),
        lambda: french_treebank.model(spelling=OLD).configure(spelling={}),
    ):
        with pytest.raises(ValueError, match="Train a new model"):
            change()
    tagged = hmmtag("tag", "--set", 'spelling={"ſ": "s", "þ": "th"}', input="Þe ſhips ſailed.")
    assert tagged.stdout == "Þe/DT ſhips/NNS ſailed/VBD ./.\n"


@pytest.mark.parametrize("spelling", ["ſ=s", {"": "s"}, {"a b": "c"}, {"a": None}])
def test_a_malformed_spelling_is_refused(spelling):
    with pytest.raises(ValueError, match="must map strings to strings"):
        Model(spelling=spelling)


def test_words_that_an_older_format_counted_as_written_stay_known_and_can_be_forgotten(french):
    before, sentences = french.copy(), [[Word("ﬁ\u00adn", "Odd", lemma="ﬁ\u00adn")]]
    french.engine.add(count_gold(french.settings, tagged_batches(sentences), 9, as_written=True))
    assert french.tag(["ﬁ\u00adn"]) == ["Odd"]
    french.forget(sentences, 9)
    assert french.counts == before.counts


def test_a_stable_letter_is_left_alone_beside_any_other():
    characters = list(map(chr, range(sys.maxunicode + 1)))
    composing = {part for each in characters for part in normalize("NFD", each)[1:]}
    stable = "".join(filter(is_stable, characters[0x300:]))
    assert set(stable) >= set("жλשبก語한")
    assert composing.isdisjoint(stable)
    assert fold(stable) == NO_MAPPING(stable) == stable
