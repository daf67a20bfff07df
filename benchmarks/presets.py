"""Every preset over the same counts, and Yuan's (2012) comparison of two of them."""

from collections import defaultdict

from measuring import accuracy, learned, table
from splits import load_split

from spacy_hmmtag import evaluate

PRESETS = ("baseline", "unigram", "bigram", "arc", "mfm", "trigram", "default")
SPLITS = ("EWT XPOS", "PKU-300k")
MFM_KS = (0.1, 1, 3, 10, 30, 100, 1000, 1e4, 1e6)
PUBLISHED = {"bigram": "94.64 (93.24)", "mfm": "96.21 (94.47)"}


def overall_and_ambiguous(model, sents):
    """Return a table cell with the accuracy on all words and on ambiguous ones."""
    scores = evaluate(model, sents)
    return f"{100 * scores.accuracy:.2f} ({100 * scores.ambiguous_accuracy:.2f})"


def best_mfm_k(model, dev):
    """Return the `mfm_k` that tags `dev` best. The model is left with the preset `mfm`."""

    def score(k):
        model.configure("mfm", mfm_k=k)
        return accuracy(model.tag_sents, dev)

    return max(MFM_KS, key=score)


def with_full_dictionary(model, split):
    """Return a copy of the model with a dictionary of the whole split, so no word is unknown."""
    dictionary = defaultdict(set)
    for word, tag in (token for part in split[1:] for sent in part for token in sent):
        dictionary[word].add(tag)
    closed = model.copy()
    closed.add_dictionary(dictionary)
    return closed


def tables(corpora):
    """Yield the name and Markdown of the tables "presets" and "mfm"."""
    splits = [load_split(corpora, name) for name in SPLITS]
    models = [learned(split.train) for split in splits]
    rows = []
    for preset in PRESETS:
        rows.append([f"`{preset}`"])
        for model, split in zip(models, splits, strict=True):
            model.configure(preset)
            rows[-1].append(overall_and_ambiguous(model, split.test))
    yield "presets", table(["Preset", *SPLITS], rows)

    pku, both = splits[1], (models[1], with_full_dictionary(models[1], splits[1]))
    k = best_mfm_k(models[1], pku.dev)
    rows = []
    for label, preset, settings in (
        ("`bigram`", "bigram", {}),
        ("`mfm`, lightly smoothed: `mfm_k=1`", "mfm", {"mfm_k": 1}),
        (f"`mfm`, best on dev: `mfm_k={k:g}`", "mfm", {"mfm_k": k}),
    ):
        for model in both:
            model.configure(preset, **settings)
        rows.append([label, *(overall_and_ambiguous(m, pku.test) for m in both), PUBLISHED[preset]])
    yield "mfm", table(["Model", "PKU-300k", "With a full dictionary", "Published"], rows)
