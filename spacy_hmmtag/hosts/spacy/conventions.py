"""Rewrites a Doc's annotation as spaCy's own pipelines give it, where UD's differs."""

from functools import cache

from spacy.attrs import NORM, ORTH  # type: ignore[import-not-found]
from spacy.tokens import Doc
from spacy.util import get_lang_class

_PROPER_NOUNS = {"NNP": "Number=Sing", "NNPS": "Number=Plur"}


@cache
def _norms(lang: str) -> dict[tuple[str, ...], list[str | None]]:
    """Return the norms in the language's tokenizer exceptions, by each exception's tokens."""
    exceptions = get_lang_class(lang or "xx").Defaults.tokenizer_exceptions or {}
    return {
        tuple(token[ORTH] for token in tokens): [token.get(NORM) for token in tokens]
        for tokens in exceptions.values()
    }


def apply(doc: Doc, *, morph: bool, lemmas: bool) -> None:
    """Make each word of a name a PROPN, and give words such as `n't` their norms."""
    for token in doc:
        if token.tag_ in _PROPER_NOUNS and token.pos_ != "PROPN":
            token.pos_ = "PROPN"
            if morph:
                token.set_morph(_PROPER_NOUNS[token.tag_])  # type: ignore[attr-defined]
            if lemmas:
                token.lemma_ = token.text
    norms, words = _norms(doc.vocab.lang), tuple(token.text for token in doc)
    for size in (1, 2, 3):  # a longer exception wins
        for start in range(len(words) - size + 1):
            found = norms.get(words[start : start + size])
            if found and not any(each.whitespace_ for each in doc[start : start + size - 1]):
                for token, norm in zip(doc[start : start + size], found, strict=True):
                    token.norm_ = norm or token.norm_
