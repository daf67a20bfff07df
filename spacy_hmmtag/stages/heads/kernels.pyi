from collections.abc import Iterable

from spacy_hmmtag.core.counts.tables import Counts
from spacy_hmmtag.core.kernels import Decoder, EncodedBatch
from spacy_hmmtag.core.workspace import Workspace
from spacy_hmmtag.util.arrays import Floats, Ints

def count_events(
    counts: Counts, batch: EncodedBatch, heads: Ints, sentences: Iterable[int], amount: int
) -> None: ...

class Parser:
    def __init__(self, workspace: Workspace) -> None: ...
    def parse(
        self, decoder: Decoder, batch: EncodedBatch, need_heads: bool = True
    ) -> tuple[Floats, Ints, Floats]: ...
