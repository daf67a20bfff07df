"""Models of the treebanks as users may have them, with the examples for `fit_analyses.py`."""

import random
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from splits import treebank_file

from spacy_hmmtag import Model, Sentence, read_sentences
from spacy_hmmtag.core.bulk.batch import Batch
from spacy_hmmtag.core.bulk.tagged import UPOS_NAMES
from spacy_hmmtag.engine.operations.tagging import tag_in
from spacy_hmmtag.stages.analyses.kernels import Chooser, LemmaGuesser
from spacy_hmmtag.util.features import universal

COLUMNS = frozenset(["tag", "upos", "feats", "lemma"])
SMALL = 3000  # words
MAX_WORDS = 25_000  # that are tagged
# What each kind of model counts for in the fit.
KINDS = {"full": 1, "half": 0.7, "small": 0.3, "implied": 0.2, "format 2": 0.15, "tags alone": 0.3}
KINDS |= {"full, raw": 0.3, "small, raw": 0.25, "full, analyses": 0.25, "full, some analyses": 0.2}
KINDS |= {"full, lemma list": 0.8, "half, lemma list": 0.8, "small, lemma list": 0.3}
LEMMA_LISTS = {"en", "hu", "cy", "de", "la", "lt", "it"}  # simplemma's languages among ours


class Examples(NamedTuple):
    """The scored candidates of the words that have several, laid end to end."""

    terms: np.ndarray
    firsts: np.ndarray  # of each word's candidates
    upos: np.ndarray
    has_class: np.ndarray  # whether a candidate has the right UD tag
    has_features: np.ndarray  # and the right universal features
    is_right: np.ndarray  # it has both, and all other features too
    n_words: int  # in the text


def first_words(sentences, size):
    return sentences[
        : np.searchsorted(np.cumsum([len(each.words) for each in sentences]), size) + 1
    ]


def analyses_in(sentences):
    words = (word for each in sentences for word in each.words if word.lemma)
    return sorted({(word.form, word.lemma, word.upos, word.feats) for word in words}, key=str)


def lemma_list(language):
    from simplemma.strategies.dictionaries import DefaultDictionaryFactory

    return DefaultDictionaryFactory().get_dictionary(language).items()


def trial(corpora, name, kind):
    """Return a model of one of KINDS and the sentences to tag, or None if there is no such."""
    path = treebank_file(corpora, name, "train")
    train, dev = (
        list(read_sentences(path)),
        list(read_sentences(treebank_file(corpora, name, "dev"))),
    )
    language, half = path.name.partition("_")[0], len(train) // 2
    size, _, added = kind.partition(", ")
    if added == "lemma list" and language not in LEMMA_LISTS:
        return None
    if size in ("half", "small"):
        train, dev = train[:half] if size == "half" else first_words(train, SMALL), train[half:]
    model = Model(upos_tagger=size != "implied", agreement=size != "format 2", tokenization=False)
    if size == "tags alone":  # it then has the evidence of a call that asks for no more
        model.configure(morphology=False, lemmas=False)
        dev = [Sentence([replace(word, feats="") for word in each.words]) for each in dev]
    model.learn(train)
    if added == "raw":
        model.adapt([each.forms for each in dev])
    elif added == "analyses":
        model.add_lexicon(analyses_in(train + dev))
    elif added == "some analyses":  # an analyser that lacks some lemmas, and has other conventions
        entries = analyses_in(train + dev)
        entries = [each for each in entries if random.Random(each[1]).random() < 0.7]
        model.add_lexicon([(*each[:3], (each[3] or "").partition("|")[2]) for each in entries])
    elif added == "lemma list":
        forms = {word.form.lower() for each in train + dev for word in each.words}
        model.add_lexicon([each for each in lemma_list(language) if each[0].lower() in forms])
    return model, first_words(dev, MAX_WORDS)


def as_examples(places, terms, columns, n_words):
    """Return the `Examples` of those words that have several candidates."""
    places = np.array(places, np.int64)
    kept = np.bincount(places)[places] > 1
    firsts = np.flatnonzero(np.diff(places[kept], prepend=-1))
    arrays = (np.array(each)[kept] for each in columns)
    return Examples(np.array(terms, np.float32)[kept], firsts, *arrays, n_words)


def analysis_examples(found, words, features):
    places, upos, full_tags, terms = zip(*found, strict=True) if found else [()] * 4
    has_class = [UPOS_NAMES[each] == words[at].upos for at, each in zip(places, upos, strict=True)]
    pairs = [
        (features[tag], words[at].feats or "") for at, tag in zip(places, full_tags, strict=True)
    ]
    has_features = [universal(a) == universal(b) for a, b in pairs]
    is_right = [is_same and a == b for is_same, (a, b) in zip(has_class, pairs, strict=True)]
    return as_examples(places, terms, (upos, has_class, has_features, is_right), len(words))


def lemma_examples(found, words, tagged):
    """A lemma is chosen once for all words with the same form and tags. The last has its gold."""
    feats = ["?"] * len(words)
    if tagged.feats is not None:
        feats = [tagged.feature_names[each] for each in tagged.feats]
    names = zip(
        map(UPOS_NAMES.__getitem__, tagged.upos_ids()), tagged.own_names(), feats, strict=True
    )
    places = {(word.form, own): at for at, (word, own) in enumerate(zip(words, names, strict=True))}
    rows = {
        (places[form, own], lemma): terms
        for form, own, lemma, terms in found
        if (form, own) in places
    }
    keys = sorted(rows)
    is_right = [lemma == words[at].lemma for at, lemma in keys]
    columns = (np.arange(len(keys)) % 32, is_right, is_right, is_right)
    return as_examples([at for at, _ in keys], [rows[key] for key in keys], columns, len(words))


def examples_of(model, sentences):
    """Return the `Examples` of the choice among analyses, and those of the choice among lemmas."""
    words = [word for each in sentences for word in each.words]
    with model.engine.workspace(COLUMNS) as workspace:
        analyses = workspace.part(Chooser).examples = []
        lemmas = workspace.part(LemmaGuesser).examples = []
        tagged = tag_in(workspace, Batch.of_lists([each.forms for each in sentences]), COLUMNS)
    return (
        analysis_examples(analyses, words, tagged.feature_names or [""]),
        lemma_examples(lemmas, words, tagged),
    )
