"""Unpacks the model for `hmmtag tag` in another thread, while Typer starts and reads the flags."""

import os
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import pairwise

from spacy_hmmtag.model import BUNDLED, Model

_started: dict[str, Future[Model]] = {}


def start(arguments: list[str]) -> None:
    """Begin to load the model that the arguments seem to name. Any error waits for `load`."""
    path = "en"
    for argument, following in pairwise([*arguments, ""]):
        if argument in ("-m", "--model"):
            path = following
        elif argument.startswith(("-m", "--model=")):
            path = argument.removeprefix("--model=" if argument[1] == "-" else "-m")
    if path in BUNDLED or os.path.isfile(path):  # a pipe might never end
        thread = ThreadPoolExecutor(1)
        _started[path] = thread.submit(Model.load, path)
        thread.shutdown(wait=False)


def load(path: str) -> Model:
    """Return what `Model.load` does, taking over from `start` if that was called."""
    return _started.pop(path).result() if path in _started else Model.load(path)
