"""Speed, memory and build time beside the previous release's, which comes from the git history."""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median

import numpy as np
from measuring import table, timed

PREVIOUS = "c039e53"
PROJECT = Path(__file__).parent.parent
ROUNDS, CALL_ROUNDS, BUILDS = 7, 3, 1


def install(commit, folder):
    """Build a commit into `folder`, and return the seconds that pip took."""
    with tempfile.TemporaryDirectory() as source:
        subprocess.run(["git", "clone", "-q", PROJECT, source], check=True)
        subprocess.run(["git", "-C", source, "checkout", "-q", commit], check=True)
        pip = [sys.executable, "-m", "pip", "install", "-q", "-U", "--no-deps", "-t", folder]
        return timed(subprocess.check_call, [*pip, source])[1]


def take_turns(runs, corpora, rounds=ROUNDS):
    """Return an array of the rounds' figures, by name, for each `(job, folder of a release)`."""

    def figures(job, folder):
        command = [sys.executable, Path(__file__).with_name("release_jobs.py"), job, corpora]
        return json.loads(subprocess.check_output(command, env=os.environ | {"PYTHONPATH": folder}))

    turns = [[figures(*run) for run in runs] for _ in range(rounds)]
    return [
        {name: np.array([each[name] for each in results]) for name in results[0]}
        for results in zip(*turns, strict=True)
    ]


def rows(corpora, folders):
    """Yield a label, the previous release's figure, this one's, and the gain.

    A ratio is taken within each round, because the machine's speed drifts between rounds.
    """

    def both(job, *rounds):
        return take_turns([(job, folder) for folder in folders], corpora, *rounds)

    def row(label, form, old, new, gain=None):
        return label, form.format(median(old)), form.format(median(new)), gain

    old, new = np.array([list(map(install, (PREVIOUS, "HEAD"), folders)) for _ in range(BUILDS)]).T
    yield row("`pip install`, without the dependencies", "{:.0f} s", old, new, median(old / new))

    runs = [*(("long_text", folder) for folder in folders), ("tokenizer", folders[1])]
    *releases, spacy = take_turns(runs, corpora)
    (old, new), words = (each["seconds"] for each in releases), releases[1]["words"][0]
    label = f"`annotate_texts` of the State of the Union addresses, {words / 1000:.0f}k words"
    yield row(label, "{:,.0f} words/s", words / old, words / new, median(old / new))
    for name, seconds in spacy.items():
        label = f"The same, relative to spaCy's tokenizer on its {name} pass"
        yield row(label, "{:.2f}×", seconds / old, seconds / new)

    releases = both("start")
    labels = {"tags": "Loading the bundled model and tagging a sentence", "all": "With its lemmas"}
    for name, label in labels.items():
        old, new = (each[name] for each in releases)
        yield row(label, "{:.2f} s", old, new, median(old / new))

    old, new = (1000 * each["seconds"] for each in both("first_sight"))
    label = "`tag_sents` of EWT's test split, on first sight"
    yield row(label, "{:.1f} ms", old, new, median(old / new))

    for method in ("tag", "annotate"):
        releases = both(f"{method}_calls", CALL_ROUNDS)
        labels = {
            "usual": f"A usual call of `{method}`",
            "learn": "Learning one sentence in that model",
            "after": f"The call of `{method}` after that",
        }
        for name, label in labels.items():
            old, new = (1e6 * each[name] for each in releases)
            yield row(label, "{:,.0f} µs", old, new, median(old / new))
        baselines = {"usual": "a usual call", "control": "a call after correcting another model"}
        for name, label in baselines.items():
            relative = (each["after"] / each[name] for each in releases)
            yield row(f"The same, relative to {label}", "{:.1f}×", *relative)

    peaks = (
        ", ".join(f"{mb[0]:.0f}" for mb in each.values()) for each in both("distinct_words", 1)
    )
    yield "Peak MB of the process after 1, 2 and 3 million distinct words", *peaks, None


def tables(corpora):
    """Yield the name and Markdown of the table "releases"."""
    with tempfile.TemporaryDirectory() as previous, tempfile.TemporaryDirectory() as current:
        found = [
            (*row, gain and f"{gain:.2f}×") for *row, gain in rows(corpora, (previous, current))
        ]
    yield "releases", table(["Work", f"Previous release ({PREVIOUS})", "Now", "Gain"], found)
