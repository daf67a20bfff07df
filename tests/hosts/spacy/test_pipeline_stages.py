"""Sentences, multiword tokens, features and lemmas in spaCy."""

import pickle
from pathlib import Path

import french as treebank
import numpy as np
import pytest
import spacy
from hypothesis import given
from hypothesis import strategies as st
from spacy.cli.train import train
from spacy.tokens import Doc, DocBin
from spacy.training import Example

from spacy_hmmtag import Model, load, read_sentences

NLP = load(treebank.model())


@given(st.text("au l'.\n\t\xa0é\u0301"))
def test_the_text_of_a_doc_is_the_input(text):
    assert NLP(text).text == text


@pytest.mark.parametrize("saved_as", ["nothing", "folder", "pickle"])
def test_a_loaded_pipeline_has_every_stage(french, saved_as, tmp_path):
    nlp = load(french)
    nlp.to_disk(tmp_path)
    nlp = {
        "nothing": nlp,
        "folder": spacy.load(tmp_path),
        "pickle": pickle.loads(pickle.dumps(nlp)),
    }[saved_as]
    doc = nlp("Ils vont au port.  Il pleut.")
    assert [sent.text.strip() for sent in doc.sents] == ["Ils vont au port.", "Il pleut."]
    assert (doc[1].tag_, doc[1].pos_, str(doc[1].morph), doc[1].lemma_) == (
        "V",
        "VERB",
        "Number=Plur",
        "aller",
    )


def with_spacys_tokenizer(model, **config):
    nlp = spacy.blank("fr")
    nlp.add_pipe("hmm_tagger", config=config).hmm = model
    return nlp


@pytest.mark.parametrize("make", [load, with_spacys_tokenizer])
def test_a_contraction_is_one_token_with_its_words(french, make):
    doc = make(french, nbest=2, confidence=True)("Il va au port.")
    assert (doc[2].text, doc[2].pos_, doc[1]._.hmm_words) == ("au", "ADP", None)
    assert [(word["form"], word["upos"]) for word in doc[2]._.hmm_words] == [
        ("à", "ADP"),
        ("le", "DET"),
    ]
    assert doc._.hmm_nbest[0][0] == [token.tag_ for token in doc]


def test_heads_skip_the_inner_words_of_a_contraction(french_file):
    model = Model("syntax")
    model.learn(read_sentences(french_file))
    assert [token.head.i for token in load(model)("Il va au port.")] == [0] * 5


def test_features_and_lemmas_are_opt_in_and_respect_overwrite(french):
    def annotated(**config):
        nlp = with_spacys_tokenizer(french, **config)
        doc = Doc(nlp.vocab, ["Ils", "vont"], lemmas=["eux", ""])
        doc[0].set_morph("A=1")
        return [(str(token.morph), token.lemma_) for token in nlp(doc)]

    assert annotated() == [("A=1", "eux"), ("", "")]
    assert annotated(morph=True, lemmas=True) == [("A=1", "eux"), ("Number=Plur", "aller")]
    assert annotated(morph=True, lemmas=True, overwrite=True)[0] == ("Number=Plur|Person=3", "il")


def test_a_lemma_suits_the_tag_that_is_kept(bundled):
    nlp = with_spacys_tokenizer(bundled, lemmas=True)
    assert nlp(Doc(nlp.vocab, ["I", "saw", "it"], tags=["", "NN", ""]))[1].lemma_ == "saw"


def test_examples_and_docbins_count_as_the_treebank_does(french, tmp_path):
    docs = list(load(french).pipe(sentence.text for sentence in treebank.sentences()))
    nlp = with_spacys_tokenizer(Model())
    nlp.update([Example(nlp.make_doc(doc.text), doc) for doc in docs])
    assert nlp.get_pipe("hmm_tagger").hmm.counts == french.counts
    DocBin(docs=docs, store_user_data=True).to_disk(tmp_path / "docs.spacy")
    model = Model()
    model.learn(read_sentences(tmp_path / "docs.spacy"))
    assert model.counts == french.counts


def test_an_untagged_example_corrects_the_tokens(french):
    nlp, text = load(french), "Il aime le port-salut."
    assert len(nlp(text)) == 7
    nlp.update(
        [Example.from_dict(nlp.make_doc(text), {"words": ["Il", "aime", "le", "port-salut", "."]})]
    )
    assert len(nlp(text)) == 5


def test_an_opening_mark_opens_its_sentence_under_spacys_tokenizer(bundled):
    doc = with_spacys_tokenizer(bundled, nbest=1)('He left the house. "Why did he go?" she asked.')
    assert doc[:5]._.hmm_nbest is not None


def test_a_model_that_cannot_split_gets_spacys_rules(toy_sents):
    model = Model()
    model.learn(toy_sents)
    assert [len(sent) for sent in load(model)("dogs bark. we can go.").sents] == [3, 4]


def test_the_config_trains_and_scores_every_stage(french, french_file, tmp_path):
    paths = {"paths.train": str(french_file), "paths.dev": str(french_file)}
    train(Path(__file__).parents[3] / "configs" / "text.cfg", tmp_path, overrides=paths)
    nlp = spacy.load(tmp_path / "model-best")
    assert nlp.get_pipe("hmm_tagger").hmm.counts == french.counts
    assert [nlp.meta["performance"][name] for name in ("token_f", "morph_acc", "lemma_acc")] == [
        1
    ] * 3


def test_the_pipelines_vectors_become_hints(french):
    nlp = with_spacys_tokenizer(french)
    for word, vector in zip("abcdef", np.eye(6, dtype="f"), strict=True):
        nlp.vocab.set_vector(word, vector)
    nlp.get_pipe("hmm_tagger").initialize(list, nlp=nlp, hints="vectors")
    assert len(french.counts["hints: word > hint"]) == 6
