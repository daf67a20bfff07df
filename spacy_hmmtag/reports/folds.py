"""Cross-validation by forgetting: a model that has learned a text leaves out a part at a time."""

from collections.abc import Iterator, Sequence

from spacy_hmmtag.model import Model
from spacy_hmmtag.sentence import Sentence

MAX_BLOCK = 50  # neighbouring sentences share words, so they are left out together


def folds(n_sentences: int, n_folds: int) -> list[list[int]]:
    """Return the sentences' indices in up to `n_folds` groups, none of them empty."""
    block = min(MAX_BLOCK, max(1, n_sentences // (4 * n_folds)))
    groups: list[list[int]] = [[] for _ in range(n_folds)]
    for index in range(n_sentences):
        groups[index // block % n_folds].append(index)
    return list(filter(None, groups))


def left_out(model: Model, sentences: Sequence[Sentence], n_folds: int) -> Iterator[list[int]]:
    """Yield each fold of the learned sentences, at a time when the model has forgotten it."""
    for fold in folds(len(sentences), n_folds):
        model.forget(part := [sentences[index] for index in fold])
        model.refit()  # or the guessers would remember the fold's words
        yield fold
        model.learn(part)
