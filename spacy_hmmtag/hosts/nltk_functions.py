"""NLTK's four everyday functions, with its signatures. They need neither NLTK nor a download."""

from collections.abc import Iterable
from functools import cache

from spacy_hmmtag.core.bulk.batch import one_sentence, raw_batches
from spacy_hmmtag.engine import operations
from spacy_hmmtag.model import Model
from spacy_hmmtag.sentence import RawSents

# The tags of Petrov, Das and McDonald (2012), and the Penn tags and UD tags that each covers.
_UNIVERSAL = {
    ".": "$ '' , -LRB- -RRB- . : `` HYPH NFP PUNCT",
    "ADJ": "JJ JJR JJS AFX ADJ",
    "ADP": "IN ADP SCONJ",
    "ADV": "RB RBR RBS WRB ADV",
    "CONJ": "CC CCONJ",
    "DET": "DT EX PDT WDT DET",
    "NOUN": "NN NNP NNPS NNS NOUN PROPN",
    "NUM": "CD NUM",
    "PRON": "PRP PRP$ WP WP$ PRON",
    "PRT": "POS RP TO PART",
    "VERB": "MD VB VBD VBG VBN VBP VBZ AUX VERB",
}
_UNIVERSAL_OF = {tag: name for name, tags in _UNIVERSAL.items() for tag in tags.split()}
_NLTK_NAMES = {"eng": "en", "english": "en", "rus": "ru"}


@cache
def _model(language: str) -> Model:
    return Model.load(_NLTK_NAMES.get(language, language))


def pos_tag(
    tokens: Iterable[str], tagset: str | None = None, lang: str = "eng"
) -> list[tuple[str, str]]:
    """Return a `(word, tag)` pair for each token. The `tagset` may be NLTK's "universal"."""
    return pos_tag_sents([one_sentence(tokens, "pos_tag").words], tagset, lang)[0]


def pos_tag_sents(
    sentences: RawSents, tagset: str | None = None, lang: str = "eng"
) -> list[list[tuple[str, str]]]:
    """Return what `pos_tag` does for each sentence. It is much faster than a loop."""
    if tagset not in (None, "universal"):
        raise ValueError(f"tagset must be 'universal' or None, not {tagset!r:.60}.")
    model, tagged = _model(lang), []
    column = "upos" if tagset and model.settings.lang != "en" else None
    for sents in (batch.word_lists() for batch in raw_batches(sentences)):
        for words, tags in zip(sents, model.tag_sents(sents, column=column), strict=True):
            names = [_UNIVERSAL_OF.get(tag, "X") for tag in tags] if tagset else tags
            tagged.append(list(zip(words, names, strict=True)))
    return tagged


def word_tokenize(text: str, language: str = "english", preserve_line: bool = False) -> list[str]:
    """Return the words of a text. With `preserve_line`, no sentence ends inside a line."""
    return operations.split_text(_model(language).engine, text, preserve_line).words


def sent_tokenize(text: str, language: str = "english") -> list[str]:
    """Return the text of each sentence."""
    batch = operations.split_text(_model(language).engine, text)
    batch.checked_spacing()
    return [sentence.text or "" for sentence in batch.sentences()]
