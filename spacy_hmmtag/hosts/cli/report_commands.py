"""The subcommands that report on a model."""

from pathlib import Path
from typing import Annotated, Any

import typer

from spacy_hmmtag.hosts.cli import options
from spacy_hmmtag.hosts.cli.messages import say, show, write_line


def evaluate(
    model: options.ModelArgument,
    files: Annotated[list[Path], options.files("Tagged files, folders, or - for standard input.")],
    *,
    as_json: options.JsonOption = False,
    html: options.HtmlOption = None,
    from_text: Annotated[
        bool,
        options.flag(
            "--from-text", None, "Also split and tag the sentences' text, for UD's scores."
        ),
    ] = False,
    lang: options.LangOption = None,
    column: options.ColumnOption = None,
    preset: options.PresetOption = None,
    settings: options.SettingsOption = None,
    format: options.FormatOption = None,
    encoding: options.EncodingOption = None,
    tag_names: options.TagNamesOption = None,
    fields: options.FieldsOption = None,
) -> None:
    """Score a model on tagged text."""
    from spacy_hmmtag import reports
    from spacy_hmmtag.corpus import FileOptions
    from spacy_hmmtag.engine import operations
    from spacy_hmmtag.hosts.cli import resources
    from spacy_hmmtag.hosts.cli.progress import progress
    from spacy_hmmtag.hosts.jobs.reading import GoldReader, open_all

    resources.check_page(html)
    loaded = resources.open_model(model, preset, resources.parsed_settings(settings))
    summary = operations.summarise(loaded.engine)
    extras = ("head",) * ("head" in summary.learned) + ("text",) * from_text
    extras += ("feats", "lemma", "noun_chunk")
    reader = GoldReader(summary.checked_column(column), extras)
    corpora = open_all(files, FileOptions(format, encoding, tag_names, fields))
    with progress("Evaluating", corpora):
        gold = reader.sentences(corpora)
        evaluation = reports.evaluate(loaded, gold, from_text=from_text, lang=lang)
    print_report(evaluation, html, as_json=as_json)


def preview(
    files: Annotated[list[Path], options.files("Files, folders, or - for standard input.")],
    *,
    model: Annotated[
        str | None, options.flag("--model", "MODEL", "Split raw text as this model does.", "-m")
    ] = None,
    format: options.FormatOption = None,
    encoding: options.EncodingOption = None,
    tag_names: options.TagNamesOption = None,
    fields: options.FieldsOption = None,
    text_column: options.TextColumnOption = None,
    lang: options.LangOption = None,
    pretokenized: options.PretokenizedOption = False,
    line_sentences: options.LineSentencesOption = False,
) -> None:
    """Show what train would take each file for, without training."""
    from collections import deque

    from spacy_hmmtag.corpus import FileOptions
    from spacy_hmmtag.hosts.cli.progress import progress
    from spacy_hmmtag.hosts.jobs.preview import describe_files
    from spacy_hmmtag.hosts.jobs.reading import GoldReader, RawReader, open_all
    from spacy_hmmtag.model import Model

    engine = (Model() if model is None else Model.load(model)).engine
    gold, raw = GoldReader.suited_to(engine, "both"), RawReader(lang, pretokenized, line_sentences)
    corpora = open_all(
        files, FileOptions(format, encoding, tag_names, fields, text_column), learns=True
    )
    with progress("Reading", corpora):
        deque(gold.sentences(each for each in corpora if each.is_annotated), maxlen=0)
        deque(raw.batches(engine, (each for each in corpora if not each.is_annotated)), maxlen=0)
    for line in describe_files(corpora, gold.tally + raw.tally):
        write_line(line)


def inspect(
    model: options.ModelArgument,
    *,
    word: Annotated[str | None, options.flag("--word", "WORD", "Show only this entry.")] = None,
) -> None:
    """Show what a model holds."""
    from spacy_hmmtag.engine.storage.names import model_path
    from spacy_hmmtag.model import Model
    from spacy_hmmtag.reports.inspection import describe_model, describe_word
    from spacy_hmmtag.reports.layout import terminal_tables

    loaded = Model.load(model)
    if word is None:
        sections = describe_model(loaded, model_path(model).stat().st_size)
    else:
        sections = describe_word(loaded, word)
    show(terminal_tables(sections))


def explain(
    sentence: Annotated[str, typer.Argument(metavar="SENTENCE", help="One sentence, in quotes.")],
    *,
    model: options.ModelOption = "en",
    html: options.HtmlOption = None,
    preset: options.PresetOption = None,
    settings: options.SettingsOption = None,
    lang: options.LangOption = None,
    pretokenized: options.PretokenizedOption = False,
    line_sentences: options.LineSentencesOption = False,
) -> None:
    """Show a sentence's candidate tags, and the evidence for each."""
    from spacy_hmmtag import reports
    from spacy_hmmtag.hosts.cli import resources
    from spacy_hmmtag.hosts.jobs.reading import RawReader

    resources.check_page(html)
    loaded = resources.open_model(model, preset, resources.parsed_settings(settings))
    engine, reader = loaded.engine, RawReader(lang, pretokenized, line_sentences)
    reader.warn_if_badly_split(engine, [sentence])
    sents = [words for batch in reader.split(engine, [sentence]) for words in batch.word_lists()]
    # Each sentence on its own, as `tag` would see it.
    explained = [reports.explain(loaded, words) for words in sents or [[]]]
    explanation = sum(explained[1:], explained[0])
    print_report(explanation, html)


def print_report(report: Any, page: Path | None, *, as_json: bool = False) -> None:
    """Print a report as tables or JSON, and write it as a web page too if that has a path."""
    import json

    from spacy_hmmtag.util.output import replacing

    if page is not None:
        with replacing(page) as stream:
            stream.write(report.to_html().encode())
        say(f"Wrote {page}.")
    if as_json:
        write_line(json.dumps(report.to_dict(), indent=2, ensure_ascii=False))
    else:
        show(report)
