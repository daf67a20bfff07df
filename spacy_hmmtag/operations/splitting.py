"""Split raw text into sentences and words. `splitter_for` is the one place that chooses how."""

from collections.abc import Iterable, Iterator
from functools import partial
from itertools import groupby

from spacy_hmmtag.bulk.batch import BATCH_WORDS, Batch, raw_batches
from spacy_hmmtag.engine.engine import Engine
from spacy_hmmtag.operations.segmenting import split_words
from spacy_hmmtag.sentence import Sentence
from spacy_hmmtag.stages.sentences import in_words
from spacy_hmmtag.stages.tokens.rules import Splitter, rule_splitter
from spacy_hmmtag.util.arrays import Ints

BATCH_CHARACTERS = 4 * BATCH_WORDS


def splitter_for(engine: Engine, lang: str | None = None, pretokenized: bool = False) -> Splitter:
    """Return the function that splits a list of texts into a batch.

    With `pretokenized`, text is split at spaces. Otherwise a model that segments finds the words
    itself, and any other uses spaCy's rules for `lang` or for its own language. With no language,
    text is split at spaces.
    """
    if pretokenized:
        return rule_splitter(None)
    if engine.settings.segmentation:
        return partial(_segment_lines, engine)
    lang = lang or engine.settings.lang
    return lambda texts: rule_splitter(lang)(texts)  # spaCy is imported only if there is text


def split_batches(items: Iterable[Sentence | Iterable[str]], split: Splitter) -> Iterator[Batch]:
    """Yield the items in order as batches. A string is split, and any other item is a sentence."""
    for is_text, run in groupby(items, lambda item: isinstance(item, str)):
        if not is_text:
            yield from raw_batches(run)
            continue
        texts, size = [], 0
        for text in map(str, run):
            texts.append(text)
            if (size := size + len(text) + 1) >= BATCH_CHARACTERS:
                yield split(texts)
                texts, size = [], 0
        if texts:
            yield split(texts)


def sentence_lengths(engine: Engine, runs: Batch) -> Ints:
    """Find the sentences in each run of words in `runs`, and return their lengths."""
    with engine.workspace() as workspace:
        decoder = workspace.decoder(workspace.generative_scoring)
        return in_words.sentence_lengths(
            workspace.counts, runs, workspace.encode, decoder.log_totals
        )


def _segment_lines(engine: Engine, texts: list[str]) -> Batch:
    """Return a batch in which each line of the texts is a sentence, segmented by the model."""

    def words_of(line: str) -> list[str]:
        return [word for word in split_words(engine, line) if not word.isspace()]

    return Batch.of_texts(texts, [list(map(words_of, text.split("\n"))) for text in texts])
