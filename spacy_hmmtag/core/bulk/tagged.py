"""`TaggedBatch`: the model's predictions for a batch, as arrays."""

from dataclasses import dataclass, field, replace

import numpy as np

from spacy_hmmtag.core.bulk.batch import Batch, WordColumn
from spacy_hmmtag.core.bulk.kernels import names_of, nest, set_columns
from spacy_hmmtag.sentence import Sentence
from spacy_hmmtag.util.arrays import Flags, Floats, Ids, Ints
from spacy_hmmtag.util.noun_chunks import LABELS
from spacy_hmmtag.util.tag_sets import UD_TAGS

UPOS_NAMES = [*UD_TAGS, ""]  # the last is for a tag that was never seen with a UD tag
_UPOS_OR_NONE = [*UD_TAGS, None]
SPACE_TAG = "_SP"  # for whitespace, which the model never sees


@dataclass
class TaggedBatch:
    """A value for each word. A column that was not asked for, or cannot be given, is None."""

    batch: Batch
    tag_names: list[str]
    tags: Ids  # indices of `tag_names`
    upos: Ids | None = None  # indices of UPOS_NAMES
    confidence: Floats | None = None
    heads: Ints | None = None  # a word's number from 1, 0 for the root, -1 if not parsed
    feats: Ids | None = None  # indices of `feature_names`
    feature_names: list[str] = field(default_factory=list)
    lemmas: list[str] | None = None
    noun_chunks: Ids | None = None  # indices of the noun chunks' LABELS
    is_known: Flags | None = None

    def own_names(self) -> list[str]:
        """Return each word's tag."""
        return names_of(self.tags, self.tag_names)

    def upos_ids(self) -> Ids:
        """Return each word's index of UPOS_NAMES, even if none was predicted."""
        return np.full_like(self.tags, UPOS_NAMES.index("")) if self.upos is None else self.upos

    def upos_names(self) -> list[str | None]:
        """Return each word's UD tag, or None."""
        return names_of(self.upos_ids(), _UPOS_OR_NONE)

    def tag_lists(self) -> list[list[str]]:
        """Return a list of tags for each sentence."""
        return nest(self.tags, self.tag_names, self.batch.lengths)

    def upos_lists(self) -> list[list[str]]:
        """Return a list of UD tags for each sentence."""
        if self.upos is None:
            raise ValueError(
                "The model has learned no UD tags. Train it on CoNLL-U with both columns, "
                "or on (word, tag, upos) tokens."
            )
        return nest(self.upos, UPOS_NAMES, self.batch.lengths)

    def take(self, places: Ints) -> "TaggedBatch":
        """Return the predictions for the words at these places. `batch` stays as it is."""
        columns = {
            name: value for name, value in vars(self).items() if isinstance(value, np.ndarray)
        }
        taken = replace(self, **{name: column[places] for name, column in columns.items()})  # type: ignore[arg-type]
        taken.lemmas = self.lemmas and [self.lemmas[place] for place in places.tolist()]
        return taken

    def columns(self) -> dict[str, WordColumn]:
        """Return the words' values for each field of `Word` that was predicted."""
        columns: dict[str, WordColumn] = {"tag": (self.tags, self.tag_names)}
        if self.upos is not None:
            columns["upos"] = self.upos, _UPOS_OR_NONE
        if self.feats is not None:
            columns["feats"] = self.feats, self.feature_names
        if self.lemmas is not None:
            columns["lemma"] = self.lemmas
        if self.noun_chunks is not None:
            columns["noun_chunk"] = self.noun_chunks, list(LABELS)
        if self.heads is not None:
            columns["head"] = [None if head < 0 else head for head in self.heads.tolist()]
        if self.confidence is not None:
            columns["confidence"] = self.confidence.tolist()
        if self.is_known is not None:
            columns["is_known"] = self.is_known.tolist()
        return columns

    def sentences(self) -> list[Sentence]:
        """Return new sentences that hold the predictions."""
        return self.batch.sentences(self.columns())

    def fill(self, sentences: list[Sentence]) -> list[Sentence]:
        """Write the predictions to the sentences that the batch was made from, and return them."""
        set_columns([word for sentence in sentences for word in sentence.words], self.columns())
        return sentences
