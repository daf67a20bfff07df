"""Splitting text without a model, by spaCy's rules for a language."""

import re
from collections.abc import Callable, Iterator
from functools import cache
from itertools import pairwise
from typing import TYPE_CHECKING

from spacy_hmmtag.core.bulk.batch import Batch
from spacy_hmmtag.core.limits import MAX_FOUND_TOKEN
from spacy_hmmtag.util.scripts import SURROGATE

if TYPE_CHECKING:
    from spacy.tokens import Doc

# From texts to their sentences and words. No sentence spans two texts.
Splitter = Callable[[list[str]], Batch]

_LINE = re.compile(r"[^\n\r]+")
_LONG_RUN = re.compile(rf"(?<!\S)\S{{{MAX_FOUND_TOKEN + 1},}}")


@cache
def rule_splitter(lang: str, finds_ends: bool = True) -> Splitter:
    """Return spaCy's splitter for composed text in the language.

    A line break ends a sentence, and with `finds_ends` so does a full stop.
    """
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
        lines = [list(map(tokenizer, _pieces(line.strip()))) for line in _LINE.findall(text)]
        if not finds_ends:
            return [
                [each.text for doc in docs for each in doc if not each.is_space] for docs in lines
            ]
        return [each for docs in lines for doc in docs for each in _sentences(sentencizer(doc))]

    def split(texts: list[str]) -> Batch:
        # spaCy cannot hold half of a surrogate pair, so it reads a replacement character.
        readable = [SURROGATE.sub("\ufffd", text) for text in texts]
        batch = Batch.of_texts(readable, list(map(sentences_of, readable)))
        if readable != texts and (spacing := batch.spacing) is not None:
            numbers = spacing.text_of_sentence.repeat(batch.lengths)
            places = zip(numbers, spacing.starts, spacing.ends, strict=True)
            batch.words = [texts[number][start:end] for number, start, end in places]
            spacing.texts = texts
        return batch

    return split


def _pieces(line: str) -> Iterator[str]:
    """Yield the line, cut inside any run without spaces on which spaCy would be slow."""
    runs = _LONG_RUN.finditer(line) if len(line) > MAX_FOUND_TOKEN else ()
    cuts = [cut for run in runs for cut in range(*run.span(), MAX_FOUND_TOKEN)[1:]]
    return (line[start:end] for start, end in pairwise([0, *cuts, len(line)]))


def _sentences(doc: "Doc") -> list[list[str]]:
    """Return the words of each sentence. spaCy leaves opening marks in the sentence before."""
    starts = [span.start for span in doc.sents]
    for number in range(1, len(starts)):
        first = starts[number]
        while first > starts[number - 1] and doc[first - 1].is_punct:
            if doc[first - 1].whitespace_:
                break
            first -= 1
        if first > starts[number - 1] and (doc[first - 1].whitespace_ or doc[first - 1].is_space):
            starts[number] = first
    bounds = pairwise([*starts, len(doc)])
    return [[token.text for token in doc[start:end] if not token.is_space] for start, end in bounds]
