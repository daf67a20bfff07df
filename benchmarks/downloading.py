"""The time and memory of `hmmtag download`, from a mirror on the loopback address."""

import os
import re
import subprocess
import sys
import tarfile
import tempfile
import threading
import time
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

from measuring import table
from splits import treebank_file

from spacy_hmmtag.engine.storage.catalogue import RELEASE

# Each treebank, its name in UD, and how many times its training file is repeated.
RUNS = ("Afrikaans", "Afrikaans-AfriBooms", 1), ("Welsh", "Welsh-CCG", 1)
RUNS += ("EWT", "English-EWT", 1), ("EWT", "English-GUM", 7), ("Latin", "Latin-UDante", 48)
LONG_WORD = re.compile(r"(?<![#\w])(?<!# )(?<![|=])[a-z]{6,}\b(?![:=])")
STARTS = ["", *"bdgklmacefhinopqrstuvxz"]
# It prints its own peak, as the one that Linux reports to a parent includes the parent's.
COMMAND = """
import atexit, memory, runpy
atexit.register(lambda: print(memory.peak_megabytes()))
runpy.run_module("spacy_hmmtag", run_name="__main__")
"""


def respelled(text, number):
    """Return CoNLL-U with another start to each long word, so that a copy adds vocabulary too."""
    lines = [line.split("\t", 3) for line in text.splitlines()]
    start = STARTS[number % len(STARTS)]
    for fields in lines if start else ():
        at = slice(0, 1) if fields[0].startswith("# text") else slice(1, 3)
        fields[at] = [LONG_WORD.sub(rf"{start}\g<0>", each) for each in fields[at]]
    return "\n".join(map("\t".join, lines)) + "\n"


def pack(corpora, folder, name, treebank, n_copies):
    """Write the treebank's archive under `folder`, and return its number of words."""
    source, n_words = folder / "files" / treebank, 0
    source.mkdir(parents=True)
    for part, number in [("dev", 0), ("test", 0), *(("train", n) for n in range(n_copies))]:
        text = respelled(treebank_file(corpora, name, part).read_text("utf-8"), number)
        (source / f"x-ud-{part}-{number}.conllu").write_text(text, "utf-8")
        n_words += len(re.findall(r"^\d+\t", text, re.MULTILINE))
    (tags := folder / f"UD_{treebank}" / "archive" / "refs" / "tags").mkdir(parents=True)
    with tarfile.open(tags / f"{RELEASE}.tar.gz", "w:gz", compresslevel=1) as archive:
        archive.add(source, f"UD_{treebank}-{RELEASE}")
    return n_words


def measured(environment, *arguments):
    start = time.perf_counter()
    command = [sys.executable, "-c", COMMAND, "download", "--force", *arguments]
    output = subprocess.check_output(
        command, env=os.environ | environment, cwd=Path(__file__).parent, text=True
    )
    return f"{time.perf_counter() - start:.1f} s, {float(output.split()[-1]):,.0f} MB"


def tables(corpora):
    """Yield the name and Markdown of the table "downloading"."""
    with tempfile.TemporaryDirectory() as folder:
        handler = partial(SimpleHTTPRequestHandler, directory=folder)
        server = ThreadingHTTPServer(("127.0.0.1", 0), handler)
        threading.Thread(target=server.serve_forever, daemon=True).start()
        mirror = f"http://127.0.0.1:{server.server_port}"
        run = partial(measured, {"HMMTAG_MIRROR": mirror, "HMMTAG_HOME": folder})
        rows = [
            [
                name + f", {n_copies} times, respelled" * (n_copies > 1),
                pack(corpora, Path(folder), name, treebank, n_copies),
                run(treebank, "--no-lexicon"),
                run(treebank) if name != "Afrikaans" else "It has none",
            ]
            for name, treebank, n_copies in RUNS
        ]
    yield "downloading", table(["Treebank", "Words", "Without a lexicon", "With simplemma's"], rows)
