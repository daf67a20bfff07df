"""Unpacks the bundled model in another thread, while Typer starts and reads the flags."""

from concurrent.futures import Future, ThreadPoolExecutor

from spacy_hmmtag.model import Model

_started: dict[str, Future[Model]] = {}


def start(path: str) -> None:
    """Begin to load the model. Any error waits for `load`."""
    thread = ThreadPoolExecutor(1)
    _started[path] = thread.submit(Model.load, path)
    thread.shutdown(wait=False)


def load(path: str) -> Model:
    """Return what `Model.load` does, taking over from `start` if that was called."""
    return _started.pop(path).result() if path in _started else Model.load(path)
