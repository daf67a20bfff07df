"""The classes of `nltk.tag.hmm` over a `Model`. docs/nltk.md lists the differences."""

from typing import Any

from spacy_hmmtag.hosts.nltk.alphabet import Alphabet
from spacy_hmmtag.hosts.nltk.hmm import NLTK_NAMES, HiddenMarkovModelTagger
from spacy_hmmtag.hosts.nltk.hmm_trainer import HiddenMarkovModelTrainer, converted

__all__ = ["HiddenMarkovModelTagger", "HiddenMarkovModelTrainer"]

_Alphabet = Alphabet  # released pickles use this name


def _create_hmm_tagger(*arguments: Any, **options: Any) -> HiddenMarkovModelTagger:
    """Return a tagger for lists of states and symbols, and the matrices A, B and pi."""
    return converted(NLTK_NAMES["_create_hmm_tagger"](*arguments, **options))


def _market_hmm_example() -> tuple[HiddenMarkovModelTagger, list[str], list[str]]:
    """Return NLTK's example of a stock market, with its states and symbols."""
    tagger, states, symbols = NLTK_NAMES["_market_hmm_example"]()
    return converted(tagger), states, symbols


def __getattr__(name: str) -> Any:
    """Return any other name of `nltk.tag.hmm`, such as `logsumexp2` or `demo`, as it is there."""
    if name.startswith("__") or name not in NLTK_NAMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return NLTK_NAMES[name]
