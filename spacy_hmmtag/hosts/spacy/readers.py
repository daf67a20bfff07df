"""Corpus readers for configs: any format that the command line reads, as Examples."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path

from spacy.language import Language
from spacy.tokens import Doc
from spacy.training import Corpus as DocBinReader
from spacy.training import Example

from spacy_hmmtag.core.bulk.kernels import spaced_sentence
from spacy_hmmtag.corpus import Corpus, CorpusError, Fields, FileOptions, open_corpora
from spacy_hmmtag.corpus.formats.line_format import ALL_EXTRAS
from spacy_hmmtag.hosts.spacy.docs import annotate, doc_of
from spacy_hmmtag.hosts.spacy.tokenizer import HMMTokenizer
from spacy_hmmtag.sentence import Sentence, Word
from spacy_hmmtag.util.tag_sets import SENTENCES_TO_FIND_COLUMNS, UD_TAGS, are_ud_tags


@dataclass(frozen=True)
class CorpusFiles:
    """The path, format and encoding that a config gives for a corpus."""

    path: str | Path | list[str] | None
    format: str | None
    encoding: str | None
    tag_names: list[str] | None = None
    fields: Fields | None = None
    text_column: str | int | None = None

    def open(self, example: str) -> Iterator[Corpus]:
        """Yield a corpus for each file. If no path is set, the error shows the flags `example`."""
        if self.path is None:
            raise ValueError(
                "A corpus has no path. Set it in the config's [paths] or on the command line, "
                f"as in {example}."
            )
        if self.path == "-":
            raise ValueError("spaCy reads a corpus more than once: give a file, not a pipe.")
        named = self.format, self.encoding, self.tag_names, self.fields, self.text_column
        return open_corpora(self.path, FileOptions(*named))


@dataclass(frozen=True)
class TaggedCorpus:
    """A reader that yields an Example for each tagged sentence, then those of the reader `raw`."""

    files: CorpusFiles
    column: str
    heads: bool
    raw: Callable[[Language], Iterable[Example]] | None

    def __call__(self, nlp: Language) -> Iterator[Example]:
        for corpus in self.files.open("--paths.train train.conllu --paths.dev dev.conllu"):
            is_plain_docbin = corpus.format == "docbin" and corpus.name.endswith(".spacy")
            if is_plain_docbin and corpus.is_tagged and self.column == "both":
                yield from DocBinReader(corpus.name)(nlp)  # keeps entities and all else
            else:
                extras = [extra for extra in ALL_EXTRAS if extra != "head" or self.heads]
                yield from _examples(nlp, corpus.sentences(column=self.column, extras=extras))
        if self.raw is not None:
            yield from self.raw(nlp)


@dataclass(frozen=True)
class RawCorpus:
    """A reader that yields an untagged Example for each line, paragraph, record or sentence."""

    files: CorpusFiles

    def __call__(self, nlp: Language) -> Iterator[Example]:
        for corpus in self.files.open("--paths.raw raw.txt"):
            if corpus.is_tagged and self.files.format is None and self.files.fields is None:
                problem = f"expected raw text, found tagged text in the {corpus.format} format"
                remedy = f'Set the reader\'s format = "{corpus.format}" to read only its words'
                raise CorpusError(corpus.name, None, problem, remedy)
            for item in corpus.items():
                if isinstance(item, str):
                    doc = nlp.make_doc(_text_of(item, corpus))
                    yield Example(doc, doc.copy())
                else:
                    yield _example(nlp, Sentence(list(map(Word, item.forms))))


def _text_of(item: str, corpus: Corpus) -> str:
    """Return a record as it is, and a line or a wrapped paragraph as one line."""
    is_prose = corpus.format == "text"
    return " ".join(map(str.strip, item.strip().splitlines())) if is_prose else str(item)


def _examples(nlp: Language, sentences: Iterator[Sentence]) -> Iterator[Example]:
    """Yield an Example for each sentence. If its only tags are UD tags, they fill `pos_` too."""
    first = list(islice(sentences, SENTENCES_TO_FIND_COLUMNS))
    tags_are_ud = are_ud_tags(Counter(word.tag for each in first for word in each.words))
    for sentence in chain(first, sentences):
        if tags_are_ud and not any(word.upos for word in sentence.words):
            for word in sentence.words:
                word.upos = word.tag if word.tag in UD_TAGS else None
        yield _example(nlp, sentence)


def _example(nlp: Language, sentence: Sentence) -> Example:
    """Return an Example whose reference has the sentence's annotation and spacing.

    The pipeline gets the gold tokens, unless its tokenizer is an `HMMTokenizer` and there is text
    to give it. For a model that segments, words without spacing are text without spaces.
    """
    tokenizer = nlp.tokenizer if isinstance(nlp.tokenizer, HMMTokenizer) else None
    segments = tokenizer is not None and tokenizer.model().settings.segmentation
    spaced = None if sentence.text is None else spaced_sentence(sentence)
    if spaced:
        reference, numbers = doc_of(nlp.vocab, spaced.text, spaced.extents())
        sizes = [len(spaced.expansions.get(i, ())) or 1 for i in range(len(numbers))]
    else:
        reference = Doc(nlp.vocab, sentence.forms, [not segments] * len(sentence.words))
        numbers, sizes = list(range(len(reference))), [1] * len(reference)
    splits = tokenizer and (spaced or segments)
    predicted = nlp.make_doc(reference.text) if splits else reference.copy()
    # spaCy scores tokens only if the reference's spaces are known, so a segmenter's are.
    predicted.has_unknown_spaces = not spaced
    reference.has_unknown_spaces = not (spaced or segments)
    annotate(reference, numbers, sizes, sentence.words)
    return Example(predicted, reference)
