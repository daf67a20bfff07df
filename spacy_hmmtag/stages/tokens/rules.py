"""Splitting text without a model: at spaces, or by spaCy's rules for a language."""

import unicodedata
from collections.abc import Callable
from functools import cache

from spacy_hmmtag.bulk.batch import Batch
from spacy_hmmtag.stages.tokens.spaces import split_at_spaces

# From texts to their sentences and words. No sentence spans two texts.
Splitter = Callable[[list[str]], Batch]


@cache
def rule_splitter(lang: str | None) -> Splitter:
    """Return spaCy's splitter for the language, or with None the one that splits at spaces."""
    if lang is None:
        return split_at_spaces

    import spacy
    from spacy.pipeline import Sentencizer

    try:
        tokenizer = spacy.blank(lang).tokenizer
    except (ImportError, AttributeError) as error:
        raise ValueError(
            f"spaCy cannot make a tokenizer for the language {lang!r}. Give --lang a code such as "
            f"en, or xx for any language. {error}"
        ) from error
    sentencizer = Sentencizer()

    def sentences_of(text: str) -> list[list[str]]:
        spans = sentencizer(tokenizer(text)).sents
        return [[token.text for token in span if not token.is_space] for span in spans]

    def split(texts: list[str]) -> Batch:
        # The tokenizer's rules are written for composed letters.
        texts = [unicodedata.normalize("NFC", text) for text in texts]
        return Batch.of_texts(texts, list(map(sentences_of, texts)))

    return split
