"""Noun chunks: from a dependency tree to each word's label, and from labels to spans.

A word's label is B if it begins a noun chunk, I if it is later in one, and O if it is in none.
"""

from collections.abc import Iterator, Sequence
from functools import lru_cache

LABELS = ("B", "I", "O")
_HEAD_CLASSES = ("NOUN", "PROPN", "PRON")
_INNER_RELATIONS = ("det", "amod", "compound", "nummod", "nmod:poss", "flat", "fixed", "goeswith")
_PLAIN_RELATIONS = frozenset(("root", "ROOT", "dep"))  # which a tree without labels has too
_UD_RELATIONS = _PLAIN_RELATIONS | {
    *("acl", "advcl", "advmod", "amod", "appos", "aux", "case", "cc", "ccomp", "clf", "compound"),
    *(
        "conj",
        "cop",
        "csubj",
        "det",
        "discourse",
        "dislocated",
        "expl",
        "fixed",
        "flat",
        "goeswith",
    ),
    *("iobj", "list", "mark", "nmod", "nsubj", "nummod", "obj", "obl", "orphan", "parataxis"),
    *("punct", "reparandum", "vocative", "xcomp"),
}


@lru_cache(maxsize=2**10)
def _is_inner(relation: str) -> bool | None:
    """Return whether a relation keeps a word in its head's chunk, or None if it is not UD's."""
    if (universal := relation.partition(":")[0]) not in _UD_RELATIONS:
        return None
    return relation in _INNER_RELATIONS or universal in _INNER_RELATIONS


def labels_of_tree(
    upos: Sequence[str | None], heads: Sequence[int], relations: Sequence[str]
) -> list[str] | None:
    """Return each word's label, given its UD tag, its head's number from 1, and its relation.

    Return None if the tags or the relations are not UD's.

    A chunk's head is a noun or pronoun that has no *inner* relation. The chunk runs from its first
    inner dependent, with that one's subtree, to the inner dependents that directly follow the head.
    Of two that overlap, the outer one is kept.
    """
    size, is_inner = len(heads), list(map(_is_inner, relations))
    is_plain = _PLAIN_RELATIONS.issuperset(relations) and list(relations) != ["root"]
    if is_plain or None in is_inner or {len(upos), len(relations)} != {size} or None in upos:
        return None
    first_below, starts = list(range(size)), list(range(size))
    for word in range(size):
        above = heads[word] - 1
        while 0 <= above < size and first_below[above] > word:
            first_below[above], above = word, heads[above] - 1
    for word, head in enumerate(heads):
        if is_inner[word] and word < head - 1 < size:
            starts[head - 1] = min(starts[head - 1], first_below[word])
    labels, end = ["O"] * size, size
    for head in reversed(range(size)):
        if head < end and upos[head] in _HEAD_CLASSES and not is_inner[head]:
            last = head
            while last + 1 < end and is_inner[last + 1] and heads[last + 1] == head + 1:
                last += 1
            end = starts[head]
            labels[end : last + 1] = ["B", *"I" * (last - end)]
    return labels


def spans_of(labels: Sequence[str | None]) -> Iterator[tuple[int, int]]:
    """Yield the start and the end of each noun chunk. An I after no chunk begins one."""
    start = None
    for place, label in enumerate((*labels, "O")):
        if start is not None and label != "I":
            yield start, place
            start = None
        if start is None and label in ("B", "I"):
            start = place
