"""A `Model` as an NLTK tokenizer."""

from collections.abc import Iterator

from nltk.tokenize.api import TokenizerI

from spacy_hmmtag.core.bulk.batch import Batch
from spacy_hmmtag.engine import operations
from spacy_hmmtag.model import Model


class NLTKTokenizer(TokenizerI):  # type: ignore[misc]
    """An NLTK tokenizer that splits text as `model.annotate` does, and follows every update.

    Its tokens are the words that the model tags, so `au` gives `à` and `le`, with the same span.
    With `line_sentences`, each line is one sentence.
    """

    line_sentences = False  # for pickles that lack it

    def __init__(self, model: Model, *, line_sentences: bool = False) -> None:
        if not isinstance(model, Model):
            raise TypeError(
                f"NLTKTokenizer takes a Model, not {model!r:.60}. Open it with Model.load()."
            )
        self.model, self.line_sentences = model, line_sentences

    def __repr__(self) -> str:
        return f"<NLTKTokenizer of {self.model!r}>"

    def tokenize(self, s: str) -> list[str]:
        """Return the words of the text."""
        return self._split(s).words

    def span_tokenize(self, s: str) -> Iterator[tuple[int, int]]:
        """Yield the start and end of each word that `tokenize` returns."""
        spacing = self._split(s).checked_spacing()
        return zip(spacing.starts.tolist(), spacing.ends.tolist(), strict=True)

    def sent_tokenize(self, s: str) -> list[str]:
        """Return the text of each sentence, as `nltk.sent_tokenize` does."""
        batch = self._split(s)
        batch.checked_spacing()
        return [sentence.text or "" for sentence in batch.sentences()]

    def sents(self, s: str) -> list[list[str]]:
        """Return the words of each sentence, ready for a tagger's `tag_sents`."""
        return self._split(s).word_lists()

    def _split(self, text: str) -> Batch:
        return operations.split_text(self.model.engine, text, self.line_sentences)
