"""What a pipeline's config says of its training corpus."""

import warnings
from collections.abc import Iterable, Mapping
from typing import Any

from spacy.language import Language
from spacy.training import Example
from spacy.util import dot_to_object, resolve_dot_names

from spacy_hmmtag.pipeline import COUNT_ONCE

_FILE_READERS = ("spacy.", "spacy_hmmtag.")


class TrainCorpus:
    """The training corpus, as a pipeline's config describes it."""

    def __init__(self, nlp: Language) -> None:
        self._nlp, self._config = nlp, nlp.config.interpolate()
        self._name = self._config["training"]["train_corpus"]
        try:
            block = dot_to_object(self._config, self._name)
        except KeyError:  # one reader makes all the corpora
            block = {}
        self.is_streamed: bool = self._config["training"]["max_epochs"] == -1
        self.frozen: list[str] = self._config["training"]["frozen_components"]
        self.is_augmented = bool(block.get("augmenter"))
        self.has_end = not self.is_streamed or _reads_files(block)

    def examples(self) -> Iterable[Example]:
        (reader,) = resolve_dot_names(self._config, [self._name])
        examples: Iterable[Example] = reader(self._nlp)
        return examples

    def initialize_options(self, component: str) -> dict[str, Any]:
        return dict(self._config["initialize"]["components"].get(component, {}))


def _reads_files(block: Mapping[str, Any]) -> bool:
    """Anyone else's stream may be endless, and cannot be read ahead."""
    raw = block.get("raw")
    return block.get("@readers", "").startswith(_FILE_READERS) and (not raw or _reads_files(raw))


def ensure_counting_once(nlp: Language) -> None:
    """Add the hook to a config that needs it. `spacy train` reads it after initialising."""
    corpus, training = TrainCorpus(nlp), nlp.config["training"]
    if not (corpus.is_streamed or corpus.is_augmented):
        return
    if not training["before_update"]:
        training["before_update"] = {"@callbacks": COUNT_ONCE}
    elif training["before_update"].get("@callbacks") != COUNT_ONCE:
        warnings.warn(
            "With a streamed or augmented corpus, hmm_tagger counts the examples again in every "
            f"epoch unless training.before_update is {COUNT_ONCE}. Call that from your own "
            "callback, or train the tagger apart and freeze it.",
            stacklevel=2,
        )
