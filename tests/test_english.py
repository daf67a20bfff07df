"""The bundled model."""

import re
from concurrent.futures import ThreadPoolExecutor

import pytest
import spacy
from spacy.matcher import Matcher

from spacy_hmmtag import Model, Word, load
from spacy_hmmtag.engine.storage.names import BUNDLED


@pytest.fixture(scope="module")
def english():
    return Model.load("en")


def test_it_gives_both_columns(english):
    words = ["The", "dog", "barks", "at", "42", "strangers", "."]
    assert english.tag(words) == ["DT", "NN", "VBZ", "IN", "CD", "NNS", "."]
    upos = ["DET", "NOUN", "VERB", "ADP", "NUM", "NOUN", "PUNCT"]
    assert english.tag(words, column="upos") == upos


def test_a_curly_apostrophe_is_a_straight_one(english):
    curly, straight = (["we", f"{mark}ve", "won", "."] for mark in "’'")
    assert english.marginals(curly) == english.marginals(straight)


def test_it_is_small_and_has_todays_defaults(english):
    assert BUNDLED["en"].stat().st_size <= 12_000_000
    own = {name: getattr(english.settings, name) for name in ("beam", "transition_k", "weights")}
    own |= {"agreement": False, "fingerprints": False}
    assert (
        english.settings == Model(lang="en", split_by_lang=False, upos_tagger=False, **own).settings
    )


def test_it_holds_no_address_or_telephone_number(english):
    counts = english.counts
    for symbol in counts.canonical().symbols:
        assert not re.search(r"\w@\w|://.|www\.\w", symbol)
        assert len(re.findall(r"\d", symbol)) < 5 or not re.search("[1-9]", symbol)
    for table in ("lower lower+1 > tag", "lower lower+2 > tag"):
        columns = counts.cells(table).fields.T[:2].copy()
        for pair in zip(*map(counts.symbols.strings, columns), strict=True):
            assert not re.fullmatch(r"[1-9]\d\d (?!19|20)\d{4}", " ".join(pair))


def test_tables_that_wait_for_their_first_use_are_those_of_the_file():
    whole, sentence = Model.load(BUNDLED["en"]), [Word("blorped", "VBD", "VERB", "Tense=Past")]
    assert Model.load("en").counts.names() == whole.counts.names()
    waiting = Model.load("en")
    with ThreadPoolExecutor(4) as threads:
        found = list(threads.map(waiting.annotate, ["The dogs were barking."] * 4))
    assert found == [whole.annotate("The dogs were barking.")] * 4
    waiting = Model.load("en")
    for model in (waiting, whole):
        model.learn([sentence])
    assert waiting.counts == whole.counts


@pytest.mark.parametrize(
    "marked",
    [
        "They fled/flee and drank/drink , but we froze/freeze and underwent/undergo surgery .",
        "He wiped/wipe it and nodded/nod , tying/tie his shoes/shoe .",
        "The tomatoes/tomato have calories/calorie , and cure headaches/headache .",
        "The geese/goose survived the crises/crisis and the hottest/hot days .",
        "Both diagnoses/diagnosis showed diabetes/diabetes .",
        "Mow the lawn/lawn , as he leaned/lean on the wall .",
    ],
)
def test_lemmas(english, marked):
    tokens = [token.partition("/") for token in marked.split()]
    (found,) = english.annotate_sents([[form for form, _, _ in tokens]])
    pairs = zip(found.words, tokens, strict=True)
    assert [(w.form, w.lemma) for w, t in pairs if t[2]] == [t[::2] for t in tokens if t[2]]


@pytest.mark.parametrize(
    ("text", "verb"),
    [
        ("The phone rings.", "rings"),
        ("Edit the file.", "Edit"),
        ("Water the plants twice a week.", "Water"),
        ("These bacteria cause sepsis.", "cause"),
        ("Sgt. Ruiz spoke.", "spoke"),
        ("Lind et al. [12] agree.", "agree"),
        ("See Fig. 3.", "See"),
    ],
)
def test_a_short_sentence_is_whole_and_has_its_verb(english, text, verb):
    (sentence,) = english.annotate(text)
    assert [word.form for word in sentence.words if word.upos == "VERB"] == [verb]


@pytest.mark.parametrize(
    "text",
    [
        "Its main purpose is everyday use",
        "The setup of the checkout took overtime",
        "Andrews kept his wits and tied a knot",
    ],
)
def test_a_real_word_is_not_cut_as_a_typo(english, text):
    assert english.annotate(text)[0].forms == text.split()


@pytest.mark.parametrize(
    "marked",
    [
        "She left Peoria|, Ill.|, for Tampa|, Fla.|; he stayed|.",
        "Made in the U.S.A.|, it shows the U.S.|'s role|.",
        "Fruit (|apples|, pears|, etc.|) is good|.",
        "Rep. Lee (|D.|, Calif.|) said so|.",
        "He left (|why|?|) and came back|.",
        "See www.example.org|.|, then go|.",
        "Tuesday|'s recipe needs 1/2 cup|.",
    ],
)
def test_tokens_inside_a_sentence(english, marked):
    (sentence,) = english.annotate(marked.replace("|", ""))
    assert sentence.forms == marked.replace("|", " ").split()


def test_a_contraction_without_its_apostrophe_is_cut(english):
    assert english.annotate("I dont know")[0].forms == ["I", "do", "nt", "know"]


def test_a_unit_is_cut_from_its_number(english):
    assert english.annotate("We walked 10km with 250g in the 1990s.")[0].forms == [
        *("We", "walked", "10", "km", "with", "250", "g", "in", "the", "1990s", ".")
    ]


def test_patterns_for_spacys_pipelines_match():
    nlp = load("en", spacy_conventions=True)
    matcher = Matcher(nlp.vocab)
    matcher.add("name", [[{"POS": "PROPN", "OP": "+"}]], greedy="LONGEST")
    matcher.add("not", [[{"NORM": "not"}]])
    found = matcher(nlp("We don't live in New York."), as_spans=True)
    assert {span.text for span in found} == {"New York", "n't"}


def test_pytextrank_runs_on_the_noun_chunks():
    pytest.importorskip("pytextrank")
    (nlp := load("en")).add_pipe("textrank")
    doc = nlp("The old tagger counts words. The old tagger is fast.")
    assert doc._.phrases[0].text in ("words", "The old tagger")
    assert max(each.count for each in doc._.phrases) == 2


def test_it_takes_the_place_of_the_tagger_in_en_core_web_sm():
    pytest.importorskip("en_core_web_sm")
    text = "Mia Holt paid $5 for the geese in New York. They fled."
    whole = spacy.load("en_core_web_sm")
    nlp = spacy.load("en_core_web_sm", exclude=["tagger", "attribute_ruler", "lemmatizer"])
    config = {"pretrained": "en", "morph": True, "lemmas": True, "spacy_conventions": True}
    nlp.add_pipe("hmm_tagger", after="parser", config=config)
    doc, before = nlp(text), whole(text)
    assert [(t.dep_, t.head.i, t.ent_type_) for t in doc] == [
        (t.dep_, t.head.i, t.ent_type_) for t in before
    ]
    assert [each.root.text for each in doc.noun_chunks] == ["Holt", "geese", "York", "They"]
    assert (doc[-2].lemma_, doc[-2].pos_, doc[-5].pos_) == ("flee", "VERB", "PROPN")
    whole.add_pipe("hmm_tagger", config={"pretrained": "en"})
    with pytest.warns(UserWarning, match="overwrite"):
        whole(text)
