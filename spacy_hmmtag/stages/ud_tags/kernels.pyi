from spacy_hmmtag.core.kernels import Decoder, EncodedBatch
from spacy_hmmtag.core.workspace import Workspace
from spacy_hmmtag.util.arrays import Flags, Ids

class UdTagger:
    decoder: Decoder | None
    def __init__(self, workspace: Workspace) -> None: ...
    def tag(self, encoded: EncodedBatch, has_fixed_tag: Flags | None) -> Ids: ...
