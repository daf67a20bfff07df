"""Sort Examples and Docs by their annotation, and record which have been counted."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from enum import Enum, auto
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from spacy.strings import get_string_id
from spacy.tokens import Doc
from spacy.training import Example

from spacy_hmmtag.core.bulk.kernels import find_tokens
from spacy_hmmtag.core.bulk.tagged import SPACE_TAG
from spacy_hmmtag.hosts.spacy.tokens import (
    DEP,
    HEAD,
    LEMMA,
    MORPH,
    ORTH,
    POS,
    SENT_START,
    SPACY,
    TAG,
)

_NO_TAG = {0, get_string_id(SPACE_TAG)}
_NO_MORPHOLOGY = {0, get_string_id("_")}
_NO_POS = {0, get_string_id("SPACE")}


class ExampleKind(Enum):
    """What an example has: `tag_`, else `pos_`, else `morph` or `lemma_`, or none."""

    TAGGED = auto()
    POS_ONLY = auto()
    UNTAGGED = auto()
    RAW = auto()


class TrainingDoc(NamedTuple):
    """A Doc to learn from, its kind, and a hash of its content by which to recognise it."""

    doc: Doc
    kind: ExampleKind
    fingerprint: int
    teaches_spacing: bool
    spaces: tuple[bool, ...] = ()  # after each token, if the Doc does not know its own


def training_docs(examples: Iterable[Example | Doc], *, segments: bool) -> Iterator[TrainingDoc]:
    """Yield a `TrainingDoc` for each Example's reference, and for each Doc.

    A bare Doc is always raw text, since its tags may be the model's own predictions. `segments`
    says whether the model finds its own words.
    """
    if isinstance(examples, Example | Doc | str) or not isinstance(examples, Iterable):
        raise TypeError(
            f"Expected a list of Examples or Docs, not one {type(examples).__name__}. "
            "Put it in a list of its own."
        )
    for example in examples:
        if not isinstance(example, Example | Doc):
            raise TypeError(
                f"Expected an Example or a Doc, not {example!r:.60}. "
                "Make one with Example.from_dict(doc, annotations) or nlp.make_doc(text)."
            )
        doc = example if isinstance(example, Doc) else example.reference
        values = doc.to_array([ORTH, SENT_START, TAG, POS, HEAD, DEP, SPACY, MORPH, LEMMA])
        kind, has_spacing = ExampleKind.RAW, False
        spaces: tuple[bool, ...] = ()
        if isinstance(example, Example):
            # `Example.from_dict` copies the spaces that spaCy made up for a Doc of bare words.
            has_spacing = not (doc.has_unknown_spaces or example.predicted.has_unknown_spaces)
            if doc.has_unknown_spaces and not example.predicted.has_unknown_spaces:
                spaces = _spaces_in(example.predicted.text, doc)
                has_spacing = not all(spaces[:-1])
            if not _NO_TAG.issuperset(values[:, 2].tolist()):
                kind = ExampleKind.TAGGED
            elif not _NO_POS.issuperset(values[:, 3].tolist()):
                kind = ExampleKind.POS_ONLY
            elif not _NO_MORPHOLOGY.issuperset(values[:, 7:].ravel().tolist()):
                kind = ExampleKind.UNTAGGED
            else:
                has_spacing = has_spacing and _corrects_splitting(example)
        if kind is not ExampleKind.RAW or has_spacing:
            yield TrainingDoc(doc, kind, hash((values.tobytes(), spaces)), has_spacing, spaces)
        else:  # a model that splits text cuts the same text differently as it learns
            content = (
                values[:, 0].tobytes() if doc.has_unknown_spaces and not segments else doc.text
            )
            yield TrainingDoc(doc, kind, hash(content), False)


def _spaces_in(text: str, doc: Doc) -> tuple[bool, ...]:
    """Return whether the text has a space after each of the Doc's tokens, if they spell it."""
    _, ends = find_tokens([token.text for token in doc], text) or ([], [])
    return tuple(text[end : end + 1].isspace() for end in ends)


def _corrects_splitting(example: Example) -> bool:
    """Whether the reference's tokens or sentences differ from the predicted ones.

    If they do not, and there are no tags, they are only the tokenizer's own guess.
    """
    ours, theirs = (doc.to_array([ORTH, SENT_START]) for doc in (example.x, example.y))
    if not np.array_equal(ours[:, 0], theirs[:, 0]):
        return True
    return bool(theirs[1:, 1].any()) and not np.array_equal(ours[1:, 1] == 1, theirs[1:, 1] == 1)


class CountedDocs:
    """A record of the examples that have been counted, so that none is counted twice.

    spaCy gives the same corpus to `initialize` and then to `update` in every epoch.
    """

    def __init__(self) -> None:
        self._seen: WeakKeyDictionary[Doc, int] = WeakKeyDictionary()
        self._counted_ahead: Counter[int] = Counter()
        self._step_is_repeat = False
        self._step_losses: object = None

    def counting_ahead(self, examples: Iterable[TrainingDoc]) -> Iterator[TrainingDoc]:
        """Yield the examples, recording them as counted by `initialize`.

        `new_among` then skips one later example with the same content, even in another Doc.
        """
        for example in examples:
            self._counted_ahead[example.fingerprint] += 1
            yield example

    def begin_step(self, is_repeat: bool) -> None:
        """Say, from the training loop, whether the coming step's examples are all counted."""
        self._step_is_repeat, self._step_losses = is_repeat, None
        if is_repeat:
            self._counted_ahead.clear()

    @contextmanager
    def new_among(
        self, examples: Sequence[TrainingDoc], losses: object
    ) -> Iterator[list[TrainingDoc]]:
        """Yield the examples not yet counted, and record them if the block succeeds."""
        if self._step_losses is None:
            self._step_losses = losses
        # The updates of a step share one `losses`. With another, the training loop has ended.
        self._step_is_repeat &= losses is self._step_losses
        seen: dict[Doc, int] = {}
        matched: Counter[int] = Counter()
        new = []
        for example in () if self._step_is_repeat else examples:
            doc, fingerprint = example.doc, example.fingerprint
            if seen.get(doc, self._seen.get(doc)) != fingerprint:
                seen[doc] = fingerprint
                if matched[fingerprint] < self._counted_ahead[fingerprint]:
                    matched[fingerprint] += 1
                else:
                    new.append(example)
        yield new
        self._seen.update(seen)
        self._counted_ahead.subtract(matched)
