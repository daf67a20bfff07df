"""Signs that text is tagged in some layout that no reader knows, so it must not pass for raw."""

import re
from collections.abc import Sequence

from spacy_hmmtag.corpus.errors import excerpt
from spacy_hmmtag.corpus.formats.tag_evidence import count_unmistakable_tags, look_like_tags

_XML_WORD = re.compile(
    r"""<(\w+:)?(w|t|tok|token|word|c|wf)\s[^<>]*\b(\w*pos\w*|c?tag|type|ana|msd|c5)=["'][^<>]*>""",
    re.IGNORECASE,
)
_JOINED = re.compile(r"(.+?)(::?|#|@|\\|\^|~|\+|=|§|\*|<|\[|\{|\()([^\W\d_][\w$+-]*)[>\]})]?")
_MIN_WORDS = 4
_MIN_SHARE_OF_TAGS = 0.2  # of all runs of letters
_LINES_TO_SEARCH = 300
_LONGEST_TOKEN = 200


def sign_of_tags(sample: Sequence[str]) -> str | None:
    """Return what suggests that the lines are tagged, in words for the user, or None."""
    lines = [line for line in sample[:_LINES_TO_SEARCH] if line.strip()]
    text, rows = "\n".join(lines), [line.split() for line in lines]
    if len(elements := [found[0] for found in _XML_WORD.finditer(text)]) > 1:
        return f"XML elements such as {excerpt(elements[0])}"
    tokens = [token for row in rows for token in row]
    joined = [found for token in tokens if (found := _JOINED.fullmatch(token[:_LONGEST_TOKEN]))]
    if 2 * len(joined) > len(tokens) and _are_tagged([(each[1], each[3]) for each in joined]):
        return f"tokens such as {excerpt(joined[0][0])}"
    in_turns = list(zip(tokens[::2], tokens[1::2], strict=False))
    if all(len(row) % 2 == 0 for row in rows[:-1]) and _are_tagged(in_turns):
        return f"words and tags by turns, as in {excerpt(lines[0])}"
    couples = list(zip(rows[::2], rows[1::2], strict=False))
    stacked = [pair for couple in couples for pair in zip(*couple, strict=False)]
    if all(len(words) == len(tags) for words, tags in couples) and _are_tagged(stacked):
        return f"lines of tags under lines of words, such as {excerpt(lines[1])}"
    runs = re.findall(r"[^\W\d_]+", text)
    tags = count_unmistakable_tags(runs)
    if len(tags) > 2 and max(_MIN_WORDS, _MIN_SHARE_OF_TAGS * len(runs)) <= tags.total() < len(
        runs
    ):
        return f"many tags such as {', '.join(tag for tag, _ in tags.most_common(3))}"
    return None


def _are_tagged(pairs: list[tuple[str, str]]) -> bool:
    """Whether the second items are tags of several kinds, and the first are not."""
    lettered = {tag for _, tag in pairs if tag[0].isalpha()}
    if len(pairs) < _MIN_WORDS or len(lettered) < 3:
        return False
    # Prose has a few short words and capitals in any place, so it takes much more than that.
    is_clear = 3 * count_unmistakable_tags(tag for _, tag in pairs).total() > len(pairs)
    is_closed = 4 * len(lettered) < len({word for word, _ in pairs})
    return (is_clear or is_closed) and look_like_tags(pairs)
