"""Every stage against UDPipe 1 and Stanza, from text and from gold words, by UD's own scorer."""

import io
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median

import fit_analyses
import udpipe
from fit_splitting import LEFT_OUT
from measuring import cold, table, timed
from splits import ALL_TREEBANKS, SMALL_TREEBANKS, TREEBANKS, treebank_file
from udtools import udeval

from spacy_hmmtag import Model, read_sentences
from spacy_hmmtag.reports.from_text import running_text

WITH_UDPIPE = [name for name in TREEBANKS if name != "EWT"]  # on which it would train for hours
FROM_TEXT, FROM_WORDS = ("Words", "Sentences", "UPOS"), ("UPOS", "UFeats", "Lemmas")
# As published for version 1.5.1 on UD 2.12: words, sentences and UPOS.
STANZA = {
    "Afrikaans": "100 / 99.7 / 98.6",
    "Coptic": "88.6 / 34.1 / 85.8",
    "EWT": "98.9 / 89.2 / 96.2",
    "Gothic": "100 / 40.3 / 96.1",
    "Italian tweets": "98.9 / 57.8 / 94.7",
    "Latin": "99.3 / 98.2 / 90.1",
    "Maltese": "99.9 / 85.4 / 95.7",
    "Szeged": "99.9 / 97.2 / 95.8",
    "Tamil": "89.6 / 98.7 / 78.5",
    "Telugu": "99.8 / 98.6 / 94.0",
    "Uyghur": "99.4 / 84.7 / 89.3",
    "Vietnamese": "88.0 / 99.3 / 81.5",
    "Welsh": "99.7 / 97.8 / 95.9",
    "Wolof": "99.4 / 94.3 / 94.4",
}


WITH_MORPHOLOGY = (
    *("Afrikaans", "Basque", "EWT", "German", "Gothic", "Latin", "Lithuanian", "Szeged", "Tamil"),
    *("Uyghur", "Welsh", "Wolof"),
)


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


def words_per_second(model, paragraphs):
    """Return the median speed of five copies of the model."""
    runs = []
    for _ in range(5):
        fresh = cold(model)
        fresh.annotate("Zz zz.")  # so that every stage has been set up
        runs.append(timed(list, fresh.annotate_texts(paragraphs)))
    n_words = sum(len(sentence.words) for text in runs[0][0] for sentence in text)
    return f"{round(n_words / median(seconds for _, seconds in runs), -3):,.0f}"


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
    from_text, from_words = (
        [found and scores(gold, found, metrics) for found in pair]
        for metrics, *pair in zip((FROM_TEXT, FROM_WORDS), ours, theirs, strict=True)
    )
    notes = ["small"] * (name in SMALL_TREEBANKS) + ["left out"] * (name in LEFT_OUT)
    label = f"{name} ({', '.join(notes)})" if notes else name
    speed = words_per_second(Model.load(model), text.splitlines())
    other_label = name + " (left out)" * (name in fit_analyses.LEFT_OUT)
    return [label, *from_text, STANZA.get(name), speed], [other_label, *from_words]


def tables(corpora):
    """Yield the name and Markdown of the tables "running text" and "morphology"."""
    with tempfile.TemporaryDirectory() as folder:
        rows = {name: rows_of(corpora, name, Path(folder)) for name in sorted(ALL_TREEBANKS)}
    header = ["Treebank", "spacy-hmmtag", "UDPipe 1"]
    yield "running text", table([*header, "Stanza", "Words/s"], [row for row, _ in rows.values()])
    yield "morphology", table(header, [rows[name][1] for name in sorted(WITH_MORPHOLOGY)])
