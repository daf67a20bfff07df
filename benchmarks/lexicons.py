"""What lexicons add to UD tags, features and lemmas. It needs the package simplemma."""

from analysis_trials import analyses_in, lemma_list
from measuring import table
from splits import treebank_file

from spacy_hmmtag import Model, read_sentences
from spacy_hmmtag.util.features import universal

LISTS = {"German": "de", "Latin": "la", "Lithuanian": "lt", "Szeged": "hu", "Welsh": "cy"}


def accuracies(model, test):
    found = model.annotate_sents([each.forms for each in test])
    pairs = [
        pair
        for a, b in zip(test, found, strict=True)
        for pair in zip(a.words, b.words, strict=True)
    ]
    right = (
        [gold.upos == (word.upos or word.tag) for gold, word in pairs],
        [universal(gold.feats) == universal(word.feats) for gold, word in pairs],
        [gold.lemma in (None, word.lemma) for gold, word in pairs],
    )
    return " / ".join(f"{100 * sum(each) / len(each):.2f}" for each in right)


def row(corpora, name):
    train, dev, test = (
        list(read_sentences(treebank_file(corpora, name, part)))
        for part in ("train", "dev", "test")
    )
    model = Model()
    model.learn(train)
    without = accuracies(model, test)
    model.add_lexicon(lemma_list(LISTS[name]) if name in LISTS else analyses_in(train + dev + test))
    return (
        name,
        "simplemma's" if name in LISTS else "Its analyses",
        without,
        accuracies(model, test),
    )


def tables(corpora):
    """Yield the name and Markdown of the table "lexicons"."""
    rows = [row(corpora, name) for name in ("Gothic", *LISTS)]
    yield "lexicons", table(["Treebank", "Lexicon", "Without it", "With it"], rows)
