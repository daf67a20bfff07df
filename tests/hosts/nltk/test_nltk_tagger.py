import importlib
import pickle
import sys

import nltk
import pytest
from nltk.corpus.reader import TaggedCorpusReader
from nltk.parse import DependencyGraph
from nltk.tag import BigramTagger, BrillTaggerTrainer, UnigramTagger, brill, untag
from nltk.tag.api import TaggerI

from spacy_hmmtag import Model
from spacy_hmmtag.core.settings import PRESETS
from spacy_hmmtag.hosts.nltk.tagger import NLTKTagger

SLANG = [[("lol", "SLANG"), (".", ".")]]


@pytest.fixture
def tagger(toy_sents):
    return NLTKTagger.train(toy_sents)


@pytest.fixture
def reader(toy_sents, tmp_path, monkeypatch):
    lines = [" ".join(map("/".join, sent)) for sent in toy_sents]
    (tmp_path / "toy.pos").write_text("\n".join(lines))
    monkeypatch.setattr(nltk.data, "path", [str(tmp_path)])
    return TaggedCorpusReader(str(tmp_path), ["toy.pos"])


@pytest.mark.parametrize("preset", PRESETS)
def test_trains_from_a_corpus_reader_with_any_preset(reader, toy_sents, preset):
    tagger, model = NLTKTagger.train(reader.tagged_sents(), preset), Model(preset)
    model.learn(toy_sents)
    assert isinstance(tagger, TaggerI)
    assert (tagger.model.counts, tagger.model.settings) == (model.counts, model.settings)
    assert tagger.tag(["the", "dog", "barks", "."]) == toy_sents[0]
    assert tagger.accuracy(reader.tagged_sents()) > 0.9


def test_learns_trees_from_dependency_graphs():
    graph = DependencyGraph("the DT 2\ndog NN 3\nbarks VBZ 0\n")
    tagger = NLTKTagger.train([graph] * 3, "syntax")
    assert tagger.model.parse(["the", "dog", "barks"]) == [("DT", 2), ("NN", 3), ("VBZ", 0)]
    assert tagger.tag(["the", "dog"]) == [("the", "DT"), ("dog", "NN")]


def test_takes_generators_and_empty_sentences(tagger, toy_sents):
    sents = [toy_sents[0], [], toy_sents[1]]
    assert tagger.tag_sents(iter(untag(sent)) for sent in sents) == sents
    assert tagger.tag(iter(untag(sents[0]))) == sents[0]
    assert tagger.tag([]) == []


def test_gives_ud_tags_on_request(toy_triples):
    model = NLTKTagger.train(toy_triples).model
    tagger = NLTKTagger(model, column="upos")
    expected = [("the", "DET"), ("dog", "NOUN")]
    assert tagger.tag(["the", "dog"]) == tagger.tag_sents([["the", "dog"]])[0] == expected
    assert tagger.choose_tag(["the", "dog"], 1, ["DET"]) == "NOUN"


@pytest.mark.parametrize("through_model", [False, True])
def test_metrics_are_fresh_after_a_change(tagger, through_model):
    assert tagger.accuracy(SLANG) == 0.5
    assert tagger.recall(SLANG)["SLANG"] == 0
    table = tagger.evaluate_per_tag(SLANG)
    (tagger.model.learn if through_model else tagger.update)(SLANG)
    assert tagger.accuracy(SLANG) == 1
    assert tagger.confusion(SLANG)["SLANG", "SLANG"] == 1
    for metric in (tagger.precision, tagger.recall, tagger.f_measure):
        assert metric(SLANG) == {"SLANG": 1, ".": 1}
    assert tagger.evaluate_per_tag(SLANG) != table
    tagger.model.forget(SLANG)
    assert tagger.evaluate_per_tag(SLANG) == table


def test_updates_and_adapts_as_the_model_does(tagger, reader):
    model = tagger.model.copy()
    model.learn(SLANG, 2)
    tagger.update(SLANG, weight=2)
    expected = model.adapt(list(reader.sents()), 0.5, iterations=2)
    assert tagger.adapt(reader.sents(), weight=0.5, iterations=2) == expected
    assert tagger.model.counts == model.counts


def test_shares_its_file_with_the_model(tagger, tmp_path):
    tagger.save(tmp_path / "from-nltk.hmm")
    Model.load(tmp_path / "from-nltk.hmm").save(tmp_path / "from-model.hmm")
    loaded = NLTKTagger.load(tmp_path / "from-model.hmm")
    assert loaded.model.counts == tagger.model.counts
    assert loaded.tag(["the", "blorps", "sing"]) == tagger.tag(["the", "blorps", "sing"])


def test_opens_the_english_model():
    assert NLTKTagger.load("en", column="upos").tag(["the"]) == [("the", "DET")]


def test_serves_as_backoff_in_training_tagging_and_pickles(tagger):
    unigrams = UnigramTagger([[("we", "WE"), ("can", "MD")]], backoff=tagger)
    chain = BigramTagger([[("go", "GO")]], backoff=unigrams)
    assert unigrams.backoff is tagger
    assert unigrams.size() == 1  # it need not store what its backoff gets right
    expected = [("we", "WE"), ("can", "MD"), ("go", "VB")]
    assert chain.tag(["we", "can", "go"]) == expected
    assert pickle.loads(pickle.dumps(chain)).tag(["we", "can", "go"]) == expected
    assert chain.tag(["the", "can", "is", "red"])[1] == ("can", "NN")


def test_as_backoff_it_decodes_a_sentence_once(tagger, monkeypatch):
    decoded, tag = [], Model.tag
    monkeypatch.setattr(
        Model, "tag", lambda model, words, **kw: decoded.append(words) or tag(model, words, **kw)
    )
    front = UnigramTagger([[("the", "THE"), ("dog", "DOG")]], backoff=tagger)
    front.tag(["the", "can", "is", "red"])
    assert decoded == [["the", "dog"], ["the", "can", "is", "red"]]


def test_as_backoff_it_notices_a_changed_model_or_sentence(tagger):
    front = UnigramTagger(model={"we": "PRP", "the": "DT"}, backoff=tagger)
    words = ["we", "can"]
    assert front.tag(words)[1] == ("can", "MD")
    words[0] = "the"
    assert front.tag(words)[1] == ("can", "NN")
    tagger.update([[("the", "DT"), ("can", "TIN")]], weight=50)
    assert front.tag(words)[1] == ("can", "TIN")
    assert tagger.tag_one(words, 1, ["DT"]) == "TIN"


def test_serves_as_brills_initial_tagger(toy_sents):
    initial = NLTKTagger.train(toy_sents, "baseline")
    trainer = BrillTaggerTrainer(initial, brill.nltkdemo18())
    corrected = trainer.train(toy_sents, max_rules=5, min_score=1)
    assert initial.accuracy(toy_sents) < corrected.accuracy(toy_sents) == 1


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda tagger: tagger.tag("dog"), TypeError, r"tag\(\['dogs', 'bark'\]\)"),
        (lambda tagger: tagger.tag_sents(["dog"]), TypeError, "list of sentences"),
        (lambda tagger: tagger.update(SLANG[0]), TypeError, "list of its own"),
        (lambda tagger: tagger.update("dog/NN"), TypeError, "not 'dog/NN'"),
        (lambda tagger: NLTKTagger(SLANG), TypeError, r"NLTKTagger\.train"),
        (lambda tagger: NLTKTagger(column="lemma"), ValueError, "'upos', 'xpos' or None"),
        (lambda tagger: NLTKTagger().tag(["dog"]), ValueError, "no counts yet"),
    ],
)
def test_a_wrong_call_shows_the_right_one(tagger, call, error, message):
    with pytest.raises(error, match=message):
        call(tagger)


@pytest.mark.parametrize("module", ["spacy_hmmtag.nltk_tagger", "spacy_hmmtag.nltk_hmm"])
def test_says_how_to_install_nltk(module, monkeypatch):
    for name in list(sys.modules):
        if name.partition(".")[0] == "nltk":
            monkeypatch.setitem(sys.modules, name, None)
        elif name.startswith(("spacy_hmmtag.nltk_", "spacy_hmmtag.hosts.nltk")):
            monkeypatch.delitem(sys.modules, name)
    with pytest.raises(ImportError, match="pip install nltk"):
        importlib.import_module(module)


def test_the_universal_tagset_gives_ud_tags(bundled):
    tagger = NLTKTagger(bundled)
    assert tagger.tag(["The", "dog"], tagset="universal") == [("The", "DET"), ("dog", "NOUN")]
    assert tagger.tag_sents([["The", "dog"]], "universal") == [[("The", "DET"), ("dog", "NOUN")]]
    with pytest.raises(ValueError, match="'universal' or None"):
        tagger.tag(["dog"], tagset="brown")
