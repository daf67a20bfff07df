"""Many Docs as flat arrays, and as the batch that the model reads."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from spacy.attrs import IDS  # type: ignore[import-not-found]
from spacy.tokens import Doc

from spacy_hmmtag.core.bulk.batch import Batch, Spacing
from spacy_hmmtag.core.kernels import RecentWords, TokenRows
from spacy_hmmtag.corpus.docs import NEGATION, given_tag
from spacy_hmmtag.engine import operations
from spacy_hmmtag.engine.engine import Engine
from spacy_hmmtag.util.arrays import Ints
from spacy_hmmtag.util.tag_sets import UD_TAGS

Values = NDArray[np.uint64]

ORTH, SPACY, SENT_START, TAG, POS, MORPH, LEMMA, HEAD, DEP = (
    IDS[name]
    for name in ("ORTH", "SPACY", "SENT_START", "TAG", "POS", "MORPH", "LEMMA", "HEAD", "DEP")
)
IDX, LENGTH = IDS["IDX"], IDS["LENGTH"]
# `pos_` also takes SPACE, EOL and this tag of UD 1.
UD_TAG_OF_POS: dict[str | None, str] = {"CONJ": "CCONJ"}
UD_TAG_OF_POS.update(zip(UD_TAGS, UD_TAGS, strict=True))


class DocTokens(TokenRows):
    """The tokens of one or more Docs. `tokens[attr]` has their ORTH, SENT_START or any `attrs`."""

    def __init__(
        self, docs: Sequence[Doc], attrs: Sequence[int] = (), recent: RecentWords | None = None
    ) -> None:
        self.docs, columns = docs, [ORTH, SENT_START, SPACY, *attrs]
        arrays, self.stores = [], []
        for doc in docs:
            arrays.append(doc.to_array(columns))
            self.stores.append(doc.vocab.strings)
        TokenRows.__init__(self, arrays, self.stores, columns, recent)

    @cached_property
    def doc_of_token(self) -> Ints:
        return np.repeat(np.arange(len(self.docs)), self.doc_lengths)

    def batch(self) -> Batch:
        """Return the words as an untagged batch."""
        return Batch(*self.sentences())

    def spaced(self, batch: Batch, places: Ints) -> Batch:
        """Give a batch of the tokens at these places their spacing, and return it."""
        batch.spacing = Spacing(*self.lay_out(batch.words, batch.lengths, places))
        return batch

    def find_sentences(self, engine: Engine) -> None:
        """Predict `opens_sentence` in the Docs that mark no sentence start but the first.

        A token that is marked as not starting a sentence is left alone.
        """
        if (unsplit := self.unsplit_docs()) is None:
            return
        runs, places = Batch(*unsplit[0]), unsplit[1]
        lengths = operations.sentence_lengths(engine, self.spaced(runs, places))
        self.open_sentences(places, runs.lengths, lengths)

    def sentence_of_token(self) -> Ints:
        """Return the number of each token's sentence, counting from 0 across all the Docs."""
        return np.cumsum(self.opens_sentence, dtype=np.int64) - 1

    def tags(self) -> list[str | None]:
        """Return each word's `tag_`, or None."""
        return [given_tag(tag) if tag and tag[0] == NEGATION else tag for tag in self._labels(TAG)]

    def upos(self) -> list[str | None]:
        """Return each word's `pos_`, or None."""
        return list(map(UD_TAG_OF_POS.get, self._labels(POS)))

    def feats(self) -> list[str | None]:
        """Return each word's `morph` as a string, or None."""
        return self._labels(MORPH)

    def _labels(self, attr: int) -> list[str | None]:
        ids, owners = self[attr][self.words].tolist(), self.doc_of_token[self.words].tolist()
        owner_of = dict(zip(ids, owners, strict=True))
        names: dict[int, Any] = {
            key: self.stores[owner][key] or None for key, owner in owner_of.items()
        }
        return [names[key] for key in ids]
