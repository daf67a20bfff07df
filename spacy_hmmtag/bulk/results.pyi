from typing import Any

from spacy_hmmtag.sentence import Sentence, Word
from spacy_hmmtag.util.arrays import Ints

def make_words(columns: dict[str, list[Any]]) -> list[Word]: ...
def make_sentences(words: list[Word], lengths: Ints, spacing: Any) -> list[Sentence]: ...
