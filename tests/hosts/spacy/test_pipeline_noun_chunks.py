"""`doc.noun_chunks` without a parser."""

import gc
import pickle

import pytest
import spacy
from chunked import TREES, WORDS, chunker
from spacy.tokens import Doc, DocBin
from spacy.training import Example

from spacy_hmmtag import load

TEXT, CHUNKS = " ".join(WORDS), ["the old cat", "a bird"]


def texts(owner):
    return [chunk.text for chunk in owner.noun_chunks]


@pytest.fixture(params=["en", "xx"])
def nlp(request):
    return load(chunker(lang=request.param))


def test_docs_and_spans_have_them(nlp):
    doc = nlp(f"  {TEXT}")
    assert texts(doc) == CHUNKS
    assert texts(doc[2:]) == CHUNKS[1:]
    assert {chunk.label_ for chunk in doc.noun_chunks} == {"NP"}
    assert texts(nlp("")) == []


def test_they_outlive_saving_pickling_and_processes(nlp, tmp_path):
    nlp.to_disk(tmp_path)
    for copy in (spacy.load(tmp_path), pickle.loads(pickle.dumps(nlp))):
        assert texts(copy(TEXT)) == CHUNKS
    doc = nlp(TEXT)
    packed = DocBin(docs=[doc], store_user_data=True).to_bytes()
    copies = [
        pickle.loads(pickle.dumps(doc)),
        Doc(nlp.vocab).from_bytes(doc.to_bytes()),
        *DocBin(store_user_data=True).from_bytes(packed).get_docs(nlp.vocab),
        *nlp.pipe([TEXT] * 2, n_process=2),
        doc.copy(),
    ]
    assert [texts(each) for each in copies] == [CHUNKS] * 6


def test_they_follow_their_text_when_docs_change(nlp):
    assert texts(Doc.from_docs([nlp(TEXT), nlp("we like the dog")])) == [*CHUNKS, "we", "the dog"]
    doc = nlp(TEXT)
    assert texts(doc[4:].as_doc()) == ["a bird"]
    merged = spacy.pipeline.functions.merge_noun_chunks
    with doc.retokenize() as retokenizer:
        retokenizer.merge(doc[1:3])
    assert texts(merged(doc)) == CHUNKS


def test_without_the_option_they_are_found_when_read():
    nlp = load(chunker(lang="en"), noun_chunks=False)
    doc = nlp(TEXT)
    assert texts(doc) == CHUNKS
    assert not doc.user_data
    del nlp
    gc.collect()
    with pytest.raises(ValueError, match="noun_chunks=True"):
        texts(doc)


def test_a_real_parse_keeps_its_own():
    nlp = load(chunker(lang="en"))
    deps, pos = ["dep", "dep", "nsubj", "ROOT", "dep", "dep"], ["X", "X", "NOUN", "VERB", "X", "X"]
    assert texts(nlp(Doc(nlp.vocab, WORDS, heads=[3] * 6, deps=deps, pos=pos))) == ["cat"]


def test_a_model_without_them_says_how_to_get_them(french):
    with pytest.raises(NotImplementedError, match="learned no noun chunks"):
        texts(load(french)("Il pleut."))


def test_examples_with_trees_teach_and_score_them():
    nlp = spacy.blank("en")
    nlp.add_pipe("hmm_tagger", config={"noun_chunks": True})
    examples = []
    for tree in TREES:
        words, pos, heads, deps, _ = map(
            list, zip(*(w.split("/") for w in tree.split()), strict=True)
        )
        heads = [int(head) - 1 if head != "0" else at for at, head in enumerate(heads)]
        reference = Doc(nlp.vocab, words, pos=pos, heads=heads, deps=deps)
        examples.append(Example(nlp.make_doc(reference.text), reference))
    nlp.initialize(lambda: examples)
    assert texts(nlp(TEXT)) == CHUNKS
    assert nlp.evaluate(examples)["noun_chunks_f"] == 1
