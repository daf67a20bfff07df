"""The scores and counts behind a model's predictions, as plain values."""

from typing import NamedTuple

from spacy_hmmtag.core.bulk.batch import Batch, one_sentence
from spacy_hmmtag.core.counts import schema
from spacy_hmmtag.core.kernels import UNIT, Column
from spacy_hmmtag.core.tagger.kernels import Terms
from spacy_hmmtag.core.words.folding import compose, fold
from spacy_hmmtag.engine.engine import Engine
from spacy_hmmtag.stages.analyses.kernels import EditRules, Lexicons, plain
from spacy_hmmtag.stages.analyses.lemmas import tables as lemmas
from spacy_hmmtag.util.features import split_full_tag


class ScoredTag(NamedTuple):
    """One candidate tag's probability, and the terms of its score."""

    probability: float  # given the whole sentence
    terms: dict[str, float]  # the weighted terms that do not depend on the neighbours' tags


class WordAnalysis(NamedTuple):
    """One reading of a word. An empty field is unknown."""

    word_class: str
    tag: str
    feats: str
    lemma: str
    gold: float | None  # its count, or None if it is a lexicon's


def score_tags(engine: Engine, sentence: Batch) -> list[dict[str, ScoredTag]]:
    """Return, for each word, a dict from its candidate tags to their scores.

    A textbook model's only term is its emission.
    """
    with engine.workspace() as workspace:
        encoded, decoder = workspace.encode(sentence, recase=True), workspace.decoder()
        columns = decoder.columns(encoded)
        if workspace.settings.scoring == "context":
            names = workspace.scorer.terms
            terms = [
                {tag: dict(zip(names, row.tolist(), strict=True)) for tag, row in nodes.items()}
                for nodes in Terms(decoder).of_nodes(encoded)
            ]
        else:
            terms = [{tag: {schema.LEXICON: score} for tag, _, score in nodes} for nodes in columns]
        tags = workspace.counts.tags
        return [
            {tags[tag]: ScoredTag(probability, terms_by_tag[tag]) for tag, probability, _ in nodes}
            for nodes, terms_by_tag in zip(columns, terms, strict=True)
        ]


def score_path(engine: Engine, words: list[str], tags: list[str]) -> list[tuple[float, float]]:
    """Return, for each word, the score of its tag and that of the transition into it."""
    with engine.workspace() as workspace:
        encoded = workspace.encode(one_sentence(words, "score_path", tags), recase=True)
        steps = workspace.decoder().steps(encoded, encoded.column(Column.TAG).tolist())
    return [(node_score, transition) for node_score, _, transition in steps[:-1]]


def word_counts(engine: Engine, word: str, prefix: str) -> dict[str, float]:
    """Return the word's count with each tag, in the lexicon that has this prefix."""
    with engine.workspace() as workspace:
        symbol = int(workspace.encode(one_sentence([word], "inspect")).column(Column.WORD)[0])
        row = workspace.counts[prefix + schema.LEXICON].row(symbol)
        return {workspace.counts.tags[tag]: count / UNIT for tag, count in row.items()}


def word_analyses(engine: Engine, word: str) -> list[WordAnalysis]:
    """Return the word's analyses in any case or, if it has none, its full tags."""
    found = []
    with engine.workspace() as workspace:
        counts, composed = workspace.counts, compose(workspace.settings.respell(word))
        symbol = int(workspace.encode(one_sentence([word], "inspect")).column(Column.LOWER)[0])
        rules = workspace.shared(EditRules)
        gold = counts[lemmas.ANALYSES].row(symbol).items()
        lower = (fold(composed) if workspace.settings.fold else composed).lower()
        for each, count in [
            *((rules.analysis(outcome), count / UNIT) for outcome, count in gold),
            *((entry, None) for entry in Lexicons(counts, rules).entries_for(lower)),
        ]:
            lemma, feats = each.edit.apply(composed, plain(composed)), each.feats.strip("?")
            found.append(WordAnalysis(each.word_class, each.tag, feats, lemma, count))
        full = counts.tag_set(schema.FEATURES)
        if not any(each.feats for each in found):
            for tag, count in full[schema.CASELESS].row(symbol).items():
                word_class, feats = split_full_tag(full.tags[tag])
                if feats:
                    found.append(WordAnalysis(word_class, "", feats, "", count / UNIT))
    return found
