"""Decide which column of gold sentences holds the model's own tags."""

from collections.abc import Iterator
from itertools import chain, islice

from spacy_hmmtag.core.bulk.batch import Batch, UposAsTag, iterate, tagged_batches
from spacy_hmmtag.engine.engine import Engine
from spacy_hmmtag.engine.operations.summary import summarise
from spacy_hmmtag.sentence import Sentence, TaggedSents, Word
from spacy_hmmtag.util.tag_sets import SENTENCES_TO_FIND_COLUMNS, STRAY_SHARE, UD_TAGS


def gold_batches(engine: Engine, sents: TaggedSents) -> Iterator[Batch]:
    """Yield the sentences as batches whose `tags` are in the model's own tag set.

    A tuple's second item always is. A `Word`'s `upos` is taken instead of its `tag` by a model of
    UD tags, and by a new model if the first sentences have hardly any other tags.
    """
    remaining = iterate(sents)
    first = list(islice(remaining, SENTENCES_TO_FIND_COLUMNS))
    yield from tagged_batches(chain(first, remaining), _upos_as_tag(engine, first))


def _upos_as_tag(engine: Engine, first: list[object]) -> UposAsTag:
    sents = [each.words if isinstance(each, Sentence) else each for each in first]
    lists = [each for each in sents if isinstance(each, list | tuple) and each]
    words = [word for each in lists if isinstance(each[0], Word) for word in each]
    if not words:
        return "never"
    summary = summarise(engine)
    if not summary.gold_words and summary.column != "upos":
        n_tags = sum(getattr(word, "tag", None) is not None for word in words)
        n_upos = sum(getattr(word, "upos", None) is not None for word in words)
        return "always" if not summary.tags and n_tags < STRAY_SHARE * n_upos else "never"
    if summary.column == "upos":
        return "always"
    return "if missing" if set(summary.tags) <= set(UD_TAGS) else "never"
