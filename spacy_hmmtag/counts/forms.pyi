from collections.abc import Callable

from spacy_hmmtag.counts.symbols import Symbols
from spacy_hmmtag.counts.table import Table

class Forms:
    symbols: Symbols
    def __init__(
        self,
        symbols: Symbols,
        *,
        fold: bool,
        add: bool = False,
        respell: Callable[[str], str] | None = None,
        lexicon: Table | None = None,
    ) -> None: ...
    def __len__(self) -> int: ...
