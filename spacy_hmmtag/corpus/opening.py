"""Open files as corpora, working out each one's format and encoding from its start."""

import logging
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice

from spacy_hmmtag.corpus import docbin
from spacy_hmmtag.corpus.corpus import Corpus, DocBinCorpus, TextCorpus
from spacy_hmmtag.corpus.detect import FORMATS, choose_format
from spacy_hmmtag.corpus.encoding import choose_encoding
from spacy_hmmtag.corpus.errors import CorpusError
from spacy_hmmtag.corpus.file_options import FileOptions
from spacy_hmmtag.corpus.finding import Paths, find_sources
from spacy_hmmtag.corpus.formats.columns import Columns
from spacy_hmmtag.corpus.formats.line_format import LineFormat
from spacy_hmmtag.corpus.formats.text import RawText, paragraphs_in
from spacy_hmmtag.corpus.lines import Lines, split_lines, without_fences
from spacy_hmmtag.corpus.sources import Source
from spacy_hmmtag.corpus.tag_names import read_tag_names
from spacy_hmmtag.corpus.unpacking import CHUNK_BYTES
from spacy_hmmtag.sentence import Sentence
from spacy_hmmtag.util.escaping import visible
from spacy_hmmtag.util.tag_sets import SENTENCES_TO_FIND_COLUMNS, STRAY_SHARE
from spacy_hmmtag.util.text_style import MIN_FILE_WIDTH, TextStyle, is_split, wrapping_width

logger = logging.getLogger("spacy_hmmtag")

_SENTENCES_TO_FIND_ANY_TAG = 20_000
_LINES_TO_FIND_PUNCTUATION = 20
_MORPHOLOGY = ("feats", "lemma")
_LINES_TO_FIND_WRAPPING = 500
_WORDS_TO_SHOW, _CHARACTERS_TO_SHOW = 6, 100
_DETECTED = FileOptions()


def open_corpora(
    sources: Paths, options: FileOptions = _DETECTED, *, warns_of_splits: bool = True
) -> Iterator[Corpus]:
    """Yield a `Corpus` for each file. None of them holds a file open until it is read.

    `warns_of_splits` logs a warning for a folder that has a treebank's train, dev and test files.
    """
    if (format := options.format) is not None and format not in FORMATS:
        raise ValueError(f"Unknown format {format!r}. Give --format one of {', '.join(FORMATS)}.")
    names = None if options.tag_names is None else read_tag_names(options.tag_names)
    found = find_sources(sources, warns_of_splits=warns_of_splits)
    return (open_source(source, options, names) for source in found)


def open_source(source: Source, options: FileOptions, tag_names: list[str] | None = None) -> Corpus:
    """Return the source as a corpus, detecting its tag columns and whatever is not given."""
    format = options.format
    head = source.head(is_enough=lambda head: _is_plainly_raw(head, options))
    if format == "docbin" or (format is None and docbin.looks_like_docbin(head)):
        start = _Start.of(docbin.read_sentences(source.peek(), source.name, _MORPHOLOGY), "xpos")
        return start.noted_in(DocBinCorpus(source, start.tag_columns))

    encoding = choose_encoding(source, head, options.encoding)
    sample = _sample_lines(head, encoding)
    layout = choose_format(sample, source.name, options)
    layout.tag_names = tag_names
    for warning in layout.warnings:
        logger.warning("%s: %s.", visible(source.name), warning)
    style = _fit_style(layout, sample, source) if isinstance(layout, RawText) else TextStyle()

    if layout.tag_columns is None:
        items = layout.parse(
            Lines(source.peek(), source.name, encoding, has_warned=True), _MORPHOLOGY
        )
        if not source.can_reread:  # Go no further into a pipe than the lines that have arrived.
            arrived = sum(1 for line in sample if line.strip())
            items = islice(items, min(arrived, SENTENCES_TO_FIND_COLUMNS))
        start = _Start.of(items, layout.tag_name)
        if isinstance(layout, Columns) and "tag" in layout.table.positions and start.tag_columns:
            start.tag_columns |= {"tag"}  # even if it is read only in place of UPOS
    else:
        start = _Start(layout.tag_columns, first=next(_first_items(layout, sample), None))
    corpus = start.noted_in(TextCorpus(source, start.tag_columns, layout, encoding))
    corpus.style = style
    if not start.tag_columns:
        texts = (item for item in _first_items(layout, sample) if isinstance(item, str))
        corpus.opening = "\n".join(map(str.strip, islice(texts, _LINES_TO_FIND_PUNCTUATION)))
    return corpus


def _fit_style(layout: RawText, sample: list[str], source: Source) -> TextStyle:
    """Tell the layout whether its text is wrapped, and return the text's style."""
    layout.is_pipe = not source.can_reread
    width = wrapping_width(sample[:_LINES_TO_FIND_WRAPPING]) if source.can_reread else None
    layout.width = width if width and width >= MIN_FILE_WIDTH else None
    layout.paragraphs = paragraphs_in(sample, is_wrapped=bool(layout.width))
    # How much of a pipe has arrived is a matter of chance, so its lines are judged one by one.
    split = is_split("\n".join(sample)) if source.can_reread else None
    return TextStyle(split, layout.width is not None)


def _first_items(layout: LineFormat, sample: list[str]) -> Iterator[Sentence | str]:
    """Yield the items in the sample's first lines, up to any fault."""
    text = "\n".join(sample[:_LINES_TO_FIND_WRAPPING])
    with suppress(CorpusError):  # The reader will meet it again.
        yield from layout.parse(Lines([text.encode()], "", "utf-8", has_warned=True))


def _sample_lines(head: bytes, encoding: str) -> list[str]:
    """Decode a file's first bytes into lines, leaving out a last one that may be cut short."""
    # Bad bytes are left for the reader, which knows their line.
    lines = split_lines(without_fences(head.decode(encoding, "replace").replace("\0", "")))
    is_cut_short = len(head) >= CHUNK_BYTES and any(map(str.strip, lines[:-1]))
    is_cut_short &= not (lines and lines[-1].startswith("<"))  # XML may be one long line
    return lines[:-1] if is_cut_short else lines


def _is_plainly_raw(head: bytes, options: FileOptions) -> bool:
    """Whether these bytes already show raw text or JSON, so a pipe need not send more first."""
    if not head.endswith(b"\n"):
        return False
    sample = _sample_lines(head, "utf-8")
    # Comments alone decide nothing, since a CoNLL-U file starts with them.
    if options.format is None and all(line.startswith("#") or not line.strip() for line in sample):
        return False
    try:
        return (options.format or choose_format(sample, "", options).name) in ("text", "jsonl")
    except CorpusError:
        return False


@dataclass
class _Start:
    """What a file's first items show. It is decided once, so all tokens have the same columns."""

    tag_columns: frozenset[str]
    has_morphology: bool = False
    first: Sentence | str | None = None

    @classmethod
    def of(cls, items: Iterable[Sentence | str], tag_name: str) -> "_Start":
        start = cls(frozenset())
        tags: Counter[str] = Counter()
        for count, item in enumerate(items, 1):
            start.first = start.first or item
            if isinstance(item, Sentence):
                start.has_morphology |= any(word.feats or word.lemma for word in item.words)
                tags += Counter(
                    {
                        tag_name: sum(bool(word.tag) for word in item.words),
                        "upos": sum(bool(word.upos) for word in item.words),
                    }
                )
            limit = SENTENCES_TO_FIND_COLUMNS if tags else _SENTENCES_TO_FIND_ANY_TAG
            if tags[tag_name] == tags["upos"] > 0 or count >= limit:
                break
        used = frozenset(name for name in tags if tags[name] > STRAY_SHARE * max(tags.values()))
        start.tag_columns = frozenset({"xpos", "upos"}) if len(used) == 2 else used
        return start

    def noted_in(self, corpus: Corpus) -> Corpus:
        """Return the corpus, after setting its `has_morphology` and `first_words`."""
        corpus.has_morphology = self.has_morphology
        if isinstance(self.first, Sentence):
            words = self.first.words[: _WORDS_TO_SHOW + 1]
            tokens = ["/".join(filter(None, (w.form, w.tag or w.upos))) for w in words]
        else:
            tokens = (self.first or "").split(maxsplit=_WORDS_TO_SHOW)
        shown = " ".join(tokens[:_WORDS_TO_SHOW])[:_CHARACTERS_TO_SHOW]
        corpus.first_words = shown + " ..." * (shown != " ".join(tokens))
        return corpus
