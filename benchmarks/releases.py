"""Speed, memory and build time beside the previous release's, which comes from the git history."""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median

from measuring import table, timed
from speed import ROUNDS

PREVIOUS = "c039e53"
PROJECT = Path(__file__).parent.parent


def install(commit, folder):
    """Build a commit into `folder`, and return the seconds that pip took."""
    with tempfile.TemporaryDirectory() as source:
        subprocess.run(["git", "clone", "-q", PROJECT, source], check=True)
        subprocess.run(["git", "-C", source, "checkout", "-q", commit], check=True)
        pip = [sys.executable, "-m", "pip", "install", "-q", "--no-deps", "--target", folder]
        return timed(subprocess.check_call, [*pip, source])[1]


def medians(runs, corpora, rounds=ROUNDS):
    """Return the median figures of each `(job, folder of a release)`. They take turns."""

    def figures(job, folder):
        command = [sys.executable, Path(__file__).with_name("release_jobs.py"), job, corpora]
        return json.loads(subprocess.check_output(command, env=os.environ | {"PYTHONPATH": folder}))

    turns = [[figures(*run) for run in runs] for _ in range(rounds)]
    return [
        {name: median(each[name] for each in results) for name in results[0]}
        for results in zip(*turns, strict=True)
    ]


def rows(corpora, folders):
    """Yield a label, the previous release's figure, this one's, and the gain."""

    def both(job, *rounds):
        return medians([(job, folder) for folder in folders], corpora, *rounds)

    old, new = map(install, (PREVIOUS, "HEAD"), folders)
    yield "`pip install`, without the dependencies", f"{old:.0f} s", f"{new:.0f} s", old / new

    runs = [*(("long_text", folder) for folder in folders), ("tokenizer", folders[1])]
    old, new, spacy = medians(runs, corpora)
    yield (
        f"`annotate_texts` of the State of the Union addresses, {new['words'] / 1000:.0f}k words",
        *(f"{each['words'] / each['seconds']:,.0f} words/s" for each in (old, new)),
        old["seconds"] / new["seconds"],
    )
    for name, seconds in spacy.items():
        relative = (f"{seconds / each['seconds']:.2f}×" for each in (old, new))
        yield f"The same, relative to spaCy's tokenizer on its {name} pass", *relative, None

    old, new = (each["seconds"] for each in both("first_sight"))
    times = (f"{1000 * seconds:.1f} ms" for seconds in (old, new))
    yield "`tag_sents` of EWT's test split, on first sight", *times, old / new

    for method in ("tag", "annotate"):
        old, new = both(f"{method}_calls", 5)
        labels = {
            "usual": f"A usual call of `{method}`",
            "learn": "Learning one sentence in that model",
            "after": f"The call of `{method}` after that",
        }
        for name, label in labels.items():
            times = (f"{1e6 * each[name]:,.0f} µs" for each in (old, new))
            yield label, *times, old[name] / new[name]
        relative = (f"{each['after'] / each['usual']:.1f}×" for each in (old, new))
        yield "The same, relative to the time of a usual call", *relative, None

    peaks = (", ".join(f"{mb:.0f}" for mb in each.values()) for each in both("distinct_words", 1))
    yield "Peak MB of the process after 1, 2 and 3 million distinct words", *peaks, None


def tables(corpora):
    """Yield the name and Markdown of the table "releases"."""
    with tempfile.TemporaryDirectory() as previous, tempfile.TemporaryDirectory() as current:
        found = [
            (*row, gain and f"{gain:.2f}×") for *row, gain in rows(corpora, (previous, current))
        ]
    yield "releases", table(["Work", f"Previous release ({PREVIOUS})", "Now", "Gain"], found)
