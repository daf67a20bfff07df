"""Open files as corpora, working out each one's format and encoding from its start."""

import logging
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import islice

from spacy_hmmtag.corpus import docbin
from spacy_hmmtag.corpus.columns import Columns
from spacy_hmmtag.corpus.corpus import Corpus, DocBinCorpus, TextCorpus
from spacy_hmmtag.corpus.detect import FORMATS, choose_format
from spacy_hmmtag.corpus.encoding import choose_encoding
from spacy_hmmtag.corpus.errors import CorpusError, excerpt
from spacy_hmmtag.corpus.line_format import LineFormat
from spacy_hmmtag.corpus.lines import Lines, split_lines
from spacy_hmmtag.corpus.sources import CHUNK_BYTES, Paths, Source, find_sources
from spacy_hmmtag.corpus.text import RawText
from spacy_hmmtag.sentence import Sentence
from spacy_hmmtag.util.tag_sets import SENTENCES_TO_FIND_COLUMNS, STRAY_SHARE
from spacy_hmmtag.util.text_style import MIN_FILE_WIDTH, TextStyle, is_split, wrapping_width

logger = logging.getLogger("spacy_hmmtag")

_SENTENCES_TO_FIND_ANY_TAG = 20_000
_LINES_TO_FIND_PUNCTUATION = 20
_MORPHOLOGY = ("feats", "lemma")
_LINES_TO_FIND_WRAPPING = 500


def open_corpora(
    sources: Paths, *, format: str | None = None, encoding: str | None = None
) -> Iterator[Corpus]:
    """Yield a `Corpus` for each file. None of them holds a file open until it is read."""
    if format is not None and format not in FORMATS:
        raise ValueError(f"Unknown format {format!r}. Give --format one of {', '.join(FORMATS)}.")
    return (_open(source, format, encoding) for source in find_sources(sources))


def _open(source: Source, format: str | None, encoding: str | None) -> Corpus:
    """Return the source as a corpus, detecting its tag columns and whatever is not given."""
    head = source.head(is_enough=lambda head: _is_plainly_raw(head, format))
    if format == "docbin" or (format is None and docbin.looks_like_docbin(head)):
        sentences = docbin.read_sentences(source.peek(), source.name, _MORPHOLOGY)
        tag_columns, has_morphology = _find_columns(sentences, "xpos")
        binary = DocBinCorpus(source, tag_columns)
        binary.has_morphology = has_morphology
        return binary

    encoding = choose_encoding(source, head, encoding)
    sample = _sample_lines(head, encoding)
    layout = choose_format(sample, source.name, format)
    if isinstance(layout, Columns) and layout.preamble and not layout.has_header:
        title = excerpt(" ".join(sample[: layout.preamble]))
        logger.warning("%s: took %s for a title or header, and left it out.", source.name, title)

    tag_columns, has_morphology = layout.tag_columns or frozenset(), False
    if layout.tag_columns is None:
        items = layout.parse(
            Lines(source.peek(), source.name, encoding, has_warned=True), _MORPHOLOGY
        )
        if not source.can_reread:  # Go no further into a pipe than the lines that have arrived.
            arrived = sum(1 for line in sample if line.strip())
            items = islice(items, min(arrived, SENTENCES_TO_FIND_COLUMNS))
        tag_columns, has_morphology = _find_columns(items, layout.tag_name)
        if isinstance(layout, Columns) and "tag" in layout.positions and tag_columns:
            tag_columns |= {"tag"}  # even if it is read only in place of UPOS
    corpus = TextCorpus(source, tag_columns, layout, encoding)
    corpus.has_morphology = has_morphology
    if not tag_columns:
        corpus.opening = _opening(layout, sample)
    if isinstance(layout, RawText):
        layout.is_pipe = not source.can_reread
        width = wrapping_width(sample[:_LINES_TO_FIND_WRAPPING]) if source.can_reread else None
        layout.width = width if width and width >= MIN_FILE_WIDTH else None
        # How much of a pipe has arrived is a matter of chance, so its lines are judged one by one.
        split = is_split("\n".join(sample)) if source.can_reread else None
        corpus.style = TextStyle(split, layout.width is not None)
    return corpus


def _opening(layout: LineFormat, sample: list[str]) -> str:
    """Return the raw text in the sample's first lines, for `Corpus.opening`."""
    opening = Lines(["\n".join(sample[:_LINES_TO_FIND_PUNCTUATION]).encode()], "", "utf-8")
    try:
        items = layout.parse(opening)
        return "\n".join(item.strip() for item in items if isinstance(item, str))
    except CorpusError:  # The reader will meet it again.
        return ""


def _sample_lines(head: bytes, encoding: str) -> list[str]:
    """Decode a file's first bytes into lines, leaving out a last one that may be cut short."""
    # Bad bytes are left for the reader, which knows their line.
    lines = split_lines(head.decode(encoding, "replace"))
    is_cut_short = len(head) >= CHUNK_BYTES and any(map(str.strip, lines[:-1]))
    return lines[:-1] if is_cut_short else lines


def _is_plainly_raw(head: bytes, format: str | None) -> bool:
    """Whether these bytes already show raw text or JSON, so a pipe need not send more first."""
    if not head.endswith(b"\n"):
        return False
    sample = _sample_lines(head, "utf-8")
    # Comments alone decide nothing, since a CoNLL-U file starts with them.
    if format is None and all(line.startswith("#") or not line.strip() for line in sample):
        return False
    try:
        return (format or choose_format(sample, "", None).name) in ("text", "jsonl")
    except CorpusError:
        return False


def _find_columns(items: Iterable[Sentence | str], tag_name: str) -> tuple[frozenset[str], bool]:
    """Return the first sentences' tag columns, and whether they have features or lemmas.

    This is decided once for a file, so that all its tokens have the same columns.
    """
    tags: Counter[str] = Counter()
    has_morphology = False
    for count, item in enumerate(items, 1):
        if isinstance(item, Sentence):
            has_morphology |= any(word.feats or word.lemma for word in item.words)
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
    return frozenset({"xpos", "upos"}) if len(used) == 2 else used, has_morphology
