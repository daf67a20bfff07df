"""Tagging speed beside the first release's, which is built from the git history and cached."""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median

from cache import CACHE
from splits import words_of

COMMIT = "a49f59f"
PROJECT = Path(__file__).parent.parent
# Two releases cannot share a process, so each runs this in one of its own.
TIMING = """
import gc, json, sys, time
from spacy_hmmtag import Model
train, words = json.load(sys.stdin)
model = Model()
model.learn(train)
model.refit()
model = Model.from_bytes(model.to_bytes())
model.tag(["."])
gc.collect()
start = time.perf_counter()
model.tag_sents(words)
print(time.perf_counter() - start)
"""


def installed():
    """Return a folder that holds the first release's package."""
    folder = CACHE / COMMIT
    if not folder.exists():
        with tempfile.TemporaryDirectory() as source:
            subprocess.run(["git", "clone", "-q", PROJECT, source], check=True)
            subprocess.run(["git", "-C", source, "checkout", "-q", COMMIT], check=True)
            install = [sys.executable, "-m", "pip", "install", "-q", "--no-deps"]
            subprocess.run([*install, "--target", folder, source], check=True)
    return folder


def speed_up(split, rounds):
    """Return how many times faster this release tags the test split, on first sight."""
    text = json.dumps([split.train, words_of(split.test)])

    def seconds(folder):
        options = {"cwd": folder, "env": os.environ | {"PYTHONPATH": str(folder)}, "text": True}
        return float(subprocess.check_output([sys.executable, "-c", TIMING], input=text, **options))

    turns = [(seconds(installed()), seconds(PROJECT)) for _ in range(rounds)]
    theirs, ours = map(median, zip(*turns, strict=True))
    return theirs / ours
