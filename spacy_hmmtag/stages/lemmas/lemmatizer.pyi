from spacy_hmmtag.bulk.tagged import TaggedBatch
from spacy_hmmtag.counts.encoded import EncodedBatch
from spacy_hmmtag.counts.tag_tables import TagTables
from spacy_hmmtag.stages.lemmas.rules import EditRules

class Lemmatizer:
    def __init__(self, counts: TagTables, rules: EditRules) -> None: ...
    def fill(self, encoded: EncodedBatch, tagged: TaggedBatch) -> None: ...
