"""Fits the networks for analyses and for lemmas, and writes `stages/analyses/weights.txt`.

It uses dev splits and held-out parts of the training splits. The treebanks in LEFT_OUT only check
the result. A word's neighbours are chosen by the weights that are there, so after adding a term,
run it twice. It needs the package simplemma.
"""

import argparse
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np
from analysis_trials import KINDS, examples_of, trial
from splits import ALL_TREEBANKS

from spacy_hmmtag.stages.analyses import weights
from spacy_hmmtag.stages.analyses.kernels import ANALYSIS_TERMS, LEMMA_TERMS

LEFT_OUT = ("Basque", "Hebrew, Knesset", "Maltese", "Welsh")
N_UNITS = 32  # the first is linear
BATCH_WORDS, RATE, DECAY = 512, 0.003, 0.6
# Each network's terms, the term that it is compared with, and its steps of fitting.
NETWORKS = (ANALYSIS_TERMS, "probability", 12_000), (LEMMA_TERMS, "lemma: change at the end", 5000)
CLASS_SHARE = 0.5  # the weight of the loss on the class alone, beside that on the whole analysis


def collect(corpora, name_and_kind):
    found = trial(corpora, *name_and_kind)
    return found and examples_of(*found)


def forward(terms, first, second):
    """Return the units' values and the scores."""
    units = terms @ first
    np.maximum(units[:, 1:], 0, out=units[:, 1:])
    return units, units @ second


def softmax(scores, firsts, sizes):
    shares = np.exp(scores - np.maximum.reduceat(scores, firsts).repeat(sizes))
    return shares / np.add.reduceat(shares, firsts).repeat(sizes)


def errors(shares, is_right, firsts, sizes):
    """Return the gradient of -log P(any right candidate), which is 0 for a word with none."""
    total = np.add.reduceat(shares * is_right, firsts).repeat(sizes)
    return (shares - shares * is_right / (total + 1e-12)) * (total > 0)


def fit(trials, n_steps):
    """Return both layers' weights, by Adam with weight decay. `trials` maps keys to `Examples`."""
    rng, own = np.random.default_rng(0), list(trials.values())
    terms, has_class, is_right = (
        np.concatenate([getattr(each, name) for each in own])
        for name in ("terms", "has_class", "is_right")
    )
    sizes = np.concatenate([np.diff(each.firsts, append=len(each.terms)) for each in own])
    starts = sizes.cumsum() - sizes
    # A larger text is surer, but must not drown the others.
    odds = [KINDS[kind] / each.n_words**0.5 for (_, kind), each in trials.items()]
    odds = np.repeat(odds, [len(each.firsts) for each in own])
    mean, spread = terms.mean(0, np.float64), terms.std(0, np.float64) + 0.1
    mean[0], spread[0] = 0, 1  # of the bias
    terms = (terms - mean.astype(np.float32)) / spread.astype(np.float32)

    first = rng.normal(0, 0.05, (terms.shape[1], N_UNITS)).astype(np.float32)
    layers = first, rng.normal(0, 0.2, N_UNITS).astype(np.float32)
    layers[1][0] = 1
    moments = [[np.zeros_like(each), np.zeros_like(each)] for each in layers]
    for step, words in enumerate(
        rng.choice(len(odds), (n_steps, BATCH_WORDS), p=odds / odds.sum())
    ):
        counts = sizes[words]
        firsts = counts.cumsum() - counts
        rows = (starts[words] - firsts).repeat(counts) + np.arange(counts.sum())
        units, scores = forward(batch := terms[rows], *layers)
        shares = softmax(scores, firsts, counts)
        error = errors(shares, is_right[rows], firsts, counts)
        error += CLASS_SHARE * errors(shares, has_class[rows], firsts, counts)
        back = error[:, None] * layers[1]
        back[:, 1:] *= units[:, 1:] > 0
        rate = RATE * min(step / 100, 1 - step / n_steps)
        for layer, slope, (drift, square) in zip(
            layers, (batch.T @ back, error @ units), moments, strict=True
        ):
            drift += 0.1 * (slope - drift)
            square += 0.01 * (slope**2 - square)
            layer -= rate * (drift / (square**0.5 + 1e-6) + DECAY * layer)
        layers[1][0] = 1
    first = first / spread[:, None]
    first[0] -= mean @ first
    return first.round(3), layers[1].round(3)


def gains(examples, layers, baseline):
    """Return the points for classes and features that the network gains over one of its terms."""
    firsts = examples.firsts
    sizes = np.diff(firsts, append=len(examples.terms))
    owners = np.arange(len(firsts)).repeat(sizes)
    classes = np.unique(owners * 32 + examples.upos, return_inverse=True)[1]

    def best(scores):
        shares = softmax(scores, firsts, sizes)
        return np.lexsort((-shares - np.bincount(classes, shares)[classes], owners))[firsts]

    old = best(examples.terms[:, baseline])
    new = best(forward(examples.terms, *layers)[1])
    return [
        100 * (int(right[new].sum()) - int(right[old].sum())) / examples.n_words
        for right in (examples.has_class, examples.has_features)
    ]


def report(trials, layers, baseline):
    for kind, is_left_out in product(KINDS, (False, True)):
        own = [
            each
            for key, each in trials.items()
            if (key[1], key[0] in LEFT_OUT) == (kind, is_left_out)
        ]
        found = np.mean([gains(each, layers, baseline) for each in own], 0) if own else ()
        print(f"{kind + ', left out' * is_left_out:32}", *(f"{each:+.2f}" for each in found))


def collect_all(corpora):
    """Return each trial's examples for both networks, by treebank and kind."""
    keys = list(product(ALL_TREEBANKS, KINDS))
    with ProcessPoolExecutor() as pool:
        found = zip(keys, pool.map(partial(collect, corpora), keys), strict=True)
        return {key: examples for key, examples in found if examples}


def fit_all(collected):
    lines = []
    for number, (terms, baseline, n_steps) in enumerate(NETWORKS):
        trials = {key: both[number] for key, both in collected.items() if len(both[number].firsts)}
        first, second = fit(
            {key: each for key, each in trials.items() if key[0] not in LEFT_OUT}, n_steps
        )
        for name, row in zip((*terms, weights.output_of(terms)), (*first, second), strict=True):
            lines.append(f"{name}\t{' '.join(f'{value + 0:g}' for value in row)}\n")
        print(f"Points gained over the term {baseline!r}, as a mean of treebanks")
        report(trials, (first, second), terms.index(baseline))
    weights.PATH.write_text("".join(lines), "utf-8")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpora", type=Path)
    fit_all(collect_all(parser.parse_args().corpora))


if __name__ == "__main__":
    main()
