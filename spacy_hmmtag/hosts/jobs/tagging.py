"""Tag corpora, and write the result in one of the output formats."""

import heapq
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import cast

from spacy_hmmtag.core.bulk.batch import BATCH_WORDS, Batch
from spacy_hmmtag.core.bulk.spacing import join_clitics
from spacy_hmmtag.core.bulk.tagged import UPOS_NAMES
from spacy_hmmtag.core.limits import MAX_PARSE_LENGTH
from spacy_hmmtag.corpus import WRITERS, Corpus, fill_corpus
from spacy_hmmtag.corpus.formats.kernels import format_slash_lines
from spacy_hmmtag.corpus.formats.line_format import Extras
from spacy_hmmtag.engine import operations
from spacy_hmmtag.engine.engine import Engine
from spacy_hmmtag.hosts.jobs.output import Output, RecordedOutput
from spacy_hmmtag.hosts.jobs.reading import RawReader
from spacy_hmmtag.sentence import Sentence

# The columns that are written only on request, with their names and what they are learned from.
_ON_REQUEST = {
    "head": (
        "heads",
        "no trees, so it cannot give heads. Train one with --preset syntax on CoNLL-U",
    ),
    "noun_chunk": ("noun chunks", "no noun chunks. Train one on CoNLL-U with UD's trees"),
}


@dataclass(frozen=True)
class TagJob:
    """How to split, tag and write. It holds no model, so it can be sent to a worker."""

    reader: RawReader
    columns: tuple[str, ...]  # to write: "xpos", "upos", "feats", "lemma" and those on request
    # The model's tags, and its other columns. An input that is filled in may choose among them.
    offered: tuple[list[str], list[str]] | None
    output_format: str
    joins_files: bool
    fills: bool  # whether input in the output format is copied, and not written anew

    @classmethod
    def checked(
        cls,
        engine: Engine,
        corpora: list[Corpus],
        reader: RawReader,
        *,
        column: str | None,
        more: Sequence[str],
        output_format: str | None,
    ) -> "TagJob":
        """Return the job for these flags, or raise ValueError before any output is written."""
        if output_format is None:
            usual = {(*each.filled_as, "slash")[0] for each in corpora if each.size != 0}
            output_format = "slash" if len(usual) > 1 else next(iter(usual), "conllu")
            output_format = "conllu" if more and output_format == "slash" else output_format
        if output_format not in WRITERS:
            raise ValueError(
                f"Unknown output format {output_format!r}. Choose from {', '.join(WRITERS)}."
            )
        summary = operations.summarise(engine)
        for each in more:
            name, lack = _ON_REQUEST[each]
            if output_format == "slash":
                raise ValueError(
                    f"word/TAG text cannot hold {name}. Choose the format conllu or jsonl."
                )
            if each not in summary.learned:
                raise ValueError(f"The model has learned {lack}.")
        reader.check(engine, corpora)
        tag_column = summary.checked_column(column)
        tags = ["xpos", "upos"] if tag_column == "both" else [tag_column]
        writes_all = WRITERS[output_format].has_every_column
        morphology = summary.morphology if column == "all" or (writes_all and not column) else []
        columns = [*(tags if writes_all or column else tags[:1]), *morphology, *more]
        # Several tables would not make one.
        fills = len(corpora) == 1 or all(each.format in ("conllu", "vertical") for each in corpora)
        return cls(
            reader,
            tuple(columns[:1] if output_format == "slash" else columns),
            None if column else (tags, list(summary.morphology)),
            output_format,
            len(corpora) > 1,
            output_format == "conllu" or (fills and output_format != "slash"),
        )

    def write_header(self, corpora: list[Corpus], output: Output) -> None:
        """Start the output, unless all of the corpora are copied with their own first lines."""
        if not corpora or not all(map(self._is_filled, corpora)):
            output.write(WRITERS[self.output_format].header(self.columns).encode())

    def write(self, engine: Engine, corpora: Iterable[Corpus], output: Output) -> None:
        """Tag the corpora and write them. One in the output format is filled in."""
        for corpus in corpora:
            if self._is_filled(corpus):
                self._write_filled(engine, corpus, output)
            else:
                self._write_anew(engine, corpus, output)

    def recorded(self, engine: Engine, blocks: list[Corpus]) -> RecordedOutput:
        """Return what `write` writes, so that it can be replayed in its turn."""
        self.write(engine, blocks, output := RecordedOutput())
        return output

    def least_sure(self, engine: Engine, corpora: Iterable[Corpus], n: int) -> list[Sentence]:
        """Return the `n` tagged sentences with the most expected errors, with confidences."""
        worst: list[Sentence] = []

        def keep_worst(items: list[Sentence | str], corpus: Corpus) -> None:
            tagged = self._tagged(engine, items, corpus, with_text=True, confidence=True)
            worst[:] = most_errors([*worst, *tagged], n)

        for corpus in corpora:
            _in_batches(corpus, ["text"], keep_worst)
        return worst

    def write_sentences(self, sentences: Iterable[Sentence], output: Output) -> None:
        """Write the sentences in the output format, as UTF-8."""
        sentences = self._noting_unparsed(list(sentences), output)
        write = WRITERS[self.output_format].parts
        output.write_numbered(
            [list(map(str.encode, write(sentence, self.columns))) for sentence in sentences]
        )
        output.flush()

    def _noting_unparsed(self, sentences: list[Sentence], output: Output) -> list[Sentence]:
        if "head" in self.columns:
            output.n_unparsed += sum(len(each.words) > MAX_PARSE_LENGTH for each in sentences)
        return sentences

    def _is_filled(self, corpus: Corpus) -> bool:
        return self.fills and self.output_format in corpus.filled_as

    def _write_filled(self, engine: Engine, corpus: Corpus, output: Output) -> None:
        columns = list(self.columns)
        if self.offered:
            columns = list(corpus.default_columns(*self.offered))
            columns += [
                each for each in self.columns if each in _ON_REQUEST and each not in columns
            ]

        def split(text: str) -> list[Sentence]:
            batches = self.reader.split(engine, [f"{text}\n"])
            return [sentence for batch in batches for sentence in batch.sentences()]

        def fill(sentences: list[Sentence]) -> None:
            _fill(engine, columns, self._noting_unparsed(sentences, output))

        fill_corpus(corpus, fill, columns, output.write, close=self.joins_files, split=split)

    def _write_anew(self, engine: Engine, corpus: Corpus, output: Output) -> None:
        with_text = self.output_format == "conllu"

        def write(items: list[Sentence | str], corpus: Corpus) -> None:
            self.write_sentences(self._tagged(engine, items, corpus, with_text=with_text), output)

        def write_slash(items: list[Sentence | str], corpus: Corpus) -> None:
            for batch in self._split(engine, items, corpus):
                tagged = operations.tag(engine, batch, self.columns)
                names, ids = tagged.tag_names, tagged.tags
                if self.columns[0] == "upos":
                    names, ids = UPOS_NAMES, tagged.upos_ids()
                output.write(format_slash_lines(batch.words, names, batch.lengths.tolist(), ids))
            output.flush()

        is_slash = self.output_format == "slash"  # which needs no `Word`s
        _in_batches(corpus, ["text"] * with_text, write_slash if is_slash else write)

    def _split(
        self, engine: Engine, items: list[Sentence | str], corpus: Corpus
    ) -> Iterator[Batch]:
        if corpus.format != "text":  # a record is a paragraph, though it has no line break
            items = [f"{item}\n" if isinstance(item, str) else item for item in items]
        return self.reader.split(engine, items, corpus.style)

    def _tagged(
        self,
        engine: Engine,
        items: list[Sentence | str],
        corpus: Corpus,
        *,
        with_text: bool,
        confidence: bool = False,
    ) -> Iterator[Sentence]:
        """Split and tag some of a corpus's items, and yield them as sentences."""
        columns = [*self.columns, *["confidence"] * confidence]
        for is_text, group in groupby(items, lambda item: isinstance(item, str)):
            run = list(group)
            if not is_text:
                yield from _fill(engine, columns, cast(list[Sentence], run))
                continue
            for batch in self._split(engine, run, corpus):
                if not with_text:
                    batch.spacing = None
                sentences = operations.tag(engine, batch, columns).sentences()
                if with_text and self.reader.method(engine) == "learned":
                    for sentence in sentences:
                        join_clitics(sentence.words)
                yield from sentences


def _fill(engine: Engine, columns: Sequence[str], sentences: list[Sentence]) -> list[Sentence]:
    """Write the model's predictions to the sentences, and return them."""
    if sentences:
        operations.tag(engine, Batch.of_lists([each.forms for each in sentences]), columns).fill(
            sentences
        )
    return sentences


def _in_batches(
    corpus: Corpus, extras: Extras, handle: Callable[[list[Sentence | str], Corpus], None]
) -> None:
    """Call `handle` on the corpus's items a batch at a time, or sooner if its input pauses."""
    pending: list[Sentence | str] = []
    size = 0

    def flush() -> None:
        nonlocal pending, size
        handle(pending, corpus)
        pending, size = [], 0

    corpus.before_waiting(flush)  # a user at a terminal is waiting for these tags
    for item in corpus.items(extras):
        pending.append(item)
        size += len(item) // 4 + 1 if isinstance(item, str) else len(item.words)
        if size >= BATCH_WORDS:
            flush()
    flush()


def expected_errors(sentence: Sentence) -> float:
    """Return the expected number of wrong tags, which is the sum of 1 - confidence."""
    return len(sentence.words) - sum(word.confidence or 0 for word in sentence.words)


def most_errors(sentences: Iterable[Sentence], n: int) -> list[Sentence]:
    """Return the `n` distinct sentences with the most expected errors. Ties go to the earlier."""
    distinct = {tuple(sentence.forms): sentence for sentence in sentences}
    return heapq.nlargest(n, distinct.values(), key=expected_errors)
