"""Running text in, and every stage out."""

import io
import json
import re
import subprocess
import sys
import textwrap
from pathlib import Path

import conllu
import french as treebank
import pytest
from udtools import Validator, udeval

from spacy_hmmtag import Model, read_sentences
from spacy_hmmtag.reports.from_text import running_text

TEXT = "\n  Il va  au port.\tIl pleut.\r\n\r\nM.\xa0Noé aime l'oiseau, de 10  000 chats. \n\n"
ESCAPES = {"s": " ", "t": "\t", "r": "\r", "n": "\n", "u00A0": "\xa0"}


@pytest.fixture
def trained(hmmtag, french_file):
    hmmtag("train", str(french_file), "-o", "fr.hmm")
    return "fr.hmm"


def test_line_sentences(hmmtag, trained):
    Path("lines.txt").write_text("Il pleut. Il va au port.\nIl\n", "utf-8")
    hmmtag("tag", "lines.txt", "-m", trained, "--line-sentences", "-o", "out.conllu")
    assert [each.forms for each in read_sentences("out.conllu")] == [
        ["Il", "pleut", ".", "Il", "va", "à", "le", "port", "."],
        ["Il"],
    ]


def rebuilt(output):
    def spaces(misc, name, default):
        return re.sub(r"\\(u....|.)", lambda found: ESCAPES[found[1]], misc.get(name, default))

    text = ""
    for sentence in conllu.parse(output):
        covered = 0
        for token in sentence:
            first, last = token["id"][::2] if isinstance(token["id"], tuple) else [token["id"]] * 2
            if first > covered:
                misc, covered = token["misc"] or {}, last
                text += spaces(misc, "SpacesBefore", "") + spaces(
                    misc, "SpacesInToken", token["form"]
                )
                text += "" if "SpaceAfter" in misc else spaces(misc, "SpacesAfter", " ")
    return text


def test_training_learns_every_stage_of_the_file(trained, french):
    assert Model.load(trained).counts == french.counts


def test_conllu_is_valid_and_gives_back_the_text(hmmtag, trained):
    Path("text.txt").write_bytes(TEXT.encode())
    hmmtag("tag", "text.txt", "-m", trained, "--output-format", "conllu", "-o", "out.conllu")
    output = Path("out.conllu").read_text("utf-8")
    assert rebuilt(output) == TEXT
    assert [each.metadata["sent_id"] for each in conllu.parse(output)] == ["1", "2", "3"]
    assert "3-4\tau\t" in output
    assert "2\tva\taller\tVERB\tV\tNumber=Sing\t" in output
    assert Validator(lang="ud", level=1, output=None).validate_files(["out.conllu"]).passed()


def test_clitics_get_a_range_unless_spacy_splits_them(hmmtag):
    def ids(*flags):
        output = hmmtag("tag", "--output-format", "conllu", *flags, input="I didn't.").stdout
        return [token["id"] for token in conllu.parse(output)[0]]

    assert (ids(), ids("--lang", "en")) == ([1, (2, "-", 3), 2, 3, 4], [1, 2, 3, 4])


def test_neither_command_imports_spacy(trained, french_file):
    Path("text.txt").write_text(TEXT, "utf-8")
    for command in (["train", french_file, "text.txt", "-o", "new.hmm"], ["tag", "text.txt"]):
        run = subprocess.run(
            [sys.executable, "-X", "importtime", "-m", "spacy_hmmtag", *command],
            capture_output=True,
            text=True,
            check=True,
        )
        assert "spacy_hmmtag.model" in run.stderr
        assert not re.search(r"\| +spacy$", run.stderr, re.M)


@pytest.mark.parametrize("flags", [(), ("--lang", "xx")])
def test_a_wrapped_file_is_unwrapped_and_a_pipe_is_not(hmmtag, trained, flags):
    paragraph = "Les chats vont au marché, ils parlent de les ports, il pleut. " * 5
    wrapped = textwrap.fill(paragraph, 40) + "\n"
    Path("wrapped.txt").write_text(f"{wrapped}\n{wrapped}", "utf-8")
    unwrapped = hmmtag("tag", "-m", trained, *flags, input=f"{paragraph}\n{paragraph}\n").stdout
    assert hmmtag("tag", "wrapped.txt", "-m", trained, *flags).stdout == unwrapped
    assert hmmtag("tag", "-m", trained, *flags, input=wrapped).stdout.count("\n") >= wrapped.count(
        "\n"
    )


@pytest.mark.parametrize("output_format", ["conllu", "jsonl"])
def test_the_least_sure_sentences_are_learned_whole(hmmtag, trained, french, output_format):
    flags = ("--least-sure", "1", "--output-format", output_format, "-o", "doubts")
    hmmtag("tag", "-m", trained, *flags, input="Il va au marché.\n")
    hmmtag("update", trained, "doubts")
    french.learn(french.annotate("Il va au marché."))
    assert Model.load(trained).counts == french.counts


def test_only_column_all_fills_features_and_lemmas(hmmtag, trained):
    line = "1\tvont\tkept\t_\t_\tKept=Yes\t_\t_\t_\t_\n"
    assert "\tkept\tVERB\tV\tKept=Yes\t" in hmmtag("tag", "-m", trained, input=line).stdout
    filled = hmmtag("tag", "-m", trained, "--column", "all", input=line).stdout
    assert "\taller\tVERB\tV\tNumber=Plur\t" in filled


def test_a_file_of_lemmas_alone_is_learned_and_forgotten(hmmtag, trained, french):
    Path("lemmas.conllu").write_text("1\tyeux\tœil" + "\t_" * 7 + "\n", "utf-8")
    assert "lemmas of 1 word" in hmmtag("update", trained, "lemmas.conllu").stderr
    assert "œil" in hmmtag("inspect", trained, "--word", "yeux").stdout
    hmmtag("forget", trained, "lemmas.conllu")
    assert Model.load(trained).counts == french.counts


def test_malformed_features_get_a_warning_with_their_line(hmmtag):
    Path("odd.conllu").write_text("1\ta\t_\tX\t_\tm|sg" + "\t_" * 4 + "\n", "utf-8")
    assert (
        "odd.conllu, line 1: expected features" in hmmtag("train", "odd.conllu", "-o", "m").stderr
    )


def test_word_lists_are_added_and_forgotten(hmmtag, trained, french):
    Path("forms.tsv").write_text("yeux\tœil\tNOUN\n", "utf-8")
    Path("names.txt").write_text("Noé\nZoé\n", "utf-8")
    flags = ("--lexicon", "forms.tsv", "--hints", "names.txt")
    hmmtag("update", trained, *flags)
    assert len(Model.load(trained).counts.names()) == len(french.counts.names()) + 2
    hmmtag("forget", trained, *flags)
    assert Model.load(trained).counts == french.counts


def agrees_with_udeval(hmmtag, model, gold):
    Path("text.txt").write_text("\n".join(running_text(list(read_sentences(gold)))), "utf-8")
    found = hmmtag("tag", "text.txt", "-m", model, "--output-format", "conllu").stdout
    flat = [
        re.sub(
            r"(?m)^(\d+)((\t[^\t]*){5})\t[^\t]*\t[^\t]*\t[^\t]*",
            lambda row: f"{row[1]}{row[2]}\t{int(row[1] != '1')}\tdep\t_",
            each,
        )
        for each in (gold.read_text("utf-8"), found)
    ]
    theirs = udeval.evaluate(*(udeval.load_conllu(io.StringIO(each), "", {}) for each in flat))
    ours = json.loads(hmmtag("evaluate", model, str(gold), "--from-text", "--json").stdout)[
        "from_text"
    ]
    names = ("Tokens", "Sentences", "Words", "UPOS", "XPOS", "UFeats", "Lemmas")
    assert {name: ours[name.lower()]["f"] for name in names} == pytest.approx(
        {name: theirs[name].f1 for name in names}
    )
    assert ours["words"]["f"] < 1


def test_scores_from_text_are_those_of_udeval(hmmtag, french_file):
    Path("little.conllu").write_text(treebank.conllu(treebank.TEXTS[:3]), "utf-8")
    hmmtag("train", "little.conllu", "-o", "little.hmm")
    agrees_with_udeval(hmmtag, "little.hmm", french_file)


@pytest.mark.parametrize("name", ["ta_ttb", "wo_wtb"])
def test_so_are_those_of_real_treebanks(hmmtag, corpora, name):
    hmmtag("train", str(corpora / f"{name}-ud-train.conllu"), "-o", "real.hmm")
    agrees_with_udeval(hmmtag, "real.hmm", corpora / f"{name}-ud-dev.conllu")
