"""The corpora's splits. docs/benchmarks.md says where to get them."""

import tempfile
import zipfile
from pathlib import Path
from typing import NamedTuple

from spacy_hmmtag import read_tagged

TAGGING = ("EWT XPOS", "EWT UPOS", "PKU-300k", "Szeged UPOS", "Brown")
TREEBANKS = {
    "EWT": "en_ewt",
    "Szeged": "hu_szeged",
    "Wolof": "wo_wtb",
    "Maltese": "mt_mudt",
    "Afrikaans": "af_afribooms",
    "Tamil": "ta_ttb",
}
ALL_TREEBANKS = TREEBANKS | {
    "Basque": "eu_bdt",
    "Coptic": "cop_scriptorium",
    "German": "de_gsd",
    "Gothic": "got_proiel",
    "Hebrew, HTB": "he_htb",
    "Hebrew, Knesset": "he_iahltknesset",
    "Italian tweets": "it_twittiro",
    "Japanese": "ja_gsd",
    "Latin": "la_udante",
    "Lithuanian": "lt_alksnis",
    "Telugu": "te_mtg",
    "Thai": "th_tud",
    "Uyghur": "ug_udt",
    "Vietnamese": "vi_vtb",
    "Welsh": "cy_ccg",
}
# Their training file is the official dev file, and dev and test halve the official test file.
SMALL_TREEBANKS = ("Basque", "German", "Hebrew, HTB", "Hebrew, Knesset", "Japanese", "Lithuanian")


class Split(NamedTuple):
    """A corpus's tagged sentences, divided into train, dev and test."""

    name: str
    train: list
    dev: list
    test: list


def load_split(corpora, name, *, heads=False):
    """Read the split called `name` from the folder `corpora`.

    `name` is one of TAGGING, "PKU" for all of that corpus, or "EWT" for both of its columns.
    """
    corpus, _, column = name.partition(" ")
    if corpus in TREEBANKS:
        paths = (treebank_file(corpora, corpus, part) for part in Split._fields[1:])
        column = column.lower() or "both"
        return Split(name, *(list(read_tagged(path, column=column, heads=heads)) for path in paths))
    if corpus == "Brown":
        sents = _read_zip(corpora, "brown", "brown/c[a-r][0-9][0-9]")
        train = [sent for number, sent in enumerate(sents) if number % 10 < 8]
        return Split(name, train, sents[8::10], sents[9::10])
    lines = list(read_tagged(corpora / "pku-199801.txt"))
    if corpus == "PKU":
        return Split(name, lines[:15587], lines[15587:17535], lines[17535:])
    return Split(name, lines[:5039], lines[5039:6039], lines[-4394:])


def treebank_file(corpora, corpus, part):
    return corpora / f"{ALL_TREEBANKS[corpus]}-ud-{part}.conllu"


def penn_sample(corpora):
    return _read_zip(corpora, "treebank", "treebank/tagged/*.pos")


def words_of(sents):
    return [[token[0] for token in sent] for sent in sents]


def _read_zip(corpora, name, pattern):
    """Return the tagged sentences of the files that match `pattern` in one of NLTK's archives."""
    path = corpora / "nltk_data" / "corpora" / f"{name}.zip"
    with tempfile.TemporaryDirectory() as folder, zipfile.ZipFile(path) as archive:
        archive.extractall(folder)
        return list(read_tagged(sorted(Path(folder).glob(pattern))))


def state_of_the_union(corpora):
    """Return the text of each address."""
    with zipfile.ZipFile(corpora / "nltk_data" / "corpora" / "state_union.zip") as archive:
        names = sorted(name for name in archive.namelist() if name.endswith(".txt"))
        return [archive.read(name).decode("latin-1") for name in names]
