"""`ModelState`: all that a model file holds."""

from dataclasses import dataclass, field

from spacy_hmmtag.core.counts.tables import Counts
from spacy_hmmtag.core.settings import Settings
from spacy_hmmtag.core.tagger.guesser_fitting import Guessers
from spacy_hmmtag.stages import STAGES


def no_guessers() -> dict[str, Guessers]:
    return {stage.tag_set: Guessers() for stage in STAGES if stage.tag_set is not None}


@dataclass
class ModelState:
    """A model's settings, counts and guessers."""

    settings: Settings
    counts: Counts = field(default_factory=Counts)
    # For each tag set. Copies of a state share the dict, so it is replaced and never changed.
    guessers: dict[str, Guessers] = field(default_factory=no_guessers)
