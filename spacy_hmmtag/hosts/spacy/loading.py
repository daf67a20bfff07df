"""`load`, which makes a whole spaCy pipeline from one model."""

import os
from typing import Any

import spacy
from spacy.language import Language

from spacy_hmmtag.engine import operations
from spacy_hmmtag.engine.operations import SplitOptions
from spacy_hmmtag.hosts.spacy import registry  # noqa: F401
from spacy_hmmtag.model import Model


def load(model: Model | str | os.PathLike[str] = "en", **config: Any) -> Language:
    """Return a spaCy pipeline that splits text and fills in all that the model can.

    `model` is a `Model`, which the pipeline uses without copying it, or what `Model.load` takes.
    `config` goes to the component `hmm_tagger`.
    """
    hmm = model if isinstance(model, Model) else Model.load(model)
    if config.get("preset") or config.get("settings"):
        hmm = hmm.copy() if hmm is model else hmm
        hmm.configure(config.get("preset"), **config.get("settings", {}))
    if (
        operations.split_method(hmm.engine, SplitOptions()) == "spaces"
    ):  # which no Doc's user would want
        nlp = spacy.blank("xx")
        nlp.add_pipe("sentencizer")
    else:
        tokenizer = {"@tokenizers": "spacy_hmmtag.Tokenizer.v1", "sentences": True}
        nlp = spacy.blank(hmm.settings.lang or "xx", config={"nlp": {"tokenizer": tokenizer}})
    summary = operations.summarise(hmm.engine)
    learned = {"heads": "head" in summary.learned, "noun_chunks": "noun_chunk" in summary.learned}
    config = {"morph": True, "lemmas": True} | learned | config
    nlp.add_pipe("hmm_tagger", config=config).hmm = hmm  # type: ignore[attr-defined]
    return nlp
