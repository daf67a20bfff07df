"""Every stage against UDPipe 1, from running text and from gold words, by UD's own scorer."""

import io
import subprocess
import sys
import tempfile
from pathlib import Path

import udpipe
from measuring import table
from splits import TREEBANKS, treebank_file
from udtools import udeval

from spacy_hmmtag import read_sentences
from spacy_hmmtag.reports.from_text import running_text

WITH_UDPIPE = [name for name in TREEBANKS if name != "EWT"]  # on which it would train for hours
FROM_TEXT, FROM_WORDS = ("Words", "Sentences", "UPOS"), ("UPOS", "UFeats", "Lemmas")


def hmmtag(*arguments, text=None):
    command = [sys.executable, "-m", "spacy_hmmtag", *map(str, arguments)]
    return subprocess.run(
        command, input=text, capture_output=True, check=True, encoding="utf-8"
    ).stdout


def edited(conllu, edit):
    """Return CoNLL-U with `edit` applied to the list of each word's fields."""
    rows = [line.split("\t") for line in conllu.split("\n")]
    for row in rows:
        if row[0].isdigit():
            edit(row)
    return "\n".join(map("\t".join, rows))


def attach_to_first(row):
    row[6:9] = ["0", "root", "_"] if row[0] == "1" else ["1", "dep", "_"]


def blank(row):
    row[2:9] = "_" * 7


def scores(gold, found, metrics):
    """Return these F scores as one cell. The scorer needs trees, so both sides get the same."""
    parsed = (io.StringIO(edited(conllu, attach_to_first)) for conllu in (gold, found))
    result = udeval.evaluate(*(udeval.load_conllu(each, "", {}) for each in parsed))
    return " / ".join(f"{100 * result[metric].f1:.2f}" for metric in metrics)


def rows_of(corpora, name, folder):
    """Return the treebank's rows in the two tables."""
    test, model, text_file = treebank_file(corpora, name, "test"), folder / "m.hmm", folder / "text"
    gold = test.read_text("utf-8")
    text, words = "\n".join(running_text(list(read_sentences(test)))) + "\n", edited(gold, blank)
    text_file.write_text(text, "utf-8")
    hmmtag("train", treebank_file(corpora, name, "train"), "-o", model)
    ours = (
        hmmtag("tag", text_file, "-m", model, "--output-format", "conllu"),
        hmmtag("tag", "-m", model, "--column", "all", text=words),
    )
    theirs = (None, None)
    if name in WITH_UDPIPE:
        peer = udpipe.trained(corpora, name)
        paragraphs = text.replace("\n", "\n\n")  # as UDPipe marks them
        theirs = (
            udpipe.annotated(peer, paragraphs, "tokenize"),
            udpipe.annotated(peer, words, "conllu"),
        )
    return [
        [name, *(found and scores(gold, found, metrics) for found in pair)]
        for metrics, *pair in zip((FROM_TEXT, FROM_WORDS), ours, theirs, strict=True)
    ]


def tables(corpora):
    """Yield the name and Markdown of the tables "running text" and "morphology"."""
    with tempfile.TemporaryDirectory() as folder:
        rows = [rows_of(corpora, name, Path(folder)) for name in TREEBANKS]
    header = ["Treebank", "spacy-hmmtag", "UDPipe 1"]
    yield "running text", table(header, [row for row, _ in rows])
    yield (
        "morphology",
        table(header, [row for _, row in rows if row[0] != "Maltese"]),
    )  # it has none
