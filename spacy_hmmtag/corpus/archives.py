"""The files in a zip or tar archive, which is read like a folder and never unpacked by name."""

import re
import tempfile
import weakref
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import IO

from spacy_hmmtag.corpus.errors import CorpusError
from spacy_hmmtag.corpus.sources import FileSource, MemberSource, Source, arriving_chunks
from spacy_hmmtag.corpus.unpacking import UNCHECKED_BYTES, check_ratio, damaged

MAX_MEMBERS = 200_000

_ZIP_MAGIC = re.compile(rb"PK(\x03\x04|\x05\x06)")
_TAR_MAGIC = re.compile(rb".{257}ustar[\0 ]", re.DOTALL)
_OFFICE_PARTS = {"[Content_Types].xml", "mimetype"}

_Opener = Callable[[], IO[bytes] | None]


def is_archive(head: bytes) -> bool:
    return bool(_ZIP_MAGIC.match(head) or _TAR_MAGIC.match(head))


class Archive:
    """An open archive. It is closed when none of its members' sources is in use any more."""

    def __init__(self, source: Source, head: bytes) -> None:
        self._name = source.name
        resources = ExitStack()
        weakref.finalize(self, resources.close)
        # Both formats need a file to seek in.
        if isinstance(source, FileSource) and not source.is_packed():
            file: IO[bytes] = resources.enter_context(open(source.name, "rb"))  # noqa: SIM115
        else:
            file = resources.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
            file.writelines(source.read())
        size = source.size or file.tell()
        file.seek(0)
        with self._reporting_damage():
            listed = _zip_members(file) if _ZIP_MAGIC.match(head) else _tar_members(file)
            self._members: dict[str, tuple[int, _Opener]] = {}
            for count, (path, member_size, opener) in enumerate(listed):
                if count >= MAX_MEMBERS:
                    problem = f"the archive has more than {MAX_MEMBERS:,} files"
                    raise CorpusError(self._name, None, problem, "Unpack it yourself first")
                self._members[path.removeprefix("./")] = member_size, opener
        if not _OFFICE_PARTS.isdisjoint(self._members):
            problem = "expected text, found an office document"
            raise CorpusError(self._name, None, problem, "Save it as CSV or plain text")
        total = sum(member_size for member_size, _ in self._members.values())
        check_ratio(self._name, size, total, UNCHECKED_BYTES)

    @classmethod
    def of(cls, source: Source) -> "Archive":
        """Return the archive that a source must be."""
        if not is_archive(head := source.head()):
            problem = "expected a tar or zip archive, which this is not"
            raise CorpusError(source.name, None, problem, "Check where it came from")
        return cls(source, head)

    def sources(self) -> dict[str, Source]:
        """Return a source under the path of each file, in sorted order."""
        found: dict[str, Source] = {}
        for path in sorted(self._members, key=lambda path: path.split("/")):
            size, opener = self._members[path]
            found[path] = MemberSource(f"{self._name}/{path}", size, partial(self._chunks, opener))
            found[path].unchecked = UNCHECKED_BYTES // len(self._members)
        return found

    def _chunks(self, opener: _Opener) -> Iterator[bytes]:
        with self._reporting_damage():
            if stream := opener():
                with stream:
                    yield from arriving_chunks(stream)

    @contextmanager
    def _reporting_damage(self) -> Iterator[None]:
        try:
            yield
        except CorpusError:
            raise
        except (RuntimeError, NotImplementedError) as error:
            problem = "the archive is encrypted, or packed by a method that Python lacks"
            raise CorpusError(self._name, None, problem, "Unpack it yourself first") from error
        except Exception as error:  # each method of packing has errors of its own
            raise damaged(self._name, error) from error


def _zip_members(file: IO[bytes]) -> Iterator[tuple[str, int, _Opener]]:
    from zipfile import ZipFile

    archive = ZipFile(file)
    for member in archive.infolist():
        if not member.is_dir():
            yield member.filename, member.file_size, partial(archive.open, member)


def _tar_members(file: IO[bytes]) -> Iterator[tuple[str, int, _Opener]]:
    from tarfile import TarFile

    archive = TarFile(fileobj=file)
    for member in archive:
        if member.isfile():
            yield member.name, member.size, partial(archive.extractfile, member)
