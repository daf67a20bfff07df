"""A part-of-speech tagger for spaCy and NLTK that never stops learning."""

import sys
from importlib import import_module
from typing import TYPE_CHECKING, Any

from spacy_hmmtag.old_paths import OldPaths

if TYPE_CHECKING:
    from spacy_hmmtag.corpus import CorpusError as CorpusError
    from spacy_hmmtag.corpus import read_dictionary as read_dictionary
    from spacy_hmmtag.corpus import read_raw as read_raw
    from spacy_hmmtag.corpus import read_sentences as read_sentences
    from spacy_hmmtag.corpus import read_tagged as read_tagged
    from spacy_hmmtag.engine.operations.adaptation import AdaptReport as AdaptReport
    from spacy_hmmtag.engine.storage.model_file import ModelFileError as ModelFileError
    from spacy_hmmtag.hosts.download.installing import download as download
    from spacy_hmmtag.hosts.nltk.chunker import NLTKChunker as NLTKChunker
    from spacy_hmmtag.hosts.nltk.lemmatizer import NLTKLemmatizer as NLTKLemmatizer
    from spacy_hmmtag.hosts.nltk.tagger import NLTKTagger as NLTKTagger
    from spacy_hmmtag.hosts.nltk.tokenizer import NLTKTokenizer as NLTKTokenizer
    from spacy_hmmtag.hosts.nltk_functions import pos_tag as pos_tag
    from spacy_hmmtag.hosts.nltk_functions import pos_tag_sents as pos_tag_sents
    from spacy_hmmtag.hosts.nltk_functions import sent_tokenize as sent_tokenize
    from spacy_hmmtag.hosts.nltk_functions import word_tokenize as word_tokenize
    from spacy_hmmtag.hosts.spacy.component import HMMTagger as HMMTagger
    from spacy_hmmtag.hosts.spacy.loading import load as load
    from spacy_hmmtag.model import Model as Model
    from spacy_hmmtag.reports import check as check
    from spacy_hmmtag.reports import evaluate as evaluate
    from spacy_hmmtag.reports import explain as explain
    from spacy_hmmtag.reports import select as select
    from spacy_hmmtag.sentence import Sentence as Sentence
    from spacy_hmmtag.sentence import Word as Word

# Each name is imported on first use: spaCy loads this package in every program on the machine.
_HOMES = {
    "AdaptReport": "engine.operations.adaptation",
    "CorpusError": "corpus",
    "HMMTagger": "hosts.spacy.component",
    "Model": "model",
    "ModelFileError": "engine.storage.model_file",
    "NLTKChunker": "hosts.nltk.chunker",
    "NLTKLemmatizer": "hosts.nltk.lemmatizer",
    "NLTKTagger": "hosts.nltk.tagger",
    "NLTKTokenizer": "hosts.nltk.tokenizer",
    "Sentence": "sentence",
    "Word": "sentence",
    "check": "reports",
    "download": "hosts.download.installing",
    "evaluate": "reports",
    "explain": "reports",
    "load": "hosts.spacy.loading",
    "pos_tag": "hosts.nltk_functions",
    "pos_tag_sents": "hosts.nltk_functions",
    "read_dictionary": "corpus",
    "read_raw": "corpus",
    "read_sentences": "corpus",
    "read_tagged": "corpus",
    "select": "reports",
    "sent_tokenize": "hosts.nltk_functions",
    "word_tokenize": "hosts.nltk_functions",
}
__all__ = [name for name in _HOMES if not name.startswith("NLTK")]  # NLTK may not be installed

# It comes first, or Python would load a moved package's modules again under their old names.
sys.meta_path.insert(0, OldPaths())


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(_HOMES)
