"""The Typer application, which gathers the subcommands."""

from typing import Annotated

import typer

from spacy_hmmtag.hosts.cli.config_command import config
from spacy_hmmtag.hosts.cli.corpus_commands import check, correct, select
from spacy_hmmtag.hosts.cli.language_commands import download, languages
from spacy_hmmtag.hosts.cli.messages import with_messages
from spacy_hmmtag.hosts.cli.report_commands import evaluate, explain, inspect, preview
from spacy_hmmtag.hosts.cli.tag_command import tag
from spacy_hmmtag.hosts.cli.train_commands import forget, merge, prune, train, update

COMMANDS = (
    *(tag, download, languages, preview, train, update, forget, merge, prune),
    *(select, check, correct, evaluate, inspect, explain, config),
)


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        typer.echo(f"hmmtag {version('spacy-hmmtag')}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """A part-of-speech tagger that never stops learning."""


def make_app(first_argument: str = "") -> typer.Typer:
    """Return the application. If the argument names a subcommand, it has only that one.

    Typer inspects every flag of every subcommand that it is given, which delays the start.
    """
    app = typer.Typer(
        callback=_root,
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    for command in [each for each in COMMANDS if each.__name__ == first_argument] or COMMANDS:
        app.command()(with_messages(command))
    return app


app = make_app()
