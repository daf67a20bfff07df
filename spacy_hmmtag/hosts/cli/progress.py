"""A progress bar for reading files, on a terminal only."""

import sys
from contextlib import AbstractContextManager, nullcontext

from spacy_hmmtag.corpus import Corpus
from spacy_hmmtag.util.progress import Passes, progress_bar


def progress(
    description: str,
    corpora: list[Corpus] | None = None,
    *,
    hidden: bool = False,
    passes: Passes | None = None,
) -> AbstractContextManager[None]:
    """Show a bar of how much of the corpora has been read, and then of any further `passes`.

    Without corpora, or with a pipe among them, the total is unknown and the bar only pulses.
    """
    sizes = [corpus.size for corpus in corpora or ()]
    is_typed = None in sizes and sys.stdin is not None and sys.stdin.isatty()
    if hidden or is_typed or not sys.stderr.isatty():
        return nullcontext()
    total = 0 if None in sizes else sum(filter(None, sizes))

    def state() -> tuple[str, float | None]:
        label, share = passes.state() if passes and passes.number > 1 else (description, None)
        if share is None and total:
            share = sum(corpus.bytes_read for corpus in corpora or ()) / total
        return label, share

    return progress_bar(state)
