"""The subcommands for building a corpus: choosing, checking and correcting its sentences."""

import sys
from contextlib import nullcontext
from itertools import count
from pathlib import Path
from typing import Annotated

from spacy_hmmtag.hosts.cli import options
from spacy_hmmtag.hosts.cli.messages import say
from spacy_hmmtag.hosts.cli.report_commands import print_report

OptionalModel = Annotated[str | None, options.flag("--model", "MODEL", options.MODEL_HELP, "-m")]


def select(
    files: Annotated[list[Path], options.files("Raw text, CoNLL-U or any other format.")],
    *,
    words: Annotated[int, options.flag("--words", "N", "How many words to choose.", min=1)],
    model: OptionalModel = None,
    output: options.OutputOption = None,
    format: options.FormatOption = None,
    encoding: options.EncodingOption = None,
    fields: options.FieldsOption = None,
    text_column: options.TextColumnOption = None,
    lang: options.LangOption = None,
    pretokenized: options.PretokenizedOption = False,
    line_sentences: options.LineSentencesOption = False,
) -> None:
    """Choose the sentences most worth annotating, and write them as CoNLL-U."""
    from spacy_hmmtag import reports
    from spacy_hmmtag.corpus import FileOptions
    from spacy_hmmtag.corpus.formats.conllu_misc import checked_in
    from spacy_hmmtag.hosts.cli.progress import progress
    from spacy_hmmtag.hosts.jobs import selecting
    from spacy_hmmtag.hosts.jobs.output import Output
    from spacy_hmmtag.hosts.jobs.reading import RawReader, open_all
    from spacy_hmmtag.hosts.jobs.tagging import TagJob
    from spacy_hmmtag.model import Model
    from spacy_hmmtag.util.output import replacing
    from spacy_hmmtag.util.plurals import counted

    if output and output.is_file() and output.stat().st_size:
        raise FileExistsError(
            f"{output} exists, and any annotation in it would be lost. Name a new file."
        )
    loaded = Model() if model is None else Model.load(model)
    engine, reader = loaded.engine, RawReader(lang, pretokenized, line_sentences)
    corpora = open_all(files, FileOptions(format, encoding, None, fields, text_column))
    reader.check(engine, corpora)
    with progress("Choosing", corpora):
        pool = [
            each for file in corpora for each in selecting.sentences_with_ids(engine, file, reader)
        ]
        comments = {id(sentence): [c for c in own if c != "newpar"] for own, sentence in pool}
        left = [s for _, s in pool if checked_in(getattr(s, "block", None) or "") in (None, "no")]
        chosen = reports.select(left, words, loaded)
    blocks = [selecting.block_of((comments[id(each)], each)) for each in chosen]
    with replacing(output) if output else nullcontext(sys.stdout.buffer) as stream:
        if loaded.tags:
            job = TagJob.checked(
                engine, [], reader, column="all", more=(), output_format="conllu", keeps=True
            )
            selecting.write_blocks(engine, blocks, job, Output(stream))
        else:
            stream.write("".join(blocks).encode())
    n_words = sum(len(each.words) for each in chosen)
    say(f"Chose {len(chosen):,} of {counted(len(pool), 'sentence')}: {counted(n_words, 'word')}.")
    if n_words < words and len(chosen) < len(pool):
        say("The others are repeats or checked, or the model has learned them.")


def check(
    files: Annotated[list[Path], options.files("Tagged files, folders, or - for standard input.")],
    *,
    top: Annotated[
        int | None,
        options.flag(
            "--top", "N", "How many suspects to list: 20, or 100 in JSON and HTML.", min=0
        ),
    ] = None,
    folds: Annotated[
        int, options.flag("--folds", "N", "The parts to leave out in turn.", min=2)
    ] = 10,
    as_json: options.JsonOption = False,
    html: options.HtmlOption = None,
    column: options.ColumnOption = None,
    preset: options.PresetOption = None,
    settings: options.SettingsOption = None,
    format: options.FormatOption = None,
    encoding: options.EncodingOption = None,
    tag_names: options.TagNamesOption = None,
    fields: options.FieldsOption = None,
) -> None:
    """Cross-validate a corpus, and list its likeliest errors."""
    from spacy_hmmtag.corpus import FileOptions
    from spacy_hmmtag.hosts.cli import resources
    from spacy_hmmtag.hosts.cli.progress import progress
    from spacy_hmmtag.hosts.jobs.reading import GoldReader, open_all
    from spacy_hmmtag.reports import checking

    resources.check_page(html)
    corpora = open_all(files, FileOptions(format, encoding, tag_names, fields))
    top = (100 if as_json or html else 20) if top is None else top
    with progress("Checking"):
        gold = GoldReader(column or "both", checking.EXTRAS).sentences(corpora)
        changes = resources.parsed_settings(settings)
        report = checking.check(gold, folds=folds, top=top, preset=preset or "default", **changes)
    print_report(report, html, as_json=as_json)


def correct(
    file: Annotated[Path, options.files("CoNLL-U to edit, or text to start from.")],
    *,
    model: OptionalModel = None,
    output: Annotated[
        Path | None,
        options.flag("--output", "FILE", "The CoNLL-U file to make and edit in its place.", "-o"),
    ] = None,
    order: Annotated[
        str, options.flag("--order", "NAME", "file, select (most to gain) or check (suspects).")
    ] = "file",
    save: Annotated[
        str | None, options.flag("--save", "MODEL", "Save the model here, also on Ctrl-C.")
    ] = None,
    port: Annotated[
        int, options.flag("--port", "N", "A free one by default.", min=0, max=65535)
    ] = 0,
    no_browser: Annotated[
        bool, options.flag("--no-browser", None, "Only print the page's address.")
    ] = False,
    format: options.FormatOption = None,
    encoding: options.EncodingOption = None,
    fields: options.FieldsOption = None,
    text_column: options.TextColumnOption = None,
    lang: options.LangOption = None,
    pretokenized: options.PretokenizedOption = False,
    line_sentences: options.LineSentencesOption = False,
) -> None:
    """Annotate or correct a corpus in the browser, with a model that learns as you go."""
    from importlib.util import find_spec

    if find_spec("flask") is None:
        raise ValueError('The page needs Flask. Install it: pip install "spacy-hmmtag[web]"')

    from spacy_hmmtag.corpus import FileOptions
    from spacy_hmmtag.hosts.cli import resources
    from spacy_hmmtag.hosts.cli.progress import progress
    from spacy_hmmtag.hosts.jobs.reading import RawReader
    from spacy_hmmtag.hosts.web.app import serve
    from spacy_hmmtag.hosts.web.opening import file_to_edit
    from spacy_hmmtag.hosts.web.session import ORDERS, Session
    from spacy_hmmtag.model import Model

    if order not in ORDERS:
        raise ValueError(f"--order takes {', '.join(ORDERS)}, not {order!r}.")
    if save is not None:
        with resources.locked(resources.destination(model or "", save)):
            pass  # a path that cannot take a model fails before any work is done
    loaded = None if model is None else Model.load(model)
    reader = RawReader(lang, pretokenized, line_sentences)
    named = FileOptions(format, encoding, None, fields, text_column)
    path = file_to_edit(file, output, named, reader, (loaded or Model()).engine, say)
    with progress("Learning"):
        session = Session(path, loaded, order)
    names = (path.with_name(f"{path.stem}{f'-{n}' * (n > 1)}.hmm") for n in count(1))
    target = Path(save) if save else next(each for each in names if not each.exists())

    def save_model() -> str:
        session.catch_up()
        if not session.model.tags:
            raise ValueError("The model has learned nothing, so it was not saved.")
        with resources.locked(target):
            session.model.save(target)
        say(f"Saved {target}.")
        return str(target)

    serve(session, save_model, port, say, opens_browser=not no_browser)
    if save is not None:
        save_model()
