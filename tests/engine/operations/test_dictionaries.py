"""An entry of a user's dictionary does what its writer expects, and can be taken out again."""

import warnings

import pytest
import spacy
from small_models import trained

from spacy_hmmtag import Model, NLTKTokenizer, Sentence, Word, load, read_dictionary
from spacy_hmmtag.corpus import read_hints, read_lexicon


@pytest.fixture
def model(toy_sents):
    return trained(toy_sents)


@pytest.fixture(scope="module")
def english(bundled):
    model = bundled.copy()
    model.add_dictionary(
        {"zorble": "FW", "New York": "NNP", "hip-hop/rap": None, "yes.": [], "will": "MD"}
    )
    return model


def forms(model, text, **options):
    return [word for sentence in model.annotate(text, **options) for word in sentence.forms]


def test_a_correction_that_the_dictionary_blocks_is_reported(model):
    model.add_dictionary({"ping": "NN"})
    with pytest.warns(UserWarning, match="still rules out ping/VB.*forget_dictionary"):
        model.learn([[("ping", "VB")]])
    with pytest.warns(UserWarning, match="still rules out ping/VB"):
        model.merge(trained([[("ping", "VB")]]))
    assert model.tag(["ping"]) == ["NN"]
    model.forget_dictionary({"ping": "NN"})
    assert model.tag(["ping"]) == ["VB"]


def test_other_updates_are_not(model):
    model.add_dictionary({"ping": "NN"})
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        model.learn([[("ping", "NN"), ("pong", "VB")], [("Ping", "NEW")]] * 3)
    assert model.tag(["Ping"]) == ["NEW"]


def test_a_correction_of_the_ud_tag_alone_is_not_blocked(english):
    model = english.copy()
    model.learn([Sentence([Word("a", upos="DET"), Word("zorble", upos="NOUN")])])
    assert model.tag(["a", "zorble"], column="upos") == ["DET", "NOUN"]
    assert model.tag(["a", "zorble"])[1] == "FW"


def test_an_entry_serves_where_capitals_say_little(english):
    assert english.tag(["Zorble", "is", "here", "."])[0] == "FW"
    assert english.tag(["Zorble", "is", "here", "."], column="upos")[0] == "X"
    assert english.tag(["We", "like", "ZORBLE", "."])[2] == "FW"
    assert english.tag(["We", "met", "Zorble", "."])[2] == "NNP"


@pytest.mark.parametrize("preset", ["default", "chinese"])
@pytest.mark.parametrize("entries", [{"ping": ["NN", "NEW"], "云计算": None}, {"the": "NN"}])
def test_forgetting_restores_the_counts(toy_sents, tmp_path, preset, entries):
    model = trained(toy_sents, preset)
    before = model.copy()
    path = tmp_path / "words"
    lines = [" ".join([w, *([t] if isinstance(t, str) else t or [])]) for w, t in entries.items()]
    path.write_text("\n".join(lines), "utf-8")
    for forgotten in (entries, path, None, dict.fromkeys(entries)):
        model.add_dictionary(entries)
        assert Model.from_bytes(model.to_bytes()).counts == model.counts != before.counts
        model.forget_dictionary(forgotten)
        assert model.counts == before.counts
        assert model.tags == before.tags


def test_a_wrong_entry_changes_nothing_and_a_repeated_one_is_reported(model):
    for _ in range(2):
        model.add_dictionary({"ping": "NN"})
    before = model.copy()
    for wrong in ({"ping": "NN", "pong": "NN"}, {"ping": "VB"}, {"pong": []}):
        with pytest.raises(ValueError, match="entries that its dictionary has"):
            model.forget_dictionary(wrong)
    assert model.counts == before.counts
    with pytest.warns(UserWarning, match="still listed"):
        model.forget_dictionary({"ping": "NN"})


def test_a_listed_word_is_kept_whole_in_every_host(english):
    text = "Hip-hop/rap began in New  York, I said yes."
    words = ["Hip-hop/rap", "began", "in", "New York", ","]
    assert forms(english, text)[:5] == forms(english, text, lang="en")[:5] == words
    assert forms(english, text)[-2:] == ["yes", "."]
    assert NLTKTokenizer(english).tokenize(text)[:5] == words
    doc = load(english)(text)
    assert (doc.text, doc[3].text, doc[3].tag_) == (text, "New  York", "NNP")
    assert forms(english, "in New York", pretokenized=True) == ["in", "New", "York"]
    nlp = spacy.blank("en")
    nlp.add_pipe("hmm_tagger").hmm = english
    assert nlp("Zorble is here.")[0].tag_ == "FW"


def test_an_entry_without_a_tag_keeps_a_multiword_token_whole(french):
    model = french.copy()
    assert "au" not in forms(model, "Il va au port.")
    model.add_dictionary({"au": []})
    assert "au" in forms(model, "Il va au port.")


@pytest.mark.parametrize("tag", ["n", None])
@pytest.mark.parametrize("weight", [0.3, 1000])
def test_chinese_entries_are_kept_whole(chinese_sents, tag, weight):
    sents = chinese_sents
    model = trained(sents * 20, "chinese", dictionary_weight=weight)
    (first, _), (second, _), (third, _), *_ = sents[0]
    text = f"{first}{second}{third}"
    assert [word for word, _ in model.segment(text)] == [first, second, third]
    model.add_dictionary({first + second: tag, "Open Data认证": tag})
    assert (
        [word for word, _ in model.segment(text)] == forms(model, text) == [first + second, third]
    )
    assert model.segment_nbest(text, 3)[0][0] == model.segment(text)
    text = f"{first}Open Data认证"
    assert (
        [word for word, _ in model.segment(text)]
        == forms(model, text)
        == [first, text[len(first) :]]
    )


def test_an_entry_does_not_cut_through_a_better_word(chinese_sents):
    sents = chinese_sents
    model = trained(sents * 50, "chinese")
    words = [word for word, _ in max(sents, key=lambda sent: min(len(w) for w, _ in sent[:2]))]
    model.add_dictionary({words[0][-1] + words[1][0]: None})
    assert [word for word, _ in model.segment("".join(words))] == words


@pytest.mark.parametrize(
    ("text", "tags", "expected"),
    [
        (
            "云计算 5 n\n区块链 5\n元宇宙\n大模型 nz",
            (),
            {"云计算": ["n"], "区块链": [], "元宇宙": [], "大模型": ["nz"]},
        ),
        ("dog 5\ncat 12", ("5", "7"), {"dog": ["5"], "cat": []}),
        ("dog 5\ncat 5 7", (), {"dog": ["5"], "cat": ["5", "7"]}),
        (
            "Open Data认证 5 nz\nEdu Trust认证\n不要 0",
            ("nz",),
            {"Open Data认证": ["nz"], "Edu Trust认证": []},
        ),
        ("New York NNP\nrun NEW", ("NNP",), {"New York": ["NNP"], "run": ["NEW"]}),
        ("word,tag\nNew York,NNP\nrun,NN VB", (), {"New York": ["NNP"], "run": ["NN", "VB"]}),
        ("run/VB\nand/or/CC", (), {"run": ["VB"], "and/or": ["CC"]}),
        ("and/or\n1,000", (), {"and/or": [], "1,000": []}),
        ('{"run": [], "walk": null}', (), {"run": [], "walk": []}),
    ],
    ids=range(9),
)
def test_the_layouts_of_a_dictionary(tmp_path, text, tags, expected):
    (tmp_path / "words").write_text(text, "utf-8")
    assert read_dictionary(tmp_path / "words", tags=tags) == expected


@pytest.mark.parametrize(
    "text",
    [
        "My list;;\nNote;Lemma;TAG;WORD\nx;run;VB;ran\n;;;\n;New York;NNP;New York\n",
        '"word"\t"lemma"\t"tag"\n"ran"\t"run"\t"VB"\n"New York"\t"New York"\t"NNP"\n',
        "# Exported today\nform,lemma,pos\nran,run,VB\nNew York,New York,NNP\n",
    ],
)
def test_word_lists_may_come_from_a_spreadsheet(tmp_path, text):
    path = tmp_path / "words"
    path.write_text(text)
    assert read_dictionary(path) == {"ran": ["VB"], "New York": ["NNP"]}
    assert list(read_lexicon(path)) == [("ran", "run", "VB"), ("New York", "New York", "NNP")]
    path.write_text('dog,animal\n"New York",place\n')
    assert read_hints(path) == {"dog": ["animal"], "New York": ["place"]}
