"""Split raw text into sentences and words. `split_method` is the one place that chooses how."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import chain, groupby, islice
from typing import Literal

from spacy_hmmtag.core.bulk.batch import BATCH_WORDS, Batch, Expansions, checked_text, raw_batches
from spacy_hmmtag.core.counts import schema
from spacy_hmmtag.core.kernels import Chunks
from spacy_hmmtag.core.limits import MAX_WORD_LENGTH
from spacy_hmmtag.core.stage import TextDraft
from spacy_hmmtag.core.text.composing import split_composed
from spacy_hmmtag.engine.engine import Engine
from spacy_hmmtag.sentence import RawSents, Sentence
from spacy_hmmtag.stages.sentences import stage as sentences
from spacy_hmmtag.stages.tokens import stage as tokens
from spacy_hmmtag.stages.tokens.kernels import split_at_spaces
from spacy_hmmtag.stages.tokens.rules import Splitter, rule_splitter
from spacy_hmmtag.stages.tokens.tables import MULTIWORD_RULES
from spacy_hmmtag.util.scripts import is_mostly_unspaced
from spacy_hmmtag.util.text_style import TextStyle, is_surely_split, unwrapped

BATCH_CHARACTERS = 4 * BATCH_WORDS
_SENTENCES = frozenset(["sentence"])
ITEMS_TO_TELL_TEXT = 100

SplitMethod = Literal["learned", "rules", "spaces"]


@dataclass(frozen=True)
class SplitOptions:
    """What the caller says, or knows, about how to split some text."""

    lang: str | None = None
    pretokenized: bool = False
    style: TextStyle = TextStyle()  # noqa: RUF009
    # A model that segments, and has not learned sentence ends, takes each line for a sentence.
    # With this it also ends one at a full stop.
    needs_sentences: bool = False
    expands: bool = True  # whether a token such as "au" becomes its words
    line_sentences: bool = False  # each line is one sentence

    def __post_init__(self) -> None:
        if self.lang and self.pretokenized:
            raise ValueError("Text is either split for --lang or --pretokenized. Give only one.")


_USUAL = SplitOptions()


def split_method(engine: Engine, options: SplitOptions) -> SplitMethod:
    """Return who splits: a flag, else the saved language, else the counts, else the spaces.

    A model that segments ignores languages. A model with no counts at all splits by its priors.
    """
    settings = engine.settings
    if options.pretokenized:
        return "spaces"
    if settings.segmentation:
        return "learned"
    if options.lang or (settings.lang and settings.split_by_lang):
        return "rules"
    with engine.statistics() as statistics:
        if (
            statistics.has(schema.TOKENS)
            or statistics.has_characters
            or not len(statistics.live_tags)
        ):
            return "learned"
    return "rules" if settings.lang else "spaces"


def split_batches(
    engine: Engine,
    items: Iterable[Sentence | Iterable[str]],
    options: SplitOptions = _USUAL,
    method: SplitMethod | None = None,
) -> Iterator[Batch]:
    """Yield the items in order as batches. A string is split, and any other item is a sentence.

    Each text lies in one batch, and is among its `spacing.texts` even if it has no words.
    `method` is the result of `split_method`, if the caller has that already.
    """
    method, settings = method or split_method(engine, options), engine.settings
    may_be_split = method == "learned" and not (settings.lang or settings.segmentation)

    def method_for(item: object) -> SplitMethod | None:
        if not isinstance(item, str):
            return None
        known = options.style.is_split
        is_split = may_be_split and (is_surely_split(item) if known is None else known)
        return "spaces" if is_split and not _expects_lone_marks(engine) else method

    for chosen, run in groupby(items, method_for):
        if chosen is None:
            yield from raw_batches(run)
            continue
        split = _splitter(engine, chosen, options)
        texts, size = [], 0
        for text in map(checked_text, run):
            texts.append(text)
            if (size := size + len(text) + 1) >= BATCH_CHARACTERS:
                yield split(texts)
                texts, size = [], 0
        if texts:
            yield split(texts)


def raw_text_batches(engine: Engine, items: RawSents) -> Iterator[Batch]:
    """Yield raw sentences as batches. A model that can split text also takes strings."""
    if (
        isinstance(items, str)
        or not isinstance(items, Iterable)
        or split_method(engine, SplitOptions()) == "spaces"
    ):
        return raw_batches(items)
    remaining = iter(items)
    first = list(islice(remaining, ITEMS_TO_TELL_TEXT))
    # One sentence's words, given in place of a list of sentences, must still be refused.
    is_words = all(
        isinstance(item, str) and len(item.split()) == 1 and not is_mostly_unspaced(item)
        for item in first
    )
    if is_words and not engine.settings.segmentation:
        return raw_batches(chain(first, remaining))
    return split_batches(engine, chain(first, remaining), SplitOptions())


def _splitter(engine: Engine, method: SplitMethod, options: SplitOptions) -> Splitter:
    """Return the function that splits a list of texts by this method."""
    if method == "spaces":
        return split_at_spaces if options.pretokenized else _split_at_spaces
    find_ends = not options.line_sentences
    if find_ends and engine.settings.segmentation and not options.needs_sentences:
        find_ends = has_ends(engine)
    split: Splitter = partial(_split_as_learned, engine, find_ends, options.expands)
    if method == "rules":
        split = partial(_split_by_rules, engine, options.lang or engine.settings.lang, find_ends)
    is_wrapped = options.style.is_wrapped if find_ends else False

    def split_unwrapped(texts: list[str]) -> Batch:
        lines = texts if is_wrapped is False else [unwrapped(text, is_wrapped) for text in texts]
        batch = split_composed(split, lines, engine.settings.respell)
        if batch.spacing is not None:
            batch.spacing.texts = texts
        return batch

    return split_unwrapped


def _split_at_spaces(texts: list[str]) -> Batch:
    return split_at_spaces(texts, MAX_WORD_LENGTH)


def _split_by_rules(engine: Engine, lang: str | None, find_ends: bool, texts: list[str]) -> Batch:
    batch = rule_splitter(lang, find_ends)(texts)
    if batch.spacing is None or not _has(engine, schema.LISTED_WORDS):
        return batch
    with engine.workspace(may_be_empty=True) as workspace:
        return tokens.with_listed_words(workspace, batch)


def _split_as_learned(engine: Engine, find_ends: bool, expands: bool, texts: list[str]) -> Batch:
    with engine.workspace(_SENTENCES, may_be_empty=not engine.settings.segmentation) as workspace:
        draft = TextDraft(Chunks(workspace.words), find_ends, expands)
        draft.chunks.scan(texts)
        workspace.fill(draft)
    assert draft.batch is not None
    return draft.batch


def _has(engine: Engine, prefix: str) -> bool:
    with engine.statistics() as statistics:
        return statistics.has(prefix)


def has_ends(engine: Engine) -> bool:
    """Return whether the model has learned where sentences end in running text."""
    return _has(engine, schema.SENTENCES)


def find_expansions(engine: Engine, batch: Batch) -> Expansions:
    """Return the words of each token that is several, such as `au`."""
    if not _has(engine, MULTIWORD_RULES):
        return {}
    with engine.workspace(_SENTENCES) as workspace:
        return tokens.find_expansions(workspace, batch)


def sentence_lengths(engine: Engine, runs: Batch) -> list[int]:
    """Return the sentences' lengths in another tokenizer's words. Each run is a text."""
    with engine.workspace(_SENTENCES) as workspace:
        return sentences.sentence_lengths(workspace, runs)


def _expects_lone_marks(engine: Engine) -> bool:
    with engine.workspace(_SENTENCES, may_be_empty=True) as workspace:
        return sentences.expects_lone_marks(workspace)


def split_text(engine: Engine, text: str, line_sentences: bool = False) -> Batch:
    """Return the sentences and words of one text."""
    options = SplitOptions(needs_sentences=True, line_sentences=line_sentences)
    (batch,) = split_batches(engine, [checked_text(text)], options)
    return batch
