"""The time from accepting a sentence in `hmmtag correct` to the answer with the next."""

import re
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

import requests
from measuring import table, timed
from splits import treebank_file

N_SENTENCES = 100
READING_SECONDS = 0.3  # between two sentences


def times(path, *flags):
    """Return the seconds until the page is served, and those of each acceptance."""
    command = [sys.executable, "-m", "spacy_hmmtag", "correct", path, "--no-browser", *flags]
    started, found = time.perf_counter(), []
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        address = next(m[0] for line in process.stderr if (m := re.search(r"http\S+", line)))
        start_up = time.perf_counter() - started
        view = requests.post(f"{address}open", json={}).json()
        for _ in range(N_SENTENCES):
            time.sleep(READING_SECONDS)
            words = [row for row in view["draft"]["rows"] if row["id"].isdigit()]
            for row, cells in zip(words, view["cells"], strict=True):
                row |= {column: cells[column]["value"] for column in view["columns"]}
            words[0]["lemma"] += "x"
            view, seconds = timed(
                lambda sent=view: requests.post(f"{address}accept", json=sent).json()
            )
            found.append(seconds)
        process.kill()
    return start_up, sorted(found)


def tables(corpora):
    """Yield the name and Markdown of the table "correcting"."""
    train, rows = treebank_file(corpora, "EWT", "train"), []
    with tempfile.TemporaryDirectory() as folder:
        tagged, raw = Path(folder, "tagged.conllu"), Path(folder, "raw.txt")
        shutil.copyfile(train, tagged)
        raw.write_text("".join(re.findall("# text = (.*\n)", train.read_text("utf-8"))), "utf-8")
        for label, *arguments in (
            ("Annotated, with no model", tagged),
            ("Raw text, with `-m en`", raw, "-m", "en"),
        ):
            start_up, found = times(*arguments)
            shown = median(found), found[len(found) * 95 // 100], found[-1]
            rows.append([label, f"{start_up:.0f} s", *(f"{1000 * each:.0f} ms" for each in shown)])
    yield "correcting", table(["200,000 words", "Start", "Median", "19 in 20", "Slowest"], rows)
