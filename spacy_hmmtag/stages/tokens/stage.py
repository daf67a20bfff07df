"""The stage that finds the words of running text."""

from functools import partial
from itertools import accumulate
from types import MappingProxyType

import numpy as np

from spacy_hmmtag.core.bulk.batch import Batch, Expansions
from spacy_hmmtag.core.counts import schema
from spacy_hmmtag.core.counts.counting import count_values
from spacy_hmmtag.core.counts.statistics import Statistics
from spacy_hmmtag.core.settings import Settings
from spacy_hmmtag.core.stage import GoldBatch, Stage, TextDraft
from spacy_hmmtag.core.words.respelling import Respell
from spacy_hmmtag.core.workspace import Workspace
from spacy_hmmtag.stages.tokens.kernels import (
    ListedWords,
    Stretches,
    UnitCutter,
    Units,
    count_spaced,
    count_units,
)
from spacy_hmmtag.stages.tokens.tables import NUMBERS, TABLES, TOKEN_FACTS
from spacy_hmmtag.stages.tokens.unspaced.counting import count_characters
from spacy_hmmtag.stages.tokens.unspaced.segmenting import best_words
from spacy_hmmtag.stages.tokens.unspaced.variants import Variants
from spacy_hmmtag.util.scripts import is_mostly_unspaced
from spacy_hmmtag.util.text_style import is_surely_split


class Tokens(Stage[TextDraft]):
    """Cuts the text into units, and chooses its words wherever those leave any doubt."""

    name, column, needs, setting = "tokens", "word", ("likely end",), "tokenization"
    tables, numbers = TABLES, NUMBERS
    slots = MappingProxyType({TOKEN_FACTS: schema.TOKENS})

    def count(self, gold: GoldBatch) -> None:
        counts, amount = gold.counts, gold.amount
        if gold.settings.segmentation:
            count_characters(counts, gold.batch, amount)
            return
        spaced, unspaced = [], []
        for sentence in gold.spaced:
            if not is_mostly_unspaced(sentence.text):
                spaced.append(sentence.in_pieces() if gold.settings.units else sentence)
            elif not sentence.is_split:
                unspaced.append(sentence.tokens())
        if spaced:
            chunks = count_spaced(counts, spaced, amount)
            if gold.settings.units:
                count_units(counts, chunks)
                count_values(counts, schema.SPLIT_TEXTS, [each.is_split for each in spaced], amount)
        if unspaced:
            count_characters(counts, Batch.of_lists(unspaced), amount)

    def fill(self, workspace: Workspace, draft: TextDraft) -> None:
        statistics, texts = workspace.statistics, draft.chunks.texts
        # spaCy's readers split text before any tag is learned.
        has_tags = bool(len(statistics.live_tags))
        segments = has_tags and (workspace.settings.segmentation or statistics.has_characters)
        segment = partial(best_words, workspace) if segments else None
        is_split = [statistics.is_mostly_split and is_surely_split(text) for text in texts]
        units = workspace.part(UnitCutter).split(draft.chunks, is_split, segment)
        rewritten: Expansions = {}
        if has_tags:
            runs, rewritten = workspace.part(Stretches).choose(workspace, units)
            rewritten = _join(units, runs, rewritten)
        draft.batch = units.batch(texts)
        if statistics.has(schema.LISTED_WORDS) and (
            runs := workspace.part(ListedWords).find(draft.batch)
        ):
            for first, end in runs:
                for at in range(first, end):
                    rewritten.pop(at, None)
            rewritten = _join(units, runs, rewritten)
            draft.batch = units.batch(texts)
        if rewritten and draft.expands:
            draft.batch = draft.batch.expanded(rewritten)[0]

    def is_learned(self, statistics: Statistics) -> bool:
        return statistics.has(schema.TOKENS) or statistics.has_characters

    def optional_tables(self, settings: Settings) -> tuple[str, ...]:
        # A model that segments counts the characters of every sentence.
        return (schema.TOKENS, schema.UNITS, *[schema.CHARACTERS] * (not settings.segmentation))

    def respeller(self, statistics: Statistics) -> Respell | None:
        return Variants(statistics).in_word if statistics.has_characters else None


def _join(units: Units, runs: list[tuple[int, int]], rewritten: Expansions) -> Expansions:
    """Make one unit of each run, and return the rewritten tokens by their new places."""
    if not runs:
        return rewritten
    units.join(runs)
    lost = [0, *accumulate(end - first - 1 for first, end in runs)]
    n_before = np.searchsorted([first for first, _ in runs], list(rewritten)).tolist()
    return {at - lost[n]: rewritten[at] for at, n in zip(rewritten, n_before, strict=True)}


def with_listed_words(workspace: Workspace, batch: Batch) -> Batch:
    """Return split text with each run of tokens that spells a dictionary's word as one token."""
    units = Units.of_tokens(batch)
    units.join(workspace.part(ListedWords).find(batch))
    return units.batch(batch.checked_spacing().texts)


def find_expansions(workspace: Workspace, tokens: Batch) -> Expansions:
    """Return the words of each of another tokenizer's tokens that is several, such as `au`."""
    return workspace.part(Stretches).choose(workspace, Units.of_tokens(tokens))[1]
