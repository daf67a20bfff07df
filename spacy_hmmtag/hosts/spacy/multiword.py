"""Tags a token such as `au` as its words, though it stays one token in the Doc."""

from dataclasses import replace
from typing import Any

import numpy as np

from spacy_hmmtag.core.bulk.batch import Batch
from spacy_hmmtag.core.bulk.tagged import TaggedBatch
from spacy_hmmtag.corpus.docs import listed_words, main_word
from spacy_hmmtag.engine import operations
from spacy_hmmtag.engine.engine import Engine
from spacy_hmmtag.hosts.spacy.tokens import DocTokens
from spacy_hmmtag.util.arrays import Ints

TokenWords = list[dict[str, Any]]  # the value of `token._.hmm_words`


class ExpandedTokens:
    """A batch of some Docs' tokens, and the batch of their `words`, which is often the same.

    A token stays whole if it has a fixed tag, or if its Doc was made from words without spaces.
    """

    def __init__(self, engine: Engine, tokens: DocTokens, batch: Batch) -> None:
        self._tokens = self.words = batch
        self.mains: Ints | None = None
        self._expansions = operations.find_expansions(engine, batch)
        if not self._expansions:
            return
        fixed = (batch.tags, batch.upos, batch.feats)
        self._expansions = {
            at: words
            for at, words in self._expansions.items()
            if not tokens.docs[tokens.doc_of_token[tokens.words[at]]].has_unknown_spaces
            and not any(column and column[at] for column in fixed)
        }
        if self._expansions:
            self.words, self._sizes = batch.expanded(self._expansions)
            self.words.tags, self.words.upos, self.words.feats = map(self._repeated, fixed)

    def _repeated(self, column: Any) -> Any:
        return column and np.array(column, object).repeat(self._sizes).tolist()

    def collapse(self, tagged: TaggedBatch) -> tuple[TaggedBatch, dict[int, TokenWords]]:
        """Given the words' predictions, return the tokens', and the words of those with several.

        `mains` is then the place of each token's main word, or None if all have one word.
        """
        if not self._expansions:
            return tagged, {}
        mains, listed = self._sizes.cumsum() - self._sizes, {}
        words = [word for sentence in tagged.sentences() for word in sentence.words]
        for at, forms in self._expansions.items():
            own = words[mains[at] : mains[at] + len(forms)]
            listed[at] = listed_words(own)
            mains[at] += main_word([word.upos for word in own])
        self.mains = mains
        collapsed = replace(tagged.take(mains), batch=self._tokens)
        if tagged.noun_chunks is not None:  # a token begins a chunk if any of its words does
            collapsed.noun_chunks = np.minimum.reduceat(
                tagged.noun_chunks, self._sizes.cumsum() - self._sizes
            )
        if tagged.heads is not None:
            collapsed.heads = self._heads(tagged.heads)
        return collapsed, listed

    def _heads(self, heads: Ints) -> Ints:
        """Return each token's head, given each word's: that of its word nearest the root."""
        token_of_word = np.arange(len(self._sizes)).repeat(self._sizes)
        first_word, first_token = (
            (batch.lengths.cumsum() - batch.lengths).repeat(self.words.lengths)
            for batch in (self.words, self._tokens)
        )
        parents = np.where(heads > 0, first_word + heads - 1, -1)
        depths, above = np.zeros(len(heads), np.int64), parents
        while (above >= 0).any():
            depths, above = depths + (above >= 0), np.where(above >= 0, parents[above], -1)
        highest = np.lexsort((depths, token_of_word))[self._sizes.cumsum() - self._sizes]
        found: Ints = np.where(heads > 0, token_of_word[parents] - first_token + 1, heads)[highest]
        return found
