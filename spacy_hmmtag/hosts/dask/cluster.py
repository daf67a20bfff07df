"""`Cluster`, which learns, adapts and tags files on Dask from Python."""

import os
from contextlib import ExitStack
from pathlib import Path

from distributed import Client

from spacy_hmmtag.corpus import Fields, FileOptions, TagNames
from spacy_hmmtag.corpus.finding import Paths
from spacy_hmmtag.engine.operations import AdaptOptions, AdaptReport
from spacy_hmmtag.hosts.dask.connection import connected
from spacy_hmmtag.hosts.jobs.output import Output, warn_of_unparsed
from spacy_hmmtag.hosts.jobs.reading import GoldReader, RawReader, open_all, open_raw
from spacy_hmmtag.hosts.jobs.tagging import TagJob
from spacy_hmmtag.model import Model
from spacy_hmmtag.sentence import TaggedSents
from spacy_hmmtag.util.output import replacing


class Cluster:
    """A connection to a Dask cluster, on which to learn, adapt and tag files.

    Give a scheduler's address or a `Client`, or else a number of `workers` to start on this
    machine. Files are read in this process and sent in blocks, so workers need no access to them.
    """

    def __init__(
        self, scheduler: str | Client | None = None, *, workers: int | None = None
    ) -> None:
        self._resources = ExitStack()
        self._runner = self._resources.enter_context(connected(scheduler, workers))

    def __enter__(self) -> "Cluster":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        """Disconnect, and stop any workers that this object started."""
        self._resources.close()

    def learn(
        self,
        model: Model,
        sources: Paths,
        weight: float = 1,
        *,
        format: str | None = None,
        encoding: str | None = None,
        column: str | None = None,
        tag_names: TagNames | None = None,
        fields: Fields | None = None,
    ) -> None:
        """Add tagged files to `model`, as `Model.learn` adds sentences."""
        engine = model.engine
        corpora = open_all(sources, FileOptions(format, encoding, tag_names, fields), learns=True)
        self._runner.learn(engine, corpora, GoldReader.suited_to(engine, column), weight)

    def adapt(
        self,
        model: Model,
        sources: Paths,
        weight: float = 1,
        *,
        iterations: int | None = None,
        tolerance: float = AdaptOptions.tolerance,
        held_out: TaggedSents | None = None,
        format: str | None = None,
        encoding: str | None = None,
        fields: Fields | None = None,
        text_column: str | int | None = None,
        lang: str | None = None,
        pretokenized: bool = False,
        line_sentences: bool = False,
    ) -> AdaptReport:
        """Adapt `model` to raw files, as `Model.adapt` does, and return the report."""
        options = AdaptOptions(weight, iterations, tolerance, held_out)
        corpora = open_raw(sources, FileOptions(format, encoding, None, fields, text_column))
        engine, reader = model.engine, RawReader(lang, pretokenized, line_sentences)
        reader.check(engine, corpora)
        return self._runner.adapt(engine, corpora, reader, options)

    def tag(
        self,
        model: Model,
        sources: Paths,
        output: str | os.PathLike[str],
        *,
        output_format: str | None = None,
        column: str | None = None,
        heads: bool = False,
        noun_chunks: bool = False,
        confidence: bool = False,
        keep: bool = False,
        format: str | None = None,
        encoding: str | None = None,
        fields: Fields | None = None,
        text_column: str | int | None = None,
        lang: str | None = None,
        pretokenized: bool = False,
        line_sentences: bool = False,
    ) -> None:
        """Tag files with `model`, and write to the file `output` what `hmmtag tag` would."""
        engine, reader = model.engine, RawReader(lang, pretokenized, line_sentences)
        corpora = open_raw(
            sources,
            FileOptions(format, encoding, None, fields, text_column),
            to_tag=True,
            keeps=keep,
        )
        more = (
            ["head"] * heads
            + ["noun_chunk"] * noun_chunks
            + ["confidence", "is_known"] * confidence
        )
        job = TagJob.checked(
            engine,
            corpora,
            reader,
            column=column,
            more=more,
            output_format=output_format,
            keeps=keep,
        )
        with replacing(Path(output)) as stream:
            job.write_header(corpora, tagged := Output(stream))
            self._runner.tag(engine, corpora, job, tagged)
        warn_of_unparsed(tagged)
