"""Each job as a map over blocks of text on the workers, and a sum in this process."""

import warnings
from collections import deque
from collections.abc import Callable, Iterator
from typing import Any, BinaryIO, TypeVar

from distributed import Client, Future, KilledWorker

from spacy_hmmtag.corpus import Corpus
from spacy_hmmtag.counts.counting import amount_of
from spacy_hmmtag.counts.tables import Counts
from spacy_hmmtag.distributed import tasks
from spacy_hmmtag.distributed.parcels import ModelParcel, pack_model
from spacy_hmmtag.engine import EmptyModelError, Engine
from spacy_hmmtag.jobs.reading import GoldReader, RawReader
from spacy_hmmtag.jobs.runner import Runner
from spacy_hmmtag.jobs.tagging import Doubt, TagJob, gravest
from spacy_hmmtag.operations import adaptation, learning
from spacy_hmmtag.operations.adaptation import AdaptReport, Plan
from spacy_hmmtag.operations.expectation import Evidence
from spacy_hmmtag.operations.spool import Spool

MIN_BLOCK_BYTES = 2**18
MAX_BLOCK_BYTES = 2**23
BLOCKS_PER_THREAD = 4  # at least, so that no worker idles for long at the end
QUEUED_PER_THREAD = 2

Result = TypeVar("Result")


class DaskRunner(Runner):
    def __init__(self, client: Client) -> None:
        self._client: Any = client  # most of Dask's methods have no annotations

    def learn(
        self, engine: Engine, corpora: list[Corpus], reader: GoldReader, weight: float
    ) -> None:
        amount_of(weight)
        gold = Counts()
        with Spool() as partial:
            for counts, texts in self._map(tasks.count, corpora, reader, engine.settings, weight):
                counts.add_to(gold)
                for text in texts:
                    partial.append(text)
            learning.add_gold(engine, gold, partial, weight)

    def adapt(
        self, engine: Engine, corpora: list[Corpus], reader: RawReader, plan: Plan
    ) -> AdaptReport:
        for corpus in corpora:
            if plan.iterations > 1 and corpus.size is None:
                raise ValueError(
                    f"A cluster reads its text again in each iteration, and {corpus.name} can be "
                    "read only once. Save it to a file."
                )
        first = self._send(engine)

        def run_pass(current: Engine) -> Evidence:
            evidence, sent = Evidence(), first if current is engine else self._send(current)
            found = self._map(tasks.expect, corpora, reader, first, sent, plan.weight)
            for counts, tokens, log_likelihood in found:
                counts.add_to(evidence.counts)
                evidence.tokens += tokens
                evidence.log_likelihood += log_likelihood
            return evidence

        return adaptation.iterate(engine, run_pass, plan)

    def tag(self, engine: Engine, corpora: list[Corpus], job: TagJob, output: BinaryIO) -> None:
        for tagged in self._map(tasks.tag, corpora, job, self._send(engine)):
            output.write(tagged)

    def least_sure(self, engine: Engine, corpora: list[Corpus], job: TagJob, n: int) -> list[Doubt]:
        doubts: list[Doubt] = []
        for found in self._map(tasks.doubt, corpora, job, self._send(engine), n):
            doubts = gravest(doubts + found, n)
        return doubts

    def _send(self, engine: Engine) -> "Future[Any]":
        """As a task, since data that was scattered would die with its worker."""
        if not engine.prepare():
            raise EmptyModelError
        return self._submit(ModelParcel, pack_model(engine))

    def _submit(self, function: Callable[..., object], *arguments: Any) -> "Future[Any]":
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            future: Future[Any] = self._client.submit(function, *arguments, pure=False)
        return future

    def _map(
        self, task: Callable[..., Result], corpora: list[Corpus], *arguments: Any
    ) -> Iterator[Result]:
        """Yield each result once and in order, with only a few blocks in memory at a time."""
        stored = sum(corpus.size or MAX_BLOCK_BYTES for corpus in corpora)
        threads = self._threads()
        size = min(max(stored // (BLOCKS_PER_THREAD * threads), MIN_BLOCK_BYTES), MAX_BLOCK_BYTES)
        queue: deque[Future[Any]] = deque()
        for blocks in _grouped_blocks(corpora, size):
            queue.append(self._submit(tasks.run, task, blocks, *arguments))
            if len(queue) > QUEUED_PER_THREAD * threads:
                yield _result(queue.popleft())
                threads = self._threads()  # a cluster may grow
        while queue:
            yield _result(queue.popleft())

    def _threads(self) -> int:
        return max(1, int(sum(self._client.nthreads().values())))


def _grouped_blocks(corpora: list[Corpus], size: int) -> Iterator[list[Corpus]]:
    """Large files are cut, and small ones share a task."""
    group: list[Corpus] = []
    filled = 0
    for corpus in corpora:
        for block in corpus.blocks(size):
            group.append(block)
            filled += block.size or 0
            if filled >= size:
                yield group
                group, filled = [], 0
    if group:
        yield group


def _result(future: Any) -> Any:
    try:
        outcome = future.result()
    except KilledWorker as error:
        raise ChildProcessError(
            "Several workers died on the same block of text, so the job was given up and nothing "
            "was changed. See the workers' logs, and give them more memory."
        ) from error
    if isinstance(outcome, ValueError):
        raise outcome
    return outcome
