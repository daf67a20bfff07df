"""Makes `doc.noun_chunks` work without a parser."""

import warnings
from collections.abc import Callable, Iterable
from typing import Any
from weakref import WeakMethod

from spacy.strings import get_string_id
from spacy.tokens import Doc, Span
from spacy.vocab import Vocab

from spacy_hmmtag.corpus.docs import stored_noun_chunks, token_spans
from spacy_hmmtag.hosts.spacy.prediction import DEPENDENT, ROOT
from spacy_hmmtag.util.arrays import Ints

ChunkSpans = Iterable[tuple[int, int, int]]  # each one's start, end and label
_UNLABELLED = {0, get_string_id(ROOT), get_string_id(DEPENDENT)}
_REMEDY = "Let its model learn a UD treebank, with the setting noun_chunks on, or add a parser."


class NounChunkIterator:
    """What spaCy calls for a Doc's noun chunks, in place of the language's own function.

    That one still serves a Doc with a parse. Any other has its chunks stored, or else `find`
    returns their extents. A pickle leaves `find` out, as every pickled Doc would hold the model.
    """

    def __init__(
        self,
        of_parse: Callable[[Doc | Span], ChunkSpans] | None,
        find: Callable[[Doc], Ints | None] | None = None,
        gives_heads: bool = False,
    ) -> None:
        is_ours = isinstance(of_parse, NounChunkIterator)
        self._of_parse: Any = vars(of_parse)["_of_parse"] if is_ours else of_parse
        self._find, self._gives_heads = WeakMethod(find) if find else None, gives_heads

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._of_parse, None, self._gives_heads)

    def __call__(self, owner: Doc | Span) -> ChunkSpans:
        doc = owner.doc
        can_read_parse = self._of_parse is not None and doc.has_annotation("DEP")
        if can_read_parse and not (
            self._gives_heads and _UNLABELLED.issuperset(doc.to_array("DEP").tolist())
        ):
            return self._of_parse(owner)  # type: ignore[no-any-return]
        extents, find = stored_noun_chunks(doc), self._find() if self._find else None
        if extents is None and find is not None:
            extents = find(doc)
        if extents is not None:
            label = doc.vocab.strings.add("NP")
            first, last = (0, len(doc)) if owner is doc else (owner.start, owner.end)  # type: ignore[union-attr]
            return [(a, b, label) for a, b in token_spans(doc, extents) if first <= a < b <= last]
        message = f"hmm_tagger has learned no noun chunks. {_REMEDY}"
        if find is None:
            message = (
                "The Doc holds no noun chunks, and its pipeline is gone. To store them in each "
                "Doc, set noun_chunks=True in the config of hmm_tagger."
            )
        if can_read_parse:
            warnings.warn(f"noun_chunks needs labels on the arcs. {message}", stacklevel=2)
            return []
        raise (ValueError if self._of_parse else NotImplementedError)(message)  # as spaCy would


def install(vocab: Vocab, find: Callable[[Doc], Ints | None], gives_heads: bool) -> None:
    """Make the vocabulary's new Docs use a `NounChunkIterator`."""
    vocab.get_noun_chunks = NounChunkIterator(vocab.get_noun_chunks, find, gives_heads)  # type: ignore[assignment, arg-type]
