from collections.abc import Callable

from spacy_hmmtag.counts.symbols import Symbols

class Forms:
    symbols: Symbols
    def __init__(
        self,
        symbols: Symbols,
        *,
        fold: bool,
        add: bool = False,
        respell: Callable[[str], str] | None = None,
    ) -> None: ...
    def __len__(self) -> int: ...
