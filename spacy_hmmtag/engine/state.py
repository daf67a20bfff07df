"""`ModelState`: all that a model file holds."""

from dataclasses import dataclass, field
from typing import NamedTuple

from spacy_hmmtag.core.counts.tables import Counts
from spacy_hmmtag.core.settings import Settings
from spacy_hmmtag.core.tagger.guesser_fitting import Guessers
from spacy_hmmtag.stages import STAGES


def no_guessers() -> dict[str, Guessers]:
    return {stage.tag_set: Guessers() for stage in STAGES if stage.tag_set is not None}


class Credit(NamedTuple):
    """A treebank that a model was trained on. Its licence goes wherever its counts do."""

    treebank: str
    release: str
    licence: str
    contributors: str
    lexicon: str  # the one that was added, or ""
    scored_on: str
    scores: dict[str, float]  # by the names in `Evaluation.from_text`
    total: float  # of the model's counts at the time, which shows whether it has changed since


@dataclass
class ModelState:
    """A model's settings, counts and guessers, and where its counts came from."""

    settings: Settings
    counts: Counts = field(default_factory=Counts)
    # For each tag set. Copies of a state share the dict, so it is replaced and never changed.
    guessers: dict[str, Guessers] = field(default_factory=no_guessers)
    credits: tuple[Credit, ...] = ()
