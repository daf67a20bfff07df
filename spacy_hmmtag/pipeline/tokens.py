"""Many Docs as flat arrays, and as the batch that the model reads."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from spacy.attrs import IDS  # type: ignore[import-not-found]
from spacy.tokens import Doc

from spacy_hmmtag.backend import Backend
from spacy_hmmtag.bulk.batch import Batch
from spacy_hmmtag.corpus.docs import NEGATION, given_tag
from spacy_hmmtag.util.arrays import Flags, Ints
from spacy_hmmtag.util.tag_sets import UD_TAGS

Values = NDArray[np.uint64]

ORTH, SPACY, SENT_START, TAG, POS, MORPH, LEMMA, HEAD, DEP = (
    IDS[name]
    for name in ("ORTH", "SPACY", "SENT_START", "TAG", "POS", "MORPH", "LEMMA", "HEAD", "DEP")
)
_MAX_OPENING_MARKS = 4
# `pos_` also takes SPACE, EOL and this tag of UD 1.
UD_TAG_OF_POS: dict[str | None, str] = {"CONJ": "CCONJ"}
UD_TAG_OF_POS.update(zip(UD_TAGS, UD_TAGS, strict=True))


class DocTokens:
    """The tokens of one or more Docs, end to end. The *words* are those that are not whitespace.

    `tokens[attr]` is an array of every token's ORTH, SPACY, SENT_START or one of `attrs`.
    """

    def __init__(self, docs: Sequence[Doc], attrs: Sequence[int] = ()) -> None:
        self.docs = docs
        self._attrs = [ORTH, SPACY, SENT_START, *attrs]
        arrays = [doc.to_array(self._attrs) for doc in docs]
        self._values: Values = np.concatenate(arrays)
        self.doc_lengths: Ints = np.fromiter(map(len, arrays), np.int64, len(docs))
        self.doc_of_token: Ints = np.repeat(np.arange(len(docs)), self.doc_lengths)
        self.vocabs = {doc.vocab for doc in docs}

        self._types, index = self._distinct(self[ORTH])
        is_word = ~np.fromiter(map(str.isspace, self._types), np.bool_, len(self._types))
        self.words: Ints = np.flatnonzero(is_word[index])  # their places among the tokens
        self._index = index
        if len(self.words) < len(index):
            self._types = [word for word in self._types if not word.isspace()]
            self._index = (is_word.cumsum() - 1)[index[self.words]]

        self._opens_doc: Flags = np.ones(len(index), np.bool_)
        self._opens_doc[1:] = self.doc_of_token[1:] != self.doc_of_token[:-1]
        self.opens_sentence: Flags = self._opens_doc | (self[SENT_START] == 1)

    def __len__(self) -> int:
        return len(self._values)

    def __getitem__(self, attr: int) -> Values:
        return self._values[:, self._attrs.index(attr)]

    def find_sentences(self, backend: Backend) -> None:
        """Predict `opens_sentence` in the Docs that mark no sentence start but the first.

        A token that is marked as not starting a sentence is left alone.
        """
        is_unmarked = (self[SENT_START] == 0) & ~self._opens_doc
        if not is_unmarked.any():
            return
        is_unsplit = np.bincount(self.doc_of_token[is_unmarked], minlength=len(self.docs)) > 0
        is_unsplit[self.doc_of_token[self.opens_sentence & ~self._opens_doc]] = False
        chosen = is_unsplit[self.doc_of_token[self.words]]
        if not chosen.any():
            return
        positions = self.words[chosen]
        runs = Batch(self._types, _sizes(self.doc_of_token[positions]), index=self._index[chosen])
        ends = backend.sentence_lengths(runs).cumsum()[:-1]
        inner = ends[self.doc_of_token[positions[ends]] == self.doc_of_token[positions[ends - 1]]]
        starts = positions[inner]
        for at in np.flatnonzero(self[SPACY][starts - 1] == 0).tolist():
            starts[at] = self._with_opening_marks(starts[at])
        self.opens_sentence[starts] |= is_unmarked[starts]

    def _with_opening_marks(self, start: int) -> int:
        """Return where a sentence starts if it takes the marks joined to its first token."""
        strings, first = self.docs[self.doc_of_token[start]].vocab.strings, start
        while not (self._opens_doc[first] or self[SPACY][first - 1]):
            before = strings[int(self[ORTH][first - 1])]
            if before.isspace():
                break
            if any(map(str.isalnum, before)) or start - first == _MAX_OPENING_MARKS:
                return start
            first -= 1
        return start if self._opens_doc[first] else first

    def sentence_of_token(self) -> Ints:
        """Return the number of each token's sentence, counting from 0 across all the Docs."""
        return np.cumsum(self.opens_sentence, dtype=np.int64) - 1

    def batch(self) -> Batch:
        """Return the words as an untagged batch. A sentence of only whitespace is left out."""
        return Batch(self._types, _sizes(self.sentence_of_token()[self.words]), index=self._index)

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
        names, index = self._distinct(self[attr])
        return [names[i] or None for i in index[self.words].tolist()]

    def _distinct(self, values: Values) -> tuple[list[str], Ints]:
        """Return the distinct strings of a column, and each token's index among them."""
        ids, index = np.unique(values, return_inverse=True)
        if len(self.vocabs) == 1:
            return list(map(self.docs[0].vocab.strings.__getitem__, ids.tolist())), index
        owners = np.empty(len(ids), np.int64)
        owners[index] = self.doc_of_token
        pairs = zip(owners.tolist(), ids.tolist(), strict=True)
        return [self.docs[owner].vocab.strings[key] for owner, key in pairs], index


def _sizes(groups: Ints) -> Ints:
    """Return how often each number occurs in `groups`, leaving out those that do not."""
    sizes = np.bincount(groups).astype(np.int64)
    return sizes[sizes > 0]
