"""The columns of UD tags, features and lemmas, in which `_` may mean none, unknown, or itself."""

from collections.abc import Iterable, Sequence

from spacy_hmmtag.corpus.errors import excerpt
from spacy_hmmtag.corpus.formats.line_format import MISSING, STRICT, Extras
from spacy_hmmtag.corpus.lines import Lines
from spacy_hmmtag.util.features import sorted_features
from spacy_hmmtag.util.noun_chunks import LABELS
from spacy_hmmtag.util.tag_sets import UD_TAGS, BadUpos

_VALID_UPOS = frozenset((*UD_TAGS, None))
_BLANK = frozenset((MISSING, "", None))


def read_upos(
    tags: Sequence[str | None], numbers: Iterable[int], lines: Lines
) -> Sequence[str | None]:
    """Return one sentence's UD tags. Any other tag is marked with its file and its line."""
    if _VALID_UPOS.issuperset(tags):
        return tags
    problem, remedy = "expected a UD tag, found {}", f"Write one of {', '.join(UD_TAGS)}"
    return [
        tag
        if tag is None or tag in _VALID_UPOS
        else BadUpos.raising(tag, lines.error(number, problem.format(excerpt(tag)), remedy))
        for number, tag in zip(numbers, tags, strict=False)
    ]


def read_features(
    values: Sequence[str | None], numbers: Iterable[int], lines: Lines, extras: Extras
) -> list[str | None] | None:
    """Return one sentence's features, or None if it has none or they are not among the extras.

    `_` means that a word has no features, unless every word has it. `numbers` are the words' lines.
    """
    if "feats" not in extras or _BLANK.issuperset(values):
        return None
    found: list[str | None] = []
    for number, value in zip(numbers, values, strict=False):
        try:
            found.append(None if value is None else sorted_features(value))
        except ValueError:
            problem = f"expected features such as Case=Nom|Number=Sing, found {excerpt(str(value))}"
            leave_out(problem, number, lines, extras)
            found.append(None)
    return found if any(found) else None


def leave_out(problem: str, number: int, lines: Lines, extras: Extras) -> None:
    """Raise for malformed features or lemmas with STRICT, and otherwise warn once for the file."""
    if STRICT in extras:
        raise lines.error(number, problem, "Correct them, or write _") from None
    lines.warn(number, problem, "All such values are left out")


def read_lemmas(
    values: Sequence[str | None], forms: Sequence[str], extras: Extras
) -> list[str | None] | None:
    """Return one sentence's lemmas, or None if it has none or they are not among the extras.

    `_` is unknown, except as the lemma of the word `_` beside other lemmas.
    """
    if "lemma" not in extras or _BLANK.issuperset(values):
        return None
    pairs = zip(values, forms, strict=True)
    return [None if value in _BLANK and value != form else value for value, form in pairs]


def read_noun_chunks(values: Sequence[object], size: int, extras: Extras) -> list[str] | None:
    """Return a sentence's labels B, I and O, or None unless each of its `size` words has one."""
    is_whole = "noun_chunk" in extras and len(values) == size
    return list(map(str, values)) if is_whole and all(each in LABELS for each in values) else None
