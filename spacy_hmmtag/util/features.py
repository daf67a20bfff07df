"""Morphological features as text, such as `Case=Nom|Number=Sing`."""

import re
from functools import lru_cache

_UNIVERSAL = {
    *("PronType", "NumType", "Poss", "Reflex", "Foreign", "Abbr", "Gender", "Animacy", "Number"),
    *("Case", "Definite", "Degree", "VerbForm", "Mood", "Tense", "Aspect", "Voice", "Evident"),
    *("Polarity", "Person", "Polite"),
}
TYPO = "Typo=Yes"
_OF_NOUNS = {"Gender", "Animacy", "NounClass", "InflClass"}
_INHERENT = {"NOUN": _OF_NOUNS, "PROPN": _OF_NOUNS, "VERB": {"Aspect", "InflClass"}}
_FEATURE = re.compile(r"[^\s=|]+=[^\s=|]+")


@lru_cache(maxsize=2**14)
def sorted_features(feats: str) -> str:
    """Return the features in UD's order, or raise ValueError if they are malformed.

    `_` and the empty string both mean that the word has none.
    """
    if not isinstance(feats, str):
        raise TypeError(f"Features must be a string such as 'Number=Sing', not {feats!r:.60}.")
    pairs = [] if feats in ("", "_") else sorted(set(feats.split("|")), key=_name_and_value)
    names = {pair.partition("=")[0] for pair in pairs}
    if len(names) < len(pairs) or not all(map(_FEATURE.fullmatch, pairs)):
        raise ValueError(
            f"The features {feats!r:.80} are malformed. Write them as in Case=Nom|Number=Sing, "
            "and name each once."
        )
    return "|".join(pairs)


def _name_and_value(pair: str) -> tuple[str, str]:
    return pair.lower(), pair


@lru_cache(maxsize=2**14)
def universal(feats: str | None) -> str:
    """Return those of the features that UD's scorer compares."""
    pairs = sorted_features(feats or "").split("|")
    return "|".join(pair for pair in pairs if pair.partition("=")[0] in _UNIVERSAL)


def full_tag(word_class: str | None, feats: str) -> str:
    """Return the tag that joins a word's class, which is its UD tag or own tag, to its features."""
    return f"{word_class or ''}\t{feats}"


def split_full_tag(tag: str) -> tuple[str, str]:
    """Return a full tag's class, which is empty if unknown, and its features."""
    word_class, _, feats = tag.rpartition("\t")
    return word_class, feats


@lru_cache(maxsize=2**14)
def inherent(word_class: str, feats: str) -> str:
    """Return those of a word's features that all forms of its lemma are likely to share."""
    names = _INHERENT.get(word_class, ())
    return "|".join(pair for pair in feats.split("|") if pair.partition("=")[0] in names)
