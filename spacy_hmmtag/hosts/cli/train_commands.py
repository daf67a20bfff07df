"""The subcommands that write a model. One that fails leaves the file as it was."""

from pathlib import Path
from typing import Annotated

import typer

from spacy_hmmtag.hosts.cli import options

Files = Annotated[
    list[Path] | None, options.files("Tagged or raw files, folders, or - for standard input.")
]


def train(
    files: Files = None,
    *,
    output: options.NewModelOption,
    preset: options.PresetOption = None,
    settings: options.SettingsOption = None,
    column: Annotated[
        str | None, options.flag("--column", "NAME", "upos, xpos or both, which is the default.")
    ] = None,
    dev: options.DevOption = None,
    dictionary: options.DictionaryOption = None,
    lexicon: options.LexiconOption = None,
    hints: options.HintsOption = None,
    weight: options.WeightOption = 1,
    iterations: options.IterationsOption = None,
    tolerance: options.ToleranceOption = 1e-4,
    held_out: options.HeldOutOption = None,
    format: options.FormatOption = None,
    encoding: options.EncodingOption = None,
    tag_names: options.TagNamesOption = None,
    fields: options.FieldsOption = None,
    text_column: options.TextColumnOption = None,
    lang: options.LangOption = None,
    pretokenized: options.PretokenizedOption = False,
    line_sentences: options.LineSentencesOption = False,
    scheduler: options.SchedulerOption = None,
    workers: options.WorkersOption = None,
) -> None:
    """Make a model from tagged text or a dictionary, and any raw text."""
    _train(None, **locals())


def update(
    model: options.ModelArgument,
    files: Files = None,
    *,
    output: options.ChangedModelOption = None,
    replaces: Annotated[
        list[Path] | None,
        options.flag("--replaces", "FILE", "A file's old version, to forget first. Repeatable."),
    ] = None,
    preset: options.PresetOption = None,
    settings: options.SettingsOption = None,
    column: options.ColumnOption = None,
    dev: options.DevOption = None,
    dictionary: options.DictionaryOption = None,
    lexicon: options.LexiconOption = None,
    hints: options.HintsOption = None,
    weight: options.WeightOption = 1,
    iterations: options.IterationsOption = None,
    tolerance: options.ToleranceOption = 1e-4,
    held_out: options.HeldOutOption = None,
    format: options.FormatOption = None,
    encoding: options.EncodingOption = None,
    tag_names: options.TagNamesOption = None,
    fields: options.FieldsOption = None,
    text_column: options.TextColumnOption = None,
    lang: options.LangOption = None,
    pretokenized: options.PretokenizedOption = False,
    line_sentences: options.LineSentencesOption = False,
    scheduler: options.SchedulerOption = None,
    workers: options.WorkersOption = None,
) -> None:
    """Add tagged text, raw text or a dictionary to a model."""
    _train(**locals())


def _train(
    model: str | None,
    *,
    files: list[Path] | None,
    output: str | None,
    preset: str | None,
    settings: list[str] | None,
    column: str | None,
    dev: list[Path] | None,
    dictionary: list[Path] | None,
    lexicon: list[Path] | None,
    hints: list[Path] | None,
    weight: float,
    iterations: int | None,
    tolerance: float,
    held_out: list[Path] | None,
    format: str | None,
    encoding: str | None,
    tag_names: str | None,
    fields: str | None,
    text_column: str | None,
    replaces: list[Path] | None = None,
    lang: str | None,
    pretokenized: bool,
    line_sentences: bool,
    scheduler: str | None,
    workers: int | None,
) -> None:
    """Run `update` on the file `model`, or `train` if it is None, and save the result."""
    from spacy_hmmtag.corpus import FileOptions
    from spacy_hmmtag.engine import operations
    from spacy_hmmtag.engine.engine import EmptyModelError
    from spacy_hmmtag.engine.operations import AdaptOptions
    from spacy_hmmtag.hosts.cli import resources
    from spacy_hmmtag.hosts.cli.training import TrainingJob, save
    from spacy_hmmtag.hosts.jobs.reading import RawReader
    from spacy_hmmtag.model import Model

    if replaces and not files:
        raise ValueError(
            "--replaces needs the new version too. To add nothing, use `hmmtag forget`."
        )
    if not (
        files or dictionary or lexicon or hints or (model and (dev or preset or settings or lang))
    ):
        raise ValueError(
            "There is nothing to learn. Give files, - for standard input, or a --dictionary."
        )
    job = TrainingJob(
        files=files or [],
        dictionaries=dictionary or [],
        lexicons=lexicon or [],
        hints=hints or [],
        dev=dev or [],
        held_out=held_out or [],
        adapt_options=AdaptOptions(weight, iterations, tolerance),
        replaced=replaces or [],
        options=FileOptions(format, encoding, tag_names, fields, text_column),
        column=column,
        raw_reader=RawReader(lang, pretokenized, line_sentences),
    )
    target = resources.destination(model or "", output)
    with resources.locked(target):
        changes = resources.parsed_settings(settings) | ({"lang": lang} if lang else {})
        if model is None:
            trained = Model(preset or "default", **changes)
        else:
            trained = resources.open_model(model, preset, changes)
        if "lang" in changes and not trained.settings.segmentation:
            list(
                operations.split_batches(trained.engine, [""])
            )  # a code that spaCy lacks must not be saved
        with resources.runner_for(scheduler, workers) as runner:
            job.run(trained, runner)
        if not trained.tags:
            raise EmptyModelError
        save(trained, target, [model] if model else [])


def forget(
    model: options.ModelArgument,
    files: Annotated[list[Path] | None, options.files("Tagged files that it has learned.")] = None,
    *,
    raw: Annotated[
        bool, options.flag("--raw", None, "Forget all that was learned from raw text.")
    ] = False,
    dictionary: options.DictionaryOption = None,
    lexicon: options.LexiconOption = None,
    hints: options.HintsOption = None,
    output: options.ChangedModelOption = None,
    weight: Annotated[
        float, options.flag("--weight", "NUMBER", "The weight that they were learned with.")
    ] = 1,
    column: options.ColumnOption = None,
    format: options.FormatOption = None,
    encoding: options.EncodingOption = None,
    tag_names: options.TagNamesOption = None,
    fields: options.FieldsOption = None,
) -> None:
    """Take tagged files, word lists or all raw text out of a model."""
    from spacy_hmmtag.corpus import FileOptions, read_dictionary, read_hints, read_lexicon
    from spacy_hmmtag.engine import operations
    from spacy_hmmtag.hosts.cli import resources
    from spacy_hmmtag.hosts.cli.progress import progress
    from spacy_hmmtag.hosts.cli.training import save
    from spacy_hmmtag.hosts.jobs.reading import GoldReader, open_all

    if not (files or raw or dictionary or lexicon or hints):
        raise ValueError("There is nothing to forget. Give tagged files, a word list, or --raw.")
    corpora = open_all(files or [], FileOptions(format, encoding, tag_names, fields))
    for corpus in corpora:
        if not corpus.is_annotated:
            remedy = "leave the file out" if raw else "give --raw, and no file"
            raise ValueError(
                f"{corpus.name} has no tags. Raw text is forgotten all at once: {remedy}."
            )
    target = resources.destination(model, output)
    with resources.locked(target):
        trained = resources.open_model(model)
        if raw:
            trained.forget_raw()
        if dictionary:
            entries = read_dictionary(dictionary, encoding=encoding, tags=trained.tags)
            trained.forget_dictionary(entries)
        if lexicon:
            trained.forget_lexicon(
                read_lexicon(lexicon, encoding=encoding, features=True, fields=fields)
            )
        if hints:
            operations.forget_hints(trained.engine, read_hints(hints, encoding=encoding))
        if corpora:
            with progress("Forgetting", corpora):
                reader = GoldReader.suited_to(trained.engine, column)
                operations.forget(trained.engine, reader.batches(corpora), weight)
        if corpora or dictionary:
            with progress("Fitting"):
                trained.refit()
        save(trained, target, [model])


def merge(
    models: Annotated[
        list[str], typer.Argument(metavar="MODEL", help="The first one gives the settings.")
    ],
    *,
    output: options.NewModelOption,
) -> None:
    """Add up two or more models."""
    from spacy_hmmtag.hosts.cli import resources
    from spacy_hmmtag.hosts.cli.progress import progress
    from spacy_hmmtag.hosts.cli.training import save

    if len(models) < 2:
        raise ValueError("Give at least two models. To add to the output, name it among them too.")
    target = resources.destination("", output)
    with resources.locked(target):
        with progress("Merging"):
            merged = resources.open_model(models[0])
            for path in models[1:]:
                merged.merge(resources.open_model(path))
            merged.refit()
        save(merged, target, models)


def prune(
    model: options.ModelArgument,
    *,
    max_count: Annotated[
        float, options.flag("--max-count", "NUMBER", "Drop the pairs seen at most this often.")
    ] = 1,
    output: options.ChangedModelOption = None,
) -> None:
    """Make a large model smaller, by dropping its rare pairs of words."""
    from spacy_hmmtag.hosts.cli import resources
    from spacy_hmmtag.hosts.cli.progress import progress
    from spacy_hmmtag.hosts.cli.training import save

    target = resources.destination(model, output)
    with resources.locked(target):
        with progress("Pruning"):
            pruned = resources.open_model(model)
            pruned.prune(max_count)
        save(pruned, target, [model])
