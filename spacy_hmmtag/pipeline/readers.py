"""Corpus readers for configs: any format that the command line reads, as Examples."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path
from typing import Any

from spacy.language import Language
from spacy.tokens import Doc
from spacy.training import Corpus as DocBinReader
from spacy.training import Example

from spacy_hmmtag.corpus import Corpus, CorpusError, open_corpora
from spacy_hmmtag.corpus.sentence import Passage
from spacy_hmmtag.counts.text import UD_TAGS
from spacy_hmmtag.pipeline.registry import Reader
from spacy_hmmtag.pipeline.tokenizer import HMMTokenizer

_SENTENCES_TO_TELL_TAG_SET = 500

Sentence = Sequence[Sequence[Any]]


@dataclass(frozen=True)
class Files:
    path: str | Path | list[str] | None
    format: str | None
    encoding: str | None

    def open(self, example: str) -> Iterator[Corpus]:
        if self.path is None:
            raise ValueError(
                "A corpus has no path. Set it in the config's [paths] or on the command line, "
                f"as in {example}."
            )
        if self.path == "-":
            raise ValueError("spaCy reads a corpus more than once: give a file, not a pipe.")
        return open_corpora(self.path, format=self.format, encoding=self.encoding)


@dataclass(frozen=True)
class TaggedCorpus:
    """An Example for each sentence, and then those of the reader `raw`."""

    files: Files
    column: str
    heads: bool
    raw: Reader | None

    def __call__(self, nlp: Language) -> Iterator[Example]:
        for corpus in self.files.open("--paths.train train.conllu --paths.dev dev.conllu"):
            is_plain_docbin = corpus.format == "docbin" and corpus.name.endswith(".spacy")
            if is_plain_docbin and corpus.is_tagged and self.column == "both":
                yield from DocBinReader(corpus.name)(nlp)  # keeps entities and all else
            else:
                yield from _examples(nlp, corpus.tagged(column=self.column, heads=self.heads))
        if self.raw is not None:
            yield from self.raw(nlp)


@dataclass(frozen=True)
class RawCorpus:
    """An untagged Example for each line, record or sentence."""

    files: Files

    def __call__(self, nlp: Language) -> Iterator[Example]:
        for corpus in self.files.open("--paths.raw raw.txt"):
            if corpus.is_tagged and self.files.format is None:
                problem = f"expected raw text, found tagged text in the {corpus.format} format"
                remedy = f'Set the reader\'s format = "{corpus.format}" to read only its words'
                raise CorpusError(corpus.name, None, problem, remedy)
            for item in corpus._parse(heads=False):
                if isinstance(item, Passage):
                    doc = nlp.make_doc(item.text)
                    yield Example(doc, doc.copy())
                else:
                    yield _example(nlp, list(item.words))


def _examples(nlp: Language, sents: Iterable[Sentence]) -> Iterator[Example]:
    sents = iter(sents)
    first = list(islice(sents, _SENTENCES_TO_TELL_TAG_SET))
    tags_are_ud = {token[1] for sent in first for token in sent} <= {*UD_TAGS, None}
    for sent in chain(first, sents):
        words, tags, upos, heads, *_ = *zip(*sent, strict=True), (), ()
        if not any(upos):
            upos = tuple(tag if tags_are_ud and tag in UD_TAGS else None for tag in tags)
        labels: dict[str, Any] = {
            "tags": [tag or "" for tag in tags],
            "pos": [tag or "" for tag in upos],
        }
        if heads and None not in heads:
            labels["heads"] = [head - 1 if head else i for i, head in enumerate(heads)]
            labels["deps"] = ["dep" if head else "ROOT" for head in heads]
        yield _example(nlp, list(words), **labels)


def _example(nlp: Language, words: list[str], **labels: Any) -> Example:
    """The words are given to the pipeline as they are, unless its tokenizer learns them too."""
    if "heads" not in labels:
        labels["sent_starts"] = [i == 0 for i in range(len(words))]
    if not isinstance(nlp.tokenizer, HMMTokenizer):
        return Example(Doc(nlp.vocab, words=words), Doc(nlp.vocab, words=words, **labels))
    reference = Doc(nlp.vocab, words=words, spaces=[False] * len(words), **labels)
    return Example(nlp.make_doc("".join(words)), reference)
