from spacy_hmmtag.counts.encoded import EncodedBatch
from spacy_hmmtag.counts.forms import Forms
from spacy_hmmtag.counts.statistics import Statistics
from spacy_hmmtag.stages.tags.guided_tagger import GuidedTagger
from spacy_hmmtag.stages.tags.scorer import Scorer
from spacy_hmmtag.util.arrays import Flags, Ids

class UdTagger:
    tagger: GuidedTagger | None
    def __init__(self, statistics: Statistics, direct: Scorer, forms: Forms) -> None: ...
    def tag(self, encoded: EncodedBatch, has_fixed_tag: Flags | None) -> Ids: ...
