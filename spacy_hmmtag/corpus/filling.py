"""Copy a file with its tag columns filled in or added, and all else as it was."""

from collections.abc import Callable

from spacy_hmmtag.corpus.corpus import Corpus, TextCorpus
from spacy_hmmtag.corpus.errors import CorpusError
from spacy_hmmtag.corpus.formats.line_format import Filling, Passage
from spacy_hmmtag.corpus.lines import split_end
from spacy_hmmtag.sentence import Sentence

# A function that writes its predictions to the words of the sentences that it is given.
Annotator = Callable[[list[Sentence]], object]

_BATCH_LINES = 20_000


def fill_corpus(
    corpus: Corpus,
    annotate: Annotator,
    filling: Filling,
    write: Callable[[bytes], object],
    *,
    close: bool = False,
) -> None:
    """Copy a corpus to `write`, in its own encoding, with what `annotate` predicts.

    `annotate` is called on many sentences at a time. `close` adds the last empty line if it is
    missing, so that another file can follow.
    """
    if not (isinstance(corpus, TextCorpus) and corpus.filled_as):
        problem = f"expected CoNLL-U or a table to fill in, found {corpus.format}"
        raise CorpusError(corpus.name, None, problem, "Choose another output format")
    batch: list[Passage] = []
    size, last = 0, ""

    def write_batch() -> None:
        nonlocal last
        annotate([each for passage in batch for each in passage.sentences if each.words])
        texts = [passage.filled() for passage in batch]
        last = texts[-1] if texts else last
        write(_encoded("".join(texts), corpus))

    for passage in corpus.layout.passages(corpus.lines(), filling):
        batch.append(passage)
        size += 1 + sum(len(sentence.words) for sentence in passage.sentences)
        if size >= _BATCH_LINES:
            write_batch()
            batch, size = [], 0
    write_batch()
    if close and last:
        last_line = last.splitlines(keepends=True)[-1]
        text, end = split_end(last_line)
        missing = (corpus.format != "vertical" and bool(text.strip())) + (not end)
        write(_encoded(("\r\n" if "\r\n" in last else "\n") * missing, corpus))


def _encoded(text: str, corpus: TextCorpus) -> bytes:
    try:
        return text.encode(
            corpus.encoding, "xmlcharrefreplace" if corpus.format == "tei" else "strict"
        )
    except UnicodeEncodeError as error:
        problem = f"{error.object[error.start]!r} in a tag has no code in {corpus.encoding}"
        raise CorpusError(corpus.name, None, problem, "Convert the file to UTF-8") from None
