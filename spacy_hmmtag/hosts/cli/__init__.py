"""The `hmmtag` command. Each subcommand imports what it needs when it runs, so help is instant."""

import gc
import os
import signal
import sys
import threading

from spacy_hmmtag.hosts.cli.app import app as app
from spacy_hmmtag.hosts.cli.app import make_app

INTERRUPTED = 130  # the exit status after Ctrl-C
SECONDS_TO_CLEAN_UP = 1  # after a second Ctrl-C


def main() -> None:
    # A batch of words is many small objects, and Python's default would keep searching them.
    gc.set_threshold(100_000)
    sys.setswitchinterval(0.001)  # so that a thread soon gets to the work that needs no GIL
    if sys.argv[1:2] == ["tag"]:  # it multiplies no matrices, and BLAS's threads are slow to start
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, _interrupt)
    try:
        make_app(*sys.argv[1:2])(prog_name="hmmtag")
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
    finally:
        gc.freeze()  # so that exiting does not search all that was imported


def _interrupt(*_: object) -> None:
    """Raise KeyboardInterrupt once only, as another would break into the cleaning up."""
    signal.signal(signal.SIGINT, _exit_soon)
    raise KeyboardInterrupt


def _exit_soon(*_: object) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    timer = threading.Timer(SECONDS_TO_CLEAN_UP, os._exit, [INTERRUPTED])
    timer.daemon = True
    timer.start()
