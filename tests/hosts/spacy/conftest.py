import pytest
import spacy
from spacy.tokens import Doc
from spacy.training import Example

from spacy_hmmtag import Model


@pytest.fixture
def toy_trees(toy_triples):
    """Each word hangs from the first verb, but a determiner from the word after it."""
    trees = []
    for sent in toy_triples:
        root = next(i for i, token in enumerate(sent, 1) if token[1].startswith("VB"))
        trees.append(
            [
                (*token, 0 if i == root else i + 1 if token[1] == "DT" else root)
                for i, token in enumerate(sent, 1)
            ]
        )
    return trees


@pytest.fixture
def examples_of():
    """Sentences of (word, tag, upos, head), or of less, as new Examples."""

    def make(nlp, sents):
        examples = []
        for sent in sents:
            words, *columns = zip(*sent, strict=True)
            labels = {
                name: [value or "" for value in column]
                for name, column in zip(("tags", "pos"), columns, strict=False)
            }
            if len(columns) == 3:
                labels["heads"] = [head - 1 if head else i for i, head in enumerate(columns[2])]
                labels["deps"] = ["dep" if head else "ROOT" for head in columns[2]]
            examples.append(Example(Doc(nlp.vocab, words), Doc(nlp.vocab, words, **labels)))
        return examples

    return make


@pytest.fixture
def model_of():
    def make(sents, preset="default"):
        model = Model(preset)
        model.learn(sents)
        return model

    return make


@pytest.fixture
def pipeline(examples_of):
    """Makes a pipeline and its tagger, initialised on any sentences given."""

    def make(sents=None, **config):
        nlp = spacy.blank("xx")
        tagger = nlp.add_pipe("hmm_tagger", config=config)
        if sents is not None:
            nlp.initialize(lambda: examples_of(nlp, sents))
        return nlp, tagger

    return make
