"""From the name of a model to its file: the bundled one, a path, or a downloaded language."""

import os
import shlex
from pathlib import Path

from spacy_hmmtag.engine.storage import catalogue
from spacy_hmmtag.engine.storage.catalogue import Treebank

BUNDLED = {"en": catalogue.DATA / "en.hmm"}


def home() -> Path:
    """Return the folder of the downloaded models."""
    from platformdirs import user_data_path

    return Path(os.environ.get("HMMTAG_HOME") or user_data_path("spacy-hmmtag", False)).expanduser()


def path_of(treebank: Treebank) -> Path:
    return home() / f"{treebank.name}.hmm"


def installed(name: str) -> Treebank | None:
    """Return the first of the name's treebanks that has been downloaded, if any has."""
    return next((each for each in catalogue.named(name) if path_of(each).is_file()), None)


def model_path(name: str | os.PathLike[str]) -> Path:
    """Return the file that `Model.load` opens. Only a string can be the name of a language."""
    if not isinstance(name, str):
        return Path(name)
    if name in BUNDLED:
        return BUNDLED[name]
    if os.path.isfile(name) or not (found := catalogue.named(name)):
        return Path(name)
    if treebank := installed(name):
        return path_of(treebank)
    if os.path.exists(name):
        return Path(name)
    if found[0].code in BUNDLED and len(found) > 1:
        return BUNDLED[found[0].code]
    raise FileNotFoundError(
        f"There is no file {name}, and {found[0].language if found[1:] else found[0].name} has "
        f"not been downloaded. Run: hmmtag download {shlex.quote(name)}"
    )


def check_not_hidden(path: str | os.PathLike[str]) -> None:
    """Refuse to save under a bundled model's name, since `load` would not open that file."""
    if isinstance(path, str) and path in BUNDLED:
        raise ValueError(
            f"{path} names the bundled model, which would hide a file of that name. "
            f"Write to ./{path}, and open it as ./{path}, or choose another name."
        )
