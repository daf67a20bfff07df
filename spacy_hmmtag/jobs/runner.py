"""The four jobs that can be spread over a cluster, done in this process."""

from typing import BinaryIO

from spacy_hmmtag.backend import AdaptOptions, AdaptReport, Backend
from spacy_hmmtag.corpus import Corpus
from spacy_hmmtag.jobs.reading import GoldReader, RawReader
from spacy_hmmtag.jobs.tagging import TagJob
from spacy_hmmtag.sentence import Sentence


class Runner:
    def learn(
        self, backend: Backend, corpora: list[Corpus], reader: GoldReader, weight: float
    ) -> None:
        backend.learn(reader.batches(corpora), weight)

    def adapt(
        self, backend: Backend, corpora: list[Corpus], reader: RawReader, options: AdaptOptions
    ) -> AdaptReport:
        return backend.adapt(reader.batches(backend, corpora), options)

    def tag(self, backend: Backend, corpora: list[Corpus], job: TagJob, output: BinaryIO) -> None:
        job.write(backend, corpora, output)

    def least_sure(
        self, backend: Backend, corpora: list[Corpus], job: TagJob, n: int
    ) -> list[Sentence]:
        return job.least_sure(backend, corpora, n)
