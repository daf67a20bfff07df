"""The counts of every stage add, weigh and subtract, whichever columns a sentence has."""

from dataclasses import replace

import french as treebank
from hypothesis import given
from hypothesis import strategies as st

from spacy_hmmtag import Model

PROBE = "Ils chantent aux marchés. M. Noé aime les oiseaux, l'oiseau parle."


@st.composite
def sentences(draw):
    sentence = treebank.sentence(draw(st.sampled_from(treebank.TEXTS)))
    hidden = dict.fromkeys(
        draw(st.sets(st.sampled_from(["tag", "upos", "feats", "lemma"]), max_size=3))
    )
    sentence.words = [replace(word, **hidden) for word in sentence.words]
    return replace(sentence, text=draw(st.sampled_from([sentence.text, None])))


CORPORA = st.lists(sentences(), max_size=4)


def after(*updates):
    model = treebank.model()
    for sents, weight in updates:
        model.annotate(PROBE)  # so that what is derived from the counts must follow them
        model.learn(sents, weight)
    return model


@given(CORPORA, CORPORA)
def test_the_order_of_learning_does_not_matter(first, second):
    one, other = after((first, 1), (second, 1)), after((second + first, 1))
    assert one.counts == other.counts
    one.refit()
    reopened = Model.from_bytes(one.to_bytes())
    other.refit()
    assert one.to_bytes() == other.to_bytes()
    assert one.annotate(PROBE) == reopened.annotate(PROBE)


@given(CORPORA)
def test_a_weight_is_a_repetition_and_a_merge_is_a_sum(sents):
    merged = after((sents, 1))
    merged.merge(after((sents, 1)))
    assert merged.counts == after((treebank.sentences(), 1), (sents, 2)).counts


@given(CORPORA, st.sampled_from([0.25, 1, 3]))
def test_forgetting_undoes_learning(sents, weight):
    model, untouched = after((sents, weight)), after()
    model.annotate(PROBE)
    model.forget(sents, weight)
    assert model.counts == untouched.counts
    assert model.annotate(PROBE, columns=["lemma"])[0].forms == untouched.annotate(PROBE)[0].forms
    model.refit()
    assert model.annotate(PROBE) == untouched.annotate(PROBE)
