"""From running text to sentences with every column that the model can fill."""

import warnings
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import fields, replace
from itertools import islice
from typing import Any

from spacy_hmmtag.core.bulk.batch import Batch, UposAsTag, checked_text, iterate, tagged_batches
from spacy_hmmtag.core.bulk.kernels import as_list
from spacy_hmmtag.engine.engine import EmptyModelError, Engine
from spacy_hmmtag.engine.operations.splitting import SplitOptions, split_batches, split_method
from spacy_hmmtag.engine.operations.tagging import tag
from spacy_hmmtag.sentence import RawSents, Sentence, TaggedSents, Word
from spacy_hmmtag.stages import STAGES
from spacy_hmmtag.util.tag_sets import UD_TAGS
from spacy_hmmtag.util.text_style import is_split

ALL_COLUMNS = ("upos", "feats", "lemma")  # that `annotate` fills unless told otherwise
SENTENCES_AT_A_TIME = 1000
_PREDICTED = (
    *(stage.column for stage in STAGES if stage.column in {field.name for field in fields(Word)}),
    *("confidence", "is_known"),
)


def checked_columns(columns: Collection[str]) -> Collection[str]:
    """Return the columns, or raise ValueError unless each is a field that can be predicted."""
    if isinstance(columns, str) or not all(map(_PREDICTED.__contains__, columns)):
        raise ValueError(f"columns must be a list of any of {_PREDICTED}, not {columns!r:.60}.")
    return columns


def annotate_sents(
    engine: Engine, sents: RawSents | TaggedSents, columns: Collection[str]
) -> Iterator[Sentence]:
    """Yield a filled copy of each sentence. Values that it has are fixed."""
    copies = map(copied, iterate(sents, "[['dogs', 'bark'], ...]"))
    while sentences := list(islice(copies, SENTENCES_AT_A_TIME)):
        _fill(engine, sentences, columns)
        yield from sentences


def fill_blanks(engine: Engine, sentences: list[Sentence], columns: Collection[str]) -> None:
    """Fill in what the sentences of a file lack. A model of UD tags reads their UPOS, not XPOS.

    A file has one sign for no features and for unknown ones, so that sign is no evidence. It
    stays only in a sentence that has all its tags.
    """
    words = [word for sentence in sentences for word in sentence.words]
    tagged = (each.words for each in sentences if all(w.tag or w.upos for w in each.words))
    without_features = [word for own in tagged for word in own if word.feats == ""]
    for word in words:
        word.feats = word.feats or None
    given = [(word.head, word.noun_chunk) for word in words]
    has_xpos = any(word.tag not in (None, *UD_TAGS) for word in words)
    _fill(engine, sentences, columns, "always" if has_xpos else "if missing")
    for word, (head, label) in zip(words, given, strict=True):
        word.head, word.noun_chunk = word.head if head is None else head, label or word.noun_chunk
    for word in without_features:
        word.feats = ""


def batches_to_fill(
    engine: Engine, sents: Iterable[Sequence[Word]], upos_as_tag: UposAsTag = "if missing"
) -> Iterator[Batch]:
    """Yield batches with the words' values. Only a model of UD tags takes UPOS as its own tag."""
    with engine.statistics() as statistics:
        has_ud_tags = statistics.has_ud_tags
    for batch in tagged_batches(sents, upos_as_tag if has_ud_tags else "never"):
        batch.tags = batch.tags if any(batch.tags or ()) else None
        yield batch


def _fill(
    engine: Engine,
    sentences: list[Sentence],
    columns: Collection[str],
    upos_as_tag: UposAsTag = "if missing",
) -> None:
    filled = (sentence.words for sentence in sentences if sentence.words)
    remaining = (sentence for sentence in sentences if sentence.words)
    for batch in batches_to_fill(engine, filled, upos_as_tag):
        tag(engine, batch, columns).fill(list(islice(remaining, len(batch.lengths))))


def copied(sentence: Any) -> Sentence:
    """Return a new `Sentence`, given one or a list of words, tuples or `Word`s."""
    if isinstance(sentence, Sentence):
        return replace(sentence, words=list(map(replace, sentence.words)))
    words = []
    for item in as_list(sentence, "[['dogs', 'bark'], ...]"):
        match item:
            case Word():
                words.append(replace(item))
            case [form, *rest] if len(rest) < 4:
                tag, upos, head = [*rest, None, None, None][:3]
                words.append(Word(form, tag, upos, head=head))
            case _:
                words.append(Word(item))
    return Sentence(words)


def annotate_texts(
    engine: Engine, texts: Iterable[str], options: SplitOptions, columns: Collection[str]
) -> Iterator[list[Sentence]]:
    """Yield each text's sentences. The texts are read a batch at a time."""
    if not engine.prepare():
        raise EmptyModelError
    method = split_method(engine, options)
    must_warn = method == "spaces" and not options.pretokenized
    for batch in split_batches(engine, map(checked_text, texts), options, method):
        spacing = batch.checked_spacing()
        if must_warn and any(is_split(text) is False for text in spacing.texts):
            must_warn = False
            warnings.warn(
                "The text is split at spaces only, as the model has not learned how to split it. "
                "Let it learn read_sentences() of a treebank, with the setting tokenization on. Or "
                "pass a lang such as 'en' or 'xx', or pretokenized=True if spaces are right.",
                stacklevel=3,
            )
        tagged = tag(engine, batch, columns)
        by_text: list[list[Sentence]] = [[] for _ in spacing.texts]
        numbers = spacing.text_of_sentence.tolist()
        for number, sentence in zip(numbers, tagged.sentences(), strict=True):
            by_text[number].append(sentence)
        yield from by_text
