"""What only a real process shows."""

import os
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from subprocess import PIPE

import pytest

from spacy_hmmtag import Model, read_tagged
from spacy_hmmtag.hosts.cli.resources import locked


def start(*arguments, python=(), **streams):
    streams = {"stdin": PIPE, "stdout": PIPE, "stderr": PIPE} | streams
    return subprocess.Popen([sys.executable, *python, "-m", "spacy_hmmtag", *arguments], **streams)


def imported_by(*arguments):
    process = start(*arguments, python=["-X", "importtime"])
    _, log = process.communicate(b"")
    assert process.returncode == 0
    return {line.split("|")[-1].strip().split(".")[0] for line in log.decode().splitlines()}


def test_help_imports_nothing_heavy():
    imported = imported_by("--help")
    assert "typer" in imported
    assert not imported & {"numpy", "spacy", "nltk", "rich", "srsly", "dask", "filelock"}


def test_split_text_needs_neither_spacy_nor_dask(trained):
    imported = imported_by("tag", "raw.txt", "--pretokenized", "-m", "toy.hmm")
    assert "numpy" in imported
    assert not imported & {"spacy", "nltk", "dask", "distributed"}


def test_two_updates_at_once_both_take_effect(trained):
    expected = Model.load(trained)
    expected.learn(read_tagged(["a.txt", "b.txt"]))
    with locked(trained):
        updates = [start("update", "toy.hmm", name) for name in ("a.txt", "b.txt")]
        for update in updates:
            assert b"Waiting for another command" in update.stderr.readline()
    for update in updates:
        update.communicate()
        assert update.returncode == 0
    assert Model.load(trained).counts == expected.counts


def test_each_line_is_answered_as_it_arrives_in_utf8_whatever_the_locale(trained):
    with start("tag", "-m", "toy.hmm", env=os.environ | {"PYTHONIOENCODING": "ascii"}) as tagger:
        for word in ("dog", "狗"):
            tagger.stdin.write(f"the {word} barks .\n".encode())
            tagger.stdin.flush()
            assert tagger.stdout.readline().startswith(f"the/DT {word}/".encode())


@pytest.mark.parametrize("command", ["tag raw.txt -m toy.hmm", "inspect toy.hmm"])
def test_a_closed_pipe_ends_quietly(trained, command):
    reading, writing = os.pipe()
    os.close(reading)
    process = start(*command.split(), stdout=writing)
    os.close(writing)
    assert process.communicate() == (None, b"")
    assert process.returncode == 0


def test_a_terminal_gets_a_progress_bar_and_the_results_stay_clean(trained):
    pty = pytest.importorskip("pty")
    screen, terminal = pty.openpty()
    environment = os.environ | {"TERM": "xterm"}
    process = start("tag", "raw.txt", "-m", "toy.hmm", stderr=terminal, env=environment)
    os.close(terminal)
    shown = b""
    with suppress(OSError):  # Linux ends a terminal's output with an error
        while chunk := os.read(screen, 4096):
            shown += chunk
    os.close(screen)
    output, _ = process.communicate()
    assert b"Tagging" in shown
    assert b"100%" in shown
    assert b"\x1b" not in output
    assert output.count(b"\n") == Path("raw.txt").read_text().count("\n")


@pytest.mark.skipif(os.name == "nt", reason="it sends signals")
def test_any_number_of_interrupts_ends_it_quietly(trained):
    Path("large.txt").write_text("the dog barks .\n" * 400_000)
    with start("tag", "large.txt", "-m", "toy.hmm", "--threads", "2") as process:
        assert process.stdout.readline().startswith(b"the/DT")
        for _ in range(40):
            process.send_signal(signal.SIGINT)
            time.sleep(0.001)
        _, errors = process.communicate(timeout=60)
    assert b"Traceback" not in errors
    assert process.returncode in (130, -signal.SIGINT)
