"""The subcommands that list, fetch and remove languages."""

from typing import TYPE_CHECKING, Annotated

import typer

from spacy_hmmtag.hosts.cli import options
from spacy_hmmtag.hosts.cli.messages import say, show

if TYPE_CHECKING:
    from spacy_hmmtag.engine.storage.catalogue import Treebank


def download(
    name: Annotated[
        str,
        typer.Argument(
            metavar="NAME", help="A language such as de or German, a treebank, or its archive."
        ),
    ],
    *,
    release: Annotated[
        str | None, options.flag("--release", "TAG", "Another release of UD, such as r2.15.")
    ] = None,
    no_lexicon: Annotated[
        bool, options.flag("--no-lexicon", None, "Leave out simplemma's list of lemmas.")
    ] = False,
    force: Annotated[
        bool, options.flag("--force", None, "Replace the model, and all that it has learned since.")
    ] = False,
) -> None:
    """Fetch a treebank of Universal Dependencies, and train a model on it."""
    from spacy_hmmtag.hosts.download import installing

    installing.download(name, release=release, lexicon=not no_lexicon, force=force)


def languages(
    search: Annotated[
        str | None,
        typer.Argument(metavar="SEARCH", help="A code or part of a name, to list its treebanks."),
    ] = None,
    *,
    installed: Annotated[
        bool, options.flag("--installed", None, "List only what has been downloaded.")
    ] = False,
    remove: Annotated[
        str | None, options.flag("--remove", "NAME", "Delete this downloaded model.")
    ] = None,
) -> None:
    """List the languages that can be downloaded, or remove one."""
    from spacy_hmmtag.engine.storage import catalogue, names
    from spacy_hmmtag.reports.layout import Section, terminal_tables

    if remove is not None:
        _remove(remove)
        return
    if not (found := catalogue.search(search or "")):
        raise catalogue.unknown_name(search or "")
    rows = []
    for each in found:
        is_default, is_there = catalogue.named(each.code)[0] == each, names.path_of(each).is_file()
        if is_there or (not installed and (search or is_default)):
            notes = ["installed"] * is_there + ["default"] * bool(search and is_default)
            size = "" if each.words is None else f"{each.words:,}"
            rows.append(
                [each.code, each.name, size, each.licence, ", ".join(notes + _limits(each))]
            )
    if rows:
        title = "Treebanks" if search or installed else "Languages, with their default treebanks"
        headings = ["Code", "Treebank", "Words", "Licence", "Notes"]
        show(terminal_tables([Section(title, headings, "<<><<", rows)]))
    say(f"Fetch one with `hmmtag download NAME`. Models are kept in {names.home()}.")


def _limits(treebank: "Treebank") -> list[str]:
    from spacy_hmmtag.engine.storage.catalogue import RELIABLE_WORDS, is_non_commercial

    if treebank.words is None:
        return ["new, and may be small"]
    notes = ["too small to rely on"] * (treebank.words < RELIABLE_WORDS)
    notes += ["non-commercial"] * is_non_commercial(treebank.licence)
    return notes + [f"no {treebank.lacks}"] * bool(treebank.lacks)


def _remove(name: str) -> None:
    from spacy_hmmtag.engine.storage import names
    from spacy_hmmtag.util.output import taking_turns

    if name in names.BUNDLED:
        raise ValueError(f"{name} is bundled. To remove a downloaded treebank, give its name.")
    if (treebank := names.installed(name)) is None:
        raise FileNotFoundError(
            f"No downloaded model is called {name!r:.80}. See `hmmtag languages --installed`."
        )
    with taking_turns(path := names.path_of(treebank), say):
        path.unlink()
    say(f"Removed {path}.")
