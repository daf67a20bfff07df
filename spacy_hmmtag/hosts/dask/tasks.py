"""What a worker does with its blocks. No task changes anything, so any may be run again."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeVar

from spacy_hmmtag.core.bulk.batch import Batch
from spacy_hmmtag.core.settings import Settings
from spacy_hmmtag.corpus import Corpus
from spacy_hmmtag.engine import operations
from spacy_hmmtag.hosts.dask.serialising import SerialisedCounts, SerialisedModel
from spacy_hmmtag.hosts.jobs import selecting
from spacy_hmmtag.hosts.jobs.output import RecordedOutput
from spacy_hmmtag.hosts.jobs.reading import GoldReader, RawReader, Tally
from spacy_hmmtag.hosts.jobs.tagging import Commented, TagJob
from spacy_hmmtag.util.spool import Spool

Result = TypeVar("Result")


def run(task: Callable[..., Result], *arguments: Any) -> Result | ValueError:
    """Call the task, and return its result or the ValueError that it raised.

    Returning the error sends a fault in the input to the user, and not to a worker's log.
    """
    try:
        return task(*arguments)
    except ValueError as error:
        return error


def count(
    blocks: list[Corpus], reader: GoldReader, settings: Settings, weight: float
) -> tuple[SerialisedCounts, list[Batch], Tally]:
    """Return the blocks' gold counts, their partly tagged sentences, and their sizes."""
    reader = replace(reader, tally=Tally())
    with Spool[Batch]() as partial:
        counts = operations.count_gold(settings, reader.batches(blocks), weight, partial)
        return SerialisedCounts(counts), list(partial), reader.tally


def expect(
    blocks: list[Corpus],
    reader: RawReader,
    first: SerialisedModel,
    current: SerialisedModel,
    weight: float,
) -> tuple[SerialisedCounts, int, int, float, Tally]:
    """Return the expected counts, the numbers of all and foreign words, log-likelihood, sizes.

    The `first` model splits the text, so that every iteration sees the same words.
    """
    reader = replace(reader, tally=Tally())
    expected = operations.expected_counts(
        current.engine, reader.batches(first.engine, blocks), weight
    )
    return (
        SerialisedCounts(expected.counts),
        expected.tokens,
        expected.foreign_tokens,
        expected.log_likelihood,
        reader.tally,
    )


def tag(blocks: list[Corpus], job: TagJob, model: SerialisedModel) -> RecordedOutput:
    """Return the blocks tagged, in the job's output format."""
    return job.recorded(model.engine, blocks)


def least_sure(
    blocks: list[Corpus], job: TagJob, model: SerialisedModel, n: int
) -> list[Commented]:
    return selecting.least_sure(model.engine, blocks, job, n)
