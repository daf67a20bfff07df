"""The `hmmtag` command. Each subcommand imports what it needs when it runs, so help is instant."""

from spacy_hmmtag.cli.app import app


def main() -> None:
    app(prog_name="hmmtag")
