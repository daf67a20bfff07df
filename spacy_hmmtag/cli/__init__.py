"""The `hmmtag` command. Each subcommand imports what it needs when it runs, so help is instant."""

import gc
import sys

from spacy_hmmtag.cli.app import app


def main() -> None:
    # A batch of words is many small objects, and Python's default would keep searching them.
    gc.set_threshold(100_000)
    sys.setswitchinterval(0.0002)  # so that a thread soon gets to the work that needs no GIL
    try:
        app(prog_name="hmmtag")
    finally:
        gc.freeze()  # so that exiting does not search all that was imported
