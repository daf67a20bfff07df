"""Tags an encoded batch in a second tag set, with a guide for each word."""

from collections.abc import Callable

import numpy as np

from spacy_hmmtag.counts.encoded import Column, EncodedBatch
from spacy_hmmtag.counts.forms import Forms
from spacy_hmmtag.counts.symbols import ABSENT
from spacy_hmmtag.decoding.decoder import Decoder
from spacy_hmmtag.decoding.trellis import Trellis
from spacy_hmmtag.stages.tags.scorer import Scorer
from spacy_hmmtag.util.arrays import Floats, Ids, Ints


class GuidedTagger:
    """The default model over one tag set's tables, for one thread.

    `guide_of` takes a number that stands for what earlier stages said of a word. It returns a
    factor for each tag id.
    """

    def __init__(self, scorer: Scorer, forms: Forms, guide_of: Callable[[int], Floats]) -> None:
        self.scorer, settings = scorer, scorer.statistics.settings
        self._lexicon, lattice = scorer.guided_lattice(forms)
        self.decoder = Decoder(lattice, Trellis(settings.beam, settings.max_states, strict=False))
        self._guide_of = guide_of
        self._numbers: dict[int, int] = {}

    def tag(self, encoded: EncodedBatch, keys: Ints, fixed: Ids | None = None) -> Ids:
        """Return the words' tag ids, given their guides' keys. It overwrites the column TAG."""
        listed = keys.tolist()
        for key in set(listed) - self._numbers.keys():
            self._numbers[key] = self._lexicon.add_guide(self._guide_of(key))
        guides = np.fromiter(map(self._numbers.__getitem__, listed), np.uint32, len(listed))
        encoded.set_column(Column.GUIDE, guides)
        encoded.set_column(Column.TAG, ABSENT if fixed is None else fixed)
        self.decoder.tag(encoded)
        return encoded.column(Column.TAG)
