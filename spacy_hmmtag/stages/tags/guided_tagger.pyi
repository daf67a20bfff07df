from collections.abc import Callable

from spacy_hmmtag.counts.encoded import EncodedBatch
from spacy_hmmtag.counts.forms import Forms
from spacy_hmmtag.decoding.decoder import Decoder
from spacy_hmmtag.stages.tags.scorer import Scorer
from spacy_hmmtag.util.arrays import Floats, Ids, Ints

class GuidedTagger:
    scorer: Scorer
    decoder: Decoder
    def __init__(self, scorer: Scorer, forms: Forms, guide_of: Callable[[int], Floats]) -> None: ...
    def tag(self, encoded: EncodedBatch, keys: Ints, fixed: Ids | None = None) -> Ids: ...
