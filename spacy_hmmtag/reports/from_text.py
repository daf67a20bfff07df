"""Turns gold sentences back into running text, and scores what a model makes of it."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from unicodedata import normalize

from spacy_hmmtag.core.bulk.spacing import join_clitics
from spacy_hmmtag.engine import operations
from spacy_hmmtag.engine.engine import Engine
from spacy_hmmtag.engine.operations import SplitOptions
from spacy_hmmtag.reports.evaluation import TextScore
from spacy_hmmtag.reports.text_scores import text_scores
from spacy_hmmtag.sentence import Sentence, Word
from spacy_hmmtag.util.features import universal
from spacy_hmmtag.util.text_style import TextStyle, is_split


def score_from_text(
    engine: Engine, gold: Sequence[object], columns: Sequence[str], options: SplitOptions
) -> dict[str, TextScore]:
    """Return UD's scores for the model on the text of `gold`, with these columns."""
    sentences = _with_text(gold)
    paragraphs = running_text(sentences)
    options = replace(options, style=TextStyle(is_split("\n".join(paragraphs)), is_wrapped=False))
    asked = [{"ufeats": "feats", "lemmas": "lemma"}.get(name, name) for name in columns]
    found = [
        sentence
        for batch in operations.split_batches(engine, paragraphs, options)
        for sentence in operations.tag(engine, batch, asked).sentences()
    ]
    if operations.split_method(engine, options) == "learned":
        for sentence in found:
            join_clitics(sentence.words)
    has_upos = any(word.upos for sentence in sentences for word in sentence.words)
    agree: dict[str, Callable[[Word, Word], bool]] = {
        "upos": lambda word, guess: (word.upos if has_upos else word.tag) == guess.upos,
        "xpos": lambda word, guess: normalize("NFC", word.tag or "") == guess.tag,
        "ufeats": lambda word, guess: universal(word.feats) == universal(guess.feats),
        "lemmas": lambda word, guess: word.lemma in (None, guess.lemma),
    }
    return text_scores(sentences, found, {name: agree[name] for name in agree if name in columns})


def running_text(sentences: Sequence[Sentence]) -> list[str]:
    """Return the sentences' paragraphs, in which a space stands between two sentences."""
    paragraphs: list[list[str]] = []
    for sentence in sentences:
        if not paragraphs or "\n" in sentence.space_before:
            paragraphs.append([])
        paragraphs[-1].append(sentence.text or "")
    return list(map(" ".join, paragraphs))


def _with_text(gold: Sequence[object]) -> list[Sentence]:
    """Return the gold sentences, or raise ValueError if one has no text or offsets."""
    sentences = []
    for number, each in enumerate(gold, 1):
        if not isinstance(each, Sentence) or any(word.start is None for word in each.words):
            raise ValueError(
                f"Sentence {number:,} does not record its spacing, so there is no text to split. "
                "Give CoNLL-U with `# text` or SpaceAfter, read by read_sentences() in Python, or "
                "evaluate on the words alone."
            )
        sentences.append(each)
    return [sentence for sentence in sentences if sentence.words]
