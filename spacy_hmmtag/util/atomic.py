"""Replacing a file so that a crash at any moment leaves the old content or the new."""

import os
import secrets
import shutil
from contextlib import suppress
from pathlib import Path


def write_atomically(path: Path, data: bytes) -> None:
    target = Path(os.path.realpath(path))  # a link keeps pointing at the model
    if target.exists() and not target.is_file():
        raise OSError(f"Cannot save to {path}: it is not a regular file. Name a file to write.")
    scratch = target.with_name(f".{target.name[:50]}.{secrets.token_hex(6)}.tmp")
    try:
        with scratch.open("xb") as file:
            if target.exists():
                shutil.copymode(target, scratch)
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        scratch.replace(target)
    except OSError as error:
        raise type(error)(
            error.errno, f"Cannot save the model ({error.strerror}); nothing was changed", str(path)
        ) from error
    finally:
        with suppress(OSError):
            scratch.unlink()
    with suppress(OSError):  # Windows and some network file systems cannot sync a folder
        folder = os.open(target.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)
