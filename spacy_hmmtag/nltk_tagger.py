"""The module that released pickles of `NLTKTagger` name."""

from spacy_hmmtag.nltk_host.tagger import NLTKTagger

__all__ = ["NLTKTagger"]
