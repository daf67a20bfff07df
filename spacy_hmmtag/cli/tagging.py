"""The subcommand that tags."""

import os
import sys
from contextlib import nullcontext
from pathlib import Path
from typing import Annotated

from spacy_hmmtag.cli import options
from spacy_hmmtag.cli.messages import say


def tag(
    files: Annotated[
        list[Path] | None, options.files("Raw text or CoNLL-U. Standard input by default.")
    ] = None,
    *,
    model: options.ModelOption = "en",
    output: Annotated[
        Path | None, options.flag("--output", "FILE", "Write here, not to standard output.", "-o")
    ] = None,
    output_format: Annotated[
        str | None,
        options.flag(
            "--output-format",
            "NAME",
            "slash (word/TAG), conllu or jsonl. By default CoNLL-U is filled in, and the rest "
            "becomes word/TAG.",
        ),
    ] = None,
    column: options.Column = None,
    heads: Annotated[
        bool, options.flag("--heads", None, "Also write heads, from a model that parses.")
    ] = False,
    least_sure: Annotated[
        int | None,
        options.flag(
            "--least-sure", "N", "Write only the N sentences most worth correcting.", min=1
        ),
    ] = None,
    preset: options.Preset = None,
    settings: options.Settings = None,
    format: options.Format = None,
    encoding: options.Encoding = None,
    lang: options.Lang = None,
    pretokenized: options.Pretokenized = False,
    scheduler: options.Scheduler = None,
    workers: options.Workers = None,
) -> None:
    """Tag raw text, or fill in the tags of CoNLL-U."""
    from spacy_hmmtag.cli import resources
    from spacy_hmmtag.cli.progress import progress
    from spacy_hmmtag.jobs.output import replacing
    from spacy_hmmtag.jobs.reading import RawReader, open_raw
    from spacy_hmmtag.jobs.tagging import TagJob
    from spacy_hmmtag.model import engine_of
    from spacy_hmmtag.reports.layout import visible

    for path in files or ():
        if str(path) != "-" and not os.path.lexists(path):
            raise FileNotFoundError(
                f"There is no file {str(path)!r:.200}. Check the path or, to tag the text itself, "
                'pipe it in: echo "The dog barks." | hmmtag tag'
            )
    resources.check_not_a_model(output)
    reader = RawReader(lang, pretokenized)
    engine = engine_of(resources.open_model(model, preset, settings))
    if not files and sys.stdin.isatty():
        say("Type a sentence a line, and end with Ctrl-D (Ctrl-Z on Windows).")
    corpora = open_raw(files or "-", format, encoding, or_conllu=True)
    job = TagJob.checked(
        engine, corpora, reader, column=column, heads=heads, output_format=output_format
    )
    with (
        replacing(output) if output else nullcontext(sys.stdout.buffer) as stream,
        resources.runner_for(scheduler, workers) as runner,
    ):
        if least_sure is None:
            with progress("Tagging", corpora, hidden=stream.isatty()):
                runner.tag(engine, corpora, job, stream)
            return
        with progress("Tagging", corpora):
            doubts = runner.least_sure(engine, corpora, job, least_sure)
        for rank, doubt in enumerate(doubts, 1):
            word = visible(doubt.words[doubt.weakest])
            say(
                f"{rank}. Expect {doubt.expected_errors:.1f} wrong tags. Least sure of word "
                f"{doubt.weakest + 1}, {word}: {doubt.confidence:.0%}."
            )
            stream.write(job.formatted(doubt.words, doubt.annotation))
            stream.flush()
