"""Test accuracy beside other taggers', the cost of pruning, and the calibration error."""

import numpy as np
from cache import trained
from measuring import OURS, accuracy, learned, matches, percent, table
from peers import PEERS
from splits import TAGGING, load_split, words_of

# The others would take hours on Brown's 472 tags, and spaCy's a quarter of an hour on each split.
ONLY_ON = {"Brown": ["NLTK TnT"]}
ONLY_EWT_XPOS = "spaCy tagger"
NEARLY_EXACT = {"Brown": 1e-5}  # unpruned, a trigram search over 472 tags would take hours
N_BINS = 15


def peers_of(split):
    """Yield the name and tagging function of each other tagger that is run on this split."""
    for name in ONLY_ON.get(split.name, PEERS):
        if name != ONLY_EWT_XPOS or split.name == "EWT XPOS":
            yield name, PEERS[name].load(trained(name, PEERS[name], split)[0])


def scores(tag_sents, split):
    """Return a table cell with the test accuracy: overall, on known words and on unknown words."""
    vocabulary = {word for sent in split.train for word, _ in sent}
    found = matches(tag_sents(words_of(split.test)), split.test)
    known, unknown = (
        percent(right for word, right in found if (word in vocabulary) == is_known)
        for is_known in (True, False)
    )
    return f"{percent(right for _, right in found):.2f} ({known:.1f}, {unknown:.1f})"


def calibration_error(model, sents):
    """Return the mean gap between confidence and accuracy, over equal-width bins, in points."""
    confidences, rights = [], []
    for sent, words in zip(sents, words_of(sents), strict=True):
        for token, tag, shares in zip(sent, model.tag(words), model.marginals(words), strict=True):
            confidences.append(shares[tag])
            rights.append(tag == token[1])
    bins = np.minimum(np.multiply(confidences, N_BINS).astype(int), N_BINS - 1)
    return 100 * np.abs(np.bincount(bins, np.subtract(confidences, rights))).sum() / len(bins)


def exact_accuracy(model, sents, beam=0):
    """Return the accuracy with no limit on states, and by default with no beam."""
    exact = model.copy()
    exact.configure(beam=beam, max_states=0)
    return accuracy(exact.tag_sents, sents)


def tables(corpora):
    """Yield the name and Markdown of the tables "accuracy" and "details"."""
    cells, details = {}, []
    for name in TAGGING:
        split = load_split(corpora, name)
        model = learned(split.train)
        for tagger, tag_sents in [(OURS, model.tag_sents), *peers_of(split)]:
            cells[tagger, name] = scores(tag_sents, split)
        cost = exact_accuracy(model, split.test, NEARLY_EXACT.get(name, 0))
        cost -= accuracy(model.tag_sents, split.test)
        error = calibration_error(model, split.test)
        model.tune(split.dev)
        details.append([name, f"{cost:+.3f}", error, accuracy(model.tag_sents, split.test)])
    rows = [[tagger, *(cells.get((tagger, name)) for name in TAGGING)] for tagger in [OURS, *PEERS]]
    yield "accuracy", table(["Tagger", *TAGGING], rows)
    header = ["Split", "Exact minus pruned", "Calibration error", "Accuracy after `tune`"]
    yield "details", table(header, details)
