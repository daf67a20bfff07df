"""Run each job on Dask: workers process blocks of text, and this process combines the results."""

import asyncio
import warnings
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

from distributed import Client, Future, KilledWorker

from spacy_hmmtag.core.bulk.batch import Batch
from spacy_hmmtag.core.counts.counting import amount_of
from spacy_hmmtag.core.counts.tables import Counts
from spacy_hmmtag.corpus import Corpus
from spacy_hmmtag.engine import operations
from spacy_hmmtag.engine.engine import EmptyModelError, Engine
from spacy_hmmtag.engine.operations import AdaptOptions, AdaptReport, ExpectedCounts
from spacy_hmmtag.hosts.dask import tasks
from spacy_hmmtag.hosts.dask.health import check_installed, reporting_loss
from spacy_hmmtag.hosts.dask.serialising import SerialisedModel
from spacy_hmmtag.hosts.dask.tasks import Result
from spacy_hmmtag.hosts.jobs.output import Output
from spacy_hmmtag.hosts.jobs.reading import GoldReader, RawReader, grouped_blocks
from spacy_hmmtag.hosts.jobs.runner import Runner
from spacy_hmmtag.hosts.jobs.selecting import most_errors
from spacy_hmmtag.hosts.jobs.tagging import Commented, TagJob
from spacy_hmmtag.util.spool import Spool

MIN_BLOCK_BYTES = 2**18
MAX_BLOCK_BYTES = 2**23
BLOCKS_PER_THREAD = 4  # at least, so that no worker idles for long at the end
QUEUED_PER_THREAD = 2
SECONDS_BETWEEN_CHECKS = 10


class DaskRunner(Runner):
    """Runs the jobs of `Runner` on a Dask cluster."""

    def __init__(self, client: Client) -> None:
        self._client: Any = client  # most of Dask's methods have no annotations
        self._check()

    def learn(
        self, engine: Engine, corpora: list[Corpus], reader: GoldReader, weight: float
    ) -> int:
        amount_of(weight)
        gold = Counts()
        with Spool[Batch]() as partial:
            for counts, batches, tally in self._map(
                tasks.count, corpora, reader, engine.settings, weight
            ):
                counts.add_to(gold)
                reader.tally.update(tally)
                for batch in batches:
                    partial.append(batch)
            return operations.add_gold(engine, gold, partial, weight)

    def adapt(
        self, engine: Engine, corpora: list[Corpus], reader: RawReader, options: AdaptOptions
    ) -> AdaptReport:
        if options.iterations is None and any(corpus.size is None for corpus in corpora):
            options = replace(options, iterations=1)
        for corpus in corpora:
            if options.iterations != 1 and corpus.size is None:
                raise ValueError(
                    f"A cluster reads its text again in each iteration, and {corpus.name} can be "
                    "read only once. Save it to a file."
                )
        first = self._send(engine)

        def run_pass(current: Engine) -> ExpectedCounts:
            expected, sent = ExpectedCounts(), first if current is engine else self._send(current)
            results = self._map(tasks.expect, corpora, reader, first, sent, options.weight)
            reader.tally.clear()
            for counts, tokens, foreign_tokens, log_likelihood, tally in results:
                reader.tally.update(tally)
                counts.add_to(expected.counts)
                expected.tokens += tokens
                expected.foreign_tokens += foreign_tokens
                expected.log_likelihood += log_likelihood
            return expected

        return operations.iterate(engine, run_pass, options)

    def tag(self, engine: Engine, corpora: list[Corpus], job: TagJob, output: Output) -> None:
        for tagged in self._map(tasks.tag, corpora, job, self._send(engine)):
            tagged.replay(output)

    def least_sure(
        self, engine: Engine, corpora: list[Corpus], job: TagJob, n: int
    ) -> list[Commented]:
        worst: list[Commented] = []
        for found in self._map(tasks.least_sure, corpora, job, self._send(engine), n):
            worst = most_errors(worst + found, n)
        return worst

    def _send(self, engine: Engine) -> "Future[Any]":
        """Send the model to the cluster, and return a future of its `SerialisedModel`.

        It goes as a task, which Dask can rerun. Scattered data would be lost with its worker.
        """
        if not operations.summarise(engine).tags:
            raise EmptyModelError
        return self._submit(SerialisedModel, operations.to_bytes(engine))

    def _submit(self, function: Callable[..., object], *arguments: Any) -> "Future[Any]":
        with reporting_loss(self._client), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            future: Future[Any] = self._client.submit(function, *arguments, pure=False)
        return future

    def _map(
        self, task: Callable[..., Result], corpora: list[Corpus], *arguments: Any
    ) -> Iterator[Result]:
        """Run `task(blocks, *arguments)` on the workers, for each group of the corpora's blocks.

        Each result is yielded once and in order. Only a few blocks are in memory at a time.
        """
        stored = sum(corpus.size or MAX_BLOCK_BYTES for corpus in corpora)
        threads = self._threads()
        size = min(max(stored // (BLOCKS_PER_THREAD * threads), MIN_BLOCK_BYTES), MAX_BLOCK_BYTES)
        queue: deque[Future[Any]] = deque()
        for blocks in grouped_blocks(corpora, size):
            queue.append(self._submit(tasks.run, task, blocks, *arguments))
            if len(queue) > QUEUED_PER_THREAD * threads:
                yield self._result(queue.popleft())
                threads = self._threads()  # a cluster may grow
        while queue:
            yield self._result(queue.popleft())

    def _threads(self) -> int:
        with reporting_loss(self._client):
            return max(1, int(sum(self._client.nthreads().values())))

    def _check(self) -> None:
        with reporting_loss(self._client):
            check_installed(self._client)

    def _result(self, future: Any) -> Any:
        """Wait for a task and return its result, or raise the ValueError that it returned."""
        try:
            with reporting_loss(self._client):
                while not _is_done_within(future, SECONDS_BETWEEN_CHECKS):
                    self._check()  # a worker may have joined
                outcome = future.result()
        except KilledWorker as error:
            raise ChildProcessError(
                "Several workers died on the same block of text, so the job was given up and "
                "nothing was changed. See the workers' logs, and give them more memory."
            ) from error
        if isinstance(outcome, ValueError):
            raise outcome
        return outcome


def _is_done_within(future: Any, seconds: float) -> bool:
    try:
        future.exception(timeout=seconds)
    except (TimeoutError, asyncio.TimeoutError):
        return False
    return True
