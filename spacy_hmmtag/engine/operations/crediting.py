"""The record of the treebanks that a model was trained on."""

from spacy_hmmtag.core.kernels import UNIT
from spacy_hmmtag.engine.engine import Engine
from spacy_hmmtag.engine.state import Credit


def credits(engine: Engine) -> tuple[Credit, ...]:
    with engine.reading() as state:
        return state.credits


def set_credit(engine: Engine, credit: Credit) -> None:
    with engine.alone() as state:
        state.credits = (credit,)


def total_count(engine: Engine) -> float:
    """Return the sum of all tables, which nearly any update changes."""
    with engine.reading() as state:
        return float(sum(state.counts[name].total for name in state.counts.names()) / UNIT)
