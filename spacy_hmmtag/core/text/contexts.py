"""`GapContext`, with which a stage lists what it counts about a gap."""

from typing import NamedTuple


class GapContext(NamedTuple):
    """Some of a gap's surroundings, against which a decision is counted (equation 24).

    Saved keys hold a hash of the name, so never change one.
    """

    name: str  # one of the kernel's features, or one from each side with a space between
    parent: str | None  # the earlier context that it is smoothed towards, or None for the prior
    strength: float
    is_lexical: bool = False  # it reads the spelling; its children must then have this too
