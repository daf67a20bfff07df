import json
from pathlib import Path

import conllu
import pytest

from spacy_hmmtag import Model, read_raw, read_tagged

UNTAGGED = (
    "\ufeff# text = the dog's café\r\n"
    "1\tthe\tthe\t_\t_\t_\t_\tdet\t_\t_\r\n"
    "2-3\tdog's\t_\t_\t_\t_\t_\t_\t_\t_\r\n"
    "2\tdog\tdog\t_\t_\tNumber=Sing\t_\t_\t_\tSpaceAfter=No\r\n"
    "2.1\tis\t_\t_\t_\t_\t_\t_\t_\t_\r\n"
    "3\tbarks\t_\t_\t_\t_\t_\t_\t_\t_"
)


def filled(*tags):
    text = UNTAGGED
    for start, pair in zip(["1\tthe\tthe\t", "2\tdog\tdog\t", "3\tbarks\t_\t"], tags, strict=True):
        text = text.replace(f"{start}_\t_", start + pair.replace(" ", "\t"))
    return text


def test_the_english_model_tokenises_and_tags_standard_input(hmmtag):
    result = hmmtag("tag", input="The dog barks.\n")
    words = ["The", "dog", "barks", "."]
    pairs = zip(words, Model.load("en").tag(words), strict=True)
    assert result.stdout == " ".join(map("/".join, pairs)) + "\n"
    assert result.stdout.startswith("The/DT dog/NN ")
    assert result.stderr == ""


@pytest.mark.parametrize(
    ("flags", "lengths", "is_warned"),
    [([], [6], True), (["--pretokenized"], [6], False), (["--lang", "en"], [4, 4], False)],
)
def test_other_models_split_at_spaces_unless_told(hmmtag, trained, flags, lengths, is_warned):
    result = hmmtag("tag", "-m", "toy.hmm", *flags, input="the dog barks. a cat sleeps.\n")
    assert [len(line.split()) for line in result.stdout.splitlines()] == lengths
    assert ("--lang" in result.stderr) == is_warned


@pytest.mark.parametrize("output_format", ["slash", "conllu", "jsonl"])
@pytest.mark.parametrize("column", ["xpos", "upos"])
def test_every_output_format_reads_back(hmmtag, trained, output_format, column):
    flags = ["--output-format", output_format, "--column", column]
    result = hmmtag("tag", "raw.txt", "raw.txt", "-m", "toy.hmm", "-o", "out", *flags)
    sents = list(read_raw("raw.txt")) * 2
    tags = Model.load(trained).tag_sents(sents, column=column)
    expected = [list(zip(*pair, strict=True)) for pair in zip(sents, tags, strict=True)]
    assert list(read_tagged("out")) == expected
    assert result.stdout == result.stderr == ""


@pytest.mark.parametrize(
    ("trained_on", "asked", "tags"),
    [
        ("both", "both", ["DET DT", "NOUN NN", "VERB VBZ"]),
        ("both", "upos", ["DET _", "NOUN _", "VERB _"]),
        ("upos", "both", ["DET _", "NOUN _", "VERB _"]),
        ("xpos", "both", ["_ DT", "_ NN", "_ VBZ"]),
    ],
)
def test_conllu_gets_its_tags_and_keeps_every_other_byte(hmmtag, files, trained_on, asked, tags):
    hmmtag("train", "gold.conllu", "--column", trained_on, "-o", "m.hmm")
    result = hmmtag("tag", "-m", "m.hmm", "--column", asked, input=UNTAGGED.encode())
    assert result.stdout_bytes == filled(*tags).encode()
    (sentence,) = conllu.parse(result.stdout.lstrip("\ufeff"))
    words = sentence.filter(id=lambda number: isinstance(number, int))
    assert [f"{word['upos']} {word['xpos'] or '_'}" for word in words] == tags


def test_a_file_can_be_its_own_output_and_keeps_its_encoding(hmmtag, trained):
    Path("x.conllu").write_bytes(UNTAGGED.encode("utf-16-le"))
    hmmtag("tag", "x.conllu", "-m", "toy.hmm", "-o", "x.conllu")
    expected = filled("DET DT", "NOUN NN", "VERB VBZ")
    assert Path("x.conllu").read_bytes() == expected.encode("utf-16-le")


@pytest.mark.parametrize("ending", ["", "\r\n", "\r\n\r\n"])
def test_joined_conllu_files_keep_their_sentences_apart(hmmtag, trained, ending):
    Path("x.conllu").write_bytes((UNTAGGED[1:] + ending).encode())
    result = hmmtag("tag", "x.conllu", "x.conllu", "-m", "toy.hmm")
    one = filled("DET DT", "NOUN NN", "VERB VBZ")[1:] + "\r\n\r\n"
    assert result.stdout_bytes == (one * 2).encode()


def test_a_model_that_parses_writes_heads_on_request(hmmtag, files):
    hmmtag("train", "gold.conllu", "--preset", "syntax", "-o", "m.hmm")
    parse = Model.load("m.hmm").parse(["the", "dog", "barks", "."])
    result = hmmtag("tag", "-m", "m.hmm", "--heads", input="the dog barks .\n")
    assert [(word["xpos"], word["head"]) for word in conllu.parse(result.stdout)[0]] == parse
    result = hmmtag(
        "tag", "-m", "m.hmm", "--heads", "--output-format=jsonl", input="the dog barks ."
    )
    assert json.loads(result.stdout)["heads"] == [head for _, head in parse]


def test_a_model_that_segments_does_so_unless_told_not_to(hmmtag, files):
    hmmtag("train", "zh.txt", "--preset", "chinese", "-o", "m.hmm")
    result = hmmtag("tag", "-m", "m.hmm", input="我们研究生命。\n")
    assert (result.stdout, result.stderr) == ("我们/r 研究/v 生命/n 。/w\n", "")
    result = hmmtag("tag", "-m", "m.hmm", "--pretokenized", input="我们研究 生命\n")
    assert result.stdout.startswith("我们研究/")


def test_a_preset_changes_the_tags_but_not_the_file(hmmtag, trained):
    before = trained.read_bytes()
    flags = ["--preset", "baseline", "--set", "default_tag=CD"]
    assert hmmtag("tag", "-m", "toy.hmm", *flags, input="the wug\n").stdout == "the/DT wug/CD\n"
    assert trained.read_bytes() == before


def test_least_sure_lists_distinct_sentences_by_their_expected_errors(hmmtag, trained):
    model = Model.load(trained)

    def expected_errors(words):
        chances = zip(model.marginals(words), model.tag(words), strict=True)
        return sum(1 - marginal[tag] for marginal, tag in chances)

    ranked = sorted(read_raw("raw.txt"), key=expected_errors, reverse=True)
    result = hmmtag("tag", "raw.txt", "raw.txt", "-m", "toy.hmm", "--least-sure", "2", "-o", "out")
    assert list(read_raw("out", format="slash")) == ranked[:2]
    assert result.stderr.startswith(f"1. Expect {expected_errors(ranked[0]):.1f} wrong tags.")


def test_empty_input_gives_empty_output(hmmtag, trained):
    assert hmmtag("tag", "-m", "toy.hmm", input="").stdout == ""


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("gold.txt", "expected raw text, found tagged text"),
        ("raw.txt --column upos", "only XPOS tags"),
        ("raw.txt --heads", "--preset syntax"),
        ("raw.txt --heads --output-format slash", "cannot hold heads"),
        ("raw.txt --output-format xml", "slash, conllu, jsonl"),
    ],
)
def test_what_cannot_be_done_is_refused_before_any_output(hmmtag, files, flags, message):
    hmmtag("train", "gold.txt", "-o", "m.hmm")
    result = hmmtag("tag", "-m", "m.hmm", *flags.split(), status=1)
    assert message in result.stderr
    assert result.stdout == ""
