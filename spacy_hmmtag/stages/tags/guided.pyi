from spacy_hmmtag.stages.tags.lexicon import SmoothedLexicon
from spacy_hmmtag.util.arrays import Floats

class GuidedLexicon(SmoothedLexicon):
    def add_guide(self, factors: Floats) -> int: ...
