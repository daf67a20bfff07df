"""Reading a word that the model lacks as one that it has."""

from collections.abc import Callable, Iterable

from spacy_hmmtag.core.counts.statistics import Statistics

Respell = Callable[[str], str]


class Respeller:
    """Applies the function that each of `makers` returns, if any. They are made on first use."""

    def __init__(
        self, makers: Iterable[Callable[[Statistics], Respell | None]], statistics: Statistics
    ) -> None:
        self._makers, self._statistics = list(makers), statistics
        self._steps: list[Respell] | None = None

    def __call__(self, word: str) -> str:
        if self._steps is None:
            self._steps = [step for make in self._makers if (step := make(self._statistics))]
        for step in self._steps:
            word = step(word)
        return word
