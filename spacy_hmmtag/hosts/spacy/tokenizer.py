"""A tokenizer that reads the counts of the pipeline's tagger."""

import re
from collections.abc import Iterable
from typing import Any

from spacy.language import Language
from spacy.scorer import Scorer
from spacy.tokens import Doc
from spacy.training import Example
from spacy.util import DummyTokenizer

from spacy_hmmtag.engine import operations
from spacy_hmmtag.engine.engine import EmptyModelError
from spacy_hmmtag.engine.operations import SplitOptions
from spacy_hmmtag.hosts.spacy.component import HMMTagger
from spacy_hmmtag.hosts.spacy.docs import doc_of, set_sentence_starts
from spacy_hmmtag.model import Model
from spacy_hmmtag.util.scripts import SURROGATE


class HMMTokenizer(DummyTokenizer):
    """A spaCy tokenizer that splits text with the model of the tagger named `component`.

    It has no state of its own, so it saves nothing and follows every update. `sentences` says
    whether it marks them. By default it does, unless the model segments and has learned no ends.
    With `line_sentences`, each line is one.
    """

    # For pickles that lack them.
    _sentences: bool | None = None
    _line_sentences = False

    def __init__(
        self,
        nlp: Language,
        component: str,
        sentences: bool | None = None,
        line_sentences: bool = False,
    ) -> None:
        self.vocab, self._nlp, self._component = nlp.vocab, nlp, component
        self._sentences = True if line_sentences and sentences is None else sentences
        self._line_sentences = line_sentences

    def __call__(self, text: str) -> Doc:
        """Return the text as a Doc. An untrained segmenter makes a token of each character."""
        if not text.isascii() and (found := SURROGATE.search(text)):
            raise ValueError(
                f"A Doc cannot hold {found[0]!a} at offset {found.start()}, which is half of a "
                "surrogate pair. Decode the text with errors='replace', or call Model.annotate."
            )
        engine = self.model().engine
        options = SplitOptions(
            needs_sentences=bool(self._sentences),
            expands=False,
            line_sentences=self._line_sentences,
        )
        try:
            (batch,) = operations.split_batches(engine, [text], options)
        except EmptyModelError:  # corpus readers tokenise before anything is learned
            return doc_of(self.vocab, text, (each.span() for each in re.finditer(r"\S", text)))[0]
        spacing = batch.checked_spacing()
        extents = zip(spacing.starts.tolist(), spacing.ends.tolist(), strict=True)
        doc, numbers = doc_of(self.vocab, text, extents)
        marks_sentences = self._sentences
        if marks_sentences is None:
            marks_sentences = not engine.settings.segmentation or operations.has_ends(engine)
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
