"""Decide whether a column holds tags or words, which is how tagged text is told from raw."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Sequence

from spacy_hmmtag.corpus.formats.line_format import MISSING

# From the Universal, Penn, Brown and Peking tag sets, less those that are everyday words.
_WELL_KNOWN_TAG = re.compile(
    r"(ad[jpv]|aux|[cs]?conj|det|intj|noun|num|pro(n|pn)|punct|sym|verb"
    r"|cc|cd|cs|dt[is]?|jj[rst]?|md|nn?p?s?|pp[lo]?s{0,2}|prp|r[bp]r?|uh|vb[dgnpz]?|w(dt|p|rb)"
    r"|be[drz]|hv[dz]?|n[rtz]|vn|[b-df-hj-np-tv-x])([-+$*][-+$*a-z]*)?",
    re.IGNORECASE,
)
_CAPITALISED_TAG = re.compile(r"[^a-z]*[A-Z][^a-z]*")
_SPAN_LABEL = re.compile(r"O|[BIESLU][-_]\S+")
_NO_LATIN = re.compile(r"[^\x00-\u036f]+")
_LONGEST_TAG = 100
_WORDS_TO_SHOW_A_CLOSED_SET = 40


def look_like_tags(pairs: Sequence[tuple[str, str]]) -> bool:
    """Whether the second items of these pairs are tags, and not just more words.

    They are if over a quarter are well-known tags, if most are in capitals and the words are not,
    if a few of them serve many words, or if most are ASCII beside words in another script.
    """
    pairs = [(word, tag) for word, tag in pairs if tag != MISSING and any(map(str.isalpha, tag))]
    words = [word for word, _ in pairs]
    tags = [tag for _, tag in pairs if len(tag) <= _LONGEST_TAG and " " not in tag]

    def most(count: int) -> bool:
        return 2 * count > len(pairs)

    known = sum(1 for tag in tags if _WELL_KNOWN_TAG.fullmatch(tag))
    capitalised = sum(1 for tag in tags if _CAPITALISED_TAG.fullmatch(tag))
    words_are_capitals = all(word.isupper() for word in words)
    # Words are an open class and tags a closed one: a few of them serve many words.
    vocabulary = len(set(words))
    closed = vocabulary >= _WORDS_TO_SHOW_A_CLOSED_SET and 3 <= len(set(tags)) <= vocabulary / 3
    other_script = sum(1 for word, tag in pairs if tag.isascii() and _NO_LATIN.fullmatch(word))
    return (
        most(2 * known)
        or (most(capitalised) and not words_are_capitals)
        or (most(len(tags)) and (closed or most(other_script)))
    )


def are_well_known(tags: Sequence[str], more: Collection[str] = ()) -> bool:
    """Whether at least half of the tags that are not blank are of common tag sets, or `more`."""
    lettered = [tag for tag in tags if tag in more or any(map(str.isalnum, tag))]
    known = sum(tag in more or bool(_WELL_KNOWN_TAG.fullmatch(tag)) for tag in lettered)
    return 2 * known >= len(lettered) and not look_like_spans(lettered)


def look_like_lemmas(pairs: Sequence[tuple[str, str]]) -> bool:
    """Whether the second items of these pairs are the lemmas of the first."""
    words = [(word.lower(), lemma.lower()) for word, lemma in pairs if word.isalpha()]
    return 2 * sum(word[:2] == lemma[:2] for word, lemma in words) > len(words)


def look_like_spans(labels: Sequence[object]) -> bool:
    """Whether these are the labels of named entities or chunks, such as `B-PER` and `O`."""
    return bool(labels) and all(_SPAN_LABEL.fullmatch(str(label)) for label in labels)


def count_unmistakable_tags(texts: Iterable[str]) -> Counter[str]:
    """Count those of the texts that are well-known tags in capitals, and hardly ever words."""
    return Counter(
        text
        for text in texts
        if len(text) > 1 and text.isupper() and _WELL_KNOWN_TAG.fullmatch(text)
    )
