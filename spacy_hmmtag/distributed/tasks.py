"""What a worker does with its blocks. No task changes anything, so any may be run again."""

import io
from collections.abc import Callable
from typing import Any, TypeVar

from spacy_hmmtag.corpus import Corpus
from spacy_hmmtag.counts.text import Text, raw_chunks, tagged_chunks
from spacy_hmmtag.distributed.parcels import CountsParcel, ModelParcel
from spacy_hmmtag.jobs.reading import GoldReader, RawReader
from spacy_hmmtag.jobs.tagging import Doubt, TagJob
from spacy_hmmtag.operations.expectation import gather
from spacy_hmmtag.operations.learning import count_gold
from spacy_hmmtag.operations.spool import Spool
from spacy_hmmtag.settings import Settings

Result = TypeVar("Result")


def run(task: Callable[..., Result], *arguments: Any) -> Result | ValueError:
    """A fault in the input goes back to the user, and not to a worker's log."""
    try:
        return task(*arguments)
    except ValueError as error:
        return error


def count(
    blocks: list[Corpus], reader: GoldReader, settings: Settings, weight: float
) -> tuple[CountsParcel, list[Text]]:
    with Spool() as partial:
        counts = count_gold(settings, tagged_chunks(reader.sents(blocks)), weight, partial)
        return CountsParcel(counts), list(partial)


def expect(
    blocks: list[Corpus], reader: RawReader, first: ModelParcel, current: ModelParcel, weight: float
) -> tuple[CountsParcel, int, float]:
    """Every iteration sees the words that the `first` model segments."""
    evidence = gather(current.engine, raw_chunks(reader.sents(first.engine, blocks)), weight)
    return CountsParcel(evidence.counts), evidence.tokens, evidence.log_likelihood


def tag(blocks: list[Corpus], job: TagJob, model: ModelParcel) -> bytes:
    output = io.BytesIO()
    job.write(model.engine, blocks, output)
    return output.getvalue()


def doubt(blocks: list[Corpus], job: TagJob, model: ModelParcel, n: int) -> list[Doubt]:
    return job.least_sure(model.engine, blocks, n)
