from spacy_hmmtag.core.kernels import Decoder, EncodedBatch
from spacy_hmmtag.core.workspace import Workspace
from spacy_hmmtag.util.arrays import Ids

class FeatureTagger:
    decoder: Decoder
    features: list[str]
    def __init__(self, workspace: Workspace) -> None: ...
    def tag(self, encoded: EncodedBatch, own_tags: Ids, upos: Ids, fixed: Ids | None) -> Ids: ...
