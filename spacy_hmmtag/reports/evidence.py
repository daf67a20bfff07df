"""Split the odds between two tags of a word into factors, each with a reason in plain words."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from spacy_hmmtag.core.bulk.batch import Batch
from spacy_hmmtag.core.counts import schema
from spacy_hmmtag.engine import operations
from spacy_hmmtag.engine.engine import Engine

MAX_CANDIDATES = 5
MIN_PROBABILITY = 0.001  # except for the runner-up, which is always shown
NEIGHBOURING_TAGS = "nearby tags"

_MAX_LOG_ODDS = 100
_WHOLE_WORDS = ("word", "lower")
_PARTS = {"suffix": "ending", "prefix": "beginning"}
_PLACES = {-2: "two back", -1: "before", 1: "after", 2: "two ahead"}


class Candidate(NamedTuple):
    """A tag that a word may take, its probability, and the reasons for and against it."""

    tag: str
    probability: float
    rival: str | None  # the chosen tag or, for that one, the likeliest other
    reasons: dict[str, float]  # factors whose product is the odds of this tag against its rival


class ExplainedWord(NamedTuple):
    """A word, the tag that the model chose for it, and its likeliest candidates."""

    word: str
    tag: str
    is_known: bool
    candidates: list[Candidate]  # the chosen one first


def explain_words(engine: Engine, sentence: Batch) -> list[ExplainedWord]:
    """Return each word with its chosen tag, its likeliest candidates and their reasons."""
    words, chosen = sentence.words, operations.tag(engine, sentence).tag_lists()[0]
    known = (operations.count_known_tags(engine, sentence) > 0).tolist()
    explained = []
    for index, tags in enumerate(operations.score_tags(engine, sentence)):
        probabilities = {tag: scored.probability for tag, scored in tags.items()}
        scores = {
            tag: _by_reason(scored.terms, words, index, known[index])
            for tag, scored in tags.items()
        }
        candidates = _candidates(chosen[index], probabilities, scores)
        explained.append(ExplainedWord(words[index], chosen[index], known[index], candidates))
    return explained


def _by_reason(
    terms: dict[str, float], words: Sequence[str], index: int, is_known: bool
) -> dict[str, float]:
    """Return one candidate's scores by reason, adding up the terms that share a reason."""
    scores: dict[str, float] = {}
    for term, score in terms.items():
        if reason := reason_for(term, words, index, is_known):
            scores[reason] = scores.get(reason, 0) + score
    return scores


def reason_for(term: str, words: Sequence[str], index: int, is_known: bool) -> str | None:
    """Describe in words what a term's table looks at, for the word at `index`.

    Return None if the table looks at no word, or at a neighbouring tag.
    """
    *keys, _ = fields = schema.fields(term)
    keys = [(column, shift) for column, shift in keys if column != "tag"]
    if not keys or any(column == "tag" and shift for column, shift in fields):
        return None
    word_at = {shift: words[index + shift] for _, shift in keys if 0 <= index + shift < len(words)}
    shifts = sorted(shift for _, shift in keys)
    is_phrase = 1 < len(word_at) == len(keys) == shifts[-1] - shifts[0] + 1
    if is_phrase and all(column in _WHOLE_WORDS for column, _ in keys):
        return f"“{' '.join(word_at[shift] for shift in shifts)}”"

    def describe(column: str, shift: int) -> str:
        part = None if column in _WHOLE_WORDS else _PARTS.get(column, column)
        if not shift:
            return f"its {part}" if part else "the word" if is_known else "its spelling"
        if shift not in word_at:
            side = "start" if shift < 0 else "end"
            return f"being {'at' if abs(shift) == 1 else 'near'} the {side}"
        place = _PLACES.get(shift, f"at {shift:+}")
        return (
            f"the {part} of “{word_at[shift]}” {place}" if part else f"“{word_at[shift]}” {place}"
        )

    nearest_first = sorted(keys, key=lambda key: abs(key[1]))
    parts = dict.fromkeys(describe(*key) for key in nearest_first)
    return " with ".join(parts).replace(" with being ", " ")


def _candidates(
    chosen: str, probabilities: dict[str, float], scores: dict[str, dict[str, float]]
) -> list[Candidate]:
    """Return the chosen tag and its likeliest rivals, each with the factors of its odds.

    `scores` has each tag's log scores by reason.
    """
    others = [tag for tag, probability in probabilities.items() if probability and tag != chosen]
    others.sort(key=lambda tag: (-probabilities[tag], tag))
    shown = others[:1] + [
        tag for tag in others[1 : MAX_CANDIDATES - 1] if probabilities[tag] >= MIN_PROBABILITY
    ]

    def against(tag: str, rival: str | None) -> Candidate:
        probability = probabilities.get(tag, 0.0)
        # A parser may choose a tag that the sequence model has pruned.
        if rival is None or not (probability and probabilities.get(rival)):
            return Candidate(tag, probability, rival, {})
        odds = {reason: score - scores[rival][reason] for reason, score in scores[tag].items()}
        odds = {reason: value for reason, value in odds.items() if math.isfinite(value)}
        # The rest of the odds comes from summing over every tagging of the other words.
        total = math.log(probability) - math.log(probabilities[rival])
        odds[NEIGHBOURING_TAGS] = total - sum(odds.values())
        factors = {
            reason: math.exp(max(-_MAX_LOG_ODDS, min(value, _MAX_LOG_ODDS)))
            for reason, value in odds.items()
            if value
        }
        return Candidate(tag, probability, rival, factors)

    return [against(chosen, next(iter(shown), None)), *(against(tag, chosen) for tag in shown)]
