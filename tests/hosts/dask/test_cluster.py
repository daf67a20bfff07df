"""Jobs on a real cluster of two processes on loopback give the result of one process."""

import gzip
import os
import random
import socket
import textwrap
import threading
from pathlib import Path

import dask
import pytest
from distributed import Client, LocalCluster, WorkerPlugin
from typer.testing import CliRunner

from spacy_hmmtag import CorpusError, Model, read_raw, read_tagged
from spacy_hmmtag.distributed import Cluster
from spacy_hmmtag.hosts.cli.app import app
from spacy_hmmtag.hosts.dask import runner


@pytest.fixture(scope="module")
def client():
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **options) as local,
        Client(local) as client,
    ):
        yield client


@pytest.fixture
def cluster(client):
    with Cluster(client) as cluster:
        yield cluster


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch, toy_triples):
    """Each is cut into several blocks."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(runner, "MIN_BLOCK_BYTES", 1)
    chance = random.Random(0)
    rows, raw = [], []
    for sent in chance.choices(toy_triples, k=150):
        words = [
            word + chance.choice(["", "", "", "o", "er"]) * word.isalpha() for word, _, _ in sent
        ]
        for number, (word, (_, tag, upos)) in enumerate(zip(words, sent, strict=True), 1):
            rows.append(f"{number}\t{word}\t_\t{upos}\t{tag}\t_\t{number - 1}\t_\t_\t_\n")
        rows.append("\n")
        raw.append(
            " ".join(chance.choice(["", "", "un", "re"]) * word.isalpha() + word for word in words)
            + "\n"
        )
    Path("gold.conllu").write_text("".join(rows))
    Path("raw.txt").write_text("".join(raw))


@pytest.fixture
def model():
    model = Model()
    model.learn(read_tagged("gold.conllu"))
    model.refit()
    return model


def hmmtag(*arguments, status=0, input=None):
    result = CliRunner().invoke(app, list(arguments), input=input, catch_exceptions=False)
    assert result.exit_code == status, result.stderr
    return result


def test_gold_counts_are_equal_over_files_blocks_and_partly_tagged_sentences(cluster):
    Path("more").mkdir()
    Path("more/partial.txt").write_text("the/DT wug/_ barks/VBZ ./.\n")
    Path("more/packed.gz").write_bytes(gzip.compress(b"lol/SLANG ./.\n" * 300))
    here, there = Model("syntax"), Model("syntax")
    here.learn(read_tagged(["gold.conllu", "more"], heads=True), 2.5)
    cluster.learn(there, ["gold.conllu", "more"], 2.5)
    assert there.counts == here.counts


def test_expected_counts_are_equal_after_several_iterations(cluster, model):
    there = model.copy()
    expected = model.adapt(read_raw("raw.txt"), 0.5, iterations=3, tolerance=0)
    report = cluster.adapt(there, "raw.txt", 0.5, iterations=3, tolerance=0)
    assert there.counts == model.counts
    assert str(report) == str(expected)
    assert report.log_likelihoods == pytest.approx(expected.log_likelihoods)


def test_unspaced_text_is_segmented_alike(cluster):
    lines = ["我们研究生命。", "研究生喜欢生命起源。", "他们研究生活。"] * 10
    Path("zh.txt").write_text("\n".join(lines), "utf-8")
    here = Model("chinese")
    here.learn([[("我们", "r"), ("研究", "v"), ("生命", "n"), ("。", "w")], [("研究生", "n")]] * 3)
    there = here.copy()
    here.adapt(lines, iterations=2, tolerance=0)
    cluster.adapt(there, "zh.txt", iterations=2, tolerance=0)
    assert there.counts == here.counts


@pytest.mark.parametrize("arguments", ["raw.txt", "gold.conllu", "raw.txt --least-sure 7"])
def test_the_command_tags_alike_and_in_order(client, model, arguments):
    model.save("m.hmm")
    command = ["tag", "-m", "m.hmm", *arguments.split()]
    expected = hmmtag(*command).stdout
    assert hmmtag(*command, "--scheduler", client.scheduler.address).stdout == expected != ""


def test_the_command_starts_its_own_workers():
    hmmtag("train", "gold.conllu", "raw.txt", "-o", "here.hmm")
    hmmtag("train", "gold.conllu", "raw.txt", "-o", "there.hmm", "--workers", "1")
    assert Path("there.hmm").read_bytes() == Path("here.hmm").read_bytes()


def test_a_bad_line_is_named_and_nothing_is_changed(cluster, model):
    Path("bad.txt").write_text("the/DT dog/NN\n" * 99 + "the/DT oops\n")
    before = model.copy()
    with pytest.raises(CorpusError, match=r"bad\.txt, line 100"):
        cluster.learn(model, "bad.txt")
    with pytest.raises(CorpusError, match="expected raw text"):
        cluster.adapt(model, "gold.conllu")
    with pytest.raises(ValueError, match="no counts yet"):
        cluster.adapt(Model(), "raw.txt")
    assert model.counts == before.counts


def test_a_pipe_cannot_be_iterated_over(client, model):
    model.save("m.hmm")
    flags = ["--iterations", "2", "--scheduler", client.scheduler.address]
    result = hmmtag("update", "m.hmm", "-", *flags, input="the dog barks .\n", status=1)
    assert "Save it to a file" in result.stderr


def test_a_cluster_that_cannot_be_had_is_a_clear_error():
    with socket.socket() as ours, dask.config.set({"distributed.comm.timeouts.connect": "0.2s"}):
        ours.bind(("127.0.0.1", 0))  # and never listens
        with pytest.raises(ConnectionError, match="Cannot reach a Dask scheduler"):
            Cluster(f"tcp://127.0.0.1:{ours.getsockname()[1]}")
    for arguments in ({}, {"workers": 0}, {"scheduler": "anything", "workers": 1}):
        with pytest.raises(ValueError, match="workers"):
            Cluster(**arguments)


@pytest.mark.parametrize("job", ["learn", "adapt", "tag"])
def test_a_worker_killed_part_way_changes_nothing(client, cluster, model, tmp_path, job):
    marker = tmp_path / "killed"

    class DieOnce(WorkerPlugin):
        """The first worker to reach its third task dies with whatever it holds."""

        started = 0

        def transition(self, key, start, finish, **details):
            self.started += finish == "executing"
            if self.started == 3 and not marker.exists():
                marker.touch(exist_ok=False)
                os.kill(os.getpid(), 9)

    def result_of_job():
        copy = model.copy()
        if job == "tag":
            cluster.tag(copy, "raw.txt", "out.txt")
            return Path("out.txt").read_text()
        getattr(cluster, job)(copy, "gold.conllu" if job == "learn" else "raw.txt")
        return copy.counts

    client.wait_for_workers(2)
    undisturbed = result_of_job()
    client.register_plugin(DieOnce(), name="die")
    try:
        assert result_of_job() == undisturbed
    finally:
        client.unregister_worker_plugin("die")
    assert marker.exists()


def test_tagging_from_python_writes_what_the_command_does(cluster, model):
    model.save("m.hmm")
    cluster.tag(model, "raw.txt", "out.jsonl", output_format="jsonl")
    expected = hmmtag("tag", "raw.txt", "-m", "m.hmm", "--output-format", "jsonl").stdout
    assert Path("out.jsonl").read_text() == expected != ""


def test_every_stage_is_learned_and_written_as_in_one_process(cluster, french, french_file):
    model = Model()
    cluster.learn(model, french_file)
    assert model.counts == french.counts
    model.save("fr.hmm")
    paragraph = "Les chats vont au marché, ils parlent de 10 000 ports, il pleut. " * 4
    Path("prose.txt").write_text("\n" + (textwrap.fill(paragraph, 40) + "\n\n") * 40, "utf-8")
    cluster.tag(model, "prose.txt", "out.conllu", output_format="conllu")
    local = CliRunner().invoke(
        app, ["tag", "prose.txt", "-m", "fr.hmm", "--output-format", "conllu"]
    )
    assert Path("out.conllu").read_text("utf-8") == local.stdout


def test_a_worker_without_the_package_is_named(client):
    def hide(hidden):
        import sys

        if hidden:
            sys.modules["spacy_hmmtag.hosts.dask.tasks"] = None
        else:
            del sys.modules["spacy_hmmtag.hosts.dask.tasks"]

    worker = next(iter(client.nthreads()))
    client.run(hide, True, workers=[worker])
    try:
        with pytest.raises(ModuleNotFoundError, match=f"on the worker {worker}.*Install"):
            Cluster(client)
    finally:
        client.run(hide, False, workers=[worker])


def test_a_scheduler_that_stops_gives_a_clear_error():
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    model = Model()
    with (
        LocalCluster(n_workers=0, **options) as local,
        Client(local.scheduler_address, timeout=1) as own,
        Cluster(own) as cluster,
    ):
        threading.Timer(0.5, local.close).start()
        with pytest.raises(ConnectionError, match="scheduler was lost"):
            cluster.learn(model, "gold.conllu")
    assert not model.tags


def test_the_sizes_of_files_and_the_rows_of_csv_are_as_in_one_process(client):
    def run(*arguments):
        return CliRunner().invoke(app, list(arguments), catch_exceptions=False)

    shared = ("--scheduler", client.scheduler.address)
    train = ("train", "gold.conllu", "raw.txt", "--iterations", "2", "-o")
    alone, together = run(*train, "a.hmm").stderr, run(*train, "b.hmm", *shared).stderr
    assert alone.splitlines()[:3] == together.splitlines()[:3]
    assert "gold.conllu: CoNLL-U, 150 sentences" in together
    tag = ("tag", "raw.txt", "-m", "a.hmm", "--output-format", "csv")
    assert run(*tag).stdout == run(*tag, *shared).stdout != ""
