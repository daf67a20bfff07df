"""`download`, against a server on the loopback address."""

import errno
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import french as french_treebank
import pytest
import spacy

from spacy_hmmtag import Model, download, load, pos_tag, read_sentences, word_tokenize
from spacy_hmmtag.engine import operations
from spacy_hmmtag.engine.storage import catalogue
from spacy_hmmtag.hosts.download import training

pytestmark = pytest.mark.filterwarnings("ignore:.* is small")
COMMAND = [sys.executable, "-m", "spacy_hmmtag", "download", "fr", "--no-lexicon"]
ONLY_TEST = dict.fromkeys(f"fr_gsd-ud-{part}.conllu" for part in ("train-a", "train-b", "dev"))


@pytest.fixture(autouse=True)
def lemma_list(monkeypatch):
    """Stands in for simplemma's French list, which is slow to read."""
    entries = {}
    monkeypatch.setattr(training, "_lemma_list", lambda treebank: entries)
    return entries


def models(home):
    return sorted(path.name for path in home.glob("*") if path.suffix != ".lock")


def test_it_learns_train_and_dev_and_prints_the_rest(mirror, hmmtag, french_file):
    mirror.add()
    result = hmmtag("download", "fr")
    for part in ("UD_French-GSD, r2.18", "CC BY-SA 4.0", "The authors of these tests", "UPOS"):
        assert part in result.stdout
        assert part in hmmtag("inspect", "fr").stdout
    assert "is small" in result.stderr
    assert "non-commercial" not in result.output
    expected = Model()
    expected.learn(read_sentences(french_file))
    assert Model.load("fr").counts == expected.counts


@pytest.mark.parametrize("name", ["fr", "French", "french", "UD_French-GSD", "fr_gsd"])
def test_every_name_then_works_in_every_host(name, mirror, hmmtag):
    mirror.add()
    assert download(name, quiet=True).is_file()
    assert hmmtag("tag", "-m", name, input="Il pleut.").stdout == "Il/Pp pleut/V ./F\n"
    assert [token.is_stop for token in load(name)("Il chante")] == [True, False]
    nlp = spacy.blank("fr")
    nlp.add_pipe("hmm_tagger", config={"pretrained": name})
    assert nlp("Il pleut.")[1].pos_ == "VERB"
    assert pos_tag(word_tokenize("au port", name), "universal", name)[0] == ("à", "ADP")


@pytest.mark.parametrize("treebank", ["Japanese-GSD", "Korean-GSD", "Thai-TUD", "Gothic-PROIEL"])
def test_a_pipeline_needs_no_other_package(treebank, mirror, tmp_path):
    mirror.add(treebank=treebank)
    load(download(treebank, quiet=True)).to_disk(tmp_path / "nlp")
    nlp = spacy.load(tmp_path / "nlp")
    assert nlp.lang == catalogue.named(treebank)[0].code.replace("got", "xx")
    assert nlp("Il pleut.")[1].tag_ == "V"


def test_names_and_files(mirror, hmmtag, french):
    with pytest.raises(FileNotFoundError, match="Run: hmmtag download German"):
        Model.load("German")
    assert "Did you mean German-GSD" in hmmtag("download", "Germn", status=1).stderr
    mirror.add(treebank="French-Sequoia")
    mirror.add(treebank="English-EWT")
    assert "-m fr`" in hmmtag("download", "French-Sequoia").stderr
    assert "-m English-EWT" in hmmtag("download", "en").stderr
    assert "NN" in Model.load("en").tags
    assert "Pp" in Model.load("English").tags
    assert len(mirror.requests) == 2
    os.mkdir("French")
    assert Model.load("French").settings.lang == "fr"
    french.save("fr")
    assert Model.load("fr").settings.lang is None


def test_it_goes_on_learning_and_loses_nothing(mirror, hmmtag, home):
    mirror.add()
    mirror.add(tag="r2.15")
    hmmtag("download", "fr")
    assert "r2.15" in hmmtag("download", "fr", "--release", "2.15").stdout
    hmmtag("update", "fr", "-", input="zut/I ./F\n")
    assert "there already" in hmmtag("download", "fr").stderr
    assert "--force" in hmmtag("download", "fr", "--release", "r2.18", status=1).stderr
    assert "I" in Model.load("fr").tags
    hmmtag("download", "fr", "--force")
    assert "I" not in Model.load("fr").tags
    assert models(home) == ["French-GSD.hmm"]


def test_the_licence_goes_with_the_counts(mirror, hmmtag, french):
    mirror.add(licence="CC BY-NC-SA 3.0")
    with pytest.warns(UserWarning, match="non-commercial use only"):
        french.merge(Model.load(download("fr")))
    french.copy().save("merged.hmm")
    assert "for non-commercial use only" in hmmtag("inspect", "merged.hmm").stdout


def test_a_test_file_alone_is_cross_validated(mirror, hmmtag, french):
    mirror.add(ONLY_TEST | {"fr_gsd-ud-test.conllu": french_treebank.conllu()})
    result = hmmtag("download", "fr")
    assert "cross-validation" in result.stdout
    assert "no text was left to test it on" in result.stderr
    (credit,) = operations.credits(Model.load("fr").engine)
    assert 0.5 < credit.scores["upos"] < 1
    assert operations.summarise(Model.load("fr").engine).gold_words == sum(
        len(each.words) for each in french_treebank.sentences()
    )


def test_an_archive_or_a_folder_works_without_a_server(mirror, hmmtag, french_file):
    Path("any name.tar.gz").write_bytes(mirror.add(treebank="French-Sequoia", tag="r2.16"))
    assert "UD_French-Sequoia, r2.16" in hmmtag("download", "any name.tar.gz").stdout
    Path("copy").mkdir()
    french_file.rename("copy/fr_gsd-ud-test.conllu")
    assert "UD_French-GSD" in hmmtag("download", "copy").stdout
    assert "no archive at" in hmmtag("download", "other.tar.gz", status=1).stderr
    assert not mirror.requests


@pytest.mark.parametrize("lemma", ["parler", "parlent"])
def test_a_lexicon_is_added_only_if_it_helps(lemma, lemma_list, mirror):
    mirror.add()
    lemma_list.update(parlent=lemma, yeux="œil")

    def lemma_of_yeux(**options):
        model = Model.load(download("fr", force=True, quiet=True, **options))
        return model.annotate("les yeux")[0].words[1].lemma

    assert (lemma_of_yeux() == "œil") == (lemma == "parler")
    assert lemma_of_yeux(lexicon=False) != "œil"


def test_a_passing_fault_is_tried_again(mirror):
    mirror.add()
    mirror.faults = ["busy", "short"]
    assert download("fr", quiet=True).is_file()
    assert not mirror.faults


@pytest.mark.parametrize(
    ("served", "faults", "message"),
    [
        ({"treebank": "French-PUD"}, [], "404"),
        ({}, ["busy"] * 3, "503"),
        ({}, ["short"] * 3, "broke off"),
        ({}, ["cut"], "damaged"),
        ({}, ["damaged"], "damaged"),
        ({}, ["page"], "expected a tar or zip archive"),
        ({"text": "no"}, [], "does not include its text"),
        ({"more": {"../../x": "x"}}, [], "outside the archive's folder"),
        ({"more": {"zeros": None}}, [], "past the limit"),
        ({"more": ONLY_TEST | {"fr_gsd-ud-test.conllu": None}}, [], "found none"),
        ({"more": {"fr_gsd-ud-dev.conllu": french_treebank.conllu() + "1\tx\n"}}, [], "columns"),
    ],
)
def test_a_fault_is_named_and_the_old_model_stays(served, faults, message, mirror, hmmtag, home):
    mirror.add()
    before = download("fr", quiet=True).read_bytes()
    mirror.archives.clear()
    mirror.add(**({"more": {"zeros": bytes(2**27 + 1)}} if "limit" in message else served))
    mirror.faults = list(faults)
    assert message in hmmtag("download", "fr", "--force", status=1).stderr
    assert models(home) == ["French-GSD.hmm"]
    assert (home / "French-GSD.hmm").read_bytes() == before


def test_no_network(mirror, hmmtag, home):
    mirror.shutdown()
    mirror.server_close()
    assert "Check the network" in hmmtag("download", "fr", status=1).stderr
    assert not models(home)


def test_a_full_disk(mirror, hmmtag, home, monkeypatch):
    def fail(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    mirror.add()
    monkeypatch.setattr(os, "fsync", fail)
    assert "Free some space" in hmmtag("download", "fr", status=1).stderr
    assert not models(home)


@pytest.mark.skipif(sys.platform == "win32", reason="it has no such signal")
def test_ctrl_c(mirror, home):
    mirror.add()
    mirror.faults = ["stalled"]
    process = subprocess.Popen(COMMAND, stderr=subprocess.PIPE, text=True)
    while mirror.faults and process.poll() is None:
        time.sleep(0.01)
    process.send_signal(signal.SIGINT)
    assert "Traceback" not in process.communicate()[1]
    assert process.returncode
    assert not models(home)


def test_two_at_once_fetch_once(mirror, home):
    mirror.add()
    assert [each.wait() for each in [subprocess.Popen(COMMAND) for _ in range(2)]] == [0, 0]
    assert len(mirror.requests) == 1
    assert Model.load("fr").tags


def test_languages_lists_searches_and_removes(mirror, hmmtag, home):
    mirror.add()
    listed = hmmtag("languages").stdout
    assert "German-GSD" in listed
    assert "German-HDT" not in listed
    assert "too small to rely on" in hmmtag("languages", "Marathi").stdout
    assert "Swedish" not in hmmtag("languages", "de").stdout
    assert not hmmtag("languages", "--installed").stdout
    hmmtag("download", "fr")
    assert "French-GSD" in hmmtag("languages", "--installed").stdout
    hmmtag("languages", "--remove", "French")
    assert not models(home)
    assert "No downloaded model" in hmmtag("languages", "--remove", "fr", status=1).stderr


def test_each_default_is_of_a_size_that_trains_quickly():
    defaults = {catalogue.named(each.code)[0] for each in catalogue.treebanks()}
    assert (len(catalogue.treebanks()), len(defaults)) == (353, 193)
    assert max(each.words or 0 for each in defaults) < 600_000
    assert not any(each.lacks for each in defaults if catalogue.named(each.code)[1:])


def test_the_real_archives(corpora, mirror, hmmtag):
    for path in (corpora.parent / "mirror").rglob("*.tar.gz"):
        mirror.archives["/" + "/".join(path.parts[-5:])] = path.read_bytes()
    if not mirror.archives:
        pytest.skip("there is no folder mirror beside the corpora")
    assert "Ravishankar" in hmmtag("download", "Marathi").stdout
    assert operations.summarise(Model.load("mr").engine).gold_words == 3435
    assert "cross-validation" in hmmtag("download", "UD_English-PUD").stdout
