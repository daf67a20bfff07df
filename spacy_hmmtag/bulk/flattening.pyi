from collections.abc import Iterator
from typing import Any

from spacy_hmmtag.util.arrays import Ids, Ints

TAGGED_EXAMPLE: str

def take_words(sents: Iterator[Any], limit: int) -> tuple[list[str], list[int]]: ...
def take_tagged(sents: Iterator[Any], limit: int, upos_as_tag: str) -> tuple[list[Any], ...]: ...
def nest(ids: Ids, names: list[str], lengths: Ints) -> list[list[str]]: ...
