"""Open corpora, and read them as batches of gold or raw sentences for a model."""

import warnings
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from spacy_hmmtag.backend import Backend
from spacy_hmmtag.bulk.batch import Batch, tagged_batches
from spacy_hmmtag.corpus import Corpus, open_corpora
from spacy_hmmtag.corpus.sources import Paths
from spacy_hmmtag.corpus.text import looks_chinese, looks_unspaced, looks_untokenised
from spacy_hmmtag.sentence import Sentence


def open_all(sources: Paths, format: str | None, encoding: str | None) -> list[Corpus]:
    """Return a corpus for each file. All are opened now, so a bad one fails before any work."""
    return list(open_corpora(sources, format=format, encoding=encoding))


def open_raw(
    sources: Paths, format: str | None, encoding: str | None, *, or_conllu: bool = False
) -> list[Corpus]:
    """Return a corpus for each file, refusing a tagged one unless `format` names its format.

    With `or_conllu`, CoNLL-U is accepted too.
    """
    corpora = open_all(sources, format, encoding)
    for corpus in corpora:
        if format is None and not (or_conllu and corpus.format == "conllu"):
            corpus.require_raw()
    return corpora


@dataclass(frozen=True)
class GoldReader:
    """Reads tagged corpora with this tag column, and with or without their heads."""

    column: str
    heads: bool

    @classmethod
    def suited_to(cls, backend: Backend, column: str | None) -> "GoldReader":
        """Return a reader for this model. By default it reads the columns the model has."""
        return cls(column or backend.summary().column, backend.settings.syntax)

    def sentences(self, corpora: Iterable[Corpus]) -> Iterator[Sentence]:
        for corpus in corpora:
            yield from corpus.sentences(column=self.column, heads=self.heads)

    def batches(self, corpora: Iterable[Corpus]) -> Iterator[Batch]:
        return tagged_batches(self.sentences(corpora))


@dataclass(frozen=True)
class RawReader:
    """Reads raw corpora, and splits their text as `--lang` and `--pretokenized` say."""

    lang: str | None = None
    pretokenized: bool = False

    def __post_init__(self) -> None:
        if self.lang and self.pretokenized:
            raise ValueError("Text is either split for --lang or --pretokenized. Give only one.")

    def warn_if_badly_split(self, backend: Backend, texts: list[str]) -> None:
        """Warn if the texts seem to need a tokenizer or segmenter that will not be used."""
        if self.pretokenized or backend.settings.segmentation:
            return
        lang = self.lang or backend.settings.lang
        # spaCy's own tokenizer for zh makes a word of every character, whatever the spaces.
        if any(map(looks_chinese if lang == "zh" else looks_unspaced, texts)):
            warnings.warn(
                "The model cannot find the words in Chinese text. Train one that segments, with "
                "--preset chinese, or put spaces between the words and pass --pretokenized.",
                stacklevel=3,
            )
        elif lang is None and any(map(looks_untokenised, texts)):
            warnings.warn(
                "The text is split at spaces only, but has punctuation joined to its words. "
                "Pass --lang (en, de, xx, ...) to tokenise it, or --pretokenized if that is right.",
                stacklevel=3,
            )

    def check(self, backend: Backend, corpora: list[Corpus]) -> None:
        """Warn if the corpora's first lines suggest that they will be split badly."""
        self.warn_if_badly_split(backend, [corpus.opening for corpus in corpora])

    def split(self, backend: Backend, items: Iterable[Sentence | str]) -> Iterator[Batch]:
        """Yield the items as batches of words. A string is split as the flags say."""
        return backend.split(items, self.lang, self.pretokenized)

    def batches(self, backend: Backend, corpora: Iterable[Corpus]) -> Iterator[Batch]:
        return self.split(backend, (item for corpus in corpora for item in corpus.items()))
