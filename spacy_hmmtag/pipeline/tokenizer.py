"""A tokenizer that reads the counts of the pipeline's tagger."""

import re
from collections.abc import Iterable
from typing import Any

from spacy.language import Language
from spacy.scorer import Scorer
from spacy.tokens import Doc
from spacy.training import Example
from spacy.util import DummyTokenizer

from spacy_hmmtag.backend import EmptyModelError, SplitOptions
from spacy_hmmtag.model import Model
from spacy_hmmtag.pipeline.component import HMMTagger
from spacy_hmmtag.pipeline.docs import doc_of, set_sentence_starts


class HMMTokenizer(DummyTokenizer):
    """A spaCy tokenizer that splits text with the model of the tagger named `component`.

    It has no state of its own, so it saves nothing and follows every update. `sentences` says
    whether it marks them. By default it does, unless the model segments and has learned no ends.
    """

    _sentences: bool | None = None  # for pickles that lack it

    def __init__(self, nlp: Language, component: str, sentences: bool | None = None) -> None:
        self.vocab, self._nlp, self._component = nlp.vocab, nlp, component
        self._sentences = sentences

    def __call__(self, text: str) -> Doc:
        """Return the text as a Doc. An untrained segmenter makes a token of each character."""
        backend = self.model().backend
        options = SplitOptions(needs_sentences=bool(self._sentences), expands=False)
        try:
            (batch,) = backend.split([text], options)
        except EmptyModelError:  # corpus readers tokenise before anything is learned
            return doc_of(self.vocab, text, (each.span() for each in re.finditer(r"\S", text)))[0]
        spacing = batch.checked_spacing()
        extents = zip(spacing.starts.tolist(), spacing.ends.tolist(), strict=True)
        doc, numbers = doc_of(self.vocab, text, extents)
        marks_sentences = self._sentences
        if marks_sentences is None:
            marks_sentences = not backend.settings.segmentation or backend.has_ends()
        if marks_sentences:
            set_sentence_starts(doc, [numbers[span.start] for span in batch.spans()])
        return doc

    def score(self, examples: Iterable[Example], **kwargs: Any) -> dict[str, Any]:
        return Scorer.score_tokenization(examples)

    def model(self) -> Model:
        """Return the tagger's model, or raise if there is none."""
        tagger = dict(self._nlp.components).get(self._component)
        if not isinstance(tagger, HMMTagger):
            raise ValueError(
                f"The tokenizer needs the counts of an hmm_tagger called {self._component!r}, and "
                "the pipeline has none. Add one, or name yours in nlp.tokenizer.component. "
                "To split without tagging, disable the component rather than exclude it."
            )
        return tagger.hmm
