"""`download`, which leaves a whole model in the user's data folder or changes nothing."""

import os
import sys
import warnings
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path

from spacy_hmmtag.engine import operations
from spacy_hmmtag.engine.state import Credit
from spacy_hmmtag.engine.storage import catalogue, names
from spacy_hmmtag.engine.storage.catalogue import Treebank
from spacy_hmmtag.engine.storage.model_file import ModelFileError
from spacy_hmmtag.hosts.download.fetching import Transfer
from spacy_hmmtag.hosts.download.release import Release, local_files
from spacy_hmmtag.hosts.download.training import trained
from spacy_hmmtag.model import Model
from spacy_hmmtag.reports.inspection import describe_credit
from spacy_hmmtag.reports.layout import plain_text, terminal_tables
from spacy_hmmtag.util.escaping import visible
from spacy_hmmtag.util.output import taking_turns
from spacy_hmmtag.util.progress import progress_bar


def download(
    name: str | os.PathLike[str],
    *,
    release: str | None = None,
    lexicon: bool = True,
    force: bool = False,
    quiet: bool = False,
) -> Path:
    """Fetch a treebank of Universal Dependencies, train a model on it, and return the model's path.

    `name` is a language's code or name, a treebank's name, or the path of its archive. `release` is
    a tag such as "r2.15". With `lexicon`, simplemma's list is added if it is installed and helps.
    A model that is there already is kept, unless it is of another release or `force` is set.
    """

    def say(message: str) -> None:
        if not quiet:
            print(visible(message), file=sys.stderr, flush=True)

    def bar(state: Callable[[], tuple[str, float | None]]) -> AbstractContextManager[None]:
        return progress_bar(state) if sys.stderr.isatty() and not quiet else nullcontext()

    tag = f"r{release}" if release and release[0].isdigit() else release
    treebank, files = _source(name, tag)
    path = names.path_of(treebank)
    path.parent.mkdir(parents=True, exist_ok=True)
    with taking_turns(path, say):
        model = None if force else _model_to_keep(path, tag, lexicon, is_local=files is not None)
        if model is None:
            if files is None:
                transfer = Transfer.of(treebank, tag := tag or catalogue.RELEASE)
                say(f"Fetching {transfer.name}")
                with bar(transfer.state):
                    files = Release.of(transfer.name, transfer.files(), treebank, tag)
            with bar(lambda: ("Training", None)):
                model, credit = trained(files, with_lexicon=lexicon)
                operations.set_credit(model.engine, credit)
                model.save(path)
        else:
            say(f"{treebank.name} is there already. To fetch and train it again, pass --force.")
    credit = operations.credits(model.engine)[0]
    if not quiet:
        _print(plain_text(terminal_tables(describe_credit(credit))))
    _warn(credit, operations.summarise(model.engine).gold_words)
    is_default = treebank.code not in names.BUNDLED and names.installed(treebank.code) == treebank
    call = treebank.code if is_default else treebank.name
    say(f'The model is in {path}. Use it with `hmmtag tag -m {call}`, or load("{call}").')
    return path


def _source(name: str | os.PathLike[str], tag: str | None) -> tuple[Treebank, Release | None]:
    """Return the treebank that is meant, with its files if they are on this machine."""
    if isinstance(name, str) and (found := catalogue.named(name)):
        is_checkout = len(found) == 1 and any(Path(name).glob("*-ud-*.conllu"))
        if not is_checkout:
            return found[0], None
    if not os.path.exists(name):
        if isinstance(name, str) and not Path(name).suffix:
            raise catalogue.unknown_name(name)
        raise FileNotFoundError(f"There is no archive at {name}. Check the path.")
    files = Release.of(str(name), local_files(Path(name)), None, tag)
    return files.treebank, files


def _model_to_keep(path: Path, tag: str | None, lexicon: bool, *, is_local: bool) -> Model | None:
    """Return the model at `path` if it is as asked. Raise if replacing it would lose any counts."""
    try:
        model = Model.load(path)
    except (FileNotFoundError, ModelFileError):
        return None
    for credit in operations.credits(model.engine)[:1]:
        if tag in (None, credit.release) and (lexicon or not credit.lexicon) and not is_local:
            return model
        if credit.total == operations.total_count(model.engine):
            return None
    raise FileExistsError(
        f"{path} has changed since it was downloaded, and what it has learned would be lost. "
        "Move it to another folder, or pass --force."
    )


def _print(text: str) -> None:
    """Print names in any script, whatever the console's encoding."""
    encoding = sys.stdout.encoding or "utf-8"
    print(text.encode(encoding, "replace").decode(encoding), flush=True)


def _warn(credit: Credit, n_words: float) -> None:
    if catalogue.is_non_commercial(credit.licence):
        warnings.warn(
            f"{credit.treebank} is for non-commercial use only ({credit.licence}), and so is this "
            "model. `hmmtag languages` shows each treebank's licence.",
            stacklevel=3,
        )
    is_split = credit.scored_on != "cross-validation"
    if n_words < catalogue.RELIABLE_WORDS or not is_split:
        warnings.warn(
            f"{credit.treebank} is small: the model has learned {n_words:,.0f} words"
            + ("" if is_split else ", and no text was left to test it on")
            + ". Do not rely on it before you have checked it on your own text.",
            stacklevel=3,
        )
