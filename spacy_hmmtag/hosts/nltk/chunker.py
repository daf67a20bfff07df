"""A `Model` as an NLTK chunker."""

from collections.abc import Iterable, Iterator

from nltk.chunk import ChunkParserI, conlltags2tree
from nltk.tree import Tree

from spacy_hmmtag.engine import operations
from spacy_hmmtag.model import Model
from spacy_hmmtag.sentence import RawSents, TaggedSents, WordTuple

_CONLL_LABELS = {"B": "B-NP", "I": "I-NP", "O": "O"}


class NLTKChunker(ChunkParserI):  # type: ignore[misc]
    """Finds noun chunks. It follows every update of `model`."""

    def __init__(self, model: Model) -> None:
        if not isinstance(model, Model):
            raise TypeError(
                f"NLTKChunker takes a Model, not {model!r:.60}. Open it with Model.load()."
            )
        self.model = model

    def __repr__(self) -> str:
        return f"<NLTKChunker of {self.model!r}>"

    def parse(self, tokens: Iterable[str] | Iterable[WordTuple]) -> Tree:
        """Return a tree with an NP for each chunk, given words or `(word, tag)` pairs."""
        return next(self.parse_sents([tokens]))

    def parse_sents(self, sents: RawSents | TaggedSents) -> Iterator[Tree]:
        """Yield each sentence's tree. It is faster than a loop."""
        if "noun_chunk" not in operations.summarise(self.model.engine).learned:
            raise ValueError(
                "The model has learned no noun chunks. Let it learn read_sentences() of a UD "
                "treebank, with the setting noun_chunks on."
            )
        for sentence in self.model.annotate_sents(sents, columns=["noun_chunk"]):
            yield conlltags2tree(
                [
                    (each.form, each.tag, _CONLL_LABELS[str(each.noun_chunk)])
                    for each in sentence.words
                ]
            )
