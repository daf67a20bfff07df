"""The subcommands that write a model. One that fails leaves the file as it was."""

from pathlib import Path
from typing import Annotated

import typer

from spacy_hmmtag.cli import options

Files = Annotated[
    list[Path] | None, options.files("Tagged or raw files, folders, or - for standard input.")
]


def train(
    files: Files = None,
    *,
    output: options.NewModel,
    preset: options.Preset = None,
    settings: options.Settings = None,
    column: Annotated[
        str | None, options.flag("--column", "NAME", "upos, xpos or both, which is the default.")
    ] = None,
    dev: options.Dev = None,
    dictionary: options.Dictionary = None,
    weight: options.Weight = 1,
    iterations: options.Iterations = 1,
    tolerance: options.Tolerance = 1e-4,
    held_out: options.HeldOut = None,
    format: options.Format = None,
    encoding: options.Encoding = None,
    lang: options.Lang = None,
    pretokenized: options.Pretokenized = False,
    scheduler: options.Scheduler = None,
    workers: options.Workers = None,
) -> None:
    """Make a model from tagged text or a dictionary, and any raw text."""
    _teach(None, **locals())


def update(
    model: options.ModelArgument,
    files: Files = None,
    *,
    output: options.ChangedModel = None,
    preset: options.Preset = None,
    settings: options.Settings = None,
    column: options.Column = None,
    dev: options.Dev = None,
    dictionary: options.Dictionary = None,
    weight: options.Weight = 1,
    iterations: options.Iterations = 1,
    tolerance: options.Tolerance = 1e-4,
    held_out: options.HeldOut = None,
    format: options.Format = None,
    encoding: options.Encoding = None,
    lang: options.Lang = None,
    pretokenized: options.Pretokenized = False,
    scheduler: options.Scheduler = None,
    workers: options.Workers = None,
) -> None:
    """Add tagged text, raw text or a dictionary to a model."""
    _teach(**locals())


def _teach(
    model: str | None,
    *,
    files: list[Path] | None,
    output: str | None,
    preset: str | None,
    settings: list[str] | None,
    column: str | None,
    dev: list[Path] | None,
    dictionary: list[Path] | None,
    weight: float,
    iterations: int,
    tolerance: float,
    held_out: list[Path] | None,
    format: str | None,
    encoding: str | None,
    lang: str | None,
    pretokenized: bool,
    scheduler: str | None,
    workers: int | None,
) -> None:
    from spacy_hmmtag.cli import resources
    from spacy_hmmtag.cli.lesson import Lesson, save
    from spacy_hmmtag.corpus.text import splitter_for
    from spacy_hmmtag.engine import EmptyModelError
    from spacy_hmmtag.jobs.reading import RawReader
    from spacy_hmmtag.model import Model
    from spacy_hmmtag.operations.adaptation import Plan

    if not (files or dictionary or (model and (dev or preset or settings or lang))):
        raise ValueError(
            "There is nothing to learn. Give files, - for standard input, or a --dictionary."
        )
    lesson = Lesson(
        files=files or [],
        dictionaries=dictionary or [],
        dev=dev or [],
        held_out=held_out or [],
        plan=Plan(weight, iterations, tolerance),
        format=format,
        encoding=encoding,
        column=column,
        raw_reader=RawReader(lang, pretokenized),
    )
    target = resources.destination(model or "", output)
    with resources.locked(target):
        if model is None:
            pupil = Model(preset or "default", **resources.parsed_settings(settings))
        else:
            pupil = resources.open_model(model, preset, settings)
        if lang:
            pupil.configure(lang=lang)
        if (
            lang or "lang" in resources.parsed_settings(settings)
        ) and not pupil.settings.segmentation:
            splitter_for(pupil.settings.lang)  # a code that spaCy lacks must not be saved
        with resources.runner_for(scheduler, workers) as runner:
            lesson.teach(pupil, runner)
        if not pupil.tags:
            raise EmptyModelError
        save(pupil, target, [model] if model else [])


def forget(
    model: options.ModelArgument,
    files: Annotated[list[Path] | None, options.files("Tagged files that it has learned.")] = None,
    *,
    raw: Annotated[
        bool, options.flag("--raw", None, "Forget all that was learned from raw text.")
    ] = False,
    output: options.ChangedModel = None,
    weight: Annotated[
        float, options.flag("--weight", "NUMBER", "The weight that they were learned with.")
    ] = 1,
    column: options.Column = None,
    format: options.Format = None,
    encoding: options.Encoding = None,
) -> None:
    """Take tagged files, or all raw text, out of a model."""
    from spacy_hmmtag.cli import resources
    from spacy_hmmtag.cli.lesson import save
    from spacy_hmmtag.cli.progress import progress
    from spacy_hmmtag.jobs.reading import GoldReader, open_all
    from spacy_hmmtag.model import engine_of

    if not (files or raw):
        raise ValueError("There is nothing to forget. Give tagged files, or --raw.")
    corpora = open_all(files or [], format, encoding)
    for corpus in corpora:
        if not corpus.is_tagged:
            remedy = "leave the file out" if raw else "give --raw, and no file"
            raise ValueError(
                f"{corpus.name} has no tags. Raw text is forgotten all at once: {remedy}."
            )
    target = resources.destination(model, output)
    with resources.locked(target):
        pupil = resources.open_model(model)
        if raw:
            pupil.forget_raw()
        if corpora:
            with progress("Forgetting", corpora):
                pupil.forget(GoldReader.suited_to(engine_of(pupil), column).sents(corpora), weight)
                pupil.refit()
        save(pupil, target, [model])


def merge(
    models: Annotated[
        list[str], typer.Argument(metavar="MODEL", help="The first one gives the settings.")
    ],
    *,
    output: options.NewModel,
) -> None:
    """Add up two or more models."""
    from spacy_hmmtag.cli import resources
    from spacy_hmmtag.cli.lesson import save
    from spacy_hmmtag.cli.progress import progress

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
