"""Choose the reader for a text file from its first lines, or refuse if none is sure of them."""

from collections.abc import Sequence

from spacy_hmmtag.corpus.errors import CorpusError, excerpt
from spacy_hmmtag.corpus.file_options import FileOptions
from spacy_hmmtag.corpus.formats.columns import Columns
from spacy_hmmtag.corpus.formats.conllu import Conllu
from spacy_hmmtag.corpus.formats.headings import parse_fields
from spacy_hmmtag.corpus.formats.html_text import Html
from spacy_hmmtag.corpus.formats.inline import INLINE_READERS
from spacy_hmmtag.corpus.formats.json_array import JsonArray
from spacy_hmmtag.corpus.formats.jsonl import JsonLines
from spacy_hmmtag.corpus.formats.line_format import Certainty, Fit, LineFormat
from spacy_hmmtag.corpus.formats.markup import foreign_format
from spacy_hmmtag.corpus.formats.records import RecordReader
from spacy_hmmtag.corpus.formats.sentence_rows import SentenceRows
from spacy_hmmtag.corpus.formats.tei.format import Tei
from spacy_hmmtag.corpus.formats.text import RawText
from spacy_hmmtag.corpus.formats.trees import Trees
from spacy_hmmtag.corpus.formats.unknown_layouts import sign_of_tags
from spacy_hmmtag.corpus.formats.vertical import Vertical

# The first that is sure reads the file, so a stricter format comes before a looser one.
READERS: dict[str, type[LineFormat]] = {
    reader.name: reader
    for reader in (
        *(Tei, Conllu, JsonArray, JsonLines, Trees, Vertical, Html, SentenceRows),
        *(*INLINE_READERS, Columns, RawText),
    )
}
FORMATS = (*READERS, "docbin")
_NAME_THEIR_COLUMNS = (Tei, Conllu, JsonArray, JsonLines)


def choose_format(sample: Sequence[str], name: str, options: FileOptions) -> LineFormat:
    """Return the format that the options name, or else the detected one, fitted to the lines."""
    if options.text_column is not None:
        return _with_text_column(sample, name, options.format, str(options.text_column))
    if options.fields is not None:
        return _with_fields(sample, name, options.format, parse_fields(options.fields))
    return _detected(sample, name, options.format)


def _with_text_column(
    sample: Sequence[str], name: str, format: str | None, column: str
) -> LineFormat:
    for reader in (JsonArray, JsonLines):
        fit = reader.fit(sample)
        if format == reader.name or (format is None and fit.certainty is Certainty.SURE):
            return reader(RecordReader(text_key=column))
    if layout := SentenceRows.with_text_column(sample, column):
        return layout
    first = excerpt(next((line for line in sample if line.strip()), ""))
    problem = f"expected a table with the column {excerpt(column)}, found {first}"
    raise CorpusError(name, None, problem, "Give --text-column a heading, or a number from 1")


def _with_fields(
    sample: Sequence[str], name: str, format: str | None, fields: list[str]
) -> LineFormat:
    """Return a table's layout. A file of another kind is read as usual, with a warning."""
    tables = [Vertical, Columns] * ("words" in fields) + [SentenceRows]
    found = (each.with_fields(sample, fields) for each in tables if format in (None, each.name))
    layout = next(filter(None, found), None)
    is_exact = isinstance(layout, Columns) and layout.table.width == len(fields) > 1
    names_its_own = any(
        each.fit(sample).certainty is Certainty.SURE for each in _NAME_THEIR_COLUMNS
    )
    if layout and (format or is_exact or not names_its_own):
        return layout
    usual = _detected(sample, name, format)
    if isinstance(usual, Columns | SentenceRows):
        first = excerpt(next((line for line in sample if line.strip()), ""))
        problem = f"expected a table with {len(fields)} columns, found {first}"
        raise CorpusError(name, None, problem, "Give --fields one name for each column")
    usual.warnings += (f"it was read as {usual.description}, to which --fields does not apply",)
    return usual


def _detected(sample: Sequence[str], name: str, requested: str | None) -> LineFormat:
    """It is raw text only if no reader suspects otherwise, and it has no sign of tags."""
    if requested is not None:
        return READERS[requested].fit(sample).layout
    unsure: list[Fit] = []
    for reader in _readers_for(sample):
        if reader is SentenceRows and (foreign := foreign_format(sample)):  # before the loose ones
            remedy = f"{foreign[1]}. Or pass --format text, to read its mark-up as words too"
            raise CorpusError(name, None, f"this is {foreign[0]}, which cannot be read", remedy)
        fit = reader.fit(sample)
        # A column of words may be tagged tokens that were not understood.
        is_word_list = isinstance(fit.layout, Columns) and fit.layout.table.width == 1
        is_doubted = is_word_list and reader is Columns and (unsure or sign_of_tags(sample))
        if fit.certainty is Certainty.SURE and not is_doubted:
            return fit.layout
        if fit.certainty is Certainty.UNSURE:
            unsure.append(fit)
    if unsure and unsure[0].objection:
        raise CorpusError(name, None, *unsure[0].objection)
    if unsure:
        format = unsure[0].layout.name
        problem = f"cannot tell whether this is raw text or tagged text in the {format} format"
        raise CorpusError(name, None, problem, f"Pass --format text or --format {format}")
    if sign := sign_of_tags(sample):
        problem = f"the text looks tagged, since it has {sign}, but it fits no format"
        remedy = "Convert it to CoNLL-U or word/TAG text or, if it is raw, pass --format text"
        raise CorpusError(name, None, problem, remedy)
    return RawText(was_detected=True)


def _readers_for(sample: Sequence[str]) -> list[type[LineFormat]]:
    """Return the readers in order. Of the inline ones, that with the most tokens is first."""
    tokens = " ".join(sample).split()
    by_use = iter(
        sorted(INLINE_READERS, key=lambda each: -sum(each.separator in token for token in tokens))
    )
    return [next(by_use) if reader in INLINE_READERS else reader for reader in READERS.values()]
