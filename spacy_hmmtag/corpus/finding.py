"""From the paths that a user gives to sources: files, folders, archives and standard input."""

import logging
import os
import re
from collections.abc import Iterable, Iterator
from pathlib import Path, PurePosixPath

from spacy_hmmtag.corpus.archives import Archive, is_archive
from spacy_hmmtag.corpus.errors import CorpusError
from spacy_hmmtag.corpus.sources import (
    FileSource,
    PipeSource,
    Source,
    StandardInput,
    file_chunks,
    unreadable,
)
from spacy_hmmtag.util.escaping import visible

logger = logging.getLogger("spacy_hmmtag")

Paths = str | os.PathLike[str] | Iterable[str | os.PathLike[str]]

# The files that come with a corpus, and are not part of it.
_SIDE_FILE = re.compile(
    r"""(
        (?i:read_?me|licen[cs]e|copying|change_?log|contributing|citation)
        | (README|LICEN[CS]E)[-_.][\w-]+ | CONTENTS|NOTICE|AUTHORS|MANIFEST|COPYRIGHT|CHANGES
    )(?i:\.(md|txt|rst|html?|cff))?
    | (?i:stats\.xml|cats\.txt|categories\.txt|thumbs\.db|desktop\.ini|makefile|dataset_infos?\.json
        | .*\.(py|pyc|sh|pl|ipynb|ya?ml|toml|bib|dtd|xsl|css|pdf|png|jpe?g|gif|svg|hmm)|eval\.log)
    """,
    re.VERBOSE,
)
_SPLIT = re.compile(r"(?<![a-z])(train|dev|test)(?![a-z])")
_FILES_TO_NAME = 10


def find_sources(paths: Paths, *, warns_of_splits: bool = False) -> list[Source]:
    """Return a source for each file, for each under a folder or in an archive, and for "-".

    All are listed at once, so that a mistyped path fails before any work is done.
    """
    if isinstance(paths, str | os.PathLike):
        paths = [paths]
    sources: list[Source] = []
    for path in paths:
        if path == "-" or path == Path("-"):
            sources.append(StandardInput())
            continue
        passed_over: list[str] = []
        try:
            found = list(_sources_under(Path(path), frozenset(), passed_over))
        except OSError as error:
            raise unreadable(str(error.filename or path), error) from error
        if not found:
            problem = "the folder holds no files" + f" but {_listed(passed_over)}" * bool(
                passed_over
            )
            raise CorpusError(str(path), None, problem, "Check the path, or name the files")
        if passed_over:
            message = "%s: passed over %s, as no part of the corpus. To read such a file, name it."
            logger.warning(message, visible(str(path)), _listed(passed_over))
        if warns_of_splits:
            _warn_of_splits(str(path), found)
        sources += found
    return sources


def _sources_under(
    path: Path, ancestors: frozenset[Path], passed_over: list[str]
) -> Iterator[Source]:
    """Yield the sources of a file or folder, and add the names of side files to `passed_over`."""
    if path.is_dir():
        if (folder := path.resolve()) not in ancestors:  # A symlink may form a loop.
            for child in sorted(path.iterdir()):
                if _is_side_file(child.name) and not child.is_dir():
                    passed_over.append(child.name)
                elif not _is_hidden(child.name):
                    yield from _sources_under(child, ancestors | {folder}, passed_over)
        return
    size = path.stat().st_size
    if not path.is_file():
        yield PipeSource(str(path), file_chunks(str(path)))
        return
    source = FileSource(str(path), size)
    if source.is_packed():
        source.check_ratio()
    if not is_archive(head := source.head()):
        yield source
        return
    for name, member in Archive(source, head).sources().items():
        parts = PurePosixPath(name).parts
        if parts and _is_side_file(parts[-1]):
            passed_over.append(parts[-1])
        elif not any(_is_hidden(part) and part != ".." for part in parts):
            yield member


def _is_hidden(name: str) -> bool:
    return name.startswith(".") or name == "__MACOSX"


def _is_side_file(name: str) -> bool:
    return not _is_hidden(name) and bool(_SIDE_FILE.fullmatch(name))


def _warn_of_splits(path: str, sources: list[Source]) -> None:
    """Warn if the folder has a treebank's training data beside its dev or test data."""
    names = (source.name.removeprefix(str(Path(path))).lower() for source in sources)
    splits = {split for name in names for split in _SPLIT.findall(name)[-1:]}
    if "train" in splits and len(splits) > 1:
        listed = "train, dev and test" if len(splits) == 3 else " and ".join(sorted(splits)[::-1])
        logger.warning(
            "%s has %s files, and %s are read. A model that has learned them all cannot be "
            "evaluated on them. To learn only the training data, name its file.",
            visible(path),
            listed,
            "all three" if len(splits) == 3 else "both",
        )


def _listed(names: list[str]) -> str:
    distinct = list(dict.fromkeys(names))
    more = len(distinct) - _FILES_TO_NAME
    return visible(", ".join(distinct[:_FILES_TO_NAME])) + f" and {more:,} more" * (more > 0)
