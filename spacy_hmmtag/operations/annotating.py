"""From running text to sentences with every column that the model can fill."""

import warnings
from collections.abc import Iterable, Iterator

from spacy_hmmtag.bulk.batch import checked_text
from spacy_hmmtag.engine.engine import EmptyModelError, Engine
from spacy_hmmtag.operations.splitting import SplitOptions, split_batches, split_method
from spacy_hmmtag.operations.tagging import tag
from spacy_hmmtag.sentence import Sentence
from spacy_hmmtag.util.text_style import is_split


def annotate_texts(
    engine: Engine, texts: Iterable[str], options: SplitOptions, *, confidence: bool, heads: bool
) -> Iterator[list[Sentence]]:
    """Yield each text's sentences. The texts are read a batch at a time."""
    if not engine.prepare():
        raise EmptyModelError
    must_warn = not options.pretokenized and split_method(engine, options) == "spaces"
    for batch in split_batches(engine, map(checked_text, texts), options):
        spacing = batch.checked_spacing()
        if must_warn and any(is_split(text) is False for text in spacing.texts):
            must_warn = False
            warnings.warn(
                "The text is split at spaces only, as the model has not learned how to split it. "
                "Let it learn read_sentences() of a treebank, with the setting tokenization on. Or "
                "pass a lang such as 'en' or 'xx', or pretokenized=True if spaces are right.",
                stacklevel=3,
            )
        tagged = tag(engine, batch, upos=True, confidence=confidence, heads=heads)
        by_text: list[list[Sentence]] = [[] for _ in spacing.texts]
        numbers = spacing.text_of_sentence.tolist()
        for number, sentence in zip(numbers, tagged.sentences(), strict=True):
            by_text[number].append(sentence)
        yield from by_text
