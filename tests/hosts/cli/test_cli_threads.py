"""Threads change nothing in what `hmmtag` writes."""

from pathlib import Path

import french
import pytest

from spacy_hmmtag.core.bulk import batch
from spacy_hmmtag.hosts.jobs import runner
from spacy_hmmtag.hosts.jobs.tagging import TagJob

TEXT = "".join(f"{each.text}\n" + "\n" * (i % 3 == 0) for i, each in enumerate(french.sentences()))


@pytest.fixture
def blocks(hmmtag, monkeypatch):
    """Makes small files count as large, and lists the blocks that threads are given."""
    french.model().save("fr.hmm")
    taken, recorded = [], TagJob.recorded
    monkeypatch.setattr(runner, "BLOCK_BYTES", 300)
    monkeypatch.setattr(TagJob, "recorded", lambda *given: taken.append(given) or recorded(*given))
    return taken


@pytest.mark.parametrize("output_format", ["slash", "conllu", "jsonl", "csv"])
@pytest.mark.parametrize("content", [TEXT * 9, french.conllu()], ids=["text", "conllu"])
def test_the_output_is_the_same(hmmtag, blocks, content, output_format):
    Path("in").write_text(content, "utf-8")
    command = ["tag", "in", "in", "-m", "fr.hmm", "--output-format", output_format, "--threads"]
    alone = hmmtag(*command, "1").stdout
    assert not blocks
    assert hmmtag(*command, "3").stdout == alone
    assert len(blocks) > 3


def test_an_error_names_its_line_and_leaves_no_output(hmmtag, blocks):
    text = french.conllu() * 40
    Path("in.conllu").write_text(text + "1\tbroken\n\n", "utf-8")
    result = hmmtag("tag", "in.conllu", "-m", "fr.hmm", "-o", "out", "--threads", "2", status=1)
    assert str(text.count("\n") + 1) in result.stderr
    assert blocks
    assert not Path("out").exists()


def test_reading_ahead_trains_the_same_model(hmmtag, monkeypatch):
    Path("in.conllu").write_text(french.conllu() * 5, "utf-8")
    monkeypatch.setattr(batch, "BATCH_WORDS", 50)
    hmmtag("train", "in.conllu", "-o", "alone.hmm")
    monkeypatch.setattr(runner, "BLOCK_BYTES", 300)
    hmmtag("train", "in.conllu", "-o", "ahead.hmm")
    assert Path("ahead.hmm").read_bytes() == Path("alone.hmm").read_bytes()


def test_an_error_in_reading_ahead_names_its_line_and_leaves_no_model(hmmtag, blocks):
    text = french.conllu() * 40
    Path("in.conllu").write_text(text + "1\tbroken\n\n", "utf-8")
    result = hmmtag("train", "in.conllu", "-o", "out.hmm", status=1)
    assert str(text.count("\n") + 1) in result.stderr
    assert not Path("out.hmm").exists()
