"""Files of every released format version open whole. Never rebuild the files in samples/."""

import json
import pickle
from pathlib import Path

import pytest
import spacy
from spacy.tokens import Doc
from spacy.training import Example

from spacy_hmmtag import (
    CorpusError,
    Model,
    ModelFileError,
    NLTKTagger,
    Sentence,
    Word,
    nltk_hmm,
    read_sentences,
)

SAMPLES = Path(__file__).parent / "samples"
PICKLES = SAMPLES / "format-1-pickles"
ANSWERS = json.loads((PICKLES / "answers.json").read_text("utf-8"))
RELEASE = SAMPLES / "format-2-release"
RELEASED = json.loads((RELEASE / "answers.json").read_text("utf-8"))
OLD_COUNTS = dict.fromkeys(
    ["units", "sentence_edges", "agreement", "raw_limits", "noun_chunks", "fingerprints"], False
)
VERSIONS = (1, 2)  # that have been released


def recipe(version):
    """What the sample was taught, and what it answered when it was saved."""
    return json.loads((SAMPLES / f"format-{version}.json").read_text("utf-8"))


@pytest.mark.parametrize("version", VERSIONS)
def test_a_saved_model_answers_as_it_did(version):
    model, made = Model.load(SAMPLES / f"format-{version}.hmm"), recipe(version)
    for name, value in made["settings"].items():
        assert getattr(model.settings, name) == value
    words = made["words"]
    assert [list(pair) for pair in model.parse(words)] == made["parse"]
    assert model.tag(words, column="upos") == made["upos"]
    assert model.marginals(words) == [pytest.approx(row, abs=1e-4) for row in made["marginals"]]
    assert [list(pair) for pair in model.segment(made["text"])] == made["segment"]


@pytest.mark.parametrize("version", VERSIONS)
def test_a_saved_model_holds_exactly_what_it_was_taught(version):
    model, made = Model.load(SAMPLES / f"format-{version}.hmm"), recipe(version)
    listed = Model(**made["settings"])
    listed.add_dictionary(made["dictionary"])
    model.forget(made["gold"])
    assert model.counts != listed.counts
    model.forget_raw()
    assert model.counts == listed.counts


@pytest.mark.parametrize("version", VERSIONS)
def test_a_saved_component_opens(version):
    nlp, made = spacy.blank("xx"), recipe(version)
    component = nlp.add_pipe("hmm_tagger").from_bytes(
        (SAMPLES / f"format-{version}.pipe").read_bytes()
    )
    assert [token.tag_ for token in nlp(" ".join(made["words"]))] == [
        tag for tag, _ in made["parse"]
    ]
    assert component.tag_map == made["tag_map"]


def test_a_model_with_every_stage_answers_as_it_did_and_holds_what_it_was_taught():
    model = Model.load(SAMPLES / "format-2-stages.hmm")
    made = json.loads((SAMPLES / "format-2-stages.json").read_text("utf-8"))
    words = [word for sentence in model.annotate(made["text"]) for word in sentence.words]
    assert [[word.form, word.tag, word.upos, word.feats, word.lemma] for word in words] == made[
        "words"
    ]
    model.forget_raw()
    model.forget_hints(made["hints"])
    model.forget_lexicon(made["lexicon"])
    model.forget(read_sentences(SAMPLES / "format-2-stages.conllu"))
    assert model.counts == Model().counts


def unpickled(name, folder=PICKLES):
    return pickle.loads((folder / f"{name}.pickle").read_bytes())


def test_a_pickled_model_and_nltk_tagger_open():
    made, counts = recipe(1), Model.load(SAMPLES / "format-1.hmm").counts
    model, tagger = unpickled("model"), unpickled("nltk_tagger")
    assert model.counts == tagger.model.counts == counts
    assert [list(pair) for pair in model.parse(made["words"])] == made["parse"]
    assert isinstance(tagger, NLTKTagger)
    assert tagger.tag(made["words"]) == list(zip(made["words"], made["upos"], strict=True))
    assert tagger.choose_tag(made["words"], 1, ["DET"]) == made["upos"][1]


def test_a_pickled_nltk_hmm_tagger_opens():
    tagger = unpickled("nltk_hmm")
    assert isinstance(tagger, nltk_hmm.HiddenMarkovModelTagger)
    assert tagger.best_path(["the", "dog", "barks"]) == ANSWERS["nltk_hmm"]
    pairs = [tuple(token[:2]) for token in recipe(1)["gold"][0]]
    assert tagger.log_probability(pairs) == pytest.approx(ANSWERS["nltk_hmm_log_probability"])


@pytest.mark.parametrize("saved_as", ["folder", "pickle"])
def test_a_saved_pipeline_tags_learns_and_saves_again(saved_as, tmp_path):
    is_folder = saved_as == "folder"
    nlp = spacy.load(SAMPLES / "format-1-pipeline") if is_folder else unpickled("language")
    doc = nlp(recipe(1)["text"])
    assert [[token.text, token.tag_, token.pos_, token.head.i] for token in doc] == ANSWERS["doc"]
    assert 0 < doc[0]._.hmm_confidence <= 1
    assert doc._.hmm_nbest
    nlp.update([Example.from_dict(Doc(nlp.vocab, ["wow"]), {"tags": ["UH"]})])
    nlp.to_disk(tmp_path)
    assert "UH" in spacy.load(tmp_path).get_pipe("hmm_tagger").labels


def test_pickled_settings_and_reports_open():
    settings, adapted, evaluation, explanation = unpickled("results")
    assert settings == Model.load(SAMPLES / "format-1.hmm").settings
    assert adapted.tokens == sum(map(len, recipe(1)["raw"]))
    assert evaluation.to_dict()["tokens"] == sum(map(len, recipe(1)["gold"]))
    assert "Accuracy" in str(evaluation)
    assert "fox" in str(explanation)


@pytest.mark.parametrize("saved_as", ["file", "pickle"])
def test_the_second_releases_model_answers_as_it_did_and_holds_what_it_was_taught(saved_as):
    model = Model.load(RELEASE / "model.hmm") if saved_as == "file" else unpickled("model", RELEASE)
    columns = ["upos", "feats", "lemma", "head", "confidence"]
    assert [
        [word.form, word.tag, word.upos, word.feats, word.lemma, word.head, word.confidence]
        for sentence in model.annotate(RELEASED["text"], columns=columns)[1:]
        for word in sentence.words
    ] == [[*word[:-1], pytest.approx(word[-1], abs=1e-4)] for word in RELEASED["words"][8:]]
    # That release ended a sentence at the first word, against its own dictionary.
    assert model.annotate(RELEASED["text"])[0].forms[:2] == ["Mme.", "Noé"]
    model.forget_raw()
    model.forget_hints(RELEASED["hints"])
    model.forget_lexicon(RELEASED["lexicon"])
    model.forget_dictionary(RELEASED["dictionary"])
    model.forget(read_sentences(SAMPLES / "format-2-stages.conllu"))
    words = [Word(*fields) for fields in RELEASED["unspaced"]]
    model.forget([Sentence(words, "".join(word.form for word in words))])
    assert model.counts == Model().counts


@pytest.mark.parametrize("saved_as", ["folder", "pickle"])
def test_the_second_releases_pipeline_answers_as_it_did(saved_as):
    is_folder = saved_as == "folder"
    nlp = spacy.load(RELEASE / "pipeline") if is_folder else unpickled("language", RELEASE)
    doc = nlp(RELEASED["text"])
    assert (
        [
            [t.text, t.tag_, t.pos_, str(t.morph), t.lemma_, t.head.i + 1, t.is_sent_start]
            for t in doc[6:]  # the listed "Mme." of the first sentence was then two tokens
        ]
        == RELEASED["doc"][7:]
    )
    assert 0 < doc[0]._.hmm_confidence <= 1
    assert doc._.hmm_nbest


def test_the_second_releases_nltk_objects_answer_as_they_did():
    saved, words = unpickled("nltk", RELEASE), RELEASED["nltk_words"]
    assert saved["tagger"].tag(words) == list(zip(words, RELEASED["nltk_tags"], strict=True))
    assert saved["tokenizer"].tokenize("Il va au port") == words
    assert saved["lemmatizer"].lemmatize(words) == RELEASED["nltk_lemmas"]
    assert saved["hmm"].best_path(words) == RELEASED["nltk_hmm"]
    assert saved["transitions"]["D"].max() == "N"
    pairs = list(zip(words, RELEASED["nltk_hmm"], strict=True))
    assert saved["trainer"].train_supervised([pairs]).tag(words) == pairs


def test_the_second_releases_results_and_errors_open():
    saved = unpickled("results", RELEASE)
    assert saved["settings"] == Model(**RELEASED["settings"], **OLD_COUNTS).settings
    assert saved["adapted"].kept == 1
    assert "Accuracy" in str(saved["evaluation"])
    assert "Sentences" in str(saved["from_text"])
    assert "port" in str(saved["explanation"])
    forms = [form for sentence in saved["sentences"] for form in sentence.forms]
    assert forms == [word[0] for word in RELEASED["words"]]
    assert type(saved["model_file_error"]) is ModelFileError
    assert type(saved["corpus_error"]) is CorpusError
    assert saved["prediction"].doc_lengths == [len(RELEASED["doc"])]
