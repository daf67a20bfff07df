from collections.abc import Iterable

from spacy_hmmtag.bulk.spacing import SpacedSentence
from spacy_hmmtag.sentence import Sentence, Word

def find_tokens(tokens: list[str], text: str) -> tuple[list[int], list[int]] | None: ...
def set_offsets(
    words: list[Word], starts: list[int], ends: list[int], sizes: Iterable[int]
) -> None: ...
def spaced_sentence(sentence: Sentence) -> SpacedSentence | None: ...
