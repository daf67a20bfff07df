"""Folders, gzip, pipes, blocks and limits."""

import gzip
import io
import os
import pickle
import random
import subprocess
import sys
import tracemalloc

import pytest
from spacy.tokens import Doc, DocBin
from spacy.vocab import Vocab

from spacy_hmmtag.corpus import (
    CorpusError,
    FileOptions,
    docbin,
    lines,
    open_corpora,
    read_dictionary,
    read_raw,
    read_tagged,
)

DOC = Doc(Vocab(), words=["Dogs", "bark"], tags=["NNS", "VBP"])
SAMPLES = {
    "conllu": "# text = Zoé\n1\tZoé\t_\tPROPN\tNNP\t_\t0\troot\t_\t_\n\n".encode() * 9,
    "slash": "19980102-03-004-005/m [东海/ns 大学/n]nt 长{chang2}/a\n".encode("gbk") * 9,
    "penn": b"[ dogs/NNS ]\n\n[ that/WDT ]\nbark/VBP ./.\n\n" * 9,
    "underscore": ("Dogs_NNS bark_VBP\r\n" * 9).encode("utf-16"),
    "columns": b"Pet notes\nword,tag\n" + b'Dogs,NNS\n",",","\n,\n' * 9,
    "jsonl": b'{"words": ["Go"], "tags": ["VB"], "pos": ["VERB"], "heads": [0]}\n' * 9,
    "text": b"Dogs bark at the moon.\n" * 9,
    "docbin": DocBin(docs=[DOC] * 9).to_bytes(),
}


def sentences(corpus):
    return list(corpus.tuples(heads=True) if corpus.is_tagged else corpus.word_lists())


@pytest.fixture
def path(tmp_path):
    return tmp_path / "corpus"


def test_folders_are_read_in_order_without_hidden_files(tmp_path):
    for name in ["b", "a/z", "a/y", ".hidden", ".git/config"]:
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(name[-1])
    assert list(read_raw([tmp_path, str(tmp_path / "b")])) == [["y"], ["z"], ["b"], ["b"]]


def test_a_wrong_path_fails_before_anything_is_read(tmp_path):
    with pytest.raises(CorpusError, match="holds no files"):
        open_corpora(tmp_path)
    (tmp_path / "present").write_text("Hello")
    with pytest.raises(CorpusError, match="absent: cannot be read"):
        open_corpora([tmp_path / "present", tmp_path / "absent"])


@pytest.mark.parametrize("kind", SAMPLES)
def test_gzip_standard_input_and_blocks_give_the_same_sentences(path, monkeypatch, kind):
    content = SAMPLES[kind]
    path.write_bytes(content)
    expected = sentences(next(open_corpora(path)))
    assert len(expected) == 9

    blocks = [pickle.dumps(block) for block in next(open_corpora(path)).blocks(1)]
    path.unlink()
    assert len(blocks) >= 9
    assert [each for block in blocks for each in sentences(pickle.loads(block))] == expected

    packed = gzip.compress(content[:20]) + gzip.compress(content[20:])
    path.write_bytes(packed)
    corpus = next(open_corpora(path))
    assert corpus.bytes_read == 0
    assert sentences(corpus) == expected
    assert corpus.bytes_read == corpus.size == len(packed)

    for piped in (content, packed):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(piped)))
        assert sentences(next(open_corpora("-"))) == expected


def test_an_error_in_a_block_has_the_line_of_the_file(path):
    path.write_bytes(b"a/DT b/NN\n" * 50 + b"a/DT oops\n")
    *_, last = next(open_corpora(path)).blocks(70)
    with pytest.raises(CorpusError) as caught:
        list(last.tuples())
    assert str(pickle.loads(pickle.dumps(caught.value))).startswith(f"{path}, line 51:")


@pytest.mark.parametrize("line", [b"Dogs bark at night\n", b'{"text": "Dogs bark at night"}\n'])
def test_standard_input_gives_each_line_as_it_arrives(monkeypatch, line):
    reading, writing = os.pipe()
    # Reading too far then finds the end of the input, where it would otherwise hang.
    os.set_blocking(reading, False)
    with open(reading) as stdin, open(writing, "wb", buffering=0) as keyboard:
        monkeypatch.setattr(sys, "stdin", stdin)
        arriving = read_raw("-")
        for _ in range(3):
            keyboard.write(line)
            assert next(arriving) == ["Dogs", "bark", "at", "night"]


def test_a_truncated_gzip_file_is_refused(path):
    path.write_bytes(gzip.compress(SAMPLES["text"])[:-6])
    with pytest.raises(CorpusError, match="damaged"):
        list(read_raw(path))


@pytest.mark.parametrize(
    ("module", "limit", "content", "message"),
    [
        (lines, "MAX_LINE_CHARACTERS", gzip.compress(b"a" * 10**6), "line 1: the line runs past"),
        (lines, "MAX_SENTENCE_LINES", b"a\tDT\n" * 200, "line 1: the sentence runs past"),
        (lines, "MAX_SENTENCE_CHARACTERS", b"a\tDT\n" * 200, "line 1: the sentence runs past"),
        (docbin, "MAX_UNPACKED_BYTES", SAMPLES["docbin"], "unpacks to more than"),
    ],
    ids=["line", "sentence lines", "sentence characters", "docbin"],
)
def test_limits_are_enforced(path, monkeypatch, module, limit, content, message):
    monkeypatch.setattr(module, limit, 100)
    path.write_bytes(content)
    with pytest.raises(CorpusError, match=message):
        sentences(next(open_corpora(path)))


def test_memory_does_not_follow_the_size_of_the_file(path):
    path.write_bytes(gzip.compress((b"a" * 1000 + b"/DT dog/NN\n") * 10_000, compresslevel=1))
    tracemalloc.start()
    try:
        count = sum(1 for _ in read_tagged(path))
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert count == 10_000
    assert peak < 2_000_000


def test_importing_the_readers_loads_no_heavy_library():
    code = "import sys, spacy_hmmtag.corpus; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"spacy", "numpy", "srsly", "charset_normalizer"} & set(loaded)


def damage(content, rng):
    content = bytearray(content)
    debris = [b"", b"\n", b"\r", b"\t", b" ", b",", b'"', b"/", b"_", b"[", b"]", b"{", b"\\"]
    for _ in range(rng.randint(1, 6)):
        at = rng.randrange(len(content) + 1)
        content[at : at + rng.choice([0, 1, 2, 40])] = rng.choice([*debris, rng.randbytes(1)])
    return bytes(content[: rng.choice([None, None, 10, 50])])


@pytest.mark.parametrize("kind", SAMPLES)
def test_damaged_files_are_read_consistently_or_refused(path, kind):
    rng = random.Random(kind)
    refusals = 0
    for _ in range(150):
        path.write_bytes(damage(SAMPLES[kind], rng))
        format = rng.choice([None, None, None, "conllu", "slash", "columns", "jsonl", "docbin"])
        try:
            corpus = next(open_corpora(path, FileOptions(format)))
            whole = sentences(corpus)
            assert all(whole)
            assert [each for block in corpus.blocks(30) for each in sentences(block)] == whole
            assert all(read_dictionary(path))
        except CorpusError:
            refusals += 1
    assert refusals


@pytest.mark.parametrize("size", [65_000, 65_530, 65_540, 140_000])
@pytest.mark.parametrize(
    "sentence",
    [b"[ the/DT dog/NN ]\r\n\r\n[ a/DT bone/NN ]\r\n./.\r\n\r\n", b"the\tDT\ndog\tNN\n\n"],
)
def test_blocks_of_many_chunks_are_cut_between_sentences(path, sentence, size):
    path.write_bytes(sentence * (200_000 // len(sentence)))
    corpus = next(open_corpora(path))
    blocks = list(corpus.blocks(size))
    assert all(size <= block.size <= size + 2 * len(sentence) for block in blocks[:-1])
    assert [each for block in blocks for each in sentences(block)] == sentences(corpus)
