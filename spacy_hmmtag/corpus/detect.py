"""Choose the reader for a text file from its first lines, or refuse if none is sure of them."""

from collections.abc import Sequence

from spacy_hmmtag.corpus.errors import CorpusError
from spacy_hmmtag.corpus.formats.columns import Columns
from spacy_hmmtag.corpus.formats.conllu import Conllu
from spacy_hmmtag.corpus.formats.inline import INLINE_READERS
from spacy_hmmtag.corpus.formats.jsonl import JsonLines
from spacy_hmmtag.corpus.formats.line_format import Certainty, Fit, LineFormat
from spacy_hmmtag.corpus.formats.sentence_rows import SentenceRows
from spacy_hmmtag.corpus.formats.text import RawText
from spacy_hmmtag.corpus.formats.trees import Trees
from spacy_hmmtag.corpus.formats.unknown_layouts import sign_of_tags
from spacy_hmmtag.corpus.formats.vertical import Vertical

# The first that is sure reads the file, so a stricter format comes before a looser one.
READERS: dict[str, type[LineFormat]] = {
    reader.name: reader
    for reader in (
        *(Conllu, JsonLines, Trees, Vertical, SentenceRows),
        *(*INLINE_READERS, Columns, RawText),
    )
}
FORMATS = (*READERS, "docbin")


def choose_format(sample: Sequence[str], name: str, requested: str | None) -> LineFormat:
    """Return the `requested` format, or else the detected one, fitted to the sample lines.

    The file `name` is raw text only if no reader suspects otherwise, and it has no sign of tags.
    """
    if requested is not None:
        return READERS[requested].fit(sample).layout
    unsure: list[Fit] = []
    for reader in _readers_for(sample):
        fit = reader.fit(sample)
        # A column of words may be tagged tokens that were not understood.
        is_word_list = isinstance(fit.layout, Columns) and fit.layout.table.width == 1
        is_doubted = is_word_list and reader is Columns and (unsure or sign_of_tags(sample))
        if fit.certainty is Certainty.SURE and not is_doubted:
            return fit.layout
        if fit.certainty is Certainty.UNSURE:
            unsure.append(fit)
    if objections := [fit.objection for fit in unsure if fit.objection]:
        raise CorpusError(name, None, *objections[0])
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
