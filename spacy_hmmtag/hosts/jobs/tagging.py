"""Tag corpora, and write the result in one of the output formats."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, islice, pairwise
from typing import cast

from spacy_hmmtag.core.bulk.batch import BATCH_WORDS, Batch
from spacy_hmmtag.core.bulk.spacing import join_clitics
from spacy_hmmtag.core.bulk.tagged import UPOS_NAMES
from spacy_hmmtag.core.limits import MAX_PARSE_LENGTH
from spacy_hmmtag.corpus import WRITERS, Corpus, fill_corpus
from spacy_hmmtag.corpus.formats.kernels import format_slash_lines
from spacy_hmmtag.corpus.formats.line_format import Extras, Filling
from spacy_hmmtag.engine import operations
from spacy_hmmtag.engine.engine import Engine
from spacy_hmmtag.hosts.jobs.output import Output, RecordedOutput
from spacy_hmmtag.hosts.jobs.reading import RawReader
from spacy_hmmtag.sentence import Sentence
from spacy_hmmtag.util.escaping import visible

Commented = tuple[list[str], Sentence]  # as in `RawItem`

# The columns that are written only on request, with their names and what they are learned from.
_ON_REQUEST = {
    "head": (
        "heads",
        "no trees, so it cannot give heads. Train one with --preset syntax on CoNLL-U",
    ),
    "noun_chunk": ("noun chunks", "no noun chunks. Train one on CoNLL-U with UD's trees"),
    "confidence": ("confidences", ""),
    "is_known": ("confidences", ""),
}
_ONE_DOCUMENT = (
    "TEI is written into the one TEI file that was read. Tag each file by itself, or pass "
    "--output-format conllu."
)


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
    keeps: bool = False  # the values that the input has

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
        keeps: bool = False,
    ) -> "TagJob":
        """Return the job for these flags, or raise ValueError before any output is written."""
        if output_format is None:
            usual = {(*each.filled_as, "slash")[0] for each in corpora if each.size != 0}
            if "tei" in usual and len(corpora) > 1:
                raise ValueError(_ONE_DOCUMENT)
            output_format = "slash" if len(usual) > 1 else next(iter(usual), "conllu")
            output_format = "conllu" if more and output_format == "slash" else output_format
        if output_format not in (*WRITERS, "tei"):
            raise ValueError(
                f"Unknown output format {output_format!r}. Choose from {', '.join(WRITERS)}, tei."
            )
        if output_format == "tei" and [each.format for each in corpora] != ["tei"]:
            raise ValueError(_ONE_DOCUMENT)
        summary = operations.summarise(engine)
        for each in more:
            name, lack = _ON_REQUEST[each]
            if output_format in ("slash", "tei"):
                kind = "TEI" if output_format == "tei" else "word/TAG text"
                raise ValueError(f"{kind} cannot hold {name}. Choose the format conllu or jsonl.")
            if lack and each not in summary.learned:
                raise ValueError(f"The model has learned {lack}.")
        reader.check(engine, corpora)
        tag_column = summary.checked_column(column)
        tags = ["xpos", "upos"] if tag_column == "both" else [tag_column]
        is_tei = output_format == "tei"
        writes_all = is_tei or WRITERS[output_format].has_every_column
        has_all = column == "all" or is_tei or (writes_all and not column)
        morphology = summary.morphology if has_all else []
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
            keeps,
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

    def write_sentences(self, commented: list[Commented], output: Output) -> None:
        """Write the sentences in the output format, as UTF-8. Only CoNLL-U has their comments."""
        self._noting_unparsed([sentence for _, sentence in commented], output)
        write = WRITERS[self.output_format].parts
        parts = [write(sentence, self.columns) for _, sentence in commented]
        if self.output_format == "conllu":
            for own, (comments, _) in zip(parts, commented, strict=True):
                own[0] = "".join([f"# {each}\n" for each in comments]) + own[0]
        output.write_numbered([list(map(str.encode, own)) for own in parts])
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
            batches = self.reader.split(engine, [f"{text}\n"], composes=corpus.format != "tei")
            return [sentence for batch in batches for sentence in batch.sentences()]

        def fill(sentences: list[Sentence]) -> None:
            self._fill(engine, columns, self._noting_unparsed(sentences, output))

        filling = Filling(columns, split, {*operations.summarise(engine).tags}, self.keeps)
        fill_corpus(corpus, fill, filling, output.write, close=self.joins_files)

    def _write_anew(self, engine: Engine, corpus: Corpus, output: Output) -> None:
        with_text = self.output_format == "conllu"
        starts_document = self.joins_files and corpus.starts_file

        def write(items: list[Sentence | str], corpus: Corpus) -> None:
            nonlocal starts_document
            commented = list(self.tagged(engine, items, corpus, with_text=with_text))
            if commented and starts_document:
                name = " ".join(visible(corpus.name).split())
                commented[0][0].insert(0, f"newdoc id = {name}")
                starts_document = False
            self.write_sentences(commented, output)

        def write_slash(items: list[Sentence | str], corpus: Corpus) -> None:
            for batch in self.reader.split_items(engine, items, corpus):
                tagged = operations.tag(engine, batch, self.columns)
                names, ids = tagged.tag_names, tagged.tags
                if self.columns[0] == "upos":
                    names, ids = UPOS_NAMES, tagged.upos_ids()
                output.write(format_slash_lines(batch.words, names, batch.lengths.tolist(), ids))
            output.flush()

        is_slash = self.output_format == "slash" and not self.keeps  # which needs no `Word`s
        extras = ["text"] * with_text + [*self.columns, "feats", "lemma"] * self.keeps
        in_batches(corpus, extras, write_slash if is_slash else write)

    def tagged(
        self, engine: Engine, items: list[Sentence | str], corpus: Corpus, *, with_text: bool
    ) -> Iterator[Commented]:
        """Split and tag some of a corpus's items. `with_text` keeps their spacing and comments."""
        for is_text, group in groupby(items, lambda item: isinstance(item, str)):
            run = list(group)
            if not is_text:
                self._fill(engine, self.columns, given := cast(list[Sentence], run))
                yield from (([], sentence) for sentence in given)
                continue
            remaining = iter(run)
            for batch in self.reader.split_items(engine, run, corpus):
                batch.spacing = batch.spacing if with_text else None
                sentences = operations.tag(engine, batch, self.columns).sentences()
                if with_text and self.reader.method(engine) == "learned":
                    for sentence in sentences:
                        join_clitics(sentence.words)
                yield from zip(comments_of(batch, remaining), sentences, strict=True)

    def _fill(self, engine: Engine, columns: Sequence[str], sentences: list[Sentence]) -> None:
        """Write the model's predictions to the sentences."""
        if self.keeps:
            operations.fill_blanks(engine, sentences, columns)
        elif sentences:
            words = Batch.of_lists([each.forms for each in sentences])
            operations.tag(engine, words, columns).fill(sentences)


def comments_of(batch: Batch, items: Iterator[object]) -> list[list[str]]:
    """Return each sentence's comments. As many `items` are taken as the batch was split from."""
    if batch.spacing is None:
        return [[] for _ in batch.lengths]
    of_text = [getattr(item, "comments", ()) for item in islice(items, len(batch.spacing.texts))]
    numbers = batch.spacing.text_of_sentence.tolist()
    return [
        [each for each in of_text[number] if each != "newpar" or number != before]
        for before, number in pairwise([-1, *numbers])
    ]


def in_batches(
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
