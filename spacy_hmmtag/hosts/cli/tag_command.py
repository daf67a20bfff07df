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
        list[Path] | None, options.files("Raw text, CoNLL-U or TEI. Standard input by default.")
    ] = None,
    *,
    model: options.ModelOption = "en",
    output: options.OutputOption = None,
    output_format: Annotated[
        str | None,
        options.flag(
            "--output-format",
            "NAME",
            "slash (word/TAG), conllu, jsonl, columns, csv or tei. By default CoNLL-U, TEI and "
            "tables are filled in, and the rest becomes word/TAG.",
        ),
    ] = None,
    column: options.ColumnOption = None,
    heads: Annotated[
        bool, options.flag("--heads", None, "Also write heads, from a model that parses.")
    ] = False,
    noun_chunks: Annotated[
        bool, options.flag("--noun-chunks", None, "Also write each word's place in a noun chunk.")
    ] = False,
    confidence: Annotated[
        bool,
        options.flag(
            "--confidence", None, "Also write each tag's probability, and mark new words."
        ),
    ] = False,
    keep: Annotated[
        bool, options.flag("--keep", None, "Keep the values that the file has, and fill the rest.")
    ] = False,
    least_sure: Annotated[
        int | None,
        options.flag(
            "--least-sure", "N", "Write only the N sentences with the most doubts.", min=1
        ),
    ] = None,
    preset: options.PresetOption = None,
    settings: options.SettingsOption = None,
    format: options.FormatOption = None,
    encoding: options.EncodingOption = None,
    fields: options.FieldsOption = None,
    text_column: options.TextColumnOption = None,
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
    """Tag raw text, or fill in the tags of CoNLL-U, TEI or a table."""
    from spacy_hmmtag.corpus import FileOptions
    from spacy_hmmtag.hosts.cli import resources
    from spacy_hmmtag.hosts.cli.progress import progress
    from spacy_hmmtag.hosts.jobs import selecting
    from spacy_hmmtag.hosts.jobs.output import Output, warn_of_unparsed
    from spacy_hmmtag.hosts.jobs.reading import RawReader, open_raw
    from spacy_hmmtag.hosts.jobs.tagging import TagJob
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
    corpora = open_raw(
        files or "-",
        FileOptions(format, encoding, None, fields, text_column),
        to_tag=True,
        keeps=keep,
    )
    more = ["head"] * heads + ["noun_chunk"] * noun_chunks + ["confidence", "is_known"] * confidence
    job = TagJob.checked(
        engine, corpora, reader, column=column, more=more, output_format=output_format, keeps=keep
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
        if least_sure is not None:
            with progress("Tagging", corpora):
                ranked = runner.least_sure(engine, corpora, job, least_sure)
            job.write_header([], tagged)
            for rank, (comments, sentence) in enumerate(ranked, 1):
                weakest, word = min(
                    enumerate(sentence.words, 1), key=lambda each: each[1].confidence or 0
                )
                say(
                    f"{rank}. Expect {selecting.expected_errors(sentence):.1f} wrong tags. Least "
                    f"sure of word {weakest}, {word.form}: {word.confidence or 0:.0%}."
                )
                selecting.write_least_sure(engine, (comments, sentence), job, tagged)
        else:
            job.write_header(corpora, tagged)
            with progress("Tagging", corpora, hidden=stream.isatty()):
                runner.tag(engine, corpora, job, tagged)
        warn_of_unparsed(tagged)
