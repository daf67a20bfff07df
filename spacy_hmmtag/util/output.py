"""An output file that appears only when it is whole, so that it may also be the input."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO


def check_writable(path: Path) -> None:
    """So that a mistyped path fails before the work and not after it."""
    if path.is_dir():
        raise IsADirectoryError(f"{path} is a folder. Name a file to write.")
    if not Path(os.path.realpath(path)).parent.is_dir():
        raise FileNotFoundError(f"Cannot write {path}: there is no such folder. Create it first.")


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    if path.exists() and not (path.is_file() or path.is_dir()):  # a device or a named pipe
        with path.open("wb") as stream:
            yield stream
        return
    check_writable(path)
    target = Path(os.path.realpath(path))
    scratch = target.with_name(f".{secrets.token_hex(8)}.tmp")
    try:
        with scratch.open("xb") as stream:
            if target.exists():
                shutil.copymode(target, scratch)
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        scratch.replace(target)
    finally:
        scratch.unlink(missing_ok=True)
