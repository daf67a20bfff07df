"""The functions with NLTK's signatures, and the chunker."""

import inspect
import subprocess
import sys

import nltk
import pytest
from chunked import WORDS, chunker

import spacy_hmmtag
from spacy_hmmtag import NLTKChunker, pos_tag, pos_tag_sents, sent_tokenize, word_tokenize


@pytest.mark.parametrize("name", ["pos_tag", "pos_tag_sents", "word_tokenize", "sent_tokenize"])
def test_the_signatures_are_nltks(name):
    theirs, ours = (
        [
            (each.name, each.default, each.kind)
            for each in inspect.signature(function).parameters.values()
        ]
        for function in (getattr(nltk, name), getattr(spacy_hmmtag, name))
    )
    assert ours == theirs


def test_they_split_and_tag():
    text = "She didn't give up. Did Tom's two dogs eat?"
    assert sent_tokenize(text) == ["She didn't give up.", "Did Tom's two dogs eat?"]
    words = word_tokenize(text)
    assert words[:6] == ["She", "did", "n't", "give", "up", "."]
    assert word_tokenize(text, preserve_line=True) == words
    assert [tag for _, tag in pos_tag(words[:6])] == ["PRP", "VBD", "RB", "VB", "RP", "."]
    tagged = pos_tag_sents(iter([words[:6], [], words[6:]]), "universal")
    assert [" ".join(tag for _, tag in sent) for sent in tagged] == [
        "PRON VERB ADV VERB PRT .",
        "",
        "VERB NOUN PRT NUM NOUN VERB .",
    ]
    assert pos_tag([]) == word_tokenize("") == sent_tokenize(" ") == []


def test_bad_arguments_are_named():
    with pytest.raises(TypeError, match="pos_tag"):
        pos_tag("The dog barks")
    with pytest.raises(ValueError, match="'universal' or None"):
        pos_tag(["dog"], "brown")


def test_they_import_neither_nltk_nor_spacy():
    code = "import sys, spacy_hmmtag as h; h.pos_tag(h.word_tokenize('Hi.')); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"nltk", "spacy"} & set(loaded)


def test_the_chunker_gives_nltks_trees(french):
    tree = nltk.Tree.fromstring(
        "(S (NP the/DET old/ADJ cat/NOUN) sees/VERB (NP a/DET bird/NOUN))",
        read_leaf=nltk.str2tuple,
    )
    parser = NLTKChunker(chunker())
    assert parser.parse(WORDS) == parser.parse(tree.leaves()) == tree
    assert parser.accuracy([tree]).f_measure() == 1
    with pytest.raises(ValueError, match="learned no noun chunks"):
        NLTKChunker(french).parse(["Il", "pleut"])
