"""The treebanks of Universal Dependencies, and the names that a user may call them by."""

import re
from difflib import get_close_matches
from functools import cache
from pathlib import Path
from typing import NamedTuple

DATA = Path(__file__).parents[2] / "data"
RELEASE = "r2.18"
RELIABLE_WORDS = 10_000
_OWN_CODES = {"Norwegian-Bokmaal": "nb", "Norwegian-Nynorsk": "nn"}  # where UD has one for both


class Treebank(NamedTuple):
    """A treebank, with as much as the catalogue knows of it."""

    code: str  # of its language
    name: str  # such as "German-GSD"
    words: int | None = None
    licence: str = ""
    lacks: str = ""  # a column

    @property
    def language(self) -> str:
        return self.name.partition("-")[0].replace("_", " ")

    @property
    def narrow_code(self) -> str:
        """The code that spaCy and simplemma have for its language."""
        return _OWN_CODES.get(self.name, self.code)


@cache
def treebanks() -> list[Treebank]:
    """Return all treebanks by language, with each language's default first."""
    lines = (DATA / "treebanks.txt").read_text("utf-8").splitlines()
    rows = (line.split("\t") for line in lines if not line.startswith("#"))
    return [
        Treebank(code, name, int(rest[0]) if rest else None, *rest[1:])
        for code, name, *rest in rows
    ]


def _key(name: str) -> str:
    return re.sub(r"[-_ ]+", " ", name.strip().lower()).removeprefix("ud ")


@cache
def _by_name() -> dict[str, list[Treebank]]:
    found: dict[str, list[Treebank]] = {}
    for each in treebanks():
        short = f"{each.code} {each.name.partition('-')[2]}"  # as in its files' names
        for key in set(map(_key, (each.code, each.narrow_code, each.language, each.name, short))):
            found.setdefault(key, []).append(each)
    return found


def named(name: str) -> list[Treebank]:
    """Return the treebank of this name, or all those of a language with this name or code."""
    return _by_name().get(_key(name), [])


def search(text: str) -> list[Treebank]:
    """Return the treebanks of a language code, or else those whose name holds the text."""
    if (found := named(text)) and _key(text) == found[0].code:
        return found
    return [each for each in treebanks() if each in found or _key(text) in _key(each.name)]


def unknown_name(name: str) -> ValueError:
    """Return the error for a name that the catalogue lacks, with any like it."""
    alike = get_close_matches(_key(name), _by_name(), cutoff=0.75)
    names = dict.fromkeys(each.name for key in alike for each in named(key)[:1])
    hint = f"Did you mean {' or '.join(names)}? " * bool(names)
    return ValueError(
        f"No language or treebank is called {name!r:.80}. {hint}`hmmtag languages` lists them."
    )


def is_non_commercial(licence: str) -> bool:
    return bool(re.search(r"\bNC\b|non-?commercial", licence, re.IGNORECASE))
