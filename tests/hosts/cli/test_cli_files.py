"""The commands say what they took each file for, and give tables back with their tags."""

import csv
import io
from pathlib import Path

import pytest
import spacy

from spacy_hmmtag import Model, read_sentences, read_tagged

pytestmark = pytest.mark.usefixtures("trained")

BARKS = [("the", "DT"), ("dog", "NN"), ("barks", "VBZ")]


def tagged(hmmtag, text, *flags, name="input"):
    Path(name).write_bytes(text.encode())
    return hmmtag("tag", name, "-m", "toy.hmm", *flags).stdout_bytes.decode()


def test_train_and_preview_describe_each_file(hmmtag, toy_triples):
    n_words = sum(map(len, toy_triples))
    first = " ".join(f"{word}/{tag}" for word, tag, _ in toy_triples[0][:3])
    lines = hmmtag("preview", "gold.txt", "gold.conllu", "raw.txt").stdout.splitlines()
    sizes = f"{len(toy_triples)} sentences, {n_words} words: {first}"
    assert lines[0].startswith(f"gold.txt: word/TAG text, {sizes}")
    assert lines[1].startswith(f"gold.conllu: CoNLL-U, {sizes}")
    assert lines[2] == "raw.txt: raw text, 3 sentences, 15 words: the wug barks ."
    for command in (("train", "-o", "new.hmm"), ("update", "toy.hmm")):
        said = hmmtag(*command, "gold.txt", "gold.conllu", "raw.txt", "--iterations", "2").stderr
        assert set(lines) <= set(said.splitlines())


def test_a_folder_of_many_files_gets_a_summary(hmmtag):
    Path("many").mkdir()
    for number in range(30):
        Path(f"many/{number:02}").write_text("a/DT dog/NN\n" if number else "A dog\n")
    Path("many/README.md").write_text("About it")
    result = hmmtag("preview", "many")
    assert result.stdout.splitlines() == [
        f"{Path('many/00')}: raw text, 1 sentence, 2 words: A dog",
        f"{Path('many/01')} and 28 more files: word/TAG text, 29 sentences, 58 words: a/DT dog/NN",
    ]
    assert "passed over README.md" in result.stderr


def test_numbers_get_their_names(hmmtag):
    Path("n.jsonl").write_text('{"tokens": ["a", "dog"], "pos_tags": [1, 0]}\n')
    assert "--tag-names" in hmmtag("train", "n.jsonl", "-o", "n.hmm", status=1).stderr
    hmmtag("train", "n.jsonl", "-o", "n.hmm", "--tag-names", "NN,DT")
    assert Model.load("n.hmm").tag(["a", "dog"]) == ["DT", "NN"]


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        (
            'id,word,note\r\n1,the,\r\n2,dog,"a, b"\r\n3,barks,-3\r\n',
            'id,word,note,tag\r\n1,the,,DT\r\n2,dog,"a, b",NN\r\n3,barks,-3,VBZ\r\n',
        ),
        (
            "\ufeffSentence;Word\n1;the\n1;dog\n1;barks",
            "\ufeffSentence;Word;tag\n1;the;DT\n1;dog;NN\n1;barks;VBZ",
        ),
        ("1\tthe\n2\tdog\n3\tbarks\n\n", "1\tthe\tDT\n2\tdog\tNN\n3\tbarks\tVBZ\n\n"),
        ("id,text\n7,the dog barks\n", "id,text,tags\n7,the dog barks,the/DT dog/NN barks/VBZ\n"),
        (
            "id\ttokens\n7\t['the', 'dog', 'barks']\n",
            "id\ttokens\ttags\n7\t['the', 'dog', 'barks']\t['DT', 'NN', 'VBZ']\n",
        ),
        (
            '<doc id="1">\n<s>\nthe\n<b>\ndog\n</b>\nbarks\n</s>\n</doc>\n',
            '<doc id="1">\n<s>\nthe\tDT\n<b>\ndog\tNN\n</b>\nbarks\tVBZ\n</s>\n</doc>\n',
        ),
        (
            "<s>\nthe\tNN\tthe\ndog\tVB\tdog\nbarks\tNN\tbark\n</s>\n",
            "<s>\nthe\tDT\tthe\ndog\tNN\tdog\nbarks\tVBZ\tbark\n</s>\n",
        ),
        (
            "# global.columns = FORM XPOS MINE\nthe\t_\ta\ndog\t_\tb\nbarks\t_\tc\n",
            "# global.columns = FORM XPOS MINE\nthe\tDT\ta\ndog\tNN\tb\nbarks\tVBZ\tc\n",
        ),
    ],
    ids=range(8),
)
def test_a_table_comes_back_with_its_tags(hmmtag, table, expected):
    assert tagged(hmmtag, table) == expected
    Path("output").write_bytes(expected.encode())
    assert list(read_tagged("output")) == [BARKS]


def test_a_vertical_file_gets_lemmas_too(hmmtag):
    Path("input").write_text("<s>\nDogs\nran\n</s>\n")
    assert hmmtag("tag", "input").stdout == "<s>\nDogs\tNNS\tdog\nran\tVBD\trun\n</s>\n"


def test_an_empty_tag_column_is_filled_on_request(hmmtag):
    table = "word,tag\nthe,\ndog,\n"
    assert tagged(hmmtag, table) == "the/DT dog/NN\n"
    assert tagged(hmmtag, table, "--output-format", "csv") == "word,tag\nthe,DT\ndog,NN\n"


@pytest.mark.parametrize("format", ["columns", "csv"])
@pytest.mark.parametrize("flags", [(), ("--column", "all")])
def test_tables_that_are_written_read_back(hmmtag, format, flags):
    text = "=SUM(A1) +1 - @me '=x , \" the dog\nthe dog barks\n"
    output = tagged(hmmtag, text, "--pretokenized", "--output-format", format, *flags)
    Path("output").write_text(output)
    sentences = list(read_sentences("output"))
    assert [each.forms for each in sentences] == [line.split() for line in text.splitlines()]
    assert [(word.form, word.tag) for word in sentences[1].words] == BARKS
    assert sentences[1].words[1].upos == ("NOUN" if flags else None)
    if format == "csv":
        cells = [cell for row in csv.reader(io.StringIO(output)) for cell in row]
        assert not [cell for cell in cells if cell.startswith(tuple("=+-@"))]


@pytest.mark.parametrize("table", ["id,word\n1,=cmd\n2,@x\n", "id,text\n=1,=cmd x @y\n"])
def test_no_formula_is_written_to_a_copied_table(hmmtag, table):
    output = tagged(hmmtag, table, "--pretokenized")
    assert not [c for row in csv.reader(io.StringIO(output)) for c in row if c[0] in "=+-@"]
    Path("output").write_text(output)
    assert next(read_tagged("output"))[0][0] == "=cmd"


@pytest.mark.parametrize("format", ["conllu", "csv"])
def test_the_name_of_the_output_does_not_choose_its_format(hmmtag, format):
    command = ("tag", "raw.txt", "-m", "toy.hmm", "-o", f"out.{format}")
    assert f"--output-format {format}" in hmmtag(*command).stderr
    assert Path(f"out.{format}").read_text().startswith("the/DT ")
    assert not hmmtag(*command, "--output-format", format).stderr


def test_a_dictionary_can_be_forgotten(hmmtag):
    before = Path("toy.hmm").read_bytes()
    Path("words").write_text("ping 5 NN\npong\n")
    assert "only kept whole: pong" in hmmtag("update", "toy.hmm", "--dictionary", "words").stderr
    Path("fix").write_text("ping/VB\n")
    assert "forget --dictionary" in hmmtag("update", "toy.hmm", "fix").stderr
    hmmtag("forget", "toy.hmm", "fix", "--dictionary", "words")
    assert Path("toy.hmm").read_bytes() == before


def test_a_number_is_a_tag_if_the_corpus_has_it(hmmtag):
    Path("gold").write_text("word,tag\na,1\ndog,2\n")
    Path("words").write_text("ping 1\n")
    hmmtag("train", "gold", "--dictionary", "words", "-o", "n.hmm")
    assert Model.load("n.hmm").tag(["a", "ping"]) == ["1", "1"]


def test_a_file_name_cannot_act_on_the_terminal(hmmtag):
    name = "a\x1b[2Jb"
    assert "a\\x1b[2Jb" in hmmtag("train", name, "-o", "m.hmm", status=1).stderr
    Path(name).write_bytes("caf\xe9/NN ./.\n".encode("cp1252"))
    for result in (hmmtag("train", name, "-o", name + ".hmm"), hmmtag("preview", name)):
        assert "\x1b" not in result.output
        assert "a\\x1b[2Jb" in result.output


def test_sentences_that_are_too_long_to_parse_are_counted(hmmtag):
    hmmtag("train", "gold.conllu", "--preset", "syntax", "-o", "trees.hmm")
    text = ("the dog " * 80 + "\n") * 2 + "the dog\n"
    result = hmmtag("tag", "-m", "trees.hmm", "--heads", "--pretokenized", input=text)
    assert "2 sentences of more than 150 words" in result.stderr


def test_config_prints_each_of_the_configs(hmmtag):
    names = hmmtag("config").stdout.split()
    assert {"tagger", "text"} <= set(names)
    for name in names:
        config = spacy.util.load_config_from_str(hmmtag("config", name).stdout)
        assert "hmm_tagger" in config["components"]
    assert "Choose from" in hmmtag("config", "../pyproject", status=1).stderr
