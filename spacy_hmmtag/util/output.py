"""Writing an output file that appears only when complete, so that it may also be the input."""

import os
import secrets
import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO


def check_writable(path: Path) -> None:
    """Raise if `path` is a folder or its folder is missing, so a typo fails before the work."""
    if path.is_dir():
        raise IsADirectoryError(f"{path} is a folder. Name a file to write.")
    if not Path(os.path.realpath(path)).parent.is_dir():
        raise FileNotFoundError(f"Cannot write {path}: there is no such folder. Create it first.")


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """Yield a stream whose content replaces the file at `path` if the block ends without error."""
    if path.exists() and not (path.is_file() or path.is_dir()):  # a device or a named pipe
        with path.open("wb") as stream:
            yield stream
        return
    check_writable(path)
    target = Path(os.path.realpath(path))
    temporary = target.with_name(f".{secrets.token_hex(8)}.tmp")
    try:
        with temporary.open("xb") as stream:
            if target.exists():
                shutil.copymode(target, temporary)
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        temporary.replace(target)
    finally:
        temporary.unlink(missing_ok=True)


@contextmanager
def taking_turns(path: Path, say: Callable[[str], object]) -> Iterator[None]:
    """Lock a path for the block against other processes, and `say` so if that means a wait."""
    from filelock import FileLock, Timeout

    target = Path(os.path.realpath(path))
    lock = FileLock(target.with_name(f".{target.name[:100]}.lock"))
    try:
        lock.acquire(blocking=False)
    except Timeout:
        say(f"Waiting for another command to finish with {path}.")
        lock.acquire()
    try:
        yield
    finally:
        lock.release()
