"""Read the training corpus's settings from a pipeline's config."""

import warnings
from collections.abc import Iterable, Mapping
from typing import Any

from spacy.language import Language
from spacy.training import Example
from spacy.util import dot_to_object, resolve_dot_names

from spacy_hmmtag.hosts.spacy import COUNT_ONCE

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
        """Return the examples from a new instance of the corpus's reader."""
        (reader,) = resolve_dot_names(self._config, [self._name])
        examples: Iterable[Example] = reader(self._nlp)
        return examples

    def initialize_options(self, component: str) -> dict[str, Any]:
        """Return the arguments that the config gives to this component's `initialize`."""
        return dict(self._config["initialize"]["components"].get(component, {}))


def _reads_files(block: Mapping[str, Any]) -> bool:
    """Whether the block's readers are spaCy's or this package's, which read finite files.

    Any other reader's stream may be endless, so it cannot be counted in advance.
    """
    raw = block.get("raw")
    return block.get("@readers", "").startswith(_FILE_READERS) and (not raw or _reads_files(raw))


def ensure_counting_once(nlp: Language) -> None:
    """Add the `count_once` hook to the config if the corpus is streamed or augmented.

    This works because `spacy train` reads the hook after initialising. If the config already has
    another hook, a warning is given.
    """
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
