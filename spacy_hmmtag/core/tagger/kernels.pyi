from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from spacy_hmmtag.core.counts.statistics import Statistics
from spacy_hmmtag.core.counts.tag_tables import TagTables
from spacy_hmmtag.core.kernels import Decoder, EncodedBatch, Lattice, Table, WordStore
from spacy_hmmtag.core.tagger.guesser_examples import GuesserExamples
from spacy_hmmtag.util.arrays import Floats, Ids, Ints

class WordFeatures:
    def __init__(self, counts: TagTables, with_hints: bool = True) -> None: ...
    def of_words(
        self, batch: EncodedBatch, with_raw_features: bool
    ) -> tuple[Ids, NDArray[np.float32], Ints]: ...

class Guesser:
    tags: list[str]
    codes: Ids
    sizes: NDArray[np.uint16]
    outcomes: NDArray[np.uint16]
    weights: NDArray[np.float32]
    def __init__(
        self,
        tags: list[str],
        codes: Ids,
        sizes: NDArray[np.uint16],
        outcomes: NDArray[np.uint16],
        weights: NDArray[np.float32],
        parts: list[list[int]] | None = None,
    ) -> None: ...

class AdaGrad:
    guesser: Guesser
    def __init__(
        self, guesser: Guesser, examples: GuesserExamples, rate: float, damping: float
    ) -> None: ...
    def run_pass(self) -> float: ...

class UnknownWords:
    def __init__(self, statistics: Statistics) -> None: ...

class AffixCounts(UnknownWords):
    def __init__(self, statistics: Statistics, affixes: Table) -> None: ...

class Guesses(UnknownWords):
    def __init__(self, statistics: Statistics, gold: Guesser, raw: Guesser | None) -> None: ...

def count_affixes(statistics: Statistics) -> Table: ...

class Lexicon:
    def __init__(self, scorer: Any, words: WordStore, beam: float) -> None: ...

class EmissionLexicon(Lexicon): ...
class SmoothedLexicon(Lexicon): ...

class ContextLattice(Lattice):
    def __init__(
        self,
        statistics: Statistics,
        lexicon: Lexicon,
        terms: list[str],
        weights: Floats,
        beam: float,
    ) -> None: ...

class Terms:
    def __init__(self, decoder: Decoder) -> None: ...
    def of_nodes(self, batch: EncodedBatch) -> list[dict[int, Floats]]: ...
    def gradient(
        self, batch: EncodedBatch, gold: Ids, sentences: Iterable[int]
    ) -> tuple[float, Floats]: ...

class HMMLattice(Lattice):
    def __init__(self, statistics: Statistics, lexicon: Lexicon) -> None: ...

class ArcLattice(HMMLattice): ...
class MarkovFamilyLattice(HMMLattice): ...

class Recaser:
    def __init__(self, workspace: Any) -> None: ...
    def apply(self, batch: EncodedBatch) -> None: ...
