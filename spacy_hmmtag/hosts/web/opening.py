"""Find or make the CoNLL-U file that the page edits."""

import re
from collections.abc import Callable
from pathlib import Path

from spacy_hmmtag.corpus import Corpus, CorpusError, FileOptions
from spacy_hmmtag.corpus.corpus import TextCorpus
from spacy_hmmtag.corpus.formats.conllu import Conllu
from spacy_hmmtag.corpus.formats.conllu_layout import CONLLU_COLUMNS
from spacy_hmmtag.corpus.unpacking import is_packed
from spacy_hmmtag.engine.engine import Engine
from spacy_hmmtag.hosts.jobs.reading import RawReader, open_all
from spacy_hmmtag.hosts.jobs.selecting import block_of, sentences_with_ids
from spacy_hmmtag.util.output import replacing

_ENDING = re.compile(r"(\.[^.]+)?(\.(gz|xz|bz2))?$", re.IGNORECASE)


def file_to_edit(
    source: Path,
    output: Path | None,
    options: FileOptions,
    reader: RawReader,
    engine: Engine,
    say: Callable[[str], None],
) -> Path:
    """Return the source if it is plain CoNLL-U, and else a file that is made from it only once."""
    if output is None or not output.exists():
        corpora = open_all(source, options)
        if output is None and _is_editable(source, corpora):
            return source
        name = "corpus" if str(source) == "-" else _ENDING.sub("", source.resolve().name)
        output = output or source.parent / f"{name}.conllu"
        if not output.exists():
            reader.check(engine, corpora)
            _write_conllu(engine, corpora, reader, output)
            say(f"Wrote the sentences of {source} to {output}.")
            return output
    if not _is_editable(output, open_all(output, FileOptions())):
        raise ValueError(
            f"{output} is not plain CoNLL-U in UTF-8, so it cannot be edited in place. "
            "Name a new file with --output."
        )
    say(f"Going on with {output}. To start again from {source}, name a new file with --output.")
    return output


def _is_editable(path: Path, corpora: list[Corpus]) -> bool:
    """Return whether the path is one file of plain CoNLL-U in UTF-8, with UD's tags as UPOS."""
    if len(corpora) != 1 or not path.is_file() or corpora[0].name != str(path):
        return False
    corpus = corpora[0]
    if not (isinstance(corpus, TextCorpus) and isinstance(format := corpus.layout, Conllu)):
        return False
    with path.open("rb") as file:
        is_unpacked = not is_packed(file.read(16))
    layout = format.layout
    is_plain = layout.columns == CONLLU_COLUMNS and layout.delimiter == "\t"
    is_plain &= format.coarse_as == "upos" and not layout.has_header
    return is_plain and is_unpacked and corpus.encoding.startswith("utf-8")


def _write_conllu(engine: Engine, corpora: list[Corpus], reader: RawReader, path: Path) -> None:
    """Write the corpora's sentences with any values that they have."""
    blocks = []
    for corpus in corpora:
        may_split_again = bool(corpus.opening) and reader.method(engine) == "learned"
        for comments, sentence in sentences_with_ids(engine, corpus, reader):
            blocks.append(block_of((comments + ["checked = no"] * may_split_again, sentence)))
    if not blocks:
        name = corpora[0].name if corpora else str(path)
        raise CorpusError(name, None, "expected text, found none", "Give a file with sentences")
    with replacing(path) as stream:
        stream.write("".join(blocks).encode())
