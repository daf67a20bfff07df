"""train, update, forget and merge."""

import inspect
from pathlib import Path

import pytest

from spacy_hmmtag import Model, read_raw, read_tagged
from spacy_hmmtag.hosts.cli import train_commands

pytestmark = pytest.mark.usefixtures("files")


def learned(*paths, preset="default", weight=1, **reading):
    model = Model(preset)
    model.learn(read_tagged(paths, **reading), weight)
    model.refit()
    return model


def counts(path):
    return Model.load(path).counts


@pytest.mark.parametrize("column", ["both", "upos", "xpos"])
def test_train_counts_the_column_and_update_and_forget_keep_to_it(hmmtag, column):
    result = hmmtag("train", "gold.conllu", "-o", "m.hmm", "--column", column)
    assert result.stdout == ""
    assert "48 tagged tokens" in result.stderr
    assert counts("m.hmm") == learned("gold.conllu", column=column).counts
    hmmtag("update", "m.hmm", "gold.conllu", "--weight", "2")
    assert counts("m.hmm") == learned("gold.conllu", column=column, weight=3).counts
    hmmtag("forget", "m.hmm", "gold.conllu", "--weight", "2")
    assert counts("m.hmm") == learned("gold.conllu", column=column).counts


def test_updating_merging_and_training_at_once_write_the_same_file(hmmtag):
    hmmtag("train", "-", "-o", "whole.hmm", input=Path("gold.txt").read_text())
    hmmtag("train", "a.txt", "-o", "a.hmm")
    hmmtag("train", "b.txt", "-o", "b.hmm")
    hmmtag("merge", "a.hmm", "b.hmm", "-o", "merged.hmm")
    hmmtag("update", "a.hmm", "b.txt", "-o", "updated.hmm")
    assert len({Path(f"{name}.hmm").read_bytes() for name in ("whole", "merged", "updated")}) == 1
    assert counts("a.hmm") == learned("a.txt").counts


def test_update_learns_tagged_files_before_raw_ones_and_forgets_the_raw(hmmtag):
    hmmtag("train", "a.txt", "-o", "m.hmm")
    result = hmmtag("update", "m.hmm", "raw.txt", "b.txt", "--iterations", "2", "--tolerance", "0")
    expected = learned("gold.txt")
    report = expected.adapt(read_raw("raw.txt"), iterations=2, tolerance=0)
    assert f"Read raw.txt as raw text: {report}" in result.stderr
    assert counts("m.hmm") == expected.counts
    hmmtag("forget", "m.hmm", "--raw")
    assert counts("m.hmm") == learned("gold.txt").counts


def test_raw_text_that_does_not_help_the_held_out_text_is_left_out(hmmtag, trained):
    before = counts(trained)
    result = hmmtag("update", "toy.hmm", "raw.txt", "--held-out", "gold.conllu")
    assert "unchanged" in result.stderr
    assert counts(trained) == before


def test_a_dictionary_and_raw_text_start_a_model(hmmtag):
    Path("words.txt").write_text("the DT\nwug NN\nbarks VBZ NNS\n. .\n")
    hmmtag("train", "raw.txt", "--dictionary", "words.txt", "--preset", "bigram", "-o", "m.hmm")
    assert Model.load("m.hmm").tag(["the", "wug"]) == ["DT", "NN"]


def test_a_dictionary_does_not_hide_the_second_column(hmmtag):
    Path("words.txt").write_text("wug NN\n")
    hmmtag("train", "gold.conllu", "--dictionary", "words.txt", "-o", "m.hmm")
    assert Model.load("m.hmm").tag(["the", "wug"], column="upos") == ["DET", "NOUN"]


def test_presets_and_settings_are_saved_and_can_be_switched(hmmtag):
    settings = ["--set", "transition_k=0.5", "--set", "fold=False", "--set", "default_tag=1"]
    hmmtag("train", "gold.txt", "-o", "m.hmm", "--preset", "bigram", *settings)
    expected = Model("bigram", transition_k=0.5, fold=False, default_tag="1")
    assert Model.load("m.hmm").settings == expected.settings
    hmmtag("update", "m.hmm", "--preset", "trigram", "--set", "unknown=all")
    assert Model.load("m.hmm").settings == Model("trigram", fold=False, unknown="all").settings


def test_dev_tunes_the_weights_and_is_not_learned(hmmtag):
    hmmtag("train", "a.txt", "--dev", "b.txt", "-o", "m.hmm")
    expected = learned("a.txt")
    expected.tune(read_tagged("b.txt"))
    model = Model.load("m.hmm")
    assert model.settings.weights == expected.settings.weights != Model().settings.weights
    assert model.counts == expected.counts


def test_the_syntax_preset_reads_heads_and_says_when_there_are_none(hmmtag):
    hmmtag("train", "gold.conllu", "--preset", "syntax", "-o", "m.hmm")
    assert counts("m.hmm") == learned("gold.conllu", preset="syntax", heads=True).counts
    assert "no heads" in hmmtag("train", "gold.txt", "--preset", "syntax", "-o", "m.hmm").stderr


def test_a_segmenting_model_adapts_to_unspaced_text(hmmtag):
    Path("unspaced.txt").write_text("我们喜欢生命。\n", "utf-8")
    result = hmmtag("train", "zh.txt", "unspaced.txt", "--preset", "chinese", "-o", "m.hmm")
    assert "4 raw tokens" in result.stderr


def test_a_guessed_encoding_and_foreign_tags_are_warned_of(hmmtag, trained):
    Path("gbk.txt").write_bytes(Path("zh.txt").read_text("utf-8").encode("gbk"))
    hmmtag("update", "toy.hmm", "gold.conllu")
    warnings = hmmtag("update", "toy.hmm", "gbk.txt").stderr
    assert "Warning: gbk.txt: guessed the encoding" in warnings
    assert "Warning: 100% of this update has tags that are new" in warnings
    named = hmmtag("train", "gbk.txt", "--encoding", "gbk", "--format", "slash", "-o", "m.hmm")
    assert "Warning" not in named.stderr
    assert counts("m.hmm") == learned("zh.txt").counts


def test_the_defaults_are_those_of_python():
    python = inspect.signature(Model.adapt).parameters
    for command in (train_commands.train, train_commands.update):
        flags = inspect.signature(command).parameters
        for name in ("weight", "iterations", "tolerance"):
            assert flags[name].default == python[name].default


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("update toy.hmm a.txt broken.txt", "broken.txt, line 11: expected word/TAG"),
        ("update toy.hmm a.txt missing.txt", "missing.txt: cannot be read"),
        ("update toy.hmm", "nothing to learn"),
        ("update toy.hmm a.txt --weight nan", "weight must be"),
        ("update toy.hmm a.txt --held-out b.txt", "no file is raw"),
        ("update toy.hmm a.txt --dev raw.txt", "raw.txt has no tags"),
        ("update toy.hmm a.txt --dev b.txt --preset bigram", "this preset has none"),
        ("update toy.hmm a.txt --set ordr=2", "Did you mean 'order'"),
        ("update toy.hmm a.txt --set order", "as in order=2"),
        ("update toy.hmm a.txt --format xml", "Unknown format"),
        ("update toy.hmm a.txt --column pos", "column must be"),
        ("update toy.hmm raw.txt --lang en --pretokenized", "only one"),
        ("update a.txt toy.hmm", "a.txt is not a spacy-hmmtag model"),
        ("update absent.hmm a.txt", "no model file"),
        ("update en a.txt", "--output"),
        ("train raw.txt -o toy.hmm", "tagged text, or a --dictionary"),
        ("train a.txt -o b.txt", "will not be replaced"),
        ("train a.txt -o nowhere/m.hmm", "no such folder"),
        ("train a.txt -o .", "is a folder"),
        ("train a.txt -o toy.hmm --preset best", "no preset 'best'"),
        ("forget toy.hmm zh.txt", "has not learned"),
        ("forget toy.hmm raw.txt", "--raw"),
        ("forget toy.hmm raw.txt --raw", "leave the file out"),
        ("train a.txt -o en", "./en"),
        ("merge toy.hmm toy.hmm -o en", "./en"),
        ("update toy.hmm --lang zzz", "cannot make a tokenizer"),
        ("update toy.hmm toy.hmm", "hmmtag merge"),
        ("prune toy.hmm --max-count 0", "above 0"),
        ("tag toy.hmm raw.txt", "found a model"),
        ("tag The dog barks.", "pipe it in"),
        ("tag raw.txt -m toy.hmm --preset chinese", "hmmtag train FILE --preset chinese"),
        ("tag raw.txt -m toy.hmm --preset syntax", "hmmtag train FILE.conllu --preset syntax"),
        ("tag raw.txt -m .", "is a folder"),
        ("evaluate toy.hmm a.txt --html b.txt", "not a web page"),
        ("explain dog -m toy.hmm --html b.txt", "not a web page"),
        ("forget toy.hmm", "nothing to forget"),
        ("merge toy.hmm -o toy.hmm", "at least two"),
        ("merge toy.hmm a.txt -o toy.hmm", "not a spacy-hmmtag model"),
        ("tag raw.txt -m toy.hmm -o toy.hmm", "would be lost"),
        ("tag broken.txt -m toy.hmm --format slash -o a.txt", "line 11"),
        ("explain dog -m toy.hmm --html toy.hmm", "would be lost"),
    ],
)
def test_a_mistake_gets_one_line_and_changes_no_file(hmmtag, trained, command, message):
    def contents():
        return {path: path.read_bytes() for path in Path().iterdir() if path.suffix != ".lock"}

    Path("broken.txt").write_text(Path("gold.txt").read_text() + "the/DT oops\n")
    before = contents()
    result = hmmtag(*command.split(), status=1)
    last_line = result.stderr.splitlines()[-1]
    assert last_line.startswith("Error: ")
    assert message in last_line
    assert result.stdout == ""
    assert contents() == before
