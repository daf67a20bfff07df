"""evaluate, inspect, explain and help."""

import json
import re
from pathlib import Path

import pytest

from spacy_hmmtag import Model, read_tagged
from spacy_hmmtag.corpus import FORMATS
from spacy_hmmtag.reports import evaluate, explain


def rows(output):
    return [re.split(r" {2,}", line.strip()) for line in output.splitlines()]


def test_evaluate_prints_what_python_gives(hmmtag, trained):
    expected = evaluate(Model.load(trained), read_tagged("gold.conllu"))
    result = hmmtag("evaluate", "toy.hmm", "gold.conllu", "--json", "--html", "page.html")
    assert json.loads(result.stdout) == expected.to_dict()
    assert Path("page.html").read_text("utf-8") == expected.to_html()
    table = rows(hmmtag("evaluate", "toy.hmm", "gold.conllu").stdout)
    assert ["Overall", "48", f"{expected.accuracy:.2%}", f"{expected.upos.accuracy:.2%}"] in table


@pytest.mark.parametrize(("trained_on", "flags"), [("upos", []), ("both", ["--column", "upos"])])
def test_evaluate_picks_the_column(hmmtag, files, trained_on, flags):
    hmmtag("train", "gold.conllu", "--column", trained_on, "-o", "m.hmm")
    scores = json.loads(hmmtag("evaluate", "m.hmm", "gold.conllu", "--json", *flags).stdout)
    assert (scores["column"], scores["upos"]) == ("upos", None)
    assert scores["tags"]["DET"] == {"tokens": 7, "precision": 1, "recall": 1, "f": 1}


@pytest.mark.parametrize(
    ("preset", "file", "label"),
    [("syntax", "gold.conllu", "Unlabelled attachment"), ("chinese", "zh.txt", "Word-and-tag F")],
)
def test_evaluate_scores_all_that_the_model_does(hmmtag, files, preset, file, label):
    hmmtag("train", file, "--preset", preset, "-o", "m.hmm")
    assert [label, "100.00%"] in rows(hmmtag("evaluate", "m.hmm", file).stdout)


def test_evaluate_refuses_raw_text(hmmtag, trained):
    assert "expected tagged text" in hmmtag("evaluate", "toy.hmm", "raw.txt", status=1).stderr


def test_inspect_shows_totals_ambiguity_and_what_follows_each_tag(hmmtag, files):
    Path("tiny.txt").write_text("the/D can/N\nthe/D can/N\nthe/D old/J\nwe/P can/M\n")
    Path("words.txt").write_text("fish N M\n")
    hmmtag("train", "tiny.txt", "--dictionary", "words.txt", "--preset", "bigram", "-o", "m.hmm")
    table = rows(hmmtag("inspect", "m.hmm").stdout)
    for row in [
        ["File", f"{Path('m.hmm').stat().st_size:,} bytes"],
        ["Gold", "4", "8"],
        ["Raw", "0", "0"],
        ["order", "2"],
        ["1", "3", "60.00%", "5", "62.50%"],
        ["2", "2", "40.00%", "3", "37.50%"],
        ["M N", "2", "3", "can, fish"],
        ["D", "3", "0.92", "N", "66.7%"],
        ["N", "2", "0.00", "(end)", "100.0%"],
    ]:
        assert row in table
    assert ["N", "2", "66.7%", "0"] in rows(hmmtag("inspect", "m.hmm", "--word", "can").stdout)
    assert ["M", "0", "-", "0", "yes"] in rows(hmmtag("inspect", "m.hmm", "--word", "fish").stdout)
    assert "[red] is unknown" in hmmtag("inspect", "m.hmm", "--word", "[red]").stdout


def test_inspect_shows_a_model_that_has_forgotten_everything(hmmtag, trained):
    hmmtag("forget", "toy.hmm", "gold.conllu")
    assert ["Gold", "0", "0"] in rows(hmmtag("inspect", "toy.hmm").stdout)


def test_explain_prints_what_python_gives(hmmtag, trained):
    expected = explain(Model.load(trained), ["the", "[red]", "<b>", "can"])
    result = hmmtag("explain", "the [red] <b> can", "-m", "toy.hmm", "--html", "page.html")
    assert result.stdout == f"{expected}\n"
    assert Path("page.html").read_text("utf-8") == expected.to_html()
    assert "Give one sentence" in hmmtag("explain", " ", "-m", "toy.hmm", status=1).stderr


def test_the_manual_has_every_flag_and_the_help_every_format(hmmtag):
    manual = (Path(__file__).parents[3] / "docs" / "cli.md").read_text("utf-8")
    commands = re.findall(r"^  (\w+)  ", hmmtag("--help").stdout, re.MULTILINE)
    assert len(commands) == 16
    helps = " ".join(hmmtag(command, "--help").stdout for command in commands)
    assert set(re.findall(r"--[a-z-]+", helps)) <= set(re.findall(r"--[a-z-]+", manual))
    assert ", ".join(FORMATS) in " ".join(helps.split())
    assert re.fullmatch(r"hmmtag \d\S+\n", hmmtag("--version").stdout)
