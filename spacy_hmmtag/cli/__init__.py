"""The `hmmtag` command. Each subcommand imports what it needs when it runs, so help is instant."""

import gc
import os
import sys

from spacy_hmmtag.cli.app import app as app
from spacy_hmmtag.cli.app import make_app


def main() -> None:
    # A batch of words is many small objects, and Python's default would keep searching them.
    gc.set_threshold(100_000)
    sys.setswitchinterval(0.001)  # so that a thread soon gets to the work that needs no GIL
    if sys.argv[1:2] == ["tag"]:  # it multiplies no matrices, and BLAS's threads are slow to start
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
        if {"-h", "--help"}.isdisjoint(sys.argv):
            from spacy_hmmtag.cli import preloading

            preloading.start(sys.argv[2:])
    try:
        make_app(*sys.argv[1:2])(prog_name="hmmtag")
    finally:
        gc.freeze()  # so that exiting does not search all that was imported
