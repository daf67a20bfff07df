"""Run the jobs on files in this process."""

from functools import partial

from spacy_hmmtag.corpus import Corpus
from spacy_hmmtag.engine import operations
from spacy_hmmtag.engine.engine import Engine
from spacy_hmmtag.engine.operations import AdaptOptions, AdaptReport
from spacy_hmmtag.hosts.jobs.output import Output
from spacy_hmmtag.hosts.jobs.reading import GoldReader, RawReader, grouped_blocks
from spacy_hmmtag.hosts.jobs.selecting import least_sure
from spacy_hmmtag.hosts.jobs.tagging import Commented, TagJob
from spacy_hmmtag.util.threads import map_in_threads, read_ahead

BLOCK_BYTES = 2**19  # of input, that a thread takes at a time


class Runner:
    """Runs each of four jobs in this process. `DaskRunner` runs the same ones on a cluster."""

    def __init__(self, n_threads: int | None = None) -> None:
        """`n_threads` is for tagging. By default it is a few, if there are cores for them."""
        self._n_threads = n_threads

    def learn(
        self, engine: Engine, corpora: list[Corpus], reader: GoldReader, weight: float
    ) -> int:
        """Add the tagged corpora `weight` times. Return how many sentences were known."""
        batches = reader.batches(corpora)
        return operations.learn(
            engine, read_ahead(batches) if _suit_threads(corpora) else batches, weight
        )

    def adapt(
        self, engine: Engine, corpora: list[Corpus], reader: RawReader, options: AdaptOptions
    ) -> AdaptReport:
        """Adapt the model to the raw corpora, and return the report."""
        return operations.adapt(engine, reader.batches(engine, corpora), options)

    def tag(self, engine: Engine, corpora: list[Corpus], job: TagJob, output: Output) -> None:
        """Tag the corpora, and write the result to `output`. A pipe is read by one thread."""
        can_be_cut = all(corpus.can_be_cut for corpus in corpora)
        if self._n_threads == 1 or not (can_be_cut and _suit_threads(corpora)):
            job.write(engine, corpora, output)
            return
        blocks = grouped_blocks(corpora, BLOCK_BYTES)
        for tagged in map_in_threads(partial(job.recorded, engine), blocks, self._n_threads):
            tagged.replay(output)

    def least_sure(
        self, engine: Engine, corpora: list[Corpus], job: TagJob, n: int
    ) -> list[Commented]:
        """Return the `n` tagged sentences with the most expected errors."""
        return least_sure(engine, corpora, job, n)


def _suit_threads(corpora: list[Corpus]) -> bool:
    """Return whether they are large files. Ctrl-C cannot stop a thread that waits on a pipe."""
    sizes = [corpus.size for corpus in corpora]
    return None not in sizes and sum(filter(None, sizes)) > BLOCK_BYTES
