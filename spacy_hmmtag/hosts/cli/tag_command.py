"""The subcommand that tags."""

import os
import sys
from contextlib import nullcontext
from pathlib import Path
from typing import Annotated

from spacy_hmmtag.hosts.cli import options
from spacy_hmmtag.hosts.cli.messages import say

_FORMAT_OF_SUFFIX = {
    ".conllu": "conllu",
    ".conll": "conllu",
    ".jsonl": "jsonl",
    ".json": "jsonl",
    ".csv": "csv",
    ".tsv": "columns",
}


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
            "slash (word/TAG), conllu, jsonl, columns or csv. By default CoNLL-U and tables are "
            "filled in, and the rest becomes word/TAG.",
        ),
    ] = None,
    column: options.ColumnOption = None,
    heads: Annotated[
        bool, options.flag("--heads", None, "Also write heads, from a model that parses.")
    ] = False,
    noun_chunks: Annotated[
        bool, options.flag("--noun-chunks", None, "Also write each word's place in a noun chunk.")
    ] = False,
    least_sure: Annotated[
        int | None,
        options.flag(
            "--least-sure", "N", "Write only the N sentences most worth correcting.", min=1
        ),
    ] = None,
    preset: options.PresetOption = None,
    settings: options.SettingsOption = None,
    format: options.FormatOption = None,
    encoding: options.EncodingOption = None,
    lang: options.LangOption = None,
    pretokenized: options.PretokenizedOption = False,
    line_sentences: options.LineSentencesOption = False,
    threads: Annotated[
        int | None,
        options.flag("--threads", "N", "For large files. One a core by default, up to 4.", min=1),
    ] = None,
    scheduler: options.SchedulerOption = None,
    workers: options.WorkersOption = None,
) -> None:
    """Tag raw text, or fill in the tags of CoNLL-U or of a table."""
    from spacy_hmmtag.hosts.cli import resources
    from spacy_hmmtag.hosts.cli.progress import progress
    from spacy_hmmtag.hosts.jobs.output import Output, warn_of_unparsed
    from spacy_hmmtag.hosts.jobs.reading import RawReader, open_raw
    from spacy_hmmtag.hosts.jobs.tagging import TagJob, expected_errors
    from spacy_hmmtag.util.output import replacing

    for path in files or ():
        if str(path) != "-" and not os.path.lexists(path):
            raise FileNotFoundError(
                f"There is no file {str(path)!r:.200}. Check the path or, to tag the text itself, "
                'pipe it in: echo "The dog barks." | hmmtag tag'
            )
    resources.check_not_a_model(output)
    reader = RawReader(lang, pretokenized, line_sentences)
    engine = resources.open_model(model, preset, resources.parsed_settings(settings)).engine
    if not files and sys.stdin.isatty():
        say("Type a sentence a line, and end with Ctrl-D (Ctrl-Z on Windows).")
    corpora = open_raw(files or "-", format, encoding, to_tag=True)
    more = ["head"] * heads + ["noun_chunk"] * noun_chunks
    job = TagJob.checked(
        engine, corpora, reader, column=column, more=more, output_format=output_format
    )
    implied = _FORMAT_OF_SUFFIX.get(output.suffix.lower()) if output else None
    if output_format is None and implied not in (None, job.output_format):
        written = "word/TAG text" if job.output_format == "slash" else job.output_format
        say(f"Warning: {output} gets {written}. For {implied}, pass --output-format {implied}.")
    with (
        replacing(output) if output else nullcontext(sys.stdout.buffer) as stream,
        resources.runner_for(scheduler, workers, threads) as runner,
    ):
        tagged = Output(stream)
        job.write_header(corpora if least_sure is None else [], tagged)
        if least_sure is None:
            with progress("Tagging", corpora, hidden=stream.isatty()):
                runner.tag(engine, corpora, job, tagged)
            warn_of_unparsed(tagged)
            return
        with progress("Tagging", corpora):
            sentences = runner.least_sure(engine, corpora, job, least_sure)
        for rank, sentence in enumerate(sentences, 1):
            confidences = [word.confidence or 0 for word in sentence.words]
            weakest = confidences.index(min(confidences))
            say(
                f"{rank}. Expect {expected_errors(sentence):.1f} wrong tags. Least sure of word "
                f"{weakest + 1}, {sentence.words[weakest].form}: {min(confidences):.0%}."
            )
            job.write_sentences([sentence], tagged)
        warn_of_unparsed(tagged)
