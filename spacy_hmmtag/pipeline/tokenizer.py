"""A tokenizer for unspaced text, which reads the counts of the pipeline's tagger."""

import re
from collections.abc import Iterable
from itertools import pairwise
from typing import Any

from spacy.language import Language
from spacy.scorer import Scorer
from spacy.tokens import Doc
from spacy.training import Example
from spacy.util import DummyTokenizer

from spacy_hmmtag.backend import EmptyModelError
from spacy_hmmtag.model import Model
from spacy_hmmtag.pipeline.component import HMMTagger


class HMMTokenizer(DummyTokenizer):
    """A spaCy tokenizer that segments text with the model of the tagger named `component`.

    It has no state of its own, so it saves nothing and follows every update.
    """

    def __init__(self, nlp: Language, component: str) -> None:
        self.vocab, self._nlp, self._component = nlp.vocab, nlp, component

    def __call__(self, text: str) -> Doc:
        """Return the text as a Doc. An untrained model makes a token of each character."""
        try:
            (batch,) = self._model().backend.split([text])
            assert batch.spacing is not None
            cuts = sorted(
                {0, *batch.spacing.starts.tolist(), *batch.spacing.ends.tolist(), len(text)}
            )
            pieces = [text[start:end] for start, end in pairwise(cuts)]
        except EmptyModelError:  # corpus readers tokenise before anything is learned
            pieces = re.findall(r"\s+|\S", text)
        words: list[str] = []
        spaces: list[bool] = []
        for piece in pieces:
            if words and piece.startswith(" "):
                spaces[-1], piece = True, piece[1:]
            if piece:
                words.append(piece)
                spaces.append(False)
        return Doc(self.vocab, words=words, spaces=spaces)

    def score(self, examples: Iterable[Example], **kwargs: Any) -> dict[str, Any]:
        return Scorer.score_tokenization(examples)

    def _model(self) -> Model:
        """Return the tagger's model, or raise if there is none or it cannot segment."""
        tagger = dict(self._nlp.components).get(self._component)
        if not isinstance(tagger, HMMTagger):
            raise ValueError(
                f"The tokenizer needs the counts of an hmm_tagger called {self._component!r}, and "
                "the pipeline has none. Add one, or name yours in nlp.tokenizer.component. "
                "To segment without tagging, disable the component rather than exclude it."
            )
        if not tagger.hmm.settings.segmentation:
            raise ValueError(
                "This model has not counted characters, so it cannot segment. "
                "Train one with the preset 'chinese', or with segmentation=True."
            )
        return tagger.hmm
