"""Turn flags into settings, models and runners, and check and lock the files to be written."""

import json
import re
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from pathlib import Path
from typing import Any

from spacy_hmmtag.engine import operations
from spacy_hmmtag.engine.storage import names
from spacy_hmmtag.engine.storage.model_file import MAGIC
from spacy_hmmtag.hosts.cli.messages import say
from spacy_hmmtag.hosts.jobs.runner import Runner
from spacy_hmmtag.model import Model
from spacy_hmmtag.util.output import check_writable, taking_turns

_PYTHON_CONSTANTS = {"True": True, "False": False, "None": None}
_HTML_START = re.compile(rb"(\xef\xbb\xbf)?\s*<(!doctype\s+html|html)\b", re.IGNORECASE)


def parsed_settings(assignments: list[str] | None) -> dict[str, Any]:
    """Return the `NAME=VALUE` arguments of `--set` as a dict.

    A value is read as JSON or as True, False or None if it can be, and is a string otherwise.
    """
    settings: dict[str, Any] = {}
    for assignment in assignments or ():
        name, equals, value = assignment.partition("=")
        name = name.strip().replace("-", "_")
        if not equals or name in ("preset", "self"):
            raise ValueError(
                f"--set takes a setting and a value, as in order=2, not {assignment!r}."
            )
        try:
            parsed = json.loads(value)
        except ValueError:
            parsed = _PYTHON_CONSTANTS.get(value, value)
        settings[name] = value if name == "default_tag" and parsed is not None else parsed
    return settings


def open_model(
    path: str, preset: str | None = None, settings: dict[str, Any] | None = None
) -> Model:
    """Load a model, and apply the preset and settings if any are given."""
    model = Model.load(path)
    if preset or settings:
        _check_suits(model, preset)
        model.configure(preset, **settings or {})
    return model


def _check_suits(model: Model, preset: str | None) -> None:
    """Refuse a preset that the model lacks the counts for.

    The model would refuse it too, but its message gives a remedy in Python, not as a command.
    """
    if preset == "chinese" and model.tags and not model.settings.segmentation:
        raise ValueError(
            "The model has not counted characters, so it cannot segment. "
            "Make one that can with `hmmtag train FILE --preset chinese -o MODEL`."
        )
    if (
        preset == "syntax"
        and model.tags
        and model.settings.decoder != "parser"
        and "head" not in operations.summarise(model.engine).learned
    ):
        raise ValueError(
            "The model has learned no trees to parse with. "
            "Make one that has with `hmmtag train FILE.conllu --preset syntax -o MODEL`."
        )


def runner_for(
    scheduler: str | None, workers: int | None, threads: int | None = None
) -> AbstractContextManager[Runner]:
    """Return a context manager for a Dask runner if either flag is set, or else a local one."""
    if scheduler is None and workers is None:
        return nullcontext(Runner(threads))
    from spacy_hmmtag.hosts.dask.connection import connected

    return connected(scheduler, workers)


def destination(model_path: str, output: str | None) -> Path:
    """Return the path to save to: `output` if it is given, and otherwise the model's own."""
    if output is not None:
        names.check_not_hidden(output)
        return Path(output)
    if (path := names.model_path(model_path)) in names.BUNDLED.values():
        raise ValueError("The bundled model cannot be changed. Name a new file with --output.")
    return path


def is_model_file(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(len(MAGIC)) == MAGIC


def check_not_a_model(path: Path | None) -> None:
    """Refuse to write output over a model file, which may be the only copy of its counts."""
    if path is not None and is_model_file(path):
        raise FileExistsError(f"{path} is a model, and would be lost. Name another file to write.")


def check_page(path: Path | None) -> None:
    """Refuse to write a page over another kind of file, such as a corpus put after --html."""
    check_not_a_model(path)
    if path is not None and path.is_file() and path.stat().st_size:
        with path.open("rb") as file:
            if not _HTML_START.match(file.read(1024)):
                raise FileExistsError(
                    f"{path} is not a web page, so it will not be replaced. "
                    "Give --html the name of the page to write."
                )


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """Lock a model's path for the block, so that commands on one model take turns.

    Hold it from loading to saving. A path that cannot be written, or that holds some other kind of
    file, is refused first.
    """
    check_writable(path)
    if path.is_file() and path.stat().st_size and not is_model_file(path):
        raise FileExistsError(
            f"{path} is not a spacy-hmmtag model, so it will not be replaced. Check the order of "
            "the arguments, or name another file."
        )
    with taking_turns(path, say):
        yield
