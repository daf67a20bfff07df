"""Names for the states and symbols of an NLTK model, and the checks on its sequences."""

from collections.abc import Hashable, Iterable, Sequence
from typing import Any

from spacy_hmmtag.core.words.folding import compose

Labelled = Sequence[tuple[Any, Any]]


class Alphabet:
    """The states or the symbols of an HMM, in order of arrival, each with a name.

    NLTK allows any hashable value, but a model holds only strings, so other values get a made-up
    name. `names` maps a value to its name, and `values` maps back.
    """

    def __init__(self, values: Iterable[Hashable] | None) -> None:
        self.names: dict[Hashable, str] = {}
        self.values: dict[str, Hashable] = {}
        for value in () if values is None else values:
            self.add(value)

    def add(self, value: Hashable) -> str:
        """Add the value if it is new, and return its name."""
        if value not in self.names:
            name = compose(value) if isinstance(value, str) and value else f"\0{len(self.names)}"
            self.names[value] = name
            self.values.setdefault(name, value)
        return self.names[value]

    def name(self, value: Hashable) -> str:
        """Return a value's name without adding it. Unknown non-strings share one name."""
        return self.names.get(value) or (isinstance(value, str) and value) or "\0"


def as_pairs(sequence: Iterable[Any], method: str) -> list[tuple[Any, Any]]:
    """Return the tokens as `(symbol, state)` pairs. Errors name the caller's `method`.

    A bare string is a symbol without a state, except in supervised training and testing.
    """
    pairs = []
    for token in sequence:
        if isinstance(token, tuple | list) and len(token) > 1:
            pairs.append((token[0], token[1]))
        elif isinstance(token, str) and method not in ("train", "test"):
            pairs.append((token, None))
        else:
            raise TypeError(
                f"{method}() takes sequences of (symbol, state) pairs, such as "
                f"[('dogs', 'NNS'), ('bark', 'VBP')], but one token is {token!r:.60}."
            )
    return pairs
