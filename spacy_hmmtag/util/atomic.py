"""Replacing a file so that a crash at any moment leaves the old content or the new."""

import os
import secrets
import shutil
from contextlib import suppress
from pathlib import Path


def write_atomically(path: Path, data: bytes) -> None:
    """Write `data` to a temporary file, flush it to disk, and rename it to `path`."""
    target = Path(os.path.realpath(path))  # a symbolic link keeps pointing at the model
    if target.exists() and not target.is_file():
        raise OSError(f"Cannot save to {path}: it is not a regular file. Name a file to write.")
    temporary = target.with_name(f".{target.name[:50]}.{secrets.token_hex(6)}.tmp")
    try:
        with temporary.open("xb") as file:
            if target.exists():
                shutil.copymode(target, temporary)
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        temporary.replace(target)
    except OSError as error:
        raise type(error)(
            error.errno, f"Cannot save the model ({error.strerror}); nothing was changed", str(path)
        ) from error
    finally:
        with suppress(OSError):
            temporary.unlink()
    with suppress(OSError):  # Windows and some network file systems cannot sync a folder
        folder = os.open(target.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)
