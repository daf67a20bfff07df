"""The one error that reading a corpus raises."""

from spacy_hmmtag.util.escaping import visible

_LONGEST_EXCERPT = 60


class CorpusError(ValueError):
    """A corpus cannot be read. The error has the file's name, the line, a problem and a remedy."""

    def __init__(self, name: str, line: int | None, problem: str, remedy: str) -> None:
        # Passing every argument on lets the error be pickled back from a worker.
        super().__init__(name, line, problem, remedy)
        self.name = name
        self.line = line
        self.problem = problem
        self.remedy = remedy

    def __str__(self) -> str:
        place = self.name if self.line is None else f"{self.name}, line {self.line}"
        return f"{visible(place)}: {self.problem}. {self.remedy}."


class UnexpectedValue(Exception):
    """A problem and its remedy, which the reader that knows the line turns into a `CorpusError`."""


def excerpt(text: str) -> str:
    """Return the text in quotes for an error message, cut short if it is long."""
    return repr(text if len(text) <= _LONGEST_EXCERPT else text[:_LONGEST_EXCERPT] + "...")
