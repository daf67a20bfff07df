"""The classes of `nltk.tag.hmm` over a `Model`. docs/nltk.md lists the differences."""

from spacy_hmmtag.nltk_host.hmm import Alphabet, HiddenMarkovModelTagger, HiddenMarkovModelTrainer

__all__ = ["HiddenMarkovModelTagger", "HiddenMarkovModelTrainer"]

_Alphabet = Alphabet  # released pickles use this name
