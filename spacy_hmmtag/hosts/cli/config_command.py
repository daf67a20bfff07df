"""The subcommand that prints a config for `spacy train`."""

from pathlib import Path
from typing import Annotated

import typer

from spacy_hmmtag.hosts.cli.messages import write_line

_PACKAGE = Path(__file__).parents[2]


def config(
    name: Annotated[
        str | None, typer.Argument(metavar="NAME", help="Such as tagger. Without it, list them.")
    ] = None,
) -> None:
    """Print a config for spacy train."""
    # A wheel has them in the package, and a clone beside it.
    folder = (
        _PACKAGE / "configs" if (_PACKAGE / "configs").is_dir() else _PACKAGE.parent / "configs"
    )
    paths = {path.stem: path for path in sorted(folder.glob("*.cfg"))}
    if name is None:
        write_line("\n".join(paths))
    elif path := paths.get(name.removesuffix(".cfg")):
        write_line(path.read_text("utf-8").rstrip("\n"))
    else:
        raise ValueError(f"There is no config {name!r:.60}. Choose from {', '.join(paths)}.")
