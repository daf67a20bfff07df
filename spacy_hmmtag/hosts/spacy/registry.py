"""Register the component, scorer, tokenizer, readers and callback that configs can name.

Every spaCy program on the machine imports this module, so all else is imported on use.
"""

# spaCy's registries have no types.
# mypy: disable-error-code="untyped-decorator"

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from spacy.language import FactoryMeta, Language
from spacy.pipeline import Pipe
from spacy.tokens import Doc
from spacy.training import Example
from spacy.util import registry

from spacy_hmmtag.hosts.spacy import COUNT_ONCE

Reader = Callable[[Language], Iterable[Example]]

_ASSIGNED_WITH = {
    "morph": ["token.morph"],
    "lemmas": ["token.lemma"],
    "heads": ["token.dep", "token.head", "token.is_sent_start", "doc.sents"],
    "confidence": ["token._.hmm_confidence"],
    "nbest": ["doc._.hmm_nbest", "span._.hmm_nbest"],
}


@Language.factory(
    "hmm_tagger",
    assigns=["token.tag", "token.pos"],
    default_config={
        "pretrained": None,
        "preset": None,
        "settings": {},
        "tag_map": {},
        "overwrite": False,
        "fixed": False,
        "confidence": False,
        "nbest": 0,
        "heads": False,
        "morph": False,
        "lemmas": False,
        "noun_chunks": False,
        "spacy_conventions": False,
        "scorer": {"@scorers": "spacy_hmmtag.scorer.v1"},
    },
    default_score_weights={
        "tag_acc": 0.5,
        "pos_acc": 0.5,
        "tag_acc_known": 0.0,
        "tag_acc_unknown": 0.0,
    },
)
def make_tagger(
    nlp: Language,
    name: str,
    pretrained: str | None,
    preset: str | None,
    settings: dict[str, Any],
    tag_map: dict[str, str] | str,
    overwrite: bool,
    fixed: bool,
    confidence: bool,
    nbest: int,
    heads: bool,
    morph: bool,
    lemmas: bool,
    scorer: Callable[..., dict[str, Any]] | None,
    noun_chunks: bool = False,
    spacy_conventions: bool = False,
) -> Pipe:
    """Return an `HMMTagger` for a config block. docs/spacy.md describes the keys."""
    from spacy_hmmtag.hosts.spacy.component import HMMTagger
    from spacy_hmmtag.hosts.spacy.tag_map import check_config_can_hold

    check_config_can_hold(tag_map)
    if heads or morph or lemmas or confidence or nbest:
        nlp.get_pipe_meta = partial(_pipe_meta, nlp)  # type: ignore[method-assign]
    return HMMTagger(
        nlp.vocab,
        name,
        pretrained=pretrained,
        preset=preset,
        settings=settings,
        tag_map=tag_map,
        overwrite=overwrite,
        fixed=fixed,
        confidence=confidence,
        nbest=nbest,
        heads=heads,
        morph=morph,
        lemmas=lemmas,
        noun_chunks=noun_chunks,
        spacy_conventions=spacy_conventions,
        scorer=scorer,
    )


def _pipe_meta(nlp: Language, name: str) -> FactoryMeta:
    """Return a component's meta, with all that an `HMMTagger` sets under its own config.

    spaCy keeps one meta for each factory, which is all that `analyze_pipes` would see.
    """
    meta = Language.get_pipe_meta(nlp, name)
    component = dict(nlp.components).get(name)
    if meta.factory != "hmm_tagger" or component is None:
        return meta
    cfg = component.cfg  # type: ignore[attr-defined]
    more = [attr for option, attrs in _ASSIGNED_WITH.items() if cfg[option] for attr in attrs]
    return replace(meta, assigns=[*meta.assigns, *more])


@registry.scorers("spacy_hmmtag.scorer.v1")
def make_scorer() -> Callable[..., dict[str, Any]]:
    from spacy_hmmtag.hosts.spacy.scorer import score_tags

    return score_tags


@registry.tokenizers("spacy_hmmtag.Tokenizer.v1")
def make_tokenizer(
    component: str = "hmm_tagger", sentences: bool | None = None, line_sentences: bool = False
) -> Callable[[Language], Callable[[str], Doc]]:
    from spacy_hmmtag.hosts.spacy.tokenizer import HMMTokenizer

    return partial(
        HMMTokenizer, component=component, sentences=sentences, line_sentences=line_sentences
    )


@registry.readers("spacy_hmmtag.Corpus.v1")
def make_corpus(
    path: str | Path | list[str] | None,
    format: str | None = None,
    encoding: str | None = None,
    column: str = "both",
    heads: bool = False,
    raw: Reader | None = None,
    tag_names: list[str] | None = None,
    fields: str | list[str] | None = None,
) -> Reader:
    from spacy_hmmtag.hosts.spacy.readers import CorpusFiles, TaggedCorpus

    return TaggedCorpus(CorpusFiles(path, format, encoding, tag_names, fields), column, heads, raw)


@registry.readers("spacy_hmmtag.RawCorpus.v1")
def make_raw_corpus(
    path: str | Path | list[str] | None,
    format: str | None = None,
    encoding: str | None = None,
    fields: str | list[str] | None = None,
    text_column: str | int | None = None,
) -> Reader:
    from spacy_hmmtag.hosts.spacy.readers import CorpusFiles, RawCorpus

    return RawCorpus(CorpusFiles(path, format, encoding, None, fields, text_column))


@registry.callbacks(COUNT_ONCE)
def make_count_once() -> Callable[[Language, dict[str, Any]], None]:
    from spacy_hmmtag.hosts.spacy.epochs import CountOnce

    return CountOnce()
