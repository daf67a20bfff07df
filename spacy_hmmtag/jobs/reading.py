"""Corpora as sentences, read the way a model needs them."""

import warnings
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from spacy_hmmtag.corpus import Corpus, Token, open_corpora
from spacy_hmmtag.corpus.sources import Paths
from spacy_hmmtag.corpus.text import (
    Splitter,
    looks_chinese,
    looks_unspaced,
    looks_untokenised,
    splitter_for,
    with_spacing,
)
from spacy_hmmtag.engine import Engine
from spacy_hmmtag.operations import segmenting
from spacy_hmmtag.reports.traits import traits_of


def open_all(sources: Paths, format: str | None, encoding: str | None) -> list[Corpus]:
    """Every file is looked at first, so that one that cannot be read wastes no work."""
    return list(open_corpora(sources, format=format, encoding=encoding))


def open_raw(
    sources: Paths, format: str | None, encoding: str | None, *, or_conllu: bool = False
) -> list[Corpus]:
    """A tagged file is refused unless `format` names its format."""
    corpora = open_all(sources, format, encoding)
    for corpus in corpora:
        if format is None and not (or_conllu and corpus.format == "conllu"):
            corpus.require_raw()
    return corpora


@dataclass(frozen=True)
class GoldReader:
    column: str
    heads: bool

    @classmethod
    def suited_to(cls, engine: Engine, column: str | None) -> "GoldReader":
        """Without a `column`, read those that the model already has."""
        return cls(column or traits_of(engine).column, engine.settings.syntax)

    def sents(self, corpora: Iterable[Corpus]) -> Iterator[list[Token]]:
        for corpus in corpora:
            yield from corpus.tagged(column=self.column, heads=self.heads)


@dataclass(frozen=True)
class RawReader:
    lang: str | None = None
    pretokenized: bool = False

    def __post_init__(self) -> None:
        if self.lang and self.pretokenized:
            raise ValueError("Text is either split for --lang or --pretokenized. Give only one.")

    def warn_if_too_plain(self, engine: Engine, texts: list[str]) -> None:
        if self.pretokenized or engine.settings.segmentation:
            return
        lang = self._lang_for(engine)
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

    def check(self, engine: Engine, corpora: list[Corpus]) -> None:
        self.warn_if_too_plain(engine, [corpus.opening for corpus in corpora])

    def splitter(self, engine: Engine) -> Splitter:
        if self.pretokenized or not engine.settings.segmentation:
            lang = self._lang_for(engine)
            return lambda text: splitter_for(lang)(text)  # spaCy is imported only if needed
        return lambda text: [
            list(words) for words in segmenting.presplit(engine, text.split("\n")) if words
        ]

    def sents(
        self, engine: Engine, corpora: Iterable[Corpus], *, spacing: bool = False
    ) -> Iterator[list[str]]:
        splitter = self.splitter(engine)
        for corpus in corpora:
            yield from corpus.split(with_spacing(splitter) if spacing else splitter)

    def _lang_for(self, engine: Engine) -> str | None:
        return None if self.pretokenized else self.lang or engine.settings.lang
