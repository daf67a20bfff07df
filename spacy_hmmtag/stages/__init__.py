"""The steps from text to annotation. Each has a folder, and imports no later one."""

from collections.abc import Collection
from typing import Any

from spacy_hmmtag.core.settings import Settings
from spacy_hmmtag.core.stage import Stage
from spacy_hmmtag.stages.analyses.features.stage import Features
from spacy_hmmtag.stages.analyses.lemmas.stage import Lemmas
from spacy_hmmtag.stages.analyses.stage import Analyses
from spacy_hmmtag.stages.analyses.ud_tags.stage import UdTags
from spacy_hmmtag.stages.fingerprints.stage import Fingerprints
from spacy_hmmtag.stages.heads.stage import Heads
from spacy_hmmtag.stages.noun_chunks.stage import NounChunks
from spacy_hmmtag.stages.sentences.stage import LikelyEnds, Sentences
from spacy_hmmtag.stages.tags.stage import OwnTags
from spacy_hmmtag.stages.tokens.stage import Tokens

# In the order in which they run.
STAGES: list[Stage[Any]] = [
    LikelyEnds(),
    Tokens(),
    Sentences(),
    OwnTags(),
    Heads(),
    UdTags(),
    Features(),
    Analyses(),
    Lemmas(),
    NounChunks(),
    Fingerprints(),
]


def all_columns() -> frozenset[str]:
    return frozenset(stage.column for stage in STAGES)


def stages_for(columns: Collection[str], settings: Settings) -> tuple[Stage[Any], ...]:
    """Return the stages that fill these columns, and all that they need, in order."""
    wanted, chosen = set(columns), []
    for stage in reversed(STAGES):
        if stage.is_wanted(wanted, settings):
            wanted.update(stage.needs)
            chosen.append(stage)
    return tuple(reversed(chosen))
