"""Reads TEI as raw or annotated text, and fills in its words' `lemma`, `pos` and `msd`."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

from spacy_hmmtag.corpus.formats.line_format import (
    Certainty,
    Extras,
    Filling,
    Fit,
    LineFormat,
    Passage,
    RawItem,
    sentence_of,
    set_text,
    sourced,
)
from spacy_hmmtag.corpus.formats.markup import root_of
from spacy_hmmtag.corpus.formats.morphology import read_features, read_lemmas, read_upos
from spacy_hmmtag.corpus.formats.tei.editing import Editor
from spacy_hmmtag.corpus.formats.tei.flows import NAMESPACE, Flow, FlowReader
from spacy_hmmtag.corpus.formats.tei.words import FlowToken, has_words, sentences_in, text_of
from spacy_hmmtag.corpus.lines import Lines
from spacy_hmmtag.sentence import Sentence, Word
from spacy_hmmtag.util.scripts import is_mostly_unspaced

_ROOTS = ("TEI", "teiCorpus", "TEI.2", "teiCorpus.2")
_PLAIN_TOKEN = re.compile(r"\w+|\S")
_UD_TAG = re.compile(r"\bUPosTag=(\w+)\|?")


@dataclass
class Tei(LineFormat):
    """A TEI document. A block without `w` and `pc` is raw text."""

    name = "tei"
    is_one_piece = True

    @classmethod
    def fit(cls, sample: Sequence[str]) -> Fit:
        name, attributes = root_of(sample)
        is_tei = name in _ROOTS or NAMESPACE in attributes
        return Fit(cls(), Certainty.SURE if is_tei else Certainty.NO)

    @property
    def description(self) -> str:
        return "TEI"

    @property
    def filled_as(self) -> tuple[str, ...]:
        return ("tei",)

    def default_columns(self, tags: list[str], morphology: list[str]) -> list[str]:
        return tags[:1] + morphology

    def parse(self, lines: Lines, extras: Extras = ()) -> Iterator[Sentence | str]:
        for flow in (reader := FlowReader(lines)):
            if has_words(flow):
                for tokens in sentences_in(flow, _split_plainly):
                    yield _sentence(tokens, lines, extras)
            elif text := " ".join(text_of(flow).split()):
                yield RawItem.of(text, ["newpar"] * (not flow.is_sentence))
            if flow.is_main:
                reader.take(flow.ceiling)

    def passages(self, lines: Lines, filling: Filling) -> Iterator[Passage]:
        flows: list[tuple[Flow, list[FlowToken]]] = []
        sentences: list[Sentence] = []
        for flow in (reader := FlowReader(lines)):
            found = sentences_in(flow, filling.split)
            flows.append((flow, [token for tokens in found for token in tokens]))
            for tokens in found:
                sentences.append(
                    _sentence(tokens, lines, ("feats", "lemma"))
                    if has_words(flow)
                    else Sentence([word for token in tokens for word in token.words])
                )
            if flow.is_main:
                base = reader.base
                editor = Editor(reader.take(flow.ceiling), base, reader.prefix, filling.columns)
                yield Passage(sentences, partial(editor.edited, flows))
                flows, sentences = [], []


def _split_plainly(text: str) -> list[Sentence]:
    """Split the text between marked words, for which there is no model when it is learned."""
    found = _PLAIN_TOKEN.finditer(text)
    return [Sentence([Word(each[0], start=each.start(), end=each.end()) for each in found])]


def _sentence(tokens: list[FlowToken], lines: Lines, extras: Extras) -> Sentence:
    """Return the tokens as a sentence with the annotation that they have. They get its words."""
    forms = [word.form for token in tokens for word in token.words]
    marks = [each for token in tokens for each in token.marks]
    tags, upos, feats, lemmas = zip(
        *(_values(each.attributes if each else {}) for each in marks), strict=True
    )
    numbers = [each.line if each else 0 for each in marks]
    sentence = sentence_of(
        forms,
        tags,
        read_upos(upos, numbers, lines),
        None,
        read_features(feats, numbers, lines, extras),
        read_lemmas(lemmas, forms, extras),
    )
    words = iter(sentence.words)
    for token in tokens:
        token.words = [next(words) for _ in token.words]
    if "text" in extras:
        _add_text(sentence, tokens)
    return sourced(sentence, extras, lines, numbers)


def _values(attributes: dict[str, str]) -> tuple[str | None, str | None, str | None, str | None]:
    """Return an element's tag, UD tag, features and lemma."""
    msd, pointer = attributes.get("msd", "").strip(), attributes.get("ana", "").strip()
    upos = _UD_TAG.search(msd)
    tag = attributes.get("pos", "").strip() or msd * ("=" not in msd)
    tag = tag or (re.split("[#:]", pointer)[-1] if " " not in pointer else "")
    feats = _UD_TAG.sub("", msd) if "=" in msd else ""
    lemma = " ".join(attributes.get("lemma", "").split())
    return tag or None, upos[1] if upos else None, feats if attributes else None, lemma or None


def _add_text(sentence: Sentence, tokens: list[FlowToken]) -> None:
    """Give the sentence its text, unless the file has no spaces where a text would."""
    text = ""
    for before, token in zip([None, *tokens], tokens, strict=False):
        is_joined = not before or before.end == token.start
        is_joined |= _join_of(before) in ("right", "both") or _join_of(token) in ("left", "both")
        text += " " * (not is_joined) + token.spelled
    if " " in text or len(tokens) < 3 or is_mostly_unspaced(text):
        spelled, sizes = ([each.spelled for each in tokens], [len(each.words) for each in tokens])
        set_text(sentence, text, spelled, sizes)


def _join_of(token: FlowToken | None) -> str | None:
    return token.elements[0].attributes.get("join") if token and token.elements else None
