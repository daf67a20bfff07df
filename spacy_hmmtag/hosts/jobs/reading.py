"""Open corpora, and read them as batches of gold or raw sentences for a model."""

import warnings
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import groupby
from operator import attrgetter
from unicodedata import normalize

from spacy_hmmtag.core.bulk.batch import Batch, tagged_batches
from spacy_hmmtag.corpus import Corpus, FileOptions, open_corpora
from spacy_hmmtag.corpus.finding import Paths
from spacy_hmmtag.corpus.formats.line_format import ALL_EXTRAS
from spacy_hmmtag.corpus.formats.text import looks_chinese, looks_unspaced, looks_untokenised
from spacy_hmmtag.engine import operations
from spacy_hmmtag.engine.engine import Engine
from spacy_hmmtag.engine.operations import SplitOptions
from spacy_hmmtag.sentence import Sentence
from spacy_hmmtag.util.plurals import counted
from spacy_hmmtag.util.tag_sets import UD_TAGS
from spacy_hmmtag.util.text_style import TextStyle

MOST_FILES_TO_LIST = 10

# The numbers of "sentences" and "words" that have been read, under each corpus's label.
Tally = Counter[tuple[str, str]]


def open_all(sources: Paths, options: FileOptions, *, learns: bool = False) -> list[Corpus]:
    """Return a corpus for each file. All are opened now, so a bad one fails before any work.

    If there are many, those that were read alike share a label.
    """
    corpora = list(open_corpora(sources, options, warns_of_splits=learns))
    if len(corpora) > MOST_FILES_TO_LIST:
        kinds: dict[tuple[object, ...], list[Corpus]] = {}
        for corpus in corpora:
            kind = corpus.description, corpus.is_annotated, corpus.encoding
            kinds.setdefault(kind, []).append(corpus)
        for first, *others in kinds.values():
            for corpus in (first, *others) if others else ():
                corpus.label = f"{first.name} and {counted(len(others), 'more file')}"
    return corpora


def open_raw(
    sources: Paths, options: FileOptions, *, to_tag: bool = False, keeps: bool = False
) -> list[Corpus]:
    """Return a corpus for each file, refusing a tagged one unless the options name its layout.

    With `to_tag`, tagged CoNLL, TEI and vertical files are accepted too, and with `keeps` any.
    """
    corpora = open_all(sources, options)
    is_named = options.format is not None or options.fields is not None
    for corpus in corpora:
        if not (is_named or keeps or (to_tag and corpus.format in ("conllu", "tei", "vertical"))):
            corpus.require_raw(to_tag=to_tag)
    return corpora


def grouped_blocks(corpora: list[Corpus], size: int) -> Iterator[list[Corpus]]:
    """Yield lists of blocks of about `size` bytes in all, cutting or grouping the files."""
    group: list[Corpus] = []
    filled = 0
    for corpus in corpora:
        for block in corpus.blocks(size):
            group.append(block)
            filled += block.size or 0
            if filled >= size:
                yield group
                group, filled = [], 0
    if group:
        yield group


@dataclass(frozen=True)
class GoldReader:
    """Reads this tag column of annotated corpora, and these of their other columns."""

    column: str
    extras: tuple[str, ...]
    # The model's tags, if they are another set than UD's, which must then stay out of it.
    own_tags: frozenset[str] | None = None
    tally: Tally = field(default_factory=Tally, compare=False)

    @classmethod
    def suited_to(cls, engine: Engine, column: str | None) -> "GoldReader":
        """Return a reader for this model. By default it reads the tag columns the model has."""
        summary = operations.summarise(engine)
        extras = [extra for extra in ALL_EXTRAS if extra != "head" or engine.settings.syntax]
        has_other_tags = summary.tags and not summary.has_ud_tags and column != "xpos"
        own_tags = frozenset(summary.tags) if has_other_tags else None
        return cls(column or summary.column, tuple(extras), own_tags)

    def sentences(self, corpora: Iterable[Corpus]) -> Iterator[Sentence]:
        for corpus in corpora:
            sentences = corpus.sentences(
                column=self.column, extras=self.extras, keeps_upos=self.own_tags is not None
            )
            for sentence in sentences:
                self.tally[corpus.label, "sentences"] += 1
                self.tally[corpus.label, "words"] += len(sentence.words)
                yield sentence if self.own_tags is None else self._with_upos_apart(sentence)

    def _with_upos_apart(self, sentence: Sentence) -> Sentence:
        """Move the sentence's tags to `upos`, if all are UD tags and some are not the model's."""
        if all(word.upos is None for word in sentence.words):
            tags = {word.tag for word in sentence.words if word.tag}
            if tags.issubset(UD_TAGS) and not tags.issubset(self.own_tags or ()):
                for word in sentence.words:
                    word.tag, word.upos = None, word.tag
        return sentence

    def batches(self, corpora: Iterable[Corpus]) -> Iterator[Batch]:
        return tagged_batches(self.sentences(corpora))


@dataclass(frozen=True)
class RawReader:
    """Reads raw corpora, and splits their text as the flags say."""

    lang: str | None = None
    pretokenized: bool = False
    line_sentences: bool = False
    tally: Tally = field(default_factory=Tally, compare=False)

    def __post_init__(self) -> None:
        self._options()

    def _options(self, style: TextStyle | None = None) -> SplitOptions:
        return SplitOptions(
            self.lang, self.pretokenized, style or TextStyle(), line_sentences=self.line_sentences
        )

    def method(self, engine: Engine) -> str:
        """Return how the text is split: "learned", by spaCy's "rules", or at "spaces"."""
        return operations.split_method(engine, self._options())

    def warn_if_badly_split(self, engine: Engine, texts: list[str]) -> None:
        """Warn if the texts seem to need a tokenizer or segmenter that will not be used."""
        method = self.method(engine)
        segments = method == "learned" and operations.summarise(engine).has_characters
        if self.pretokenized or segments or engine.settings.segmentation:
            return
        lang = (self.lang or engine.settings.lang) if method == "rules" else None
        # spaCy's own tokenizer for zh makes a word of every character, whatever the spaces.
        if any(map(looks_chinese if lang == "zh" else looks_unspaced, texts)):
            warnings.warn(
                "The model cannot find the words in Chinese text. Train one that segments, with "
                "--preset chinese, or put spaces between the words and pass --pretokenized.",
                stacklevel=3,
            )
        elif method == "spaces" and any(map(looks_untokenised, texts)):
            warnings.warn(
                "The text is split at spaces only, but has punctuation joined to its words. "
                "Pass --lang (en, de, xx, ...) to tokenise it, or --pretokenized if that is right.",
                stacklevel=3,
            )

    def check(self, engine: Engine, corpora: list[Corpus]) -> None:
        """Warn if the corpora's first lines suggest that they will be split badly."""
        self.warn_if_badly_split(engine, [corpus.opening for corpus in corpora])

    def split(
        self,
        engine: Engine,
        items: Iterable[Sentence | str],
        style: TextStyle | None = None,
        *,
        composes: bool = True,
    ) -> Iterator[Batch]:
        """Yield the items as batches of words. A string is split as the flags say.

        It is first put in NFC, as CoNLL-U must be, unless `composes` is False.
        """
        options, method = self._options(style), self.method(engine)
        if method == "rules" and options.style.is_wrapped is None:  # a record, and not a file
            options = self._options(TextStyle(is_wrapped=True))
        if composes and method != "spaces" and not engine.settings.segmentation:
            items = (normalize("NFC", item) if isinstance(item, str) else item for item in items)
        return operations.split_batches(engine, items, options)

    def split_items(
        self, engine: Engine, items: list[Sentence | str], corpus: Corpus
    ) -> Iterator[Batch]:
        """Do what `split` does, for some of a corpus's items."""
        if corpus.format != "text":  # a record is a paragraph, though it has no line break
            items = [f"{item}\n" if isinstance(item, str) else item for item in items]
        return self.split(engine, items, corpus.style)

    def batches(self, engine: Engine, corpora: Iterable[Corpus]) -> Iterator[Batch]:
        for (style, label), alike in groupby(corpora, attrgetter("style", "label")):
            items = (item for each in alike for item in each.items())
            for batch in self.split(engine, items, style):
                self.tally[label, "sentences"] += len(batch.lengths)
                self.tally[label, "words"] += len(batch.words)
                yield batch
