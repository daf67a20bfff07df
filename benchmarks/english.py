"""The bundled English model against one trained on EWT alone, and the gain from hints."""

import random
import sys
from pathlib import Path
from statistics import mean

from measuring import accuracy, learned, table
from raw_text import SEEDS, sample
from splits import load_split, treebank_file

from spacy_hmmtag import Model, evaluate, read_sentences

sys.path.insert(0, str(Path(__file__).parents[1] / "scripts" / "english"))
from corrections import corrected_share
from wordnet import categories

CASES = {"lower": str.lower, "title": str.capitalize, "upper": str.upper}


def measures(model, dev, test):
    """Return the model's scores, by their labels."""
    scores = evaluate(model, test, from_text=True)
    found = {
        "Penn tags": scores.accuracy,
        "UD tags": scores.upos.accuracy,
        "Universal features": scores.ufeats.accuracy,
        "Lemmas": scores.lemmas.accuracy,
        "Noun chunks, F": scores.noun_chunks.f,
        "Words from running text, F": scores.from_text["words"].f,
        "Sentences from running text, F": scores.from_text["sentences"].f,
        "UD tags from running text, F": scores.from_text["upos"].f,
    }
    for name, recase in CASES.items():
        recased = [
            [(recase(word.form), word.tag, word.upos) for word in each.words] for each in test
        ]
        found[f"UD tags in {name} case"] = evaluate(model, recased).upos.accuracy
    return found | {"Corrections": corrected_share(model, dev)}


def hint_rows(corpora):
    split, chance = load_split(corpora, "EWT XPOS"), random.Random(0)
    words = sorted({word for sent in split.train + split.test for word, _ in sent})
    sources = categories(), {word: [chance.randrange(50)] for word in words}

    def trial(gold):
        models = [learned(gold) for _ in range(1 + len(sources))]
        for model, hints in zip(models[1:], sources, strict=True):
            model.add_hints(hints)
        return [accuracy(model.tag_sents, split.test) for model in models]

    samples = [sample(split.train, 10_000, seed)[0] for seed in SEEDS]
    for title, golds in ("10k tokens of EWT, five samples", samples), ("All of EWT", [split.train]):
        before, *afters = map(mean, zip(*map(trial, golds), strict=True))
        yield [title, before, *(f"{after - before:+.2f}" for after in afters)]


def tables(corpora):
    """Yield the name and Markdown of the tables "english" and "hints"."""
    train, dev, test = (
        list(read_sentences(treebank_file(corpora, "EWT", part)))
        for part in ("train", "dev", "test")
    )
    alone = Model()
    alone.learn(train)
    bundled, other = (measures(model, dev, test) for model in (Model.load("en"), alone))
    rows = [[label, 100 * bundled[label], 100 * other[label]] for label in bundled]
    yield "english", table(["", "Bundled", "Trained on EWT alone"], rows)
    header = ["Tagged text", "Before", "WordNet's categories", "Random labels"]
    yield "hints", table(header, list(hint_rows(corpora)))
