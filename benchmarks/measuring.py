"""Scores, clocks and Markdown tables that the benchmarks share."""

import gc
import time
from pathlib import Path
from statistics import median

from splits import words_of

from spacy_hmmtag import Model

DOCS = Path(__file__).parent.parent / "docs"
OURS = "spacy-hmmtag"


def learned(sents, preset="default", **settings):
    """Return a new model that has learned the sentences and fitted its guessers."""
    model = Model(preset, **settings)
    model.learn(sents)
    model.refit()
    return model


def cold(model):
    """Return a copy of the model as if just loaded: ready to tag, but with empty caches."""
    fresh = Model.from_bytes(model.to_bytes())
    fresh.tag(["."])
    return fresh


def n_tokens(sents):
    return sum(map(len, sents))


def matches(tagged, gold):
    """Return `(word, whether its tag is right)` for each token."""
    return [
        (token[0], tag == token[1])
        for tags, sent in zip(tagged, gold, strict=True)
        for tag, token in zip(tags, sent, strict=True)
    ]


def percent(flags):
    flags = list(flags)
    return 100 * sum(flags) / len(flags)


def accuracy(tag_sents, gold):
    return percent(right for _, right in matches(tag_sents(words_of(gold)), gold))


def timed(work, *arguments):
    """Call `work`, and return its result and the seconds that it took."""
    gc.collect()
    start = time.perf_counter()
    result = work(*arguments)
    return result, time.perf_counter() - start


def median_seconds(prepare, runs):
    """Return the median seconds that the function returned by `prepare()` takes.

    `prepare` is not timed. It is called again for each run, so that no cache is warm.
    """
    return median(timed(prepare())[1] for _ in range(runs))


def table(header, rows):
    """Return a Markdown table. Floats get two decimals, and None is an empty cell."""

    def cell(value):
        if isinstance(value, float):
            return f"{value:.2f}"
        return "" if value is None else f"{value:,}" if isinstance(value, int) else value

    lines = [header, ["---"] * len(header), *([cell(value) for value in row] for row in rows)]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def new_plot():
    import matplotlib

    matplotlib.use("Agg")
    from matplotlib import pyplot

    figure, axes = pyplot.subplots(figsize=(7, 4), dpi=110, layout="constrained")
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(alpha=0.25)
    return figure, axes
