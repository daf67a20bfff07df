"""Finds the splits, the licence and the credit among the files of a treebank's release."""

import re
from dataclasses import dataclass
from itertools import islice
from pathlib import Path, PurePosixPath

from spacy_hmmtag.corpus import Corpus, CorpusError, FileOptions
from spacy_hmmtag.corpus.archives import Archive
from spacy_hmmtag.corpus.opening import open_source
from spacy_hmmtag.corpus.sources import FileSource, Source
from spacy_hmmtag.engine.storage import catalogue
from spacy_hmmtag.engine.storage.catalogue import Treebank

_SPLIT = re.compile(r"(.+)-ud-(train|dev|test)([-_.\w]*)\.conllu")
_FOLDER = re.compile(r"(UD_\w+-[^\W_]+)(?:-(.+))?")
_METADATUM = re.compile(r"^(License|Includes text|Contributors):[ \t]*(.*?)\s*$", re.MULTILINE)
_README_CHUNKS = 16


def local_files(path: Path) -> dict[str, Source]:
    """Return the files of an archive or of the folder that it unpacks to, by their paths."""
    if not path.is_dir():
        return Archive.of(FileSource(str(path), path.stat().st_size)).sources()
    return {
        f"{path.resolve().name}/{each.name}": FileSource(str(each), each.stat().st_size)
        for each in sorted(path.iterdir())
        if each.is_file()
    }


@dataclass(frozen=True)
class Release:
    """One release of one treebank."""

    treebank: Treebank
    tag: str  # such as "r2.18"
    licence: str
    contributors: str
    train: list[Corpus]
    dev: list[Corpus]
    test: list[Corpus]

    @classmethod
    def of(
        cls, name: str, files: dict[str, Source], treebank: Treebank | None, tag: str | None
    ) -> "Release":
        """Read the files of the archive `name`. If `treebank` or `tag` is None, they say it."""
        folder, top = _top_folder(name, files)
        readme = next((top[each] for each in top if each.upper().startswith("README")), None)
        text = b"".join(islice(readme.read(), _README_CHUNKS)) if readme else b""
        metadata = dict(_METADATUM.findall(text.decode("utf-8", "replace")))
        if metadata.get("Includes text", "").lower() == "no":
            problem = "the treebank does not include its text, which has a licence of its own"
            remedy = (
                "Choose another from `hmmtag languages`, or add the text and run `hmmtag train`"
            )
            raise CorpusError(name, None, problem, remedy)
        matches = [found for each in top if (found := _SPLIT.fullmatch(each))]
        if not matches:
            problem = "expected files such as de_gsd-ud-train.conllu, found none"
            raise CorpusError(name, None, problem, "For other corpora, use `hmmtag train`")
        named = _FOLDER.fullmatch(folder)
        known = catalogue.named(named[1] if named else "") or catalogue.named(matches[0][1])
        if not (treebank or known):
            problem = f"the catalogue has no treebank with files such as {matches[0][0]}"
            raise CorpusError(name, None, problem, "Unpack it, and use `hmmtag train`")
        treebank = treebank or known[0]
        splits = (
            [
                open_source(top[each[0]], FileOptions("conllu", "utf-8"))
                for each in matches
                if each[2] == split
            ]
            for split in ("train", "dev", "test")
        )
        return cls(
            treebank,
            tag or (named and named[2]) or "an unknown release",
            metadata.get("License") or treebank.licence or "unknown",
            metadata.get("Contributors") or "The treebank's contributors",
            *splits,
        )


def _top_folder(name: str, files: dict[str, Source]) -> tuple[str, dict[str, Source]]:
    """Return the name of the folder that holds all files, if any, and those directly in it."""
    paths = {PurePosixPath(path.replace("\\", "/")): source for path, source in files.items()}
    for path in paths:
        if path.is_absolute() or ".." in path.parts:
            problem = f"the file {str(path)!r:.80} lies outside the archive's folder"
            raise CorpusError(
                name, None, problem, "Fetch the treebank from a source that you trust"
            )
    folders = {path.parent.parts[:1] for path in paths} - {("__MACOSX",)}
    folder = PurePosixPath(*folders.pop()) if len(folders) == 1 else PurePosixPath()
    return folder.name, {path.name: each for path, each in paths.items() if path.parent == folder}
