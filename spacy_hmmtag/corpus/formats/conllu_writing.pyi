from collections.abc import Sequence

from spacy_hmmtag.sentence import Sentence

def format_conllu(sentence: Sentence, columns: Sequence[str]) -> str: ...
def filled_paragraph(
    paragraph: list[str], places: list[int], sentences: list[Sentence], targets: dict[int, str]
) -> str: ...
