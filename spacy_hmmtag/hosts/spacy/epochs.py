"""Counting each example once under `spacy train`, where `update` alone cannot tell repeats.

A streamed corpus brings new Docs in every epoch, an augmenter changes them, and a sourced
component is never initialised. Only the hook `training.before_update` knows the epoch.
"""

from typing import Any

from spacy.language import Language

from spacy_hmmtag.hosts.spacy.component import HMMTagger
from spacy_hmmtag.hosts.spacy.train_corpus import TrainCorpus


class CountOnce:
    """The `before_update` hook, which tells each `HMMTagger` the epoch before every step.

    spaCy makes one for each training run.
    """

    _corpus: TrainCorpus | None = None

    def __call__(self, nlp: Language, progress: dict[str, Any]) -> None:
        is_first = self._corpus is None
        if self._corpus is None:
            self._corpus = TrainCorpus(nlp)
        for name, component in nlp.pipeline:
            if name not in self._corpus.frozen and isinstance(component, HMMTagger):
                component.before_update(self._corpus, progress["epoch"], is_first_step=is_first)
