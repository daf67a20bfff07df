"""Warnings about an update that does not agree with what the model has."""

import warnings

import numpy as np

from spacy_hmmtag.core.counts import schema
from spacy_hmmtag.core.counts.tables import Counts
from spacy_hmmtag.core.kernels import ABSENT
from spacy_hmmtag.engine.engine import Engine

_WORDS_TO_NAME = 5
# An update is suspect if most of it has new tags, unless either side is too small to tell.
MIN_TOKENS_TO_COMPARE = 50
MIN_NEW_TAGS = 3


def warn_of_foreign_tags(
    engine: Engine, update: Counts, what: str, remedy: str, prefix: str = ""
) -> None:
    """Warn if most of `update` has tags that the model lacks, as another tag set would.

    `what` and `remedy` go into the message. `prefix` chooses which of the update's tables to read.
    """
    with engine.reading() as state:
        known = state.counts.tag_totals(schema.DICTIONARY) | state.counts.tag_totals()
    incoming = update.tag_totals(prefix)
    new = sorted(incoming.keys() - known.keys(), key=lambda tag: (-incoming[tag], tag))
    share = sum(incoming[tag] for tag in new) / (sum(incoming.values()) or 1)
    if share > 0.5 and len(new) >= MIN_NEW_TAGS and sum(known.values()) >= MIN_TOKENS_TO_COMPARE:
        common = sorted(known, key=known.__getitem__, reverse=True)
        warnings.warn(
            f"{share:.0%} of {what} has tags that are new to the model, such as "
            f"{', '.join(new[:5])}; its own are {', '.join(common[:5])} and so on. Is it another "
            f"tag set, column or letter case? If so, {remedy}.",
            stacklevel=5,
        )


def warn_of_blocked_tags(engine: Engine, update: Counts) -> None:
    """Warn if the model's dictionary rules out a tag that `update` gives to a word."""
    with engine.reading() as state:
        counts = state.counts
        listed = counts[schema.DICTIONARY + schema.LEXICON]
        if not listed:
            return
        cells = update.cells(schema.LEXICON).fields
        words = update.symbols.strings(cells[:, 0].copy())
        own, lower = (counts.symbols.ids(each) for each in (words, list(map(str.lower, words))))
        tags = np.append(np.uint32(ABSENT), counts.tag_ids(update.tags[1:]))[cells[:, 1]]
        # A capitalised word takes the entry of its lower case, but keeps any tag that only it has.
        takes_lower = listed.sizes(own) == 0
        takes_lower &= counts[schema.LEXICON].look_up(np.stack([lower, tags], 1))[0] > 0
        entries = np.where(takes_lower & state.settings.fold, lower, own)
        allowed, totals = listed.look_up(np.stack([entries, tags], 1))
    places = np.flatnonzero((totals > 0) & (allowed == 0)).tolist()
    if blocked := sorted(f"{words[at]}/{update.tags[cells[at, 1]]}" for at in places):
        more = len(blocked) - _WORDS_TO_NAME
        warnings.warn(
            f"The dictionary still rules out {', '.join(blocked[:_WORDS_TO_NAME])}"
            f"{f' and {more:,} more' * (more > 0)}. Add the tag to the entry with add_dictionary, "
            "or remove the entry with forget_dictionary or `hmmtag forget --dictionary`.",
            stacklevel=5,
        )
