"""Compressed files, archives, and folders that hold more than a corpus."""

import bz2
import gzip
import io
import lzma
import sys
import tarfile
import zipfile

import pytest

from spacy_hmmtag.corpus import CorpusError, archives, open_corpora, read_dictionary, read_tagged
from spacy_hmmtag.corpus.unpacking import UNCHECKED_BYTES

TEXT = b"Dogs/NNS bark/VBP\n" * 5000
SENTENCES = [[("Dogs", "NNS"), ("bark", "VBP")]] * 5000
each_packer = pytest.mark.parametrize("pack", [gzip.compress, lzma.compress, bz2.compress])


def as_zip(files):
    with zipfile.ZipFile(output := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return output.getvalue()


def as_tgz(files):
    with tarfile.open(fileobj=(output := io.BytesIO()), mode="w:gz") as archive:
        for name, content in files.items():
            member = tarfile.TarInfo(name)
            member.size = len(content)
            archive.addfile(member, io.BytesIO(content))
    return output.getvalue()


@pytest.fixture
def path(tmp_path):
    return tmp_path / "corpus"


@each_packer
def test_a_compressed_file_reads_like_its_content(path, monkeypatch, pack):
    packed = pack(TEXT[:25]) + pack(TEXT[25:])
    path.write_bytes(packed)
    assert list(read_tagged(path)) == SENTENCES
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(packed)))
    assert list(read_tagged("-")) == SENTENCES
    path.write_bytes(pack(b"bark NN VB\n"))
    assert read_dictionary(path) == {"bark": ["NN", "VB"]}


@pytest.mark.parametrize("pack", [lzma.compress, bz2.compress, lambda text: as_zip({"a": text})])
def test_a_file_that_is_cut_short_is_refused(path, pack):
    path.write_bytes(pack(TEXT)[:-30])
    with pytest.raises(CorpusError, match="damaged"):
        list(read_tagged(path))


@pytest.mark.parametrize("pack", [as_zip, as_tgz])
def test_an_archive_reads_like_a_folder(path, caplog, pack):
    files = {"c/b.txt": gzip.compress(b"b/NN"), "c/a.txt": b"a/DT", "c/README": b"Hello"}
    path.write_bytes(pack(files | {"__MACOSX/c/a.txt": b"\0", "c/.hidden": b"\0"}))
    corpora = list(open_corpora(path))
    assert [corpus.name for corpus in corpora] == [f"{path}/c/a.txt", f"{path}/c/b.txt"]
    for _ in range(2):
        assert [list(each.tuples()) for each in corpora] == [[[("a", "DT")]], [[("b", "NN")]]]
    assert "passed over README" in caplog.text
    assert list(path.parent.iterdir()) == [path]


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"[Content_Types].xml": b"<Types/>"}, "an office document"),
        ({"inner.zip": as_zip({"a.txt": TEXT})}, "inner.zip: expected text"),
        ({"a": b"a/DT", "b": b"b/NN", "c": b"c/NN"}, "more than 2 files"),
    ],
)
def test_other_archives_are_refused(path, monkeypatch, files, message):
    monkeypatch.setattr(archives, "MAX_MEMBERS", 2)
    path.write_bytes(as_zip(files))
    with pytest.raises(CorpusError, match=message):
        list(read_tagged(path))


@each_packer
def test_a_file_that_unpacks_out_of_proportion_is_refused_before_it_is_read(path, pack):
    part = "é/NN\n".encode() * (1 << 18)
    path.write_bytes(pack(part) * (UNCHECKED_BYTES // len(part) + 1))
    with pytest.raises(CorpusError, match="200 times its size"):
        open_corpora(path)


def test_so_is_such_an_archive(path, monkeypatch):
    monkeypatch.setattr(archives, "UNCHECKED_BYTES", 1 << 20)
    path.write_bytes(as_zip(dict.fromkeys("ab", b"a/DT\n" * 150000)))
    with pytest.raises(CorpusError, match="200 times its size"):
        open_corpora(path)


def test_the_side_files_of_a_folder_are_passed_over_and_named(tmp_path, caplog):
    side = ["LICENSE.txt", "README.md", "cats.txt", "stats.xml"]
    for name in side:
        (tmp_path / name).write_text("Some words\n")
    with pytest.raises(CorpusError, match="holds no files but LICENSE"):
        open_corpora(tmp_path)
    (tmp_path / "notice.txt").write_text("a/DT dog/NN\n")
    assert list(read_tagged(tmp_path)) == [[("a", "DT"), ("dog", "NN")]]
    assert f"passed over {', '.join(side)}" in caplog.text
    assert next(open_corpora(tmp_path / "README.md")).format == "text"


def test_a_folder_with_all_splits_gets_a_warning(tmp_path, caplog):
    (tmp_path / "xx-ud-train.txt").write_text("a/DT dog/NN\n")
    (tmp_path / "latest.txt").write_text("a/DT dog/NN\n")
    assert len(list(read_tagged(tmp_path))) == 2
    assert not caplog.text
    for split in ("dev", "test"):
        (tmp_path / f"xx-ud-{split}.txt").write_text("a/DT dog/NN\n")
    assert len(list(read_tagged(tmp_path))) == 4
    assert "train, dev and test files, and all three" in caplog.text
