"""Read corpora in many formats and encodings, and write tagged text.

A path passes through `finding` (files), `sources` (bytes), `encoding` and `lines` (text), `detect`
(its format) and a reader in `formats` (sentences). `opening` runs these steps and gives a `Corpus`.
"""

from collections.abc import Iterator

from spacy_hmmtag.corpus.corpus import COLUMNS, Corpus
from spacy_hmmtag.corpus.detect import FORMATS
from spacy_hmmtag.corpus.dictionary import read_dictionary
from spacy_hmmtag.corpus.errors import CorpusError
from spacy_hmmtag.corpus.file_options import Fields, FileOptions
from spacy_hmmtag.corpus.filling import fill_corpus
from spacy_hmmtag.corpus.finding import Paths
from spacy_hmmtag.corpus.formats.line_format import ALL_EXTRAS, STRICT
from spacy_hmmtag.corpus.hints import hints_of, read_hints
from spacy_hmmtag.corpus.lexicon import read_lexicon
from spacy_hmmtag.corpus.opening import open_corpora
from spacy_hmmtag.corpus.tag_names import TagNames
from spacy_hmmtag.corpus.writers import WRITERS, format_tagged
from spacy_hmmtag.sentence import Sentence, WordTuple

__all__ = [
    "COLUMNS",
    "FORMATS",
    "WRITERS",
    "Corpus",
    "CorpusError",
    "Fields",
    "FileOptions",
    "TagNames",
    "fill_corpus",
    "format_tagged",
    "hints_of",
    "open_corpora",
    "read_dictionary",
    "read_hints",
    "read_lexicon",
    "read_raw",
    "read_sentences",
    "read_tagged",
]


def read_tagged(
    sources: Paths,
    *,
    format: str | None = None,
    encoding: str | None = None,
    column: str = "both",
    heads: bool = False,
    tag_names: TagNames | None = None,
    fields: Fields | None = None,
) -> Iterator[list[WordTuple]]:
    """Yield the tagged sentences of files, folders, or "-" for standard input.

    A token is `(word, tag)`, with None for a missing tag. `column` picks "upos" or "xpos"; with
    "both", a file that has both gives `(word, xpos, upos)`. With `heads`, a token is always
    `(word, tag, upos or None, head or None)`, where words count from 1 and the root's head is 0.
    `tag_names` lists the names of tags that the files give as numbers, and `fields` the columns of
    a table.
    """
    for corpus in open_corpora(sources, FileOptions(format, encoding, tag_names, fields)):
        yield from corpus.tuples(column=column, heads=heads)


def read_sentences(
    sources: Paths,
    *,
    format: str | None = None,
    encoding: str | None = None,
    tag_names: TagNames | None = None,
    fields: Fields | None = None,
) -> Iterator[Sentence]:
    """Yield the sentences of files, folders, or "-" for standard input, with all that they have.

    XPOS, or a column that names no tag set, is `Word.tag`. A sentence has its `text`, and its words
    their offsets in it, if the file records the spacing.
    """
    for corpus in open_corpora(sources, FileOptions(format, encoding, tag_names, fields)):
        for item in corpus.items((*ALL_EXTRAS, STRICT)):
            if not isinstance(item, str):
                yield item
            elif not corpus.skips_raw_text:
                raise corpus.untagged_error()


def read_raw(
    sources: Paths,
    *,
    format: str | None = None,
    encoding: str | None = None,
    lang: str | None = None,
    fields: Fields | None = None,
    text_column: str | int | None = None,
) -> Iterator[list[str]]:
    """Yield the sentences of raw text as lists of words.

    With `lang`, spaCy splits each line into sentences and words. Without it, a line is a sentence
    with spaces between its words. A tagged file is refused unless `format` names its format.
    """
    options = FileOptions(format, encoding, None, fields, text_column)
    for corpus in open_corpora(sources, options, warns_of_splits=False):
        if format is None and fields is None:
            corpus.require_raw()
        yield from corpus.word_lists(lang=lang)
