"""The four jobs that can be spread over a cluster, done in this process."""

from typing import BinaryIO

from spacy_hmmtag.corpus import Corpus
from spacy_hmmtag.counts.text import raw_chunks, tagged_chunks
from spacy_hmmtag.engine import Engine
from spacy_hmmtag.jobs.reading import GoldReader, RawReader
from spacy_hmmtag.jobs.tagging import Doubt, TagJob
from spacy_hmmtag.operations import adaptation, learning
from spacy_hmmtag.operations.adaptation import AdaptReport, Plan


class Runner:
    def learn(
        self, engine: Engine, corpora: list[Corpus], reader: GoldReader, weight: float
    ) -> None:
        learning.learn(engine, tagged_chunks(reader.sents(corpora)), weight)

    def adapt(
        self, engine: Engine, corpora: list[Corpus], reader: RawReader, plan: Plan
    ) -> AdaptReport:
        return adaptation.adapt(engine, raw_chunks(reader.sents(engine, corpora)), plan)

    def tag(self, engine: Engine, corpora: list[Corpus], job: TagJob, output: BinaryIO) -> None:
        job.write(engine, corpora, output)

    def least_sure(self, engine: Engine, corpora: list[Corpus], job: TagJob, n: int) -> list[Doubt]:
        return job.least_sure(engine, corpora, n)
