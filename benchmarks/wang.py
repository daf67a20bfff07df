"""The experiment of Wang et al. (1997), on the Penn Treebank sample."""

from collections import defaultdict

import numpy as np
from measuring import DOCS, accuracy, new_plot, table
from raw_text import sample
from splits import penn_sample, words_of

from spacy_hmmtag import Model

SIZES = (5464, 4515, 4965)
SEEDS = range(10)
ITERATIONS = 10
STAGES = ("M0: uniform", "M1: + raw C1", "M2: + tagged C2", "M3: + raw C3")
PUBLISHED = (
    (92.3, 91.8, 90.7, 91.6),
    (93.6, 94.1, 93.4, 93.7),
    (94.0, 97.1, 94.9, 95.2),
    (94.9, 96.3, 95.2, 95.4),
)
# The paper's model: expected counts at full weight, none dropped, and nothing pruned.
UNDAMPED = {"dictionary_weight": 0, "min_expected": 0, "beam": 0, "max_states": 0, "fold": False}
CURVE_STEPS = 8


def sub_corpora(sents, seed):
    """Return three disjoint random samples, of the sizes of the paper's C1, C2 and C3."""
    parts = []
    for size in SIZES:
        part, sents = sample(sents, size, seed)
        parts.append(part)
    return parts


def uniform_model(sents):
    """Return a bigram model that has only a dictionary of the sentences' words and tags."""
    dictionary = defaultdict(set)
    for word, tag in (token for sent in sents for token in sent):
        dictionary[word].add(tag)
    model = Model("bigram", **UNDAMPED)
    model.add_dictionary(dictionary)
    return model


def learn_in_steps(parts, steps):
    """Learn raw C1, tagged C2 and raw C3 in turn, each in `steps` portions.

    The same model is yielded at the start and after each portion.
    """
    model = uniform_model([sent for part in parts for sent in part])
    yield model
    for part, is_tagged in zip(parts, (False, True, False), strict=True):
        for step in range(steps):
            if is_tagged:
                model.learn(part[step::steps])
            else:
                model.adapt(words_of(part[step::steps]), iterations=ITERATIONS)
            yield model


def draw(curve):
    """Plot the learning curve beside the published figures, for the docs."""
    figure, axes = new_plot()
    bounds = np.cumsum([0, *SIZES])
    axes.plot(np.interp(np.arange(len(curve)) / CURVE_STEPS, range(4), bounds), curve, "#c2410c")
    axes.scatter(bounds, [row[-1] for row in PUBLISHED], color="#475569")
    axes.legend(["Here, mean of ten seeds", "Published, on another corpus"], loc="center right")
    axes.axvspan(bounds[1], bounds[2], color="#475569", alpha=0.08)
    for name, middle in zip(
        ("raw C1", "tagged C2", "raw C3"), np.convolve(bounds, [0.5, 0.5], "valid"), strict=True
    ):
        axes.text(middle, 0.03, name, ha="center", transform=axes.get_xaxis_transform())
    axes.set(xlabel="Words learned", ylabel="Accuracy on C1 + C2 + C3 (%)")
    figure.savefig(DOCS / "img" / "learning-curve.png")


def tables(corpora):
    """Yield the name and Markdown of the table "wang"."""
    sents, scores, curves = penn_sample(corpora), [], []
    for seed in SEEDS:
        parts = sub_corpora(sents, seed)
        tests = [*parts, [sent for part in parts for sent in part]]
        scores.append(
            [[accuracy(m.tag_sents, test) for test in tests] for m in learn_in_steps(parts, 1)]
        )
        curves.append(
            [accuracy(m.tag_sents, tests[-1]) for m in learn_in_steps(parts, CURVE_STEPS)]
        )
    draw(np.mean(curves, axis=0))
    rows = [
        [stage, *(f"{here:.1f} ({there})" for here, there in zip(ours, theirs, strict=True))]
        for stage, ours, theirs in zip(STAGES, np.mean(scores, axis=0), PUBLISHED, strict=True)
    ]
    yield "wang", table(["Model", "C1", "C2", "C3", "All"], rows)
