"""A flow's words: those that `w` and `pc` mark, and those of the text between them."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby

from spacy_hmmtag.core.bulk.spacing import group_tokens
from spacy_hmmtag.corpus.formats.sentence_ends import FINAL_MARKS
from spacy_hmmtag.corpus.formats.tei.flows import Element, Flow
from spacy_hmmtag.sentence import Sentence, Word

_SPACES = str.maketrans("\n\r\t", "   ")


@dataclass(slots=True)
class FlowToken:
    """A stretch of a flow's text, with its words and the elements that mark it, if any."""

    start: int
    end: int
    words: list[Word]
    elements: list[Element] = field(default_factory=list)  # several, if it is in parts
    spelled: str = ""  # if it is marked, or lies between marked ones

    @property
    def inner(self) -> list[Element]:
        """The empty elements for the words of a token such as `au`."""
        return [each for own in self.elements for each in own.children if "norm" in each.attributes]

    @property
    def marks(self) -> Sequence[Element | None]:
        """The element that has each word's annotation, if any."""
        return self.inner or self.elements[:1] or [None for _ in self.words]


def text_of(flow: Flow) -> str:
    return "".join([run.text for run in flow.runs]).translate(_SPACES)


def has_words(flow: Flow) -> bool:
    return any(run.element.word for run in flow.runs)


def sentences_in(flow: Flow, split: Callable[[str], list[Sentence]]) -> list[list[FlowToken]]:
    """Return the tokens of each sentence. `split` finds those of text that is not marked."""
    text = text_of(flow)

    def found_in(start: int, end: int) -> list[list[FlowToken]]:
        return [
            [
                FlowToken(
                    start + (own[0].start or 0), start + (own[0].end or 0), own, [], own[0].form
                )
                for own in group_tokens(each.words)
            ]
            for each in (split(text[start:end]) if text[start:end].strip() else ())
        ]

    if has_words(flow):
        tokens, done = [], 0
        for token in [*_marked(flow, text), None]:
            end = token.start if token else len(text)
            tokens += [each for sentence in found_in(done, end) for each in sentence]
            if token:
                tokens.append(token)
                done = token.end
        sentences = list(_cut_at_marks(tokens))
    else:
        sentences = found_in(0, len(text))
    is_one = flow.is_sentence and sentences
    return [[token for each in sentences for token in each]] if is_one else sentences


def _marked(flow: Flow, text: str) -> list[FlowToken]:
    tokens: list[FlowToken] = []
    end = 0
    for element, runs in groupby(flow.runs, lambda run: run.element.word):
        start, end = end, end + sum(len(run.text) for run in runs)
        if element is None or not (spelled := text[start:end].strip()):
            continue
        start = text.index(spelled, start)
        form, goes_on = " ".join(spelled.split()), element.attributes.get("part") in ("M", "F")
        if tokens and (goes_on or element in tokens[-1].elements):
            tokens[-1].end = start + len(spelled)
            tokens[-1].words[0].form += form
            tokens[-1].elements += [element] * goes_on
        else:
            tokens.append(FlowToken(start, start + len(spelled), [Word(form)], [element]))
    for token in tokens:
        token.spelled = token.words[0].form
        token.words = [Word(each.attributes["norm"]) for each in token.inner] or token.words
    return tokens


def _cut_at_marks(tokens: list[FlowToken]) -> Iterator[list[FlowToken]]:
    """Yield sentences that end with a final mark and any marks that are joined to it."""
    first, has_ended = 0, False
    for at, token in enumerate(tokens):
        form = token.words[0].form
        is_joined = token.start == tokens[at - 1].end and not form[0].isalnum()
        if has_ended and not (is_joined or form in FINAL_MARKS):
            yield tokens[first:at]
            first, has_ended = at, False
        has_ended |= form in FINAL_MARKS
    if tokens:
        yield tokens[first:]
