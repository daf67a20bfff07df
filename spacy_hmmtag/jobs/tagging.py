"""Corpora in, tagged text out."""

import heapq
import json
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import BinaryIO, NamedTuple

from spacy_hmmtag.corpus import Corpus, fill_conllu, format_tagged
from spacy_hmmtag.corpus.conllu import Annotation, format_conllu
from spacy_hmmtag.counts.text import CHUNK_TOKENS, Text, raw_chunks
from spacy_hmmtag.engine import Engine
from spacy_hmmtag.jobs.reading import RawReader
from spacy_hmmtag.operations.tagging import annotate
from spacy_hmmtag.reports.traits import traits_of


def _slash_line(words: list[str], annotation: Annotation) -> str:
    tags = annotation["xpos" if "xpos" in annotation else "upos"]
    return format_tagged(zip(words, tags, strict=True)) + "\n"


def _json_line(words: list[str], annotation: Annotation) -> str:
    columns = {"heads" if name == "head" else name: values for name, values in annotation.items()}
    return json.dumps({"words": words, **columns}, ensure_ascii=False) + "\n"


WRITERS: dict[str, Callable[[list[str], Annotation], str]] = {
    "slash": _slash_line,
    "conllu": format_conllu,
    "jsonl": _json_line,
}


class Doubt(NamedTuple):
    """A tagged sentence, and how unsure the model is of it."""

    expected_errors: float
    words: list[str]
    annotation: Annotation
    weakest: int  # the word whose tag is the least likely
    confidence: float  # in that tag


@dataclass(frozen=True)
class TagJob:
    reader: RawReader
    column: str
    heads: bool
    output_format: str
    joins_files: bool

    @classmethod
    def checked(
        cls,
        engine: Engine,
        corpora: list[Corpus],
        reader: RawReader,
        *,
        column: str | None,
        heads: bool,
        output_format: str | None,
    ) -> "TagJob":
        """Refuse what cannot be done before anything is written."""
        if output_format is None:
            is_conllu = all(corpus.format == "conllu" for corpus in corpora if corpus.size != 0)
            output_format = "conllu" if is_conllu or heads else "slash"
        if output_format not in WRITERS:
            raise ValueError(
                f"Unknown output format {output_format!r}. Choose from {', '.join(WRITERS)}."
            )
        if heads and output_format == "slash":
            raise ValueError("word/TAG text cannot hold heads. Choose the format conllu or jsonl.")
        traits = traits_of(engine)
        if heads and not traits.has_trees:
            raise ValueError(
                "The model has learned no trees, so it cannot give heads. "
                "Train one with --preset syntax on CoNLL-U."
            )
        reader.check(engine, corpora)
        return cls(reader, traits.checked(column), heads, output_format, len(corpora) > 1)

    def write(self, engine: Engine, corpora: Iterable[Corpus], output: BinaryIO) -> None:
        for corpus in corpora:
            if corpus.format == self.output_format == "conllu":
                fill_conllu(
                    corpus, lambda sents: self._tag(engine, sents), output, close=self.joins_files
                )
            else:
                self._write_anew(engine, corpus, output)

    def least_sure(self, engine: Engine, corpora: Iterable[Corpus], n: int) -> list[Doubt]:
        doubts: list[Doubt] = []
        for text in raw_chunks(self.reader.sents(engine, corpora)):
            doubts = gravest([*doubts, *self._doubts(engine, text)], n)
        return doubts

    def formatted(self, words: list[str], annotation: Annotation) -> bytes:
        return WRITERS[self.output_format](words, annotation).encode()

    def _write_anew(self, engine: Engine, corpus: Corpus, output: BinaryIO) -> None:
        pending: list[list[str]] = []
        n_tokens = 0

        def flush() -> None:
            nonlocal pending, n_tokens
            output.write(b"".join(map(self.formatted, pending, self._tag(engine, pending))))
            output.flush()
            pending, n_tokens = [], 0

        corpus.before_waiting(flush)  # someone may be waiting for the answer to type more
        for words in self.reader.sents(engine, [corpus], spacing=self.output_format == "conllu"):
            pending.append(words)
            n_tokens += len(words)
            if n_tokens >= CHUNK_TOKENS:
                flush()
        flush()

    def _tag(self, engine: Engine, sents: list[list[str]]) -> list[Annotation]:
        return [each for text in raw_chunks(sents) for each in self._annotate(engine, text)[0]]

    def _annotate(
        self, engine: Engine, text: Text, *, confidence: bool = False
    ) -> tuple[list[Annotation], list[float]]:
        wants_upos = self.column == "upos" or (
            self.column == "both" and self.output_format != "slash"
        )
        found = annotate(engine, text, upos=wants_upos, heads=self.heads, confidence=confidence)
        columns: dict[str, Iterable[list[str]] | Iterable[list[int | None]]] = {}
        if self.column != "upos":
            columns["xpos"] = found.tag_lists()
        if wants_upos:
            columns["upos"] = found.upos_lists()
        if found.heads is not None:
            heads = [None if head < 0 else head for head in found.heads.tolist()]
            columns["head"] = [heads[span] for span in text.spans()]
        rows = zip(*columns.values(), strict=True)
        probabilities = [] if found.confidence is None else found.confidence.tolist()
        return [dict(zip(columns, row, strict=True)) for row in rows], probabilities

    def _doubts(self, engine: Engine, text: Text) -> Iterator[Doubt]:
        annotations, probabilities = self._annotate(engine, text, confidence=True)
        for span, annotation in zip(text.spans(), annotations, strict=True):
            own = probabilities[span]
            lowest = min(own)
            yield Doubt(
                len(own) - sum(own), text.words[span], annotation, own.index(lowest), lowest
            )


def gravest(doubts: Iterable[Doubt], n: int) -> list[Doubt]:
    """The `n` distinct sentences with the most errors to expect. Ties go to the earlier."""
    distinct = {tuple(doubt.words): doubt for doubt in doubts}
    return heapq.nlargest(n, distinct.values(), key=lambda doubt: doubt.expected_errors)
