"""A kill or a full disk leaves the old model or the new one."""

import errno
import os
import signal
import stat
import subprocess
import sys

import pytest
from small_models import random_sents, trained

from spacy_hmmtag import Model

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs signals, links and file modes")

SAVER = """
import os, resource, signal, sys
from spacy_hmmtag import Model

def die(*_):
    os.kill(os.getpid(), signal.SIGKILL)

def then_die(function):
    return lambda *arguments: die(function(*arguments))

def limit_files(reaction):
    signal.signal(signal.SIGXFSZ, reaction)
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))

new = Model.load(sys.argv[1])
{before}
new.save(sys.argv[2])
"""


@pytest.fixture(scope="module")
def old():
    return trained(random_sents(0))


@pytest.fixture(scope="module")
def new():
    return trained(random_sents(1))


@pytest.fixture
def path(old, tmp_path):
    (tmp_path / "models").mkdir()
    old.save(tmp_path / "models" / "model.hmm")
    return tmp_path / "models" / "model.hmm"


@pytest.fixture
def saver(new, path, tmp_path):
    """The command that saves `new` over `path` in another process, after some lines of Python."""
    new.save(tmp_path / "new.hmm")
    arguments = [tmp_path / "new.hmm", path]
    return lambda before: [sys.executable, "-B", "-c", SAVER.format(before=before), *arguments]


@posix_only
@pytest.mark.parametrize(
    ("moment", "killer", "survivor"),
    [
        ("limit_files(signal.SIG_DFL)", "SIGXFSZ", "old"),  # in the middle of the write
        ("os.fsync = die", "SIGKILL", "old"),
        ("os.fsync = then_die(os.fsync)", "SIGKILL", "old"),
        ("os.open = die", "SIGKILL", "new"),  # renamed, with the folder yet to be synced
    ],
)
def test_a_kill_at_each_step_leaves_a_whole_model(moment, killer, survivor, saver, path, request):
    assert subprocess.run(saver(moment)).returncode == -getattr(signal, killer)
    assert Model.load(path).counts == request.getfixturevalue(survivor).counts
    Model().save(path)
    assert Model.load(path).tags == ()


@posix_only
def test_a_reader_or_a_kill_from_outside_always_finds_a_whole_model(saver, path, old, new):
    loop = """
from pathlib import Path
from itertools import cycle
from spacy_hmmtag.util.atomic import write_atomically
for data in cycle([new.to_bytes(), Path(sys.argv[2]).read_bytes()]):
    write_atomically(Path(sys.argv[2]), data)
"""
    whole, changes, last = {old.to_bytes(), new.to_bytes()}, 0, old.to_bytes()
    with subprocess.Popen(saver(loop)) as process:
        try:
            while changes < 10 and process.poll() is None:
                found = path.read_bytes()
                assert found in whole
                changes, last = changes + (found != last), found
        finally:
            process.kill()
    assert process.returncode == -signal.SIGKILL
    assert path.read_bytes() in whole


@posix_only
def test_running_out_of_room_in_the_write_leaves_the_old_model(saver, path, old):
    result = subprocess.run(saver("limit_files(signal.SIG_IGN)"), capture_output=True, text=True)
    assert "Cannot save the model (File too large); nothing was changed" in result.stderr
    assert (list(path.parent.iterdir()), path.read_bytes()) == ([path], old.to_bytes())


def test_a_full_disk_that_shows_at_the_sync_leaves_the_old_model(path, old, new, monkeypatch):
    def no_space(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(os, "fsync", no_space)
    with pytest.raises(OSError, match="nothing was changed") as caught:
        new.save(path)
    assert (caught.value.errno, caught.value.filename) == (errno.ENOSPC, str(path))
    assert (list(path.parent.iterdir()), path.read_bytes()) == ([path], old.to_bytes())


@posix_only
def test_the_data_is_synced_before_the_rename_and_the_folder_after(path, new, monkeypatch):
    synced, data = [], new.to_bytes()

    def record(descriptor):
        status = os.fstat(descriptor)
        size = "folder" if stat.S_ISDIR(status.st_mode) else status.st_size
        synced.append((size, path.read_bytes() == data))

    monkeypatch.setattr(os, "fsync", record)
    new.save(path)
    assert synced == [(len(data), False), ("folder", True)]


@posix_only
def test_a_link_and_the_permissions_are_kept(path, new, tmp_path):
    (tmp_path / "link.hmm").symlink_to(path)
    path.chmod(0o640)
    new.save(tmp_path / "link.hmm")
    assert (tmp_path / "link.hmm").is_symlink()
    assert (path.read_bytes(), stat.S_IMODE(path.stat().st_mode)) == (new.to_bytes(), 0o640)


@pytest.mark.parametrize("name", ["m" * 250, "模" * 80, "\U0001f600" * 60], ids=len)
def test_any_name_that_the_file_system_takes_will_do(name, new, tmp_path):
    new.save(tmp_path / name)
    assert Model.load(tmp_path / name).counts == new.counts


def test_a_folder_or_a_missing_one_is_refused(new, tmp_path):
    with pytest.raises(OSError, match="not a regular file"):
        new.save(tmp_path)
    with pytest.raises(FileNotFoundError, match="Cannot save the model"):
        new.save(tmp_path / "missing" / "model.hmm")
    assert not list(tmp_path.iterdir())
